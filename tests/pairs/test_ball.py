import logging
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from geoschema import Direction, Distance, Lags, Samples, Surface, estimate
from geoschema.pairs.choice import run_search
from geoschema.pairs.full import search_full
from geoschema.pairs.sums import PairJob
from geoschema.pairs.terms import PairTerm
from geoschema.pairs.windows import Window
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
from tests.support.by_hand import ESTIMATORS

pytestmark = pytest.mark.usefixtures("each_engine")

DISTANCES = {
    "euclidean": (Distance(), 5.0),
    "manhattan": (Distance("manhattan"), 5.0),
    "chebyshev": (Distance("chebyshev"), 5.0),
    "p=1.5": (Distance.minkowski(1.5), 5.0),
    "p=2": (Distance.minkowski(2), 5.0),
    "p=400": (Distance.minkowski(400), 5.0),
    "aligned ellipsoid": (Distance.ellipsoidal((8, 4, 2)), 1.25),
    "turned ellipsoid": (Distance.ellipsoidal((9, 3, 1), rotation=(40, 25, 70)), 1.25),
}


@pytest.mark.parametrize("rules", ["geoschema", "gslib"])
@pytest.mark.parametrize(
    ("estimator", "value2"),
    [(name, None) for name in ESTIMATORS]
    + [(name, "b") for name in ESTIMATORS if name != "cressie"],
)
def test_every_estimator_in_every_window(estimator, value2, rules):
    coords = np.r_[nodes((7, 7, 5)), scattered(200) / 2]
    directions = GSLIB_DIRECTIONS if rules == "gslib" else DIRECTIONS
    options = {"estimator": estimator, "value2": value2, "rules": rules, "directions": directions}
    found = assert_as_reference(with_values(coords), "ball", nlags=4, maxlag=4.0, **options)
    assert all(curve.num_pairs.any() for curve in found.directions)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("name", DISTANCES)
def test_every_distance_with_ties_at_utm_coordinates(name, dimensions):
    distance, maxlag = DISTANCES[name]
    shape = {1: (300,), 2: (20, 20), 3: (9, 8, 7)}[dimensions]
    samples = with_values(nodes(shape, keep=0.9) * 0.1 + UTM[:dimensions], mean=1e9)
    options = {"distance": distance, "directions": DIRECTIONS[:2] if dimensions > 1 else None}
    assert count_pairs(assert_as_reference(samples, "ball", nlags=5, maxlag=maxlag / 10, **options))


@pytest.mark.parametrize("degrees", [0.001, 30.0, 180.0, 200.0])
def test_haversine_over_the_poles_the_date_line_and_antipodes(degrees):
    graticule = nodes((24, 13)) * 15 - [0, 90]
    close = scattered(200, 2) / 1e4 + [179.9995, -33.0]
    maxlag = 6371 * math.radians(degrees)
    samples = with_values(np.r_[graticule, close])
    options = {"distance": "haversine", "nlags": 12, "maxlag": maxlag}
    assert count_pairs(assert_as_reference(samples, "ball", **options))


@pytest.mark.parametrize("degrees", [0.5, 14.0, 28.5, 29.5, 113.0, 116.0])
def test_haversine_is_right_to_the_last_bits_about_the_limits_of_its_series(degrees):
    for ends in ([[0, 0], [degrees, 0]], [[0, -60], [0, degrees - 60]], [[0, 85], [degrees, 84]]):
        samples, expected = Samples(ends, [0, 1]), Distance.haversine().between(ends[:1], ends[1:])
        found = estimate(samples, distance="haversine", edges=[0, 2e4], algorithm="ball")
        np.testing.assert_allclose(found.directions[0].centroid, expected, rtol=1e-15)


@pytest.mark.parametrize(
    "lags",
    [
        {"nlags": 1, "maxlag": 3.0},
        {"nlags": 9000, "maxlag": 9.0},
        {"lag": 1.0, "nlags": 6},
        {"lag": 1.0, "lag_tolerance": 1.0, "nlags": 6},
        {"lag": 2.0, "lag_tolerance": 0.25, "nlags": 4},
        {"edges": [3.0, 4.0, 5.0, 6.0]},
        {"edges": [0.0, 4.0, 5.0, 6.0]},
        {"edges": [0.0, 1e-9, 1e-6, 1e-3, 1.0, 1e3, 1e50]},
        {"edges": [4.9999, 5.0, 5.0001]},
    ],
    ids=str,
)
@pytest.mark.parametrize("on_grid", [False, True])
def test_every_form_of_lags(lags, on_grid):
    coords = nodes((25, 25)) if on_grid else scattered(600, 2)
    assert count_pairs(assert_as_reference(with_values(coords), "ball", **lags))


def test_pairs_just_either_side_of_an_edge():
    steps = np.arange(-40, 41) * 2.0**-44
    coords = np.r_[0.0, *(edge + steps for edge in range(1, 8))]
    assert_as_reference(with_values(coords), "ball", nlags=7, maxlag=7.0)


@pytest.mark.parametrize("sectors", [False, True])
def test_a_surface(sectors):
    surface = Surface((1.0, 0.0, 2.0), nangs=12, ptol=2.0, sectors=sectors)
    assert count_pairs(assert_as_reference(with_values(scattered(600)), "ball", directions=surface))


def test_a_ratio_with_no_divisor_is_not_counted():
    coords = scattered(300, 2)
    values = np.random.default_rng(1).integers(0, 3, (300, 2))
    samples = Samples(coords, values, names=["a", "b"])
    options = {"estimator": "pairwise-relative", "directions": DIRECTIONS[:2]}
    for value2 in (None, "b"):
        ratios = assert_as_reference(samples, "ball", value2=value2, **options)
        assert count_pairs(ratios) < count_pairs(
            estimate(samples, value="a", directions=DIRECTIONS[:2])
        )


def test_coincident_pairs_are_counted_whatever_the_window(caplog):
    coords = np.r_[np.repeat(scattered(10), 3, axis=0), np.zeros((400, 3))]
    samples = Samples(coords, np.arange(len(coords)))
    with caplog.at_level(logging.INFO, "geoschema"):
        estimate(samples, directions=Direction(azimuth=10.0), edges=[2.0, 9.0], algorithm="ball")
    assert f"{10 * 3 + 400 * 399 // 2:,}" in caplog.text


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(
    seed=st.integers(0, 1000),
    count=st.integers(4, 400),
    stretch=st.tuples(*[st.sampled_from([0.0, 0.01, 1.0, 50.0])] * 2),
    angles=st.tuples(st.floats(0, 359), st.floats(-90, 90), st.floats(1, 90), st.floats(1, 90)),
    bands=st.tuples(*[st.sampled_from([math.inf, 0.3, 4.0])] * 2),
    rules=st.sampled_from(["geoschema", "gslib"]),
)
def test_pruning_by_window_loses_no_pair(seed, count, stretch, angles, bands, rules):
    names = "azimuth", "dip", "azimuth_tolerance", "dip_tolerance", "bandwidth", "bandheight"
    direction = Direction(**dict(zip(names, angles + bands, strict=True)))
    coords = scattered(count, seed=seed) * [1.0, *stretch]
    samples = Samples(coords, np.random.default_rng(seed).normal(size=count))
    assert_as_reference(samples, "ball", directions=direction, rules=rules, maxlag="60%")


def _job(count, distance=Distance(), reach=4.0):  # noqa: B008
    values = np.random.default_rng(2).normal(size=count)
    window = Window(np.eye(3), 90, 90, math.inf, math.inf, np.linspace(1e-13, reach, 5), 1e-13)
    return PairJob(
        scattered(count), 3, values, values, PairTerm.PRODUCT, (window,), distance, 1e-13
    )


def _assert_same_sums(found, expected):
    assert found.counts.tolist() == expected.counts.tolist()
    np.testing.assert_allclose(found.terms, expected.terms, rtol=1e-10)


@pytest.mark.parametrize("term", PairTerm)
def test_every_term_crossed_along_a_direction(term):
    job = _job(400)
    cone = replace(job.windows[0], azimuth_tolerance=40, dip_tolerance=60)
    job = replace(job, term=term, second=job.first[::-1] + 9, windows=(cone,))
    _assert_same_sums(run_search(job, algorithm="ball"), search_full(job))


@pytest.mark.parametrize("halo", [1, 17, 350, 699, 700])
def test_halo_rows_do_not_pair_with_each_other(halo):
    job = replace(_job(700), halo=halo)
    expected = search_full(job)
    _assert_same_sums(run_search(job, algorithm="ball"), expected)


@pytest.mark.parametrize("estimator", ["matheron", "covariance"])
@pytest.mark.parametrize("rules", ["geoschema", "gslib"])
def test_more_overlapping_windows_than_one_walk_takes_and_some_with_other_lags(estimator, rules):
    own_lags = Lags(nlags=3, maxlag=5.0)
    directions = [
        Direction(azimuth=k * 15.0 % 360, dip=k % 5 * -22.5, lags=None if k % 9 else own_lags)
        for k in range(60)
    ]
    samples = with_values(np.r_[nodes((6, 6, 4)), scattered(150) / 2])
    options = {"estimator": estimator, "rules": rules, "value2": "b", "directions": directions}
    assert count_pairs(assert_as_reference(samples, "ball", **options))


@pytest.mark.parametrize("origin", [0.0, -1.2, UTM[:2]], ids=str)
def test_pairs_on_the_boundary_of_two_sectors_are_in_both(origin):
    samples = Samples(nodes((25, 25)) * 0.1 + origin, np.arange(625))
    sectors = Surface(nangs=2, sectors=True)
    found = assert_as_reference(samples, "ball", directions=sectors, edges=[0, 9])
    diagonal = 2 * sum(k * k for k in range(25))
    assert count_pairs(found) == 625 * 624 // 2 + diagonal


@pytest.mark.parametrize("count", [0, 1, 2, 15, 16, 17, 33, 64, 65, 600])
def test_sizes_about_a_leaf_and_a_block(count):
    job = _job(count, reach=30.0)
    assert run_search(job, algorithm="ball").counts.sum() == count * (count - 1) // 2
