"""Variograms by loops over pairs, written from the formulas and sharing no code with geoschema."""

import math
from itertools import combinations

import numpy as np


def window(azimuth, dip, tolerances=(22.5, 22.5), bands=(math.inf, math.inf)):
    """A function of a separation: 0 outside the window, else +1 ahead and -1 behind."""
    azimuth, dip = math.radians(azimuth), math.radians(dip)
    axis = np.array(
        [math.sin(azimuth) * math.cos(dip), math.cos(azimuth) * math.cos(dip), math.sin(dip)]
    )
    side = np.array([math.cos(azimuth), -math.sin(azimuth), 0])
    up = np.cross(side, axis)

    def sense(separation):
        a, *across = (np.dot(separation, unit[: len(separation)]) for unit in (axis, side, up))
        cone = sum(
            (part / math.tan(math.radians(tolerance))) ** 2
            for part, tolerance in zip(across, tolerances, strict=True)
            if tolerance < 90
        )
        tube = sum((part / band) ** 2 for part, band in zip(across, bands, strict=True))
        return int(np.sign(a)) if cone <= a * a and tube <= 1 else 0

    return sense


def pairs_by_lag(coords, edges, *, sense=None, distance=math.dist):
    """For each lag, its (tail, head) rows."""
    lags = [[] for _ in edges[1:]]
    for i, j in combinations(range(len(coords)), 2):
        forward = sense(coords[j] - coords[i]) if sense else 1
        apart = distance(coords[i], coords[j])
        for k, lag in enumerate(lags):
            if forward and edges[k] < apart <= edges[k + 1]:
                lag.append((i, j) if forward > 0 else (j, i))
    return lags


def measure(estimator, pairs, first, second=None, *, both_ways):
    if not pairs:
        return math.nan
    second, count = first if second is None else second, len(pairs)
    tails, heads = np.array(pairs + ([(j, i) for i, j in pairs] if both_ways else [])).T
    x, y = first[tails], second[heads]
    match estimator:
        case "matheron":
            return np.mean((first[heads] - x) * (y - second[tails])) / 2
        case "cressie":
            bias = 0.457 + 0.494 / count + 0.045 / count**2
            return np.mean(np.abs(x - y) ** 0.5) ** 4 / bias / 2
        case "madogram":
            return np.mean(np.abs(x - y)) / 2
        case "covariance":
            return np.mean((x - x.mean()) * (y - y.mean()))
        case "correlogram":
            return np.corrcoef(x, y)[0, 1] if np.ptp(x) and np.ptp(y) else 0
        case "pairwise-relative":
            return np.mean((2 * (x - y) / (x + y)) ** 2) / 2
        case "general-relative":
            return np.mean((x - y) ** 2) / ((x.mean() + y.mean()) / 2) ** 2


ESTIMATORS = [
    "matheron",
    "cressie",
    "madogram",
    "covariance",
    "correlogram",
    "pairwise-relative",
    "general-relative",
]


def assert_curve(curve, pairs, values, tolerance=1e-9):
    assert curve.num_pairs.tolist() == list(pairs)
    np.testing.assert_allclose(curve.value, values, rtol=tolerance, atol=tolerance / 100)


def assert_same_lags(found, expected, tolerance=1e-9):
    for ours, theirs in zip(found.directions, expected.directions, strict=True):
        assert_curve(ours, theirs.num_pairs.tolist(), theirs.value, tolerance)
        np.testing.assert_allclose(ours.centroid, theirs.centroid, rtol=tolerance)
    np.testing.assert_allclose(found.data_variance, expected.data_variance, rtol=tolerance)
