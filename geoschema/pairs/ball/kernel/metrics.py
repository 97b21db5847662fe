"""The distances of `geometry.distances`, from one point to a block of neighbours."""

from __future__ import annotations

import math
import sys

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.apertures import transform
from geoschema.pairs.ball.kernel.arrays import (
    DISTANCE,
    FIRST,
    SECOND,
    TERMS,
    Measure,
    Metric,
    X,
    Y,
    Z,
)
from geoschema.pairs.ball.kernel.jit import compiled, inlined

_TINY = sys.float_info.min
_HALF_DEGREE = math.pi / 360

# Taylor coefficients from the highest odd power down to the cube. What they leave out is below
# the last bit for a sine up to 1 and an arcsine up to ¼.
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8, 0, -1))
_ARCSINE = tuple(math.comb(2 * n, n) / 4**n / (2 * n + 1) for n in range(12, 0, -1))


@compiled
def find_distances_and_products(point: Floats, block: Floats, size: int, found: Floats) -> None:
    """The usual job has one loop for both: the product is free while the root is being taken."""
    x, y, z, first, second = point[X], point[Y], point[Z], point[FIRST], point[SECOND]
    for k in range(size):
        distance = _length(block[X, k] - x, block[Y, k] - y, block[Z, k] - z)
        term = (block[FIRST, k] - first) * (block[SECOND, k] - second)
        found[DISTANCE, k], found[TERMS, k] = distance, term


@inlined
def _length(x: float, y: float, z: float) -> float:
    return math.sqrt(x * x + y * y + z * z)


@compiled
def find_distances(
    measure: Measure, point: Floats, block: Floats, size: int, found: Floats
) -> None:
    x, y, z = point[X], point[Y], point[Z]
    xs, ys, zs, distances = block[X], block[Y], block[Z], found[DISTANCE]
    if measure.metric == Metric.EUCLIDEAN.value:
        for k in range(size):
            distances[k] = _length(xs[k] - x, ys[k] - y, zs[k] - z)
    elif measure.metric == Metric.ELLIPSOIDAL.value:
        for k in range(size):
            a, b, c = transform(measure.matrix, xs[k] - x, ys[k] - y, zs[k] - z)
            distances[k] = _length(a, b, c)
    elif measure.metric == Metric.MANHATTAN.value:
        for k in range(size):
            distances[k] = abs(xs[k] - x) + abs(ys[k] - y) + abs(zs[k] - z)
    elif measure.metric == Metric.CHEBYSHEV.value:
        for k in range(size):
            distances[k] = max(abs(xs[k] - x), abs(ys[k] - y), abs(zs[k] - z))
    elif measure.metric == Metric.MINKOWSKI.value:
        for k in range(size):
            distances[k] = _minkowski(xs[k] - x, ys[k] - y, zs[k] - z, measure.parameter)
    else:
        _haversine(2 * measure.parameter, point, block, size, distances)


@inlined
def _minkowski(x: float, y: float, z: float, p: float) -> float:
    """Scaled by the longest component, which spares a power and cannot overflow."""
    low, high = min(abs(x), abs(y)), max(abs(x), abs(y))
    other, longest = min(high, abs(z)), max(high, abs(z), _TINY)
    powers = 1 + (low / longest) ** p + ((other / longest) ** p if other > 0 else 0.0)
    return float(longest * powers ** (1 / p))


@compiled
def _haversine(diameter: float, point: Floats, block: Floats, size: int, distances: Floats) -> None:
    """Here z is the cosine of the latitude. Series vectorise, which the library's sine does not."""
    x, y, z = point[X], point[Y], point[Z]
    xs, ys, zs = block[X], block[Y], block[Z]
    for k in range(size):
        east, north = (xs[k] - x) * _HALF_DEGREE, (ys[k] - y) * _HALF_DEGREE
        half_chord = _half_chord(_odd_series(_SINE, east), _odd_series(_SINE, north), z * zs[k])
        small = (abs(east) < 1) & (abs(north) < 1) & (half_chord < 0.25)
        distances[k] = diameter * _odd_series(_ARCSINE, half_chord) if small else -1.0
    for k in range(size):
        if distances[k] < 0:
            east, north = (xs[k] - x) * _HALF_DEGREE, (ys[k] - y) * _HALF_DEGREE
            half_chord = _half_chord(math.sin(east), math.sin(north), z * zs[k])
            distances[k] = diameter * math.asin(1.0 if half_chord > 1 else half_chord)


@inlined
def _half_chord(east_sine: float, north_sine: float, cosines: float) -> float:
    return math.sqrt(north_sine * north_sine + cosines * (east_sine * east_sine))


@inlined
def _odd_series(coefficients: tuple[float, ...], x: float) -> float:
    rest = 0.0
    for k in range(len(coefficients)):
        rest = (rest + coefficients[k]) * (x * x)
    return x + x * rest
