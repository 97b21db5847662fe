"""The distances of `geometry.distances`, from the points of a leaf to one other point."""

from __future__ import annotations

import math
import sys

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import LANES, Measure, Metric, X, Y, Z
from geoschema.pairs.ball.kernel.dialect import (
    Lanes,
    bits,
    compiled,
    each_bit,
    inlined,
    load,
    repeat,
    store,
    where,
)
from geoschema.pairs.ball.kernel.directions import Triple

_TINY = sys.float_info.min
_HALF_DEGREE = math.pi / 360

# Taylor coefficients from the highest odd power down to the cube. What they leave out is below
# the last bit for a sine up to 1 and an arcsine up to ¼.
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8, 0, -1))
_ARCSINE = tuple(math.comb(2 * n, n) / 4**n / (2 * n + 1) for n in range(12, 0, -1))


@inlined
def separation_of(points: Floats, own: int, other: int, k: int) -> Triple:
    """From each point of the own leaf to point k of the other."""
    return (
        points[other, X, k] - load(points, (own, X)),
        points[other, Y, k] - load(points, (own, Y)),
        points[other, Z, k] - load(points, (own, Z)),
    )


@inlined
def length(x: Lanes, y: Lanes, z: Lanes) -> Lanes:
    return math.sqrt(x * x + y * y + z * z)


@inlined
def larger(a: Lanes, b: Lanes) -> Lanes:
    return where(a > b, a, b)


@compiled
def find_distances(
    measure: Measure, points: Floats, own: int, other: int, near: int, distances: Floats
) -> None:
    """Fill the rows of the points in `near`, by any metric but the Euclidean."""
    for k in each_bit(near):
        x, y, z = separation_of(points, own, other, k)
        if measure.metric == Metric.ELLIPSOIDAL.value:
            a, b, c, d, e, f, g, h, i = measure.matrix
            rotated = length(a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z)
            store(distances, k, rotated)
        elif measure.metric == Metric.MANHATTAN.value:
            store(distances, k, abs(x) + abs(y) + abs(z))
        elif measure.metric == Metric.CHEBYSHEV.value:
            store(distances, k, larger(larger(abs(x), abs(y)), abs(z)))
        elif measure.metric == Metric.MINKOWSKI.value:
            for lane in range(LANES):
                distances[k, lane] = _minkowski(x[lane], y[lane], z[lane], measure.parameter)
        else:  # Here Z holds the cosine of the latitude.
            cosines = points[other, Z, k] * load(points, (own, Z))
            east, north = x * _HALF_DEGREE, y * _HALF_DEGREE
            _haversine(2 * measure.parameter, east, north, cosines, distances, k)


@inlined
def _minkowski(x: float, y: float, z: float, p: float) -> float:
    """Scaled by the longest component, which spares a power and cannot overflow."""
    low, high = min(abs(x), abs(y)), max(abs(x), abs(y))
    other, longest = min(high, abs(z)), max(high, abs(z), _TINY)
    powers = 1 + (low / longest) ** p + ((other / longest) ** p if other > 0 else 0.0)
    return float(longest * powers ** (1 / p))


@inlined
def _haversine(
    diameter: float, east: Lanes, north: Lanes, cosines: Lanes, distances: Floats, k: int
) -> None:
    """Series work on all lanes at once, which the library's sine does not."""
    across, up = _odd_series(_SINE, east), _odd_series(_SINE, north)
    half_chord = math.sqrt(up * up + cosines * (across * across))
    store(distances, k, diameter * _odd_series(_ARCSINE, half_chord))
    if bits((abs(east) >= 1.0) | (abs(north) >= 1.0) | (half_chord >= 0.25)):
        for lane in range(LANES):
            square = math.sin(north[lane]) ** 2 + cosines[lane] * math.sin(east[lane]) ** 2
            distances[k, lane] = diameter * math.asin(min(math.sqrt(square), 1.0))


@inlined
def _odd_series(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    rest = repeat(0.0)
    for k in range(len(coefficients)):
        rest = (rest + coefficients[k]) * (x * x)
    return x + x * rest
