"""The public data sets read as pandas and NumPy read them."""

import numpy as np
import pandas as pd
import pytest

from geoschema import GeoschemaWarning, InputError, read_samples


@pytest.mark.parametrize(
    ("name", "value", "coords", "options"),
    [
        ("evo/WP_assay.csv", "CU_pct", "X Y Z", {}),
        ("evo/Wolfpass_collar.csv", "maxdepth", "XCOLLAR YCOLLAR ZCOLLAR", {}),
        ("evo/Wolfpass_survey.csv", "DIP", "AT", {"hole": "BHID"}),
        ("geostats/nanlags.csv", "Cu", "X Y Z", {}),
        ("gstat/meuse.csv", "om", "x y", {}),
        ("gstat/jura_pred.csv", "Co", "long lat", {"coords": "long,lat"}),
        ("walker/Exhaustive_set.csv", "V", "X Y", {}),
    ],
)
def test_tables(shared, name, value, coords, options):
    frame = pd.read_csv(shared / "data" / name, engine="python")
    found = read_samples(shared / "data" / name, value=value, **options)
    np.testing.assert_array_equal(found.coords, frame[coords.split()])
    np.testing.assert_array_equal(found.values, frame[[value]])


def test_intervals_with_ns(shared):
    path = shared / "data/evo/Wolfpass_WP_assay.csv"
    frame = pd.read_csv(path, na_values="NS", engine="python")
    found = read_samples(path, value="CU_pct", hole="BHID")
    assert frame.CU_pct.isna().any()
    np.testing.assert_array_equal(found.values[:, 0], frame.CU_pct)
    np.testing.assert_array_equal(found.depths, (frame.FROM + frame.TO) / 2)


@pytest.mark.parametrize(
    ("name", "count", "coords", "value", "column", "code"),
    [
        ("gslib/cluster.dat", 5, [0, 1], "Primary", 2, None),
        ("gslib/ydata.dat", 4, [0, 1], "Primary", 2, -1),
        ("gslib/wp_local.dat", 5, [0, 1, 2], "Cu", 4, -999),
        ("walker/walker.dat", 6, [1, 2], "U", 4, 1e31),
    ],
)
def test_gslib_points(shared, name, count, coords, value, column, code):
    numbers = np.loadtxt(shared / "data" / name, skiprows=count + 2)
    found = read_samples(shared / "data" / name, value=value, missing=code)
    np.testing.assert_array_equal(found.coords, numbers[:, coords])
    expected = np.where(numbers[:, column] == code, np.nan, numbers[:, column])
    np.testing.assert_array_equal(found.values[:, 0], expected)


def test_undeclared_codes_do_not_pass_in_silence(shared):
    with pytest.raises(InputError, match=r"line 9: .*--missing=1e\+31"):
        read_samples(shared / "data/walker/walker.dat", value="U")
    with pytest.warns(GeoschemaWarning, match="--missing=-1"):
        read_samples(shared / "data/gslib/ydata.dat", value="Primary")


def test_gslib_grids_lie_where_ydata_says(shared):
    folder = shared / "data/gslib"
    points = np.loadtxt(folder / "ydata.dat", skiprows=6)
    grid = read_samples(folder / "true.dat", value="secondary", grid="50,50", origin=0.5)
    np.testing.assert_array_equal(grid.coords, points[:, :2])
    # The two files round their last digit differently.
    np.testing.assert_allclose(grid.values[:, 0], points[:, 3], atol=0.011)
    kriged = read_samples(folder / "kt3d_extended_header.out", value="Estimate")
    np.testing.assert_array_equal(kriged.coords, points[:, :2])
    expected = np.loadtxt(folder / "kt3d_extended_header.out", skiprows=4)
    np.testing.assert_array_equal(kriged.values[:, 0], expected[:, 0])


@pytest.mark.parametrize("name", ["Gaussian30x10.txt", "anisotropic.tsv"])
def test_matrices(shared, name):
    matrix = np.loadtxt(shared / "data/geostats" / name)
    found = read_samples(shared / "data/geostats" / name)
    assert len(found) == matrix.size
    np.testing.assert_array_equal(found.values[:, 0], matrix[tuple(found.coords.astype(int).T)])
