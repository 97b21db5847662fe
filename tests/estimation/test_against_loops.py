"""Every estimator, window and distance against plain loops over the pairs."""

import math

import numpy as np
import pytest

import geoschema
from geoschema import Direction, Distance, Downhole, Lags, Plane, Samples, Surface, estimate
from tests.support.by_hand import (
    ESTIMATORS,
    assert_curve,
    assert_same_lags,
    measure,
    pairs_by_lag,
    window,
)

RNG = np.random.default_rng(7)
COORDS = RNG.uniform(0, 10, (60, 3))
A, B = RNG.lognormal(size=(2, 60))
SAMPLES = Samples(COORDS, np.c_[A, B], names=["a", "b"])
EDGES = [0, 2.5, 5, 8]


def assert_loops(curve, lags, estimator="matheron", second=None, *, first=A, both_ways=True):
    values = [measure(estimator, lag, first, second, both_ways=both_ways) for lag in lags]
    assert sum(map(len, lags)) > 0
    assert_curve(curve, map(len, lags), values)


@pytest.mark.parametrize("algorithm", ["full", "ball"])
@pytest.mark.parametrize(
    ("estimator", "value2"),
    [
        (name, other)
        for name in ESTIMATORS
        for other in (None, "b")
        if (name, other) != ("cressie", "b")
    ],
)
def test_estimators(estimator, value2, algorithm):
    oblique = Direction(
        azimuth=200, dip=-35, azimuth_tolerance=50, dip_tolerance=30, bandwidth=4, bandheight=2
    )
    found = estimate(
        SAMPLES,
        value="a",
        value2=value2,
        estimator=estimator,
        edges=EDGES,
        directions=[geoschema.Omnidirectional(), oblique],
        algorithm=algorithm,
    )
    second = B if value2 else None
    assert_loops(found.directions[0], pairs_by_lag(COORDS, EDGES), estimator, second)
    lags = pairs_by_lag(COORDS, EDGES, sense=window(200, -35, (50, 30), (4, 2)))
    assert_loops(found.directions[1], lags, estimator, second, both_ways=False)
    kind = "variogram" if estimator in ("matheron", "cressie") else estimator
    assert found.variogram_type == ("cross-" if value2 else "") + kind
    assert found.data_variance == pytest.approx(np.cov(A, B if value2 else A, ddof=0)[0, 1])


@pytest.mark.parametrize("estimator", ["matheron", "covariance", "correlogram"])
def test_values_near_a_billion_keep_their_digits(estimator):
    small = np.round(A * 1024) / 1024
    found = estimate(Samples(COORDS, small + 1e9), edges=EDGES, estimator=estimator)
    assert_loops(found.directions[0], pairs_by_lag(COORDS, EDGES), estimator, first=small)
    assert found.data_variance == pytest.approx(small.var(), rel=1e-9)


def squashed(p, q):
    """Ranges 2 north, 1 east and 0.5 up."""
    return math.hypot(*((q - p) / (1, 2, 0.5)))


def taxi(p, q):
    return np.abs(q - p).sum(axis=-1)


@pytest.mark.parametrize(
    ("distance", "formula"),
    [
        ("manhattan", taxi),
        ("chebyshev", lambda p, q: max(abs(q - p))),
        (Distance.minkowski(3), lambda p, q: sum(abs(q - p) ** 3) ** (1 / 3)),
        (Distance.ellipsoidal((2, 1, 0.5), rotation=(90, 0, 0)), squashed),
        (squashed, squashed),
        (Distance.custom(taxi, vectorized=True), taxi),
    ],
)
def test_distances_set_the_lag_and_coordinates_the_direction(distance, formula, tmp_path):
    directions = [geoschema.Omnidirectional(), Direction(azimuth=30, dip=10)]
    found = estimate(SAMPLES, value="a", edges=EDGES, distance=distance, directions=directions)
    for curve, sense in zip(found.directions, [None, window(30, 10)], strict=True):
        assert_loops(curve, pairs_by_lag(COORDS, EDGES, sense=sense, distance=formula))
    geoschema.write(found, tmp_path / "a.zip")
    back = geoschema.read(tmp_path / "a.zip")
    expected = Distance(distance) if isinstance(distance, str) else distance
    assert back.distance == (Distance.custom(expected) if callable(expected) else expected)
    assert back.estimator == "matheron"


def test_a_huge_minkowski_exponent_nears_chebyshev():
    assert Distance.minkowski(5000).between([[0, 0]], [[300, 400]]) == pytest.approx([400])


@pytest.mark.parametrize("vector", [(1, 2, -2), (0, 0, 3), (-1, 0, 0)])
def test_lines_and_planes(vector):
    unit = np.array(vector) / np.linalg.norm(vector)
    directions = [Direction.along(vector, dtol=1.5), Plane(vector, ntol=0.7)]
    line, plane = estimate(SAMPLES, value="a", edges=EDGES, directions=directions).directions
    on_line = pairs_by_lag(COORDS, EDGES, sense=lambda d: np.linalg.norm(np.cross(d, unit)) <= 1.5)
    assert_loops(line, on_line)
    assert_loops(plane, pairs_by_lag(COORDS, EDGES, sense=lambda d: abs(d @ unit) <= 0.7))
    assert plane.is_plane


@pytest.mark.parametrize("normal", [(0, 0, 1), (1, 0, 0), (1, -2, 2)])
def test_a_surface_fans_out_in_its_plane(normal, tmp_path):
    unit = np.array(normal) / np.linalg.norm(normal)
    found = estimate(
        SAMPLES, value="a", edges=EDGES, directions=Surface(normal, nangs=6, ptol=0.8, dtol=2)
    )
    angles = np.radians([(curve.azimuth, curve.dip) for curve in found.directions])
    axes = [(np.sin(a) * np.cos(d), np.cos(a) * np.cos(d), np.sin(d)) for a, d in angles]
    assert np.dot(axes, unit) == pytest.approx(np.zeros(6), abs=1e-12)
    assert np.dot(axes, axes[0]) == pytest.approx(np.cos(np.radians(range(0, 180, 30))), abs=1e-12)
    for curve, axis in zip(found.directions, axes, strict=True):
        scaled = np.array([unit / 0.8, np.cross(axis, unit) / 2])
        in_tube = pairs_by_lag(COORDS, EDGES, sense=lambda d, m=scaled: math.hypot(*m @ d) <= 1)
        assert_loops(curve, in_tube)
    geoschema.write(found, tmp_path / "surface.json")
    assert geoschema.read(
        tmp_path / "surface.json"
    ).record.estimate.surface.normal == pytest.approx(unit)


@pytest.mark.parametrize("normal", [(0, 0, 1), (1, -2, 2)])
def test_sectors_share_out_the_pairs_of_the_plane(normal):
    unit = np.array(normal) / np.linalg.norm(normal)
    surface = Surface(normal, nangs=7, ptol=2, sectors=True)
    found = estimate(SAMPLES, value="a", edges=EDGES, directions=surface)
    in_plane = pairs_by_lag(COORDS, EDGES, sense=lambda d: abs(d @ unit) <= 2)
    assert sum(curve.num_pairs for curve in found.directions).tolist() == list(map(len, in_plane))


def test_the_default_surface():
    found = estimate(Samples(COORDS[:, :2], A), directions=Surface())
    assert [curve.azimuth for curve in found.directions] == pytest.approx(np.arange(50) * 3.6)
    assert {(c.dip, c.bandwidth, c.bandheight) for c in found.directions} == {(0, 0.5, 0.5)}


@pytest.mark.parametrize("algorithm", ["full", "auto"])
@pytest.mark.parametrize("estimator", ["matheron", "correlogram"])
@pytest.mark.parametrize("with_depths", [False, True])
def test_downhole_pairs_stay_in_their_hole(algorithm, estimator, with_depths):
    holes = np.array([7, 8, 9, np.nan])[np.arange(60) % 4]
    depths = np.random.default_rng(1).uniform(0, 20, 60)
    samples = Samples(COORDS, A, holes=holes, depths=depths if with_depths else None)
    found = estimate(
        samples, edges=EDGES, directions=[Downhole()], algorithm=algorithm, estimator=estimator
    )
    every = pairs_by_lag(depths[:, None] if with_depths else COORDS, EDGES)
    lags = [[(i, j) for i, j in lag if holes[i] == holes[j]] for lag in every]
    assert_loops(found.directions[0], lags, estimator)


@pytest.mark.parametrize("with_depths", [False, True])
def test_downhole_lags_centre_on_the_usual_spacing(with_depths):
    depths = np.tile([1, 3, 5, 7, 8], 2)
    coords = np.c_[np.repeat([0, 1], 5) + 0.6 * depths, np.zeros(10), -0.8 * depths]
    order = np.random.default_rng(2).permutation(10)
    samples = Samples(
        coords[order],
        depths[order],
        holes=np.repeat(["DH1", "DH2"], 5)[order],
        depths=depths[order] if with_depths else None,
    )
    directions = [geoschema.Omnidirectional(), Downhole(), Downhole(lags=Lags(edges=[0, 1.5]))]
    omni, usual, own = estimate(samples, directions=directions, maxlag=90, nlags=3).directions
    assert omni.end.tolist() == [30, 60, 90]
    assert usual.end == pytest.approx([1, 3, 5])
    assert_curve(usual, [2, 8, 6], [0.5, 21 / 8, 57 / 6])
    assert_curve(own, [2], [0.5])


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_ball_gives_what_full_gives(estimator):
    options = {"value": "a", "estimator": estimator, "maxlag": 6, "nlags": 4}
    ball, full = (estimate(SAMPLES, algorithm=name, **options) for name in ("ball", "full"))
    assert_same_lags(ball, full, 1e-12)


def test_all_direct_and_cross_variograms_share_their_lags():
    sparse = np.where(COORDS[:, 0] < 6, B, np.nan)
    found = geoschema.estimate_all(Samples(COORDS, np.c_[A, sparse], names=["a", "b"]), nlags=3)
    assert list(found) == [("a", "a"), ("a", "b"), ("b", "b")]
    edges = np.linspace(0, np.linalg.norm(np.ptp(COORDS, axis=0)) / 3, 4)
    kept = ~np.isnan(sparse)
    few = pairs_by_lag(COORDS[kept], edges)
    assert_loops(found["a", "a"].directions[0], pairs_by_lag(COORDS, edges))
    assert_loops(found["a", "b"].directions[0], few, second=B[kept], first=A[kept])
    assert_loops(found["b", "b"].directions[0], few, first=B[kept])


def test_a_random_sample_is_repeatable_and_recorded():
    def quick(**options):
        return estimate(SAMPLES, value="a", edges=[0, 99], **options)

    found = quick(sample=20, seed=3)
    assert found.directions[0].num_pairs.tolist() == [20 * 19 // 2]
    assert found == quick(sample=20, seed=3)
    assert found.directions != quick(sample=20, seed=4).directions
    (source,) = found.record.estimate.sources
    assert (source.sample, source.seed, source.rows_used, source.rows_read) == (20, 3, 20, 60)
    assert quick(sample=500).directions == quick().directions
