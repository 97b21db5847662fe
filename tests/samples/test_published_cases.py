"""Files of the kinds that people publish, which were once refused or misread."""

import json
import warnings

import numpy as np
import pytest
import xarray

from geoschema import Direction, InputError, Samples, estimate, fit, read_samples


@pytest.fixture
def cases(shared):
    return shared / "cases" / "samples"


@pytest.mark.parametrize(
    ("name", "flags", "rows", "variance", "said"),
    [
        ("sentinel-999.9999.dat", "--missing=-999.9999", 30, 1.265772, ""),
        ("sentinel-in-z.csv", "--missing=-999.9999", 37, 1.155834, ""),
        ("wrapped-header.csv", "--value Zn", 40, 1.175298, ""),
        ("surfer.grd", "", 240, 2.143723, "20 × 12 cells, spacing 25 × 25"),
        ("sgems-grid.sgems", "", 240, 2.143723, "20 × 12 cells"),
        ("geoeas-descriptions.dat", "--value Kh", 40, 1.175298, ""),
        ("este-norte.csv", "--value Ley", 40, 1.175298, "'Cota' is not taken as z"),
        ("longitud-latitud.csv", "", 40, 1.175298, "look like longitude"),
        ("ru-cp1251.csv", "--value Пористость", 40, 1.175298, "look like longitude"),
        ("zh-elevation.csv", "--value 品位", 40, 1.175298, "'高程' is not taken as z"),
        ("false-lonlat.csv", "", 40, 1.175298, ""),
        ("stray-cell.xlsx", "", 40, 1.175298, ""),
        ("stray-cell-wide.xlsx", "", 40, 1.175298, "row 1048576"),
        ("stray-cell-far.xlsx", "", 40, 1.175298, "row 1048576"),
    ],
)
def test_rows_and_variance(cases, cli, tmp_path, name, flags, rows, variance, said):
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        run = cli("estimate", cases / name, *flags.split(), "-o", tmp_path / "v.json")
    assert f"used {rows} of {max(rows, 40)} rows" in run.stderr
    assert said in run.stderr
    assert ("haversine" in run.stderr) == ("longitude" in said)
    stored = json.loads((tmp_path / "v.json").read_text())
    assert stored["data_variance"] == pytest.approx(variance, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("sentinel-999.9999.dat", r"--missing=-999\.9999"),
        ("sentinel-in-z.csv", r"'z' holds -999\.9999 in 3 rows"),
        ("assay-only.csv", "--downhole BHID.*--collar"),
    ],
)
def test_refusals(cases, name, message):
    with pytest.raises(InputError, match=message):
        read_samples(cases / name)


def test_the_height_of_points_as_the_value(cases):
    curve = estimate(read_samples(cases / "pointz.geojson", value="z"), maxlag=400).directions[0]
    assert curve.value[0] == pytest.approx(658, rel=0.01)


def test_a_data_array_of_rows_and_columns(cases):
    with xarray.open_dataset(cases / "dem.nc") as dataset:
        samples = Samples.from_grid(dataset.dh)
    found = estimate(samples, directions=[Direction(azimuth=a) for a in (90, 0)], edges=[29, 31])
    assert [c.value[0] for c in found.directions] == pytest.approx([0.0106, 0.2367], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        *((name, "dem.asc") for name in ("dem.tif", "dem.nc")),
        *((name, "base.csv") for name in ("pts.gpkg", "pts_shp.zip", "pts.geoparquet")),
    ],
)
def test_gis_files_match_their_text_twins(cases, name, twin):
    directions = [Direction(azimuth=azimuth) for azimuth in (0, 60)]
    ours, theirs = (estimate(read_samples(cases / n), directions=directions) for n in (name, twin))
    assert ours.distance_unit == "m"
    for one, other in zip(ours.directions, theirs.directions, strict=True):
        np.testing.assert_array_equal(one.num_pairs, other.num_pairs)
        np.testing.assert_allclose(one.value, other.value, rtol=1e-4)


def test_projected_degrees_show_the_anisotropy_of_their_map(cases):
    directions = [Direction(azimuth=azimuth) for azimuth in (0, 45, 90, 135)]
    for name, project in (("lonlat60.csv", "auto"), ("lonlat60_km.csv", None)):
        model = fit(estimate(read_samples(cases / name, project=project), directions=directions))
        # The major axis is the one along which the model rises most slowly.
        angles = np.radians(np.arange(180))
        reach = model.structures[-1].anisotropy.ellipsoid_ranges.minor / 10
        offsets = reach * np.column_stack([np.sin(angles), np.cos(angles)])
        azimuth = model.gamma_at(offsets).argmin()
        assert abs((azimuth - 6 + 90) % 180 - 90) < 12
