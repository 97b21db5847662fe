"""Shapes that near their sill without staying on it."""

import math

from geoschema.deferred import np
from geoschema.geometry.axes import Floats
from geoschema.objects.model.shapes.shape import Shape


def _exponential(t: Floats, _: float) -> Floats:
    return -np.expm1(-3 * t)


def _gaussian(t: Floats, _: float) -> Floats:
    return -np.expm1(-3 * t * t)


def _sinehole(t: Floats, _: float) -> Floats:
    # Near 0 the subtraction loses every digit, so the series takes over.
    square = np.square(math.pi * np.minimum(t, 1.0))
    series = square / 6 * (1 - square / 20 * (1 - square / 42 * (1 - square / 72)))
    return np.where(t < 0.02, series, 1 - np.sinc(np.minimum(t, 1e17)))


EXPONENTIAL = Shape(
    "exponential", _exponential, in_evo=True, range_per_scale=3.0, max_range_on_sphere=math.inf
)
GAUSSIAN = Shape("gaussian", _gaussian, in_evo=True, range_per_scale=math.sqrt(3))
SINEHOLE = Shape("sinehole", _sinehole, max_dimension=3)
