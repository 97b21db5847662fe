"""What must not change a variogram."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from geoschema import Direction, Downhole, Lags, Omnidirectional, Plane, Samples, estimate
from tests.support.by_hand import ESTIMATORS, assert_same_lags

seeds = st.integers(0, 2**32)
estimators = st.sampled_from(ESTIMATORS)
angles = st.floats(0, 360)
# Whole multiples of 15 put lattice pairs exactly on a window's boundary.
directions = st.builds(
    Direction,
    azimuth=st.integers(0, 23).map(lambda k: 15 * k),
    dip=st.integers(-6, 6).map(lambda k: 15 * k),
    azimuth_tolerance=st.sampled_from([15, 45, 60]),
    dip_tolerance=st.sampled_from([15, 45, 60]),
    bandwidth=st.sampled_from([0.1, 0.2, np.inf]),
    bandheight=st.sampled_from([0.1, np.inf]),
)


def lattice(seed):
    """Points full of ties and twins, with some values missing."""
    rng = np.random.default_rng(seed)
    values = np.where(rng.random(40) < 0.1, np.nan, rng.lognormal(size=40))
    return rng.integers(0, 5, (40, 3)) / 10, values, rng.integers(0, 3, 40)


def run(coords, values, holes, estimator, direction, **options):
    asked = [Omnidirectional(), direction, Plane((1, 1, 0)), Downhole(lags=Lags(lag=0.2))]
    samples = Samples(coords, values, holes=holes)
    return estimate(samples, estimator=estimator, directions=asked, maxlag=0.5, nlags=5, **options)


@given(seeds, estimators, directions, st.sampled_from([None, "log", "normal-score"]))
def test_row_order(seed, estimator, direction, transform):
    transform = None if "relative" in estimator else transform
    columns = lattice(seed)
    order = np.random.default_rng(seed).permutation(40)
    shuffled = [column[order] for column in columns]
    assert_same_lags(
        run(*shuffled, estimator, direction, transform=transform),
        run(*columns, estimator, direction, transform=transform),
    )


@given(seeds, estimators, directions, st.tuples(*[st.floats(-1e7, 1e7)] * 3))
def test_translation(seed, estimator, direction, shift):
    coords, values, holes = lattice(seed)
    moved, still = (run(at, values, holes, estimator, direction) for at in (coords + shift, coords))
    assert_same_lags(moved, still, 1e-7)


def cone(vector):
    east, north, up = vector
    azimuth, dip = np.degrees([np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))])
    window = {"azimuth_tolerance": 35, "dip_tolerance": 35, "bandwidth": 3, "bandheight": 3}
    return Direction(azimuth=azimuth, dip=dip, **window)


@given(seeds, estimators, st.tuples(angles, angles, angles))
def test_turning_samples_and_directions_together(seed, estimator, euler):
    rng = np.random.default_rng(seed)
    coords, values, axis = rng.uniform(0, 10, (40, 3)), rng.lognormal(size=40), rng.normal(size=3)

    def seen(turn):
        vector = turn.apply(axis)
        asked = [cone(vector), Direction.along(vector, dtol=2), Plane(vector, ntol=1)]
        samples = Samples(turn.apply(coords), values)
        return estimate(samples, estimator=estimator, directions=asked, maxlag=9, nlags=3)

    assert_same_lags(
        seen(Rotation.from_euler("zxz", euler, degrees=True)), seen(Rotation.identity())
    )


@given(seeds, angles, angles, st.floats(-90, 90))
def test_turning_an_elliptic_window_about_the_vertical(seed, turn, azimuth, dip):
    rng = np.random.default_rng(seed)
    coords, values = rng.uniform(0, 10, (40, 3)), rng.normal(size=40)

    def seen(clockwise):
        window = {"azimuth_tolerance": 50, "dip_tolerance": 20, "bandwidth": 4, "bandheight": 1}
        turned = Rotation.from_euler("z", -clockwise, degrees=True).apply(coords)
        asked = Direction(azimuth=azimuth + clockwise, dip=dip, **window)
        return estimate(Samples(turned, values), directions=[asked], maxlag=9, nlags=3)

    assert_same_lags(seen(turn), seen(0))
