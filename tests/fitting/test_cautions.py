"""Numbers that the lags cannot support are pointed out or refused."""

import numpy as np
import pytest

from geoschema import Ellipsoid, GeoschemaError, GeoschemaWarning, VariogramModel, fit
from tests.support.exact_curves import LAGS, curve, curves_of, experimental


def exact(length):
    model = VariogramModel.create("spherical", range=length, nugget=0.2)
    return experimental(curve(model.gamma(LAGS)))


def test_one_lag_cannot_give_both_nugget_and_range():
    with pytest.warns(GeoschemaWarning) as said:
        fit(exact(15), "spherical")
    assert any("only one lag within its range" in str(each.message) for each in said)
    assert fit(exact(15), "spherical", nugget=0.2).record.fit.cautions == ()


@pytest.mark.parametrize(
    ("ranges", "words"),
    [((150, 150, 100), r"100, far beyond the last lag \(20\)"), ((6, 6, 5), r"first lag \(10\)")],
)
def test_a_range_is_judged_by_the_lags_along_its_own_axis(ranges, words):
    model = VariogramModel.create("exponential", range=Ellipsoid(ranges))
    rows = [*curves_of(model, [(0, 0)]), *curves_of(model, [(0, -90)], LAGS / 10)]
    with pytest.warns(GeoschemaWarning, match=words):
        fit(experimental(*rows), "exponential")


def test_a_model_far_from_the_lags():
    with pytest.warns(GeoschemaWarning, match="misses the lags by"):
        fit(exact(80), "spherical", nugget=50)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sill": 1e300}, "sill asked for is far above"),
        ({"min_nugget": 1e300}, "nugget asked for is far above"),
        ({"shared_rotation": "no"}, "True, False or None"),
        ({"range": np.array(30.0)}, "range must be a finite number"),
    ],
)
def test_options_that_no_fit_can_follow(options, words):
    with pytest.raises(GeoschemaError, match=words):
        fit(exact(80), "spherical", **options)


def test_values_whose_squares_overflow():
    with pytest.raises(GeoschemaError, match="too large to fit"):
        fit(experimental(curve(LAGS * 1e200)))


@pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")
def test_a_stray_pair_does_not_pull_the_downhole_nugget_to_zero():
    values = [0.069, 0.125, 0.181, 0.212, 0.238, 0.259, 0.278, 0.298, 0.314, 0.328, 0.339, 0.348]
    row = curve(values, [1, *range(2, 24, 2)], [1] + [7500] * 11, direction_type="downhole")
    # A line through the lags at 2 and 4 meets the axis at 0.069, and the curve bends below it.
    assert 0.03 < fit(experimental(row), "spherical", nugget="downhole").nugget < 0.075
