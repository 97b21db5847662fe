"""Public data sets on which plain least squares goes wrong."""

import numpy as np
import pytest

import geoschema
from geoschema import Direction, fit

pytestmark = pytest.mark.slow


@pytest.fixture
def stored(shared):
    return lambda name: geoschema.read(shared / "cases" / "fits" / f"{name}.json")


def ranges(model):
    return np.array([structure.ellipsoid.ranges for structure in model.structures])


def test_oil_sands_are_followed_in_every_direction(stored):
    found = stored("oilsands-dirs")
    model = fit(found)
    for row, recorded in zip(found.directions, model.record.fit.directions, strict=False):
        filled = row.num_pairs > 0
        modelled = model.gamma(row.centroid[filled], azimuth=row.azimuth, dip=row.dip)
        pairs, values = row.num_pairs[filled], row.value[filled]
        error = np.sqrt(pairs @ (modelled - values) ** 2 / (pairs @ values**2))
        assert recorded.relative_error == pytest.approx(error)
        assert error < 0.15
    assert len(model.record.fit.directions) == 5
    assert (np.diff(ranges(model), axis=0) >= 0).all()
    assert geoschema.validate(model).findings == ()


def test_wide_lags_hide_the_nugget_of_oil_sands(stored):
    [caution] = fit(stored("oilsands-default")).record.fit.cautions
    assert "hide the short scale" in caution


def test_the_nugget_of_gold(stored):
    assert fit(stored("wolfpass-au")).nugget == pytest.approx(1.04, abs=0.03)
    nested = fit(stored("wolfpass-au-downhole"), "spherical+spherical")
    assert nested.nugget == pytest.approx(1.18, abs=0.03)


def test_copper_gets_no_smooth_shape(stored):
    shapes = {structure.shape for structure in fit(stored("wolfpass-downhole")).structures}
    assert shapes <= {"spherical", "exponential"}


def test_copper_does_not_run_away(stored):
    model = fit(stored("wolfpass-nine"), "spherical+spherical", nugget="downhole")
    assert model.sill < 2 * model.data_variance
    assert ranges(model).max() <= 750
    assert model.is_rotation_fixed
    assert geoschema.validate(model).findings == ()


def test_three_structures_rise_along_each_axis(stored):
    options = {"nugget": "downhole", "sill": 1, "rotation": (240, 55, 110)}
    model = fit(stored("wolfpass-axes"), "spherical+spherical+spherical", **options)
    assert (np.diff(ranges(model), axis=0) >= 0).all()
    assert not any("fix the sill" in caution for caution in model.record.fit.cautions)


def test_cobalt_claims_about_the_error_that_it_makes(shared):
    path = shared / "data" / "gstat" / "jura_pred.csv"
    samples = geoschema.read_samples(path, value="Co", coords=["Xloc", "Yloc"])
    fan = [Direction(azimuth=azimuth, azimuth_tolerance=15) for azimuth in range(0, 180, 30)]
    model = fit(geoschema.estimate(samples, directions=fan, maxlag="25%", nlags=15))
    assert ranges(model).max() < 5
    # Dubrule's formulas: every leave-one-out error and its variance, from one inverse.
    system = np.pad(model.covariance_between(samples.coords), (0, 1), constant_values=1)
    system[-1, -1] = 0
    inverse = np.linalg.inv(system)[:-1, :-1]
    errors = inverse @ np.ravel(samples.values) / np.diag(inverse)
    assert 0.65 < np.mean(1 / np.diag(inverse)) / np.mean(errors**2) < 1.4


@pytest.mark.parametrize(
    ("count", "maxlag", "nlags"), [(4, "33%", 10), (6, "25%", 15), (12, "20%", 10)]
)
def test_cadmium_keeps_its_short_range_among_many_directions(shared, count, maxlag, nlags):
    path = shared / "data" / "gstat" / "jura_pred.csv"
    samples = geoschema.read_samples(path, value="Cd", coords=["Xloc", "Yloc"])
    fan = [Direction(azimuth=180 * k / count, azimuth_tolerance=90 / count) for k in range(count)]
    found = geoschema.estimate(samples, directions=fan, maxlag=maxlag, nlags=nlags)
    model = fit(found)
    assert model.nugget < 0.6 * model.sill
    assert not any("pure nugget" in said for said in fit(found, "spherical").record.fit.cautions)


def test_one_structure_cannot_have_the_downhole_nugget_and_follow_every_direction(stored):
    record = fit(stored("oilsands-dirs"), "spherical").record.fit
    assert max(direction.relative_error for direction in record.directions) < 0.2
    assert record.cautions[0].startswith("the downhole row gives a nugget of 0.4")
