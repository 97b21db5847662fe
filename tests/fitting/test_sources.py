import numpy as np
import pytest

from geoschema import Distance, FitError, GeoschemaWarning, OptionError, VariogramModel, fit
from geoschema.geometry.axes import direction_vector
from geoschema.objects.records.estimate import DistanceRecord, EstimateRecord
from tests.support.exact_curves import LAGS, THIRTEEN, curve, experimental, largest_gap

TRUE = VariogramModel.create("exponential", sill=4, range=90, nugget=1)
EXACT = experimental(curve(TRUE.gamma(LAGS)), attribute="cu", domain="oxide", data_variance=4.1)


def estimated(found=EXACT, distance=None, **recipe):
    record = distance and DistanceRecord.of(distance)
    return found._with_record(
        estimate=EstimateRecord(estimator="matheron", distance=record, **recipe)
    )


def test_what_is_carried_over():
    found = fit(estimated(), "exponential")
    assert (found.attribute, found.domain, found.data_variance) == ("cu", "oxide", 4.1)
    assert (found.version, found.uuid, found.record.estimate) == ("1.2.0", None, None)


@pytest.mark.parametrize(
    ("found", "space"),
    [
        (lambda: estimated(), "data"),
        (lambda: estimated(transform="normal-score"), "normalscore"),
        (lambda: estimated(transform="log"), None),
        (lambda: estimated(transform="standardize"), None),
        (lambda: estimated(cutoff=0.0), None),
        (lambda: EXACT, None),
    ],
)
def test_the_modelling_space_is_stated_only_where_it_is_known(found, space):
    assert fit(found(), "exponential").modelling_space == space


@pytest.mark.parametrize(("kind", "divisor"), [("covariance", 1), ("Correlogram", 4)])
def test_covariances_become_variograms(kind, divisor):
    values = 3 * np.exp(-LAGS / 30) / divisor
    found = fit(experimental(curve(values), variogram_type=kind, data_variance=4.0), "exponential")
    assert largest_gap(TRUE, found) < 1e-6


@pytest.mark.parametrize("kind", ["pairwise-relative", "smoothed"])
def test_doubtful_measures_are_fitted_with_a_warning(kind):
    with pytest.warns(GeoschemaWarning, match=kind):
        fit(EXACT.replace(variogram_type=kind), "exponential")


@pytest.mark.parametrize(
    ("found", "message"),
    [
        (lambda: EXACT.replace(variogram_type="Semimadogram"), "not variances"),
        (lambda: EXACT.replace(variogram_type="cross-variogram"), "no model alone"),
        (lambda: estimated(value="cu", value2="au"), "no model alone"),
        (lambda: EXACT.replace(variogram_type="covariance", data_variance=0.0), "data_variance"),
        (lambda: estimated(distance=Distance("manhattan")), "manhattan distance"),
        (lambda: estimated(distance=Distance.custom(max)), "custom distance"),
        (lambda: TRUE, "a model already"),
    ],
)
def test_what_would_give_a_wrong_model_is_refused(found, message):
    with pytest.raises(FitError, match=message):
        fit(found())


def test_a_path_is_not_a_variogram():
    with pytest.raises(OptionError, match="estimate or read"):
        fit("cu.json")


def test_the_downhole_nugget_needs_a_downhole_row():
    with pytest.raises(FitError, match="no downhole row"):
        fit(EXACT, nugget="downhole")


def test_a_line_has_no_sill_to_fix():
    with pytest.raises(FitError, match="no sill"):
        fit(EXACT, "linear", sill=4)


def test_an_ellipsoidal_distance_is_folded_into_the_model():
    distance = Distance.ellipsoidal((3, 2, 0.5), rotation=(40, 30, 20))
    found = fit(estimated(distance=distance), "exponential").structures[0].ellipsoid
    assert found.ranges == pytest.approx((270, 180, 45))
    assert found.angles == (40, 30, 20)


def test_directions_under_an_ellipsoidal_distance():
    distance = Distance.ellipsoidal((2, 1, 0.7), rotation=(40, 30, 20))
    true = VariogramModel.create("spherical", range=(120, 70, 50), azimuth=10)
    rows = []
    for azimuth, dip in THIRTEEN:
        stretch = distance.between([[0, 0, 0]], [direction_vector(azimuth, dip)])
        values = true.gamma(LAGS, azimuth=azimuth, dip=dip)
        rows.append(curve(values, LAGS * stretch, azimuth=azimuth, dip=dip))
    assert largest_gap(true, fit(estimated(experimental(*rows), distance), "spherical")) < 1e-6


@pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")
def test_haversine_distance_is_recorded_and_limits_the_shapes():
    smooth = experimental(curve(VariogramModel.create("gaussian", range=90).gamma(LAGS)))
    smooth = estimated(smooth, Distance.haversine(3389.5))
    found = fit(smooth, "all", max_structures=1)
    assert (found.distance.radius, found.version) == (3389.5, None)
    assert found.structures[0].shape == "cubic"
    assert fit(smooth, "matern").structures[0].order == pytest.approx(0.5)
    for model in ("gaussian", "matern:0.6"):
        with pytest.raises(FitError, match="not valid with haversine"):
            fit(smooth, model)


def test_a_direction_that_dips_out_of_flat_samples_shows_no_vertical_range():
    flat = VariogramModel.create("spherical", range=(120, 60), azimuth=0)
    rows = [
        curve(flat.gamma(LAGS, azimuth=azimuth), azimuth=azimuth, dip=dip)
        for azimuth, dip in [(0, 0), (90, 0), (0, -20)]
    ]
    found = fit(estimated(experimental(*rows), dimensions=2), "spherical")
    assert found.structures[0].ellipsoid.ranges == pytest.approx((120, 60, 60))


def test_a_wedge_is_not_silently_taken_for_a_line():
    wedge = curve(TRUE.gamma(LAGS), azimuth=0, dip=-90, azimuth_tolerance=90, dip_tolerance=10)
    with pytest.warns(GeoschemaWarning, match="is a wedge"):
        fit(estimated(experimental(wedge), dimensions=3), "exponential")
    fit(estimated(experimental(wedge), dimensions=3, rules="gslib"), "exponential")


def test_a_joint_fit_refuses_objects_that_measure_different_things():
    direct, cross = estimated(value="au"), estimated(value="cu", value2="au")
    with pytest.raises(FitError, match="differ in cutoff"):
        fit([estimated(value="cu", cutoff=1.0), direct, cross])
    with pytest.raises(FitError, match="differ in category"):
        fit([estimated(value="cu", category="a"), direct, cross])
    with pytest.raises(FitError, match="no cross-variogram"):
        fit([EXACT, direct, cross.replace(variogram_type="cross-pairwise-relative")])
