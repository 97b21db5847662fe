"""The lag at which two experimental variograms differ most."""

from __future__ import annotations

from itertools import product

import numpy as np
from numpy.typing import NDArray

from geoschema.comparison.curves import WITH_SENSE, same_window
from geoschema.comparison.drift import Drift
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.text import counted


def _filled(curve: DirectionCurve) -> NDArray[np.intp]:
    rows = np.flatnonzero(curve.num_pairs)
    return rows[np.lexsort((curve.centroid[rows], curve.end[rows], curve.start[rows]))]


def _level(obj: ExperimentalVariogram) -> float:
    """The mean size of the values over the farther half of each direction."""
    rows = [(curve, row) for curve in obj.directions for row in _far_half(curve)]
    sizes, pairs = [abs(x.value[k]) for x, k in rows], [float(x.num_pairs[k]) for x, k in rows]
    return float(np.average(sizes, weights=pairs)) if rows else 0.0


def _far_half(curve: DirectionCurve) -> NDArray[np.intp]:
    rows = _filled(curve)
    return rows[len(rows) // 2 :]


def _sill(
    a: ExperimentalVariogram, b: ExperimentalVariogram, *, has_variance: bool
) -> tuple[float, str]:
    measure, level = a.measure or "", max(_level(a), _level(b))
    # The smaller, so that one wrong variance cannot make any two curves agree.
    variances = [abs(one.data_variance) for one in (a, b) if has_variance and one.data_variance]
    variance = min(variances, default=0.0)
    if measure.endswith("correlogram"):
        return 1.0, "a correlation of 1"
    if measure in ("variogram", "covariance") and variance > 0:
        return variance, "the data variance"
    # The covariance of two variables may be near 0 though their curve is not.
    if measure in ("cross-variogram", "cross-covariance") and variance > level:
        return variance, "the data covariance"
    return level, "the mean value of the far lags"


def _shared_lags(
    a: DirectionCurve, b: DirectionCurve, tolerance: float, within: float
) -> list[tuple[int, int]]:
    """The rows of the lags that are the same lag, and have pairs in both."""
    # A source with no lag bounds is read with each lag starting and ending at its distance.
    bounded = [bool((curve.start < curve.end).any()) for curve in (a, b)]
    slack = tolerance + 1e-12 if any(bounded) else max(tolerance + 1e-12, within)
    left, right, shared = _filled(a).tolist()[::-1], _filled(b).tolist()[::-1], []
    while left and right:
        i, j = left[-1], right[-1]
        one, two = (a.start[i], a.end[i]), (b.start[j], b.end[j])
        if bounded[0] == bounded[1]:
            apart = max(abs(one[0] - two[0]), abs(one[1] - two[1]))
        else:
            apart = max(one[0], two[0]) - min(one[1], two[1])
        if apart <= slack * max(one[1], two[1]):
            shared.append((left.pop(), right.pop()))
        else:
            (left if one < two else right).pop()
    return shared


def curve_drift(
    a: ExperimentalVariogram,
    b: ExperimentalVariogram,
    tolerance: float,
    within: float,
    *,
    axes_only: bool,
    has_variance: bool,
) -> tuple[list[str], Drift | None]:
    """What does not correspond, and the largest difference among the lags that do."""
    if (a.measure or a.variogram_type) != (b.measure or b.variogram_type):
        return [f"variogram_type: {a.variogram_type!r} against {b.variogram_type!r}"], None
    if a.distance and b.distance and str(a.distance) != str(b.distance):
        return [f"distance: {a.distance} against {b.distance}"], None
    sill, scale = _sill(a, b, has_variance=has_variance)
    sense, left, right = a.measure in WITH_SENSE, *(dict(enumerate(x.directions)) for x in (a, b))
    matches = []
    for (i, one), (j, two) in product(left.items(), right.items()):
        if same_window(one, two, tolerance, sense=sense, axes_only=axes_only):
            lags = _shared_lags(one, two, tolerance, within)
            odd = len(_filled(one)) + len(_filled(two)) - 2 * len(lags)
            matches.append((odd, _largest(one, two, lags, sill, scale), i, j))
    found, drifts = [], []
    # The best first, since one window may come twice with other lags.
    for odd, largest, i, j in sorted(matches):
        if i in left and j in right:
            label = min(left.pop(i).label, right.pop(j).label)
            drifts += largest
            if odd:
                found.append(f"{label}: {counted(odd, 'lag')} with no counterpart in the other")
    found += [f"{curve.label}: only in the first" for curve in left.values()]
    found += [f"{curve.label}: only in the second" for curve in right.values()]
    if not (found or drifts):
        found.append("no lag has pairs, so there is nothing to compare")
    return found, max(drifts, default=None)


def _largest(
    a: DirectionCurve, b: DirectionCurve, lags: list[tuple[int, int]], sill: float, scale: str
) -> list[Drift]:
    """One, or none where they share no lag."""
    if not lags:
        return []
    left, right = np.array(lags).T
    apart = abs(a.value[left] - b.value[right])
    with np.errstate(all="ignore"):
        shares = np.where(apart == 0, 0.0, apart / sill)
    shares[np.isnan(shares)] = np.inf
    worst = shares.argmax()
    lag = (a.centroid[left[worst]] + b.centroid[right[worst]]) / 2
    curve = min(a, b, key=lambda each: each.label)
    where = curve.direction_type
    if where == "directional":
        where = f"azimuth {curve.azimuth:g}, dip {curve.dip:g}"
    return [Drift(float(shares[worst]), scale, f"at lag {lag:.4g}, {where}")]
