import logging

import numpy as np
import pytest
from scipy.optimize import differential_evolution

from geoschema import FitError, GeoschemaWarning, OptionError, VariogramModel, fit
from geoschema.objects.model.shapes import SHAPES
from tests.support.exact_curves import LAGS, curve, experimental, largest_gap

pytestmark = pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")

create = VariogramModel.create
TRUE = create("spherical", sill=1.2, range=90, nugget=0.2)
EXACT = experimental(curve(TRUE.gamma(LAGS)))
PAIRS = np.arange(20) * 37 + 50
NEST = create("spherical", sill=0.6, range=45, nugget=0.1) + create("exponential", range=200)
VALUES = NEST.gamma(LAGS) * (1 + np.random.default_rng(3).normal(0, 0.04, 20))
NOISY = experimental(curve(VALUES, pairs=PAIRS))


def spherical(length):
    t = np.minimum(LAGS / length, 1)
    return 1.5 * t - 0.5 * t**3


def error(values, weights=PAIRS / LAGS**2):
    return weights @ (values - VALUES) ** 2


@pytest.mark.parametrize(
    ("shape", "own"),
    [(name, {}) for name in SHAPES]
    + [("matern", {"order": 2.4}), ("power", {"exponent": 0.6}), ("spheroidal", {"alpha": 7})],
)
def test_every_shape_is_recovered(shape, own):
    true = create(shape, sill=3, nugget=0.5, range=70, **own)
    found = fit(experimental(curve(true.gamma(LAGS))), shape)
    assert largest_gap(true, found) < 1e-6
    assert found.structures[0].parameters == pytest.approx(true.structures[0].parameters, rel=1e-4)
    assert found.structures[0].ellipsoid.ranges[0] == pytest.approx(70 if true.is_bounded else 200)


def test_a_given_parameter_is_kept():
    assert fit(EXACT, "Matern:1.5").structures[0].order == 1.5


@pytest.mark.parametrize(("length", "level"), [(1, 1), (1e-6, 1), (1e-9, 1e-18), (1e3, 1e18)])
def test_units_do_not_matter(length, level):
    lags = np.linspace(30_000, 300_000, 10)
    values = 2 * (1 - np.exp(-3 * lags / 150_000))
    found = fit(experimental(curve(values * level, lags * length)), "exponential")
    assert found.sill / level == pytest.approx(2, rel=1e-6)
    assert found.structures[0].ellipsoid.ranges[0] / length == pytest.approx(150_000, rel=1e-6)
    scaled = fit(experimental(curve(VALUES * level, LAGS * length, PAIRS)))
    assert scaled.gamma(LAGS * length) / level == pytest.approx(fit(NOISY).gamma(LAGS), rel=1e-5)


def test_a_fit_is_repeatable():
    assert fit(NOISY, "spherical+gaussian") == fit(NOISY, "spherical+gaussian")


def test_four_structures():
    true = sum(create("spherical", sill=0.25, range=length) for length in (25, 60, 110, 180))
    found = fit(experimental(curve(true.gamma(LAGS))), "+".join(["spherical"] * 4), nugget=0)
    assert largest_gap(true, found) < 1e-4


@pytest.mark.parametrize(
    ("options", "nugget", "sill", "lengths"),
    [
        ({}, (0, 1), (1, 3), (10, 900)),
        ({"nugget": 0.3}, (0.3, 0.3), (1, 3), (10, 900)),
        ({"sill": 1.4}, (0, 1), (1.4, 1.4), (10, 900)),
        ({"max_sill": 1.4, "max_nugget": 0.01}, (0, 0.01), (1, 1.4), (10, 900)),
        ({"min_sill": 2, "min_nugget": 0.4, "max_range": 900}, (0.4, 1), (2, 3), (10, 900)),
        ({"min_range": 70, "max_range": 120}, (0, 1), (1, 3), (70, 120)),
    ],
)
def test_no_general_optimiser_finds_a_lower_error(options, nugget, sill, lengths):
    def objective(x):
        jump, total, share, short, long = x
        return error(
            jump + (total - jump) * (share * spherical(short) + (1 - share) * spherical(long))
        )

    found = fit(NOISY, "spherical+spherical", **options)
    bounds = [nugget, sill, (0, 1), lengths, lengths]
    rival = differential_evolution(objective, bounds, seed=0, tol=1e-4, maxiter=150)
    assert error(found.gamma(LAGS)) == pytest.approx(found.record.fit.error)
    assert error(found.gamma(LAGS)) <= rival.fun * (1 + 1e-7)
    assert nugget[0] <= found.nugget <= nugget[1]
    assert sill[0] <= found.sill <= sill[1]
    assert all(lengths[0] <= s.ellipsoid.ranges[0] <= lengths[1] for s in found.structures)


def test_ranges_are_fixed_structure_by_structure():
    exact = experimental(curve(NEST.gamma(LAGS)))
    found = fit(exact, "spherical+exponential", range=[None, 188.8], max_range=[30, None])
    assert [structure.ellipsoid.ranges[0] for structure in found.structures] == [30, 188.8]
    assert (
        "a range of structure 1 (spherical) is at its upper bound, 30" in found.record.fit.cautions
    )


@pytest.mark.parametrize(
    ("weights", "expected"),
    [("pairs", PAIRS), ("equal", np.ones(20)), (lambda h, n: n / h, PAIRS / LAGS)],
)
def test_weights(weights, expected):
    found = fit(NOISY, "spherical", range=100, weights=weights)
    slope, intercept = np.polyfit(spherical(100), VALUES, 1, w=np.sqrt(expected))
    assert (found.nugget, found.sill) == pytest.approx((intercept, intercept + slope))


def test_cressie_weights_are_those_of_the_result():
    found = fit(NOISY, "spherical", weights="cressie")
    again = fit(NOISY, "spherical", weights=lambda h, n: n / found.gamma(h) ** 2)
    assert (
        largest_gap(found, again)
        < 1e-5
        < largest_gap(found, fit(NOISY, "spherical", weights="pairs"))
    )
    assert found.record.fit.error == pytest.approx(
        PAIRS @ (VALUES / found.gamma(LAGS) - 1) ** 2, rel=1e-4
    )


def test_the_nugget_is_never_negative():
    smooth = experimental(curve(create("gaussian", range=120).gamma(LAGS)))
    with pytest.warns(GeoschemaWarning, match="the nugget is at its lower bound, 0"):
        assert fit(smooth, "spherical").nugget == 0
    assert fit(smooth, "gaussian").record.fit.cautions == ()
    assert fit(smooth, "spherical", nugget=0.1 + 0.2).nugget == 0.1 + 0.2


def test_the_nugget_can_come_from_the_downhole_row():
    short = np.arange(1, 11) * 2.0
    along = create("spherical", sill=0.9, nugget=0.05, range=30).gamma(short)
    both = experimental(curve(TRUE.gamma(LAGS)), curve(along, short, direction_type="downhole"))
    assert fit(both, "spherical", nugget="downhole").nugget == pytest.approx(0.05)
    assert fit(both, "spherical").nugget == pytest.approx(0.05)
    assert fit(both, "spherical", guards=False).nugget == pytest.approx(0.2)
    alone = experimental(both.directions[1])
    assert fit(alone, "spherical").nugget == pytest.approx(0.05)


def test_a_structure_that_fits_to_zero_is_dropped(caplog):
    with caplog.at_level(logging.INFO, "geoschema"):
        found = fit(EXACT, "gaussian+spherical+spherical")
    assert [structure.shape for structure in found.structures] == ["spherical"]
    assert "one gaussian structure fits to zero" in caplog.text


@pytest.mark.parametrize("model", ["auto", "spherical", "nugget"])
def test_a_flat_variogram_is_a_pure_nugget(model):
    found = fit(experimental(curve(np.full(20, 2.0))), model)
    assert (found.structures, found.nugget, found.version) == ((), pytest.approx(2), None)


def test_auto_adds_a_structure_only_where_it_earns_it():
    two = fit(experimental(curve(NEST.gamma(LAGS))))
    assert [structure.shape for structure in two.structures] == ["spherical", "exponential"]
    assert largest_gap(NEST, two) < 1e-6
    assert len(fit(experimental(curve(NEST.gamma(LAGS))), max_structures=1).structures) == 1
    noise = 1 + np.random.default_rng(0).normal(0, 0.02, 20)
    one = fit(experimental(curve(TRUE.gamma(LAGS) * noise)), weights="equal")
    assert [structure.shape for structure in one.structures] == ["spherical"]
    assert any("+" in other.model for other in one.record.fit.runners_up)


def test_only_all_leaves_the_shapes_of_evo():
    wavy = experimental(curve(create("sinehole", range=60).gamma(LAGS)))
    assert fit(wavy).version == "1.2.0"
    assert [structure.shape for structure in fit(wavy, "all").structures] == ["sinehole"]
    disputed = experimental(curve(create("spheroidal", range=60).gamma(LAGS)))
    assert fit(disputed, "all", max_structures=1).structures[0].shape != "spheroidal"


def test_doubtful_numbers_are_reported():
    with pytest.warns(GeoschemaWarning, match="far beyond the last lag .* at the bound"):
        fit(experimental(curve(LAGS / 100)), "spherical", guards=False)
    with pytest.warns(GeoschemaWarning, match="the sill is at its upper bound, 1"):
        fit(EXACT, "spherical", max_sill=1)
    assert fit(EXACT, "spherical").record.fit.cautions == ()


def test_empty_lags_and_a_zero_lag_are_ignored():
    values = [9.0, *TRUE.gamma(LAGS), np.nan, 0.0]
    holed = curve(values, [0, *LAGS, 210, 220], [7, *[100] * 20, 0, 0])
    assert fit(experimental(holed), "spherical") == fit(EXACT, "spherical")


@pytest.mark.parametrize(
    ("lags", "model", "message"),
    [
        (curve(np.zeros(20)), "auto", "are the values constant"),
        (curve(np.full(20, np.nan), pairs=0), "auto", "no pairs in any lag"),
        (curve([1, 2], [1, 2]), "spherical", "2 lags with pairs cannot determine 3 parameters"),
        (curve([1, 2], [1, 2]), "auto", "2 lags with pairs cannot determine 3 parameters"),
        (curve([1, np.inf, 2, 2], [1, 2, 3, 4]), "auto", "not a finite number"),
    ],
)
def test_nothing_to_fit(lags, model, message):
    with pytest.raises(FitError, match=message):
        fit(experimental(lags), model)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("spherical+", {}, "unknown shape"),
        ("cubic+" * 4 + "cubic", {}, "at most 4"),
        ("spherical:2", {}, "no parameter"),
        ("matern:smooth", {}, "order of matern"),
        (3, {}, "must be text"),
        ("auto", {"weights": "pair"}, "did you mean 'pairs'"),
        ("auto", {"weights": lambda h, n: -n}, "none negative"),
        ("auto", {"weights": lambda h: h}, "distances, pairs"),
        ("auto", {"anisotropy": "some"}, "none, ranges or full"),
        ("auto", {"nugget": -1}, "0 or more"),
        ("auto", {"nugget": "dowhole"}, "'downhole'"),
        ("auto", {"nugget": np.eye(2)}, "must be a number"),
        ("auto", {"sill": float("nan")}, "finite"),
        ("auto", {"nugget": 2, "sill": 1}, "above the nugget"),
        ("auto", {"sill": 1, "max_sill": 2}, "not both"),
        ("auto", {"min_range": 5, "max_range": 2}, "is above"),
        ("auto", {"range": [5, 9]}, "named"),
        ("auto", {"max_structures": 0}, "from 1 to 4"),
        ("cubic", {"max_structures": 2}, "auto and all"),
        ("cubic", {"range": (5, 3)}, "needs a rotation"),
        ("cubic", {"rotation": (1, 2)}, "dip_azimuth, dip, pitch"),
        ("cubic", {"rotation": (1, 2, 3), "anisotropy": "full"}, "'ranges'"),
    ],
)
def test_wrong_calls(model, options, message):
    with pytest.raises(OptionError, match=message):
        fit(EXACT, model, **options)
