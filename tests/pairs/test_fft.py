import numpy as np
import pytest

from geoschema import Direction, Distance, OptionError, Samples, estimate
from geoschema.pairs.fft import correlation, offset_sums
from geoschema.pairs.fft import offsets as fft
from tests.pairs.cases import (
    DIRECTIONS,
    GSLIB_DIRECTIONS,
    UTM,
    assert_as_reference,
    count_pairs,
    nodes,
    scattered,
    with_values,
)

BY_FFT = "matheron", "covariance", "correlogram", "general-relative"


@pytest.fixture
def summed_again(monkeypatch):
    """How many pairs each call took that the FFT left to the reference."""
    sizes, add_pairs = [], fft.add_pairs

    def spy(sums, job, i, j):
        sizes.append(len(i))
        add_pairs(sums, job, i, j)

    monkeypatch.setattr(fft, "add_pairs", spy)
    return sizes


@pytest.mark.parametrize("rules", ["geoschema", "gslib"])
@pytest.mark.parametrize("value2", [None, "b"])
@pytest.mark.parametrize("estimator", BY_FFT)
def test_estimators_and_windows_on_a_grid_with_holes(estimator, value2, rules, summed_again):
    directions = GSLIB_DIRECTIONS if rules == "gslib" else DIRECTIONS
    options = {"estimator": estimator, "value2": value2, "rules": rules, "directions": directions}
    samples = with_values(nodes((9, 10, 6), keep=0.8) * [1.0, 1.0, 0.5])
    found = assert_as_reference(samples, "fft", nlags=5, maxlag=5.0, **options)
    assert sum(summed_again) < count_pairs(found) / 10


@pytest.mark.parametrize("origin", [0 * UTM, -0.7 + 0 * UTM, UTM], ids=["zero", "astride", "utm"])
@pytest.mark.parametrize("shape", [(200,), (5, 4), (24, 17), (1, 30, 9), (8, 7, 9)], ids=str)
def test_decimal_spacing_and_large_values(shape, origin, summed_again):
    samples = with_values(nodes(shape, keep=0.85) * 0.1 + origin[: len(shape)], mean=1e9)
    directions = DIRECTIONS[:2] if len(shape) > 1 else None
    assert_as_reference(samples, "fft", nlags=10, maxlag=1.0, directions=directions)
    assert not summed_again


@pytest.mark.parametrize("distance", ["euclidean", "manhattan", "chebyshev"])
def test_the_centroid_follows_the_rounded_coordinates(distance):
    samples = with_values(nodes((12, 12), keep=0.4) * 0.001 + UTM[:2])
    assert count_pairs(assert_as_reference(samples, "fft", distance=distance, maxlag=0.008))


@pytest.mark.parametrize(
    ("distance", "maxlag"),
    [
        ("manhattan", 6.0),
        ("chebyshev", 6.0),
        (Distance.minkowski(3), 6.0),
        (Distance.ellipsoidal((9, 3, 1), rotation=(40, 25, 70)), 1.5),
    ],
    ids=str,
)
def test_other_distances(distance, maxlag):
    samples = with_values(nodes((14, 9, 5), keep=0.9))
    assert count_pairs(assert_as_reference(samples, "fft", distance=distance, maxlag=maxlag))


@pytest.mark.parametrize(
    "field",
    [
        lambda x, y: x + y,
        lambda x, y: 0.1 + 0 * x,
        lambda x, y: 1e6 * x + np.sin(y),
        lambda x, y: np.sin(x * y) + 1e12 * ((x == 10) & (y == 10)),
    ],
    ids=["ramp", "constant", "steep trend", "outlier"],
)
def test_values_far_below_the_variance_keep_their_digits(field):
    coords = nodes((21, 21))
    directions = [Direction(azimuth=a, azimuth_tolerance=1.0) for a in (0.0, 90.0, 135.0)]
    samples = Samples(coords, field(*coords.T))
    assert_as_reference(samples, "fft", nlags=30, maxlag=30.0, directions=directions)


@pytest.mark.parametrize("estimator", ["covariance", "correlogram"])
def test_lags_whose_ends_do_not_vary(estimator):
    coords = nodes((60, 60))
    samples = Samples(coords, np.sin(coords[:, 0]))
    east = Direction(azimuth=90.0, azimuth_tolerance=0.1)
    options = {"estimator": estimator, "directions": east, "edges": [56.5, 57.5, 58.5, 59.5]}
    assert_as_reference(samples, "fft", **options)


def test_the_error_bound_holds_against_whole_numbers():
    generator = np.random.default_rng(0)
    tail, head = generator.integers(0, 1000, (2, 500, 400)) ** 2
    offsets = np.c_[generator.integers(0, 150, (40, 2)), np.zeros(40, int)]
    correlator = correlation.Correlator((500, 400, 1), (150, 150, 0), threads=1)
    tails, heads = (correlator.transform(field[..., None].astype(float)) for field in (tail, head))
    found = correlator.at(offsets, tails.conj() * heads)
    exact = [int((tail[: 500 - x, : 400 - y] * head[x:, y:]).sum()) for x, y, _ in offsets]
    worst = max(abs(int(ours) - theirs) for ours, theirs in zip(found, exact, strict=True))
    assert worst < offset_sums._FFT_ERROR * np.linalg.norm(tail) * np.linalg.norm(head) / 2


def test_a_window_that_the_fft_cannot_resolve_goes_by_pairs(monkeypatch, summed_again):
    monkeypatch.setattr(fft, "_FEW_PAIRS", 0)
    coords = nodes((30, 30))
    north = Direction(azimuth=0.0, azimuth_tolerance=1.0)
    found = assert_as_reference(Samples(coords, coords[:, 0]), "fft", directions=north)
    assert np.nanmax(found.directions[0].value) == 0
    assert not summed_again


def test_an_offset_that_rounding_spreads_over_an_edge(summed_again):
    coords = nodes((40,)) * 0.1 + UTM[1]
    tie = 8 * np.finfo(float).eps * coords.max()
    found = assert_as_reference(with_values(coords), "fft", edges=[0.25, 0.3 - tie, 0.35])
    assert found.directions[0].num_pairs.all()
    assert summed_again


def test_slabs_and_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(correlation, "_SLAB", 50)
    samples = with_values(nodes((9, 12, 5), keep=0.9))
    assert_as_reference(samples, "fft")
    one, two = (estimate(samples, value="a", algorithm="fft", threads=n) for n in (1, 2))
    assert one == two


def test_a_large_ramp_by_arithmetic():
    ramp = Samples.from_grid(np.indices((700, 600))[0])
    east = Direction(azimuth=90.0, azimuth_tolerance=0.01)
    (curve,) = estimate(ramp, directions=east, nlags=200, maxlag=200.0, algorithm="fft").directions
    steps = np.arange(1, 201)
    assert curve.num_pairs.tolist() == (600 * (700 - steps)).tolist()
    np.testing.assert_allclose(curve.value, steps**2 / 2, rtol=1e-9)


@pytest.mark.parametrize(
    ("coords", "options", "reason"),
    [
        (scattered(50, 2), {}, "regular, unrotated grid"),
        (np.r_[nodes((5, 5)), [[2.0, 2.0]]], {}, "at most one to a node"),
        (np.r_[nodes((5, 5)), [[2.0, 5 + 1e-10]]], {}, "regular, unrotated grid"),
        (
            nodes((5, 5)) @ [[0.866, 0.5001], [-0.5001, 0.866]] * [1, np.pi],
            {},
            "regular, unrotated",
        ),
        (np.r_[nodes((5, 5)), [[1e5, 1e5]]], {}, "cannot hold a grid of 100001 × 100001"),
        (nodes((5, 5)), {"estimator": "cressie"}, "only takes the matheron"),
        (nodes((5, 5)), {"distance": "haversine"}, "haversine"),
    ],
)
def test_refusals_say_why(coords, options, reason):
    samples = Samples(coords, np.arange(len(coords)))
    with pytest.raises(OptionError, match=f"algorithm fft .*{reason}.*; use auto or ball"):
        estimate(samples, algorithm="fft", **options)
    assert_as_reference(samples, "auto", **options)
