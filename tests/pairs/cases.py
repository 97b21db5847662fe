"""Inputs and the comparison that the tests of the searches share."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from geoschema import Direction, Omnidirectional, Plane, Samples, estimate

UTM = np.array([512_345.6, 7_012_345.7, 1_234.5])
GSLIB_DIRECTIONS = [
    Omnidirectional(),
    Direction(azimuth=0.0, azimuth_tolerance=45.0, dip_tolerance=45.0),
    Direction(azimuth=90.0, dip=-45.0, azimuth_tolerance=45.0, bandwidth=2.0, bandheight=3.0),
    Direction(azimuth=215.0, dip=30.0, azimuth_tolerance=60.0, dip_tolerance=35.0),
    Direction(azimuth=0.0, dip=-90.0, azimuth_tolerance=90.0, dip_tolerance=45.0),
]
DIRECTIONS = [
    *GSLIB_DIRECTIONS,
    Direction(
        azimuth=90.0, azimuth_tolerance=90.0, dip_tolerance=90.0, bandwidth=1e-6, bandheight=1e-6
    ),
    Plane((0.0, 1.0, 1.0), ntol=0.5),
]


def with_values(coords, *, seed=0, mean=5.0):
    """Two related variables, a and b, each missing here and there."""
    generator = np.random.default_rng(seed)
    values = mean + generator.uniform(-1, 1, (len(coords), 2)) @ [[1.0, 0.6], [0.0, 0.8]]
    values[generator.random(values.shape) < 0.03] = np.nan
    return Samples(coords, values, names=["a", "b"])


def scattered(count, dimensions=3, *, seed=0):
    return np.random.default_rng(seed).uniform(0, 12, (count, dimensions))


def nodes(shape, *, keep=1.0, seed=0):
    """The whole-number points of a grid, shuffled, and only the share `keep` of them."""
    points = np.indices(shape).reshape(len(shape), -1).T.astype(float)
    return np.random.default_rng(seed).permutation(points)[: round(keep * len(points))]


def assert_as_reference(samples, algorithm, **options):
    """Counts equal those of the search that visits every pair, and values agree to 1e-9."""
    options = {"value": samples.names[0], **options}
    found = estimate(samples, algorithm=algorithm, **options)
    expected = estimate(samples, algorithm="full", **options)
    # These two are differences of sums, so a value near zero has no digits of its own to compare.
    floor = {"covariance": 1e-12 * abs(expected.data_variance), "correlogram": 1e-12}
    for ours, theirs in zip(found.directions, expected.directions, strict=True):
        assert_array_equal(ours.num_pairs, theirs.num_pairs)
        assert_allclose(ours.centroid, theirs.centroid, rtol=1e-9)
        assert_allclose(ours.value, theirs.value, 1e-9, floor.get(options.get("estimator"), 0))
    return expected


def count_pairs(found):
    return sum(int(curve.num_pairs.sum()) for curve in found.directions)
