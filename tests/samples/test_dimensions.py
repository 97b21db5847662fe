"""The named dimensions of xarray objects. Each value here tells where its cell must lie."""

import itertools

import numpy as np
import pandas as pd
import pytest
import xarray

from geoschema import GeoschemaWarning, InputError, Samples, read_samples

pytestmark = pytest.mark.filterwarnings("error::geoschema.GeoschemaWarning")

NODES = [[10.0, 12, 14, 16], [50.0, 45, 40], [1.0, 2]]
WEIGHTS = np.array([1, 100, 10_000])


def field(*names, nodes=NODES):
    axes = [xarray.DataArray(at, {name: at}) for name, at in zip(names, nodes, strict=False)]
    return sum(weight * axis for weight, axis in zip(WEIGHTS, axes, strict=False))


def assert_placed(found, weights=WEIGHTS):
    np.testing.assert_allclose(found.values[:, 0], found.coords @ weights[: found.coords.shape[1]])


@pytest.mark.parametrize("read", [Samples.from_grid, read_samples])
@pytest.mark.parametrize(
    "names", [("x", "y"), ("easting", "northing", "elevation"), ("lon", "lat"), ("Este", "Norte")]
)
def test_names_decide_the_axes_in_any_order(read, names):
    for order in itertools.permutations(names):
        found = read(field(*names).transpose(*order))
        assert found.coords.shape == (field(*names).size, len(names))
        assert_placed(found)
    assert (found.coord_names[0] == "longitude") == (names[0] == "lon")


def test_attributes_name_an_axis():
    array = field("a", "b").T
    array.a.attrs["axis"], array.b.attrs["standard_name"] = "X", "projection_y_coordinate"
    assert_placed(Samples.from_grid(array))


def test_depth_runs_down():
    assert_placed(Samples.from_grid(field("x", "y", "depth")), WEIGHTS * [1, 1, -1])


def test_uneven_and_unsorted_coordinates():
    assert_placed(Samples.from_grid(field("x", "y", nodes=[[0.0, 1, 5], [9.0, 2, 4]])))


def test_a_single_step_of_time_is_no_axis():
    assert_placed(Samples.from_grid(field("x", "y").expand_dims(time=1)))
    with pytest.raises(InputError, match="'time' is no direction"):
        Samples.from_grid(field("x", "y").expand_dims(time=2))


def test_names_without_coordinates_take_the_spacing_that_is_given():
    array = xarray.DataArray([[0, 2, 4], [500, 502, 504]], dims=("y", "x"))
    assert_placed(Samples.from_grid(array, spacing=(2, 5)))


def test_unknown_names_stay_positional_with_a_warning():
    array = field("j", "i")
    with pytest.warns(GeoschemaWarning, match="'j', 'i' are not named as axes"):
        found = Samples.from_grid(array, spacing=3)
    plain = Samples.from_grid(array.values, spacing=3)
    np.testing.assert_array_equal(found.coords, plain.coords)
    np.testing.assert_array_equal(found.values, plain.values)


def test_a_dataset_of_columns_is_a_table():
    frame = pd.DataFrame({"x": [0, 1], "y": [5, 7], "rock": ["a", "b"], "v": [0.5, 2]})
    found = read_samples(frame.to_xarray(), value="v", by="rock")
    assert (found.coords.tolist(), found.domains.tolist()) == ([[0, 5], [1, 7]], ["a", "b"])


@pytest.mark.parametrize(
    "dates", [["2024-01-31"], ["31/01/2024"], ["31.01.2024 14:00"], ["31-Jan-24"], ["14:30"]]
)
def test_a_date_is_told_to_become_a_number_of_days(dates):
    with pytest.raises(InputError, match="into a number of days"):
        read_samples(f"date,v\n{dates[0]},1\n".encode(), coords="date")


def test_dates_in_arrays():
    dates = pd.date_range("2024-01-30", periods=4)
    for read in (
        lambda: read_samples(pd.DataFrame({"t": dates, "v": range(4)}), coords="t"),
        lambda: Samples(dates, range(4)),
        lambda: Samples(list(dates.date), range(4)),
    ):
        with pytest.raises(InputError, match="into a number of days"):
            read()
    with pytest.warns(GeoschemaWarning, match="YYYYMMDD.*number of days"):
        read_samples({"t": dates.strftime("%Y%m%d").astype(int), "v": range(4)}, coords="t")
