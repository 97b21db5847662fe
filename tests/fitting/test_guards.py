"""Each guard mends its fault, says so, and leaves alone a sound fit and what the caller named."""

import numpy as np
import pytest

from benchmarks.deposits import deposit, excess_error, fan_variogram
from geoschema import (
    Direction,
    Ellipsoid,
    FitError,
    OptionError,
    Samples,
    VariogramModel,
    estimate,
    fit,
    validate,
)
from tests.support.exact_curves import LAGS, curve, curves_of, experimental, largest_gap

create = VariogramModel.create
TRUE = create("spherical", sill=1.2, range=90, nugget=0.2)
LEVEL = [(0, 0), (45, 0), (90, 0), (135, 0)]


def notes(model):
    return " | ".join(model.record.fit.notes or ())


def ranges(model):
    return np.array([structure.ellipsoid.ranges for structure in model.structures])


def noisy(rows, share, seed=0):
    rng = np.random.default_rng(seed)
    return [
        curve(
            row.value * rng.normal(1, share, len(row.value)),
            row.centroid,
            row.num_pairs,
            azimuth=row.azimuth,
            dip=row.dip,
        )
        for row in rows
    ]


@pytest.mark.parametrize("model", ["auto", "spherical"])
@pytest.mark.parametrize("pairs", [1, 12])
def test_a_few_close_pairs_do_not_decide_the_fit(model, pairs):
    twin = experimental(curve([1.5, *TRUE.gamma(LAGS)], [0.1, *LAGS], [pairs] + [900] * 20))
    found = fit(twin, model)
    assert largest_gap(TRUE, found) < 1e-6
    assert f"thin lags ({pairs} pair" in notes(found)
    assert largest_gap(TRUE, fit(twin, model, guards=False)) > 0.5


def test_weights_that_were_named_are_obeyed():
    twin = experimental(curve([1.5, *TRUE.gamma(LAGS)], [0.1, *LAGS], [1] + [900] * 20))
    found = fit(twin, "spherical", weights=lambda h, n: n / h**2)
    assert largest_gap(fit(twin, "spherical", guards=False), found) == 0


def test_a_harmless_thin_lag_changes_nothing():
    found = experimental(curve([0.3, *TRUE.gamma(LAGS)], [5, *LAGS], [3] + [900] * 20))
    guarded, plain = (fit(found, "spherical", guards=guards) for guards in (True, False))
    assert (guarded.structures, notes(guarded)) == (plain.structures, "")


def test_no_direction_is_given_up_for_one_with_short_lags():
    true = create("spherical", sill=0.5, range=Ellipsoid((30, 30, 2)), nugget=0.05)
    true += create("spherical", sill=0.5, range=Ellipsoid((280, 280, 2)))
    rows = [*curves_of(true, [(0, 0)]), *curves_of(true, [(0, -90)], LAGS / 50)]
    rows[0] = curve(np.minimum(rows[0].value, 0.6), azimuth=0, dip=0)
    guarded, plain = (fit(experimental(*rows), "spherical", guards=g) for g in (True, False))
    worst = [max(d.relative_error for d in each.record.fit.directions) for each in (guarded, plain)]
    assert worst[0] < 0.7 * worst[1]
    assert "each direction gets an equal share" in notes(guarded)


def test_min_pairs_and_maxlag_leave_lags_out():
    values = np.where((LAGS > 150) | (LAGS == 30), 9.0, TRUE.gamma(LAGS))
    found = experimental(curve(values, pairs=np.where(LAGS == 30, 49, 50)))
    model = fit(found, "spherical", min_pairs=50, maxlag=150)
    record = model.record.fit
    assert largest_gap(TRUE, model) < 1e-6
    assert (record.lags, record.min_pairs, record.maxlag) == (14, 50, 150)
    assert record.directions[0].relative_error < 1e-6
    with pytest.raises(FitError, match=r"no lag is left by min_pairs 51; .* up to 50 pairs"):
        fit(found, min_pairs=51)


@pytest.mark.parametrize(
    "options",
    [
        {"min_pairs": 0},
        {"min_pairs": 2.5},
        {"maxlag": "25%"},
        {"maxlag": float("nan")},
        {"guards": "no"},
        {"sill": "varianse"},
        {"sill": "variance", "max_sill": 2},
        {"rotation": (1, 2, 3), "angles": "gslob"},
    ],
)
def test_wrong_calls(options):
    with pytest.raises(OptionError, match=list(options)[-1].rstrip("s")):
        fit(experimental(curve(TRUE.gamma(LAGS))), **options)


def test_the_sill_can_be_the_variance():
    row = curve(TRUE.gamma(LAGS))
    assert fit(experimental(row, data_variance=1.15), sill="variance").sill == 1.15
    with pytest.raises(FitError, match="data_variance is 0"):
        fit(experimental(row, data_variance=0.0), sill="variance")
    with pytest.raises(FitError, match="whose sill is not the variance"):
        fit(experimental(row, variogram_type="pairwise relative"), sill="variance")


def test_a_rotation_in_the_angles_of_another_program():
    # GSLIB's major axis at azimuth 30, dipping 20 down, is Evo's 30, 20, 90.
    true = create("spherical", range=Ellipsoid((150, 80, 40), dip_azimuth=30, dip=20, pitch=90))
    rows = curves_of(true, [(0, 0), (80, -20), (200, -60), (130, 10)])
    found = fit(experimental(*rows), "spherical", rotation=(30, -20, 0), angles="gslib")
    assert largest_gap(true, found) < 1e-6
    assert found.record.fit.constraints["rotation"] == pytest.approx([30, 20, 90])


def test_white_noise_seldom_gets_a_structure():
    structured = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        values = rng.normal(size=150)
        found = fit(estimate(Samples(rng.random((150, 2)), values)), max_structures=1)
        structured += bool(found.structures)
        assert found.structures or found.nugget == pytest.approx(values.var(), rel=0.15)
    assert structured <= 2


def test_skewed_grades_get_a_structure_where_they_have_one_and_seldom_elsewhere():
    found = np.zeros(2, int)
    for seed in range(200, 220):
        made = deposit(seed, "survey")
        grades = np.exp((made.values - made.values.mean()) / made.values.std())
        found += [
            bool(fit(estimate(Samples(made.coords, values)), max_structures=1).structures)
            for values in (grades, np.random.default_rng(seed).permutation(grades))
        ]
    assert found[0] >= 19
    assert found[1] <= 2


def in_twelve_directions(coords, values):
    fan = [Direction(azimuth=azimuth, azimuth_tolerance=7.5) for azimuth in range(0, 180, 15)]
    return estimate(Samples(coords, values), directions=fan, maxlag=0.4, nlags=10)


@pytest.mark.parametrize("skew", [np.asarray, lambda scores: np.exp(0.4 * scores)])
def test_a_short_range_shows_among_many_directions_and_noise_does_not(skew):
    true, found = create("spherical", sill=1, range=0.08, nugget=0.3), np.zeros(2, int)
    for seed in range(20):
        rng = np.random.default_rng(seed)
        coords, noise = rng.random((200, 2)), rng.normal(size=200)
        field = np.linalg.cholesky(true.covariance_between(coords)) @ noise
        found += [
            bool(fit(in_twelve_directions(coords, skew(values)), max_structures=1).structures)
            for values in (field, noise)
        ]
    assert found[0] >= 13
    assert found[1] <= 2


def test_skewed_noise_from_another_tool_seldom_gets_a_structure():
    structured = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        own = in_twelve_directions(rng.random((200, 2)), rng.lognormal(size=200))
        structured += bool(fit(experimental(*own.directions), max_structures=1).structures)
    assert structured <= 2


def test_a_slight_structure_that_the_lags_show_clearly_is_kept():
    faint = create("spherical", sill=1, nugget=0.96, range=90)
    assert largest_gap(faint, fit(experimental(curve(faint.gamma(LAGS), pairs=50_000)))) < 1e-6


def test_a_true_nest_and_a_true_smooth_shape_earn_their_places():
    nest = create("spherical", sill=0.6, range=30, nugget=0.1) + create("spherical", range=180)
    smooth = create("gaussian", range=120, nugget=0.1)
    for true in (nest, smooth):
        found = fit(experimental(*noisy(curves_of(true, LEVEL), 0.02)))
        assert len(found.structures) == len(true.structures)
        assert largest_gap(true, found) < 0.03


@pytest.mark.parametrize(("model", "share"), [("auto", 0.01), ("gaussian", 0.001)])
def test_a_smooth_shape_gets_a_nugget_unless_one_was_given(model, share):
    smooth = experimental(curve(create("gaussian", range=120).gamma(LAGS)))
    found = fit(smooth, model)
    assert found.nugget / found.sill == pytest.approx(share, rel=0.01)
    assert "makes kriging unstable" in notes(found)
    assert validate(found).findings == ()
    bare = fit(smooth, model, nugget=0)
    assert bare.nugget == 0
    assert "kriging may be unstable" in bare.record.fit.cautions[0]


def test_runners_up_are_judged_with_the_raised_nugget_too():
    smooth = create("gaussian", range=120).gamma(LAGS)
    model = fit(experimental(*noisy([curve(smooth)], 0.001)))
    assert "nugget is raised" in notes(model)
    assert min(other.error for other in model.record.fit.runners_up) > 0.9 * model.record.fit.error


def test_a_range_is_held_where_the_curve_has_no_sill():
    line = experimental(curve(LAGS / 100))
    found = fit(line, "spherical")
    assert ranges(found).max() == 300
    assert "held within 300" in notes(found)
    assert ranges(fit(line, "spherical", max_range=5000)).max() == 5000
    assert ranges(fit(line, "spherical", min_range=900)).max() == 900
    assert ranges(fit(line, "spherical", guards=False)).max() == 20_000


def test_a_long_range_that_the_lags_determine_is_kept():
    true = create("exponential", range=500, nugget=0.1)
    assert largest_gap(true, fit(experimental(curve(true.gamma(LAGS))), "exponential")) < 1e-6


def test_a_zonal_structure_is_kept_and_named():
    true = create("spherical", sill=0.6, range=50, nugget=0.1)
    true += create("spherical", sill=0.4, range=(1e7, 80), azimuth=0)
    found = fit(experimental(*noisy(curves_of(true, LEVEL), 0.01)), "spherical+spherical")
    assert largest_gap(true, found) < 0.03
    [caution] = found.record.fit.cautions
    assert "structure 2 (spherical) has a major range" in caution
    assert "zonal" in caution
    assert "bound" not in caution


def test_only_a_needle_that_the_lags_hardly_prefer_is_blunted():
    needle = create("spherical", range=(190, 19), azimuth=20, nugget=0.2)
    # No direction lies near the long axis, so the lags hardly see how long it is.
    thread = create("spherical", range=(380, 25), azimuth=15, nugget=0.2)
    between = experimental(
        *noisy(curves_of(thread, [(a, 0) for a in range(0, 180, 30)]), 0.1, seed=1)
    )
    along = experimental(*noisy(curves_of(needle, [(20, 0), (65, 0), (110, 0), (155, 0)]), 0.02))
    [(long, short, _)] = ranges(fit(along, "spherical"))
    assert long / short == pytest.approx(10, rel=0.15)
    found = fit(between, "spherical")
    [(long, short, _)] = ranges(found)
    assert long / short == pytest.approx(6)
    assert "hardly better than 6:1" in notes(found)


def test_shared_axes_are_one_rotation_even_where_ranges_must_cross():
    true = create("spherical", range=(100, 20), azimuth=30, nugget=0.1)
    true += create("spherical", range=(180, 25), azimuth=120)
    found = experimental(*curves_of(true, [(30, 0), (75, 0), (120, 0), (165, 0)]))
    model = fit(found, "spherical+spherical")
    assert model.is_rotation_fixed
    assert largest_gap(true, model) < 1e-6
    assert not fit(found, "spherical+spherical", guards=False).is_rotation_fixed


def test_ranges_rise_where_that_fits_about_as_well():
    true = create("spherical", sill=0.5, range=(40, 70), azimuth=0, nugget=0.1)
    true += create("spherical", sill=0.5, range=(170, 60), azimuth=0)
    found = experimental(*noisy(curves_of(true, LEVEL), 0.03))
    options = {"model": "spherical+spherical", "rotation": (0, 0, 90)}
    assert (np.diff(ranges(fit(found, **options, guards=False)), axis=0) < 0).any()
    model = fit(found, **options)
    assert (np.diff(ranges(model), axis=0) >= 0).all()
    assert largest_gap(true, model) < 0.03


def test_the_downhole_nugget_keeps_within_the_limits_that_were_given():
    short = np.arange(1, 11) * 2.0
    along = create("spherical", sill=0.9, nugget=0.05, range=30).gamma(short)
    both = experimental(curve(TRUE.gamma(LAGS)), curve(along, short, direction_type="downhole"))
    assert fit(both, "spherical", min_nugget=0.08).nugget == 0.08
    assert fit(both, "spherical", nugget=0.3).nugget == 0.3


@pytest.mark.parametrize(
    ("kind", "seed"), [("survey", 0), ("survey", 1), ("survey", 2), ("drillholes", 0)]
)
def test_a_default_fit_kriges_a_deposit_nearly_as_well_as_the_truth(kind, seed):
    made = deposit(seed, kind)
    found = fan_variogram(made)
    model = fit(found)
    assert excess_error(model, made.truth, made.coords) < 0.12
    assert ranges(model).max() <= 2 * found.directions[0].end[-1]
    assert {structure.shape for structure in model.structures} <= {"spherical", "exponential"}
