"""What the rest of the package knows of a shape."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real

from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats

# Shapes that leave the origin flat, with which close samples make kriging unstable.
_SMOOTH = ("gaussian", "cubic", "generalisedcauchy", "sinehole")
# From these values of its parameter on, a shape starts as a parabola or nearly so.
_SMOOTH_FROM = {"matern": 1.5, "power": 1.9}
# Kriging loses its digits where the nugget and the other shapes have less of the sill than this.
UNSTABLE = 1e-4


@dataclass(frozen=True)
class Parameter:
    """A shape's own parameter: one of `choices`, or else any number between `limits`."""

    name: str
    default: float
    choices: tuple[int, ...] = ()
    limits: tuple[float, float] = (0.0, math.inf)
    searched: tuple[float, float] = (0.0, math.inf)  # The part of `limits` that a fit covers.
    max_on_sphere: float = math.inf


@dataclass(frozen=True)
class Shape:
    """A variogram of unit contribution, as a function of the lag t in practical ranges.

    `curve` also takes the value of the shape's parameter, NaN for a shape without one.
    """

    name: str
    curve: Callable[[Floats, float], Floats]
    in_evo: bool = False
    is_bounded: bool = True
    max_dimension: float = math.inf
    parameter: Parameter | None = None
    # Sources disagree on the formula, so nothing picks the shape unasked.
    disputed: bool = False
    # The practical range of the curve that older GeoStats.jl writes with a scale of 1.
    range_per_scale: float = 1.0
    # The longest range, in half circumferences, that is valid with great-circle distance.
    max_range_on_sphere: float = 0.0

    def valid_on_sphere(self, parameter: float | None) -> bool:
        """Whether some range is valid with great-circle distance, at this or any parameter."""
        too_high = self.parameter and parameter and parameter > self.parameter.max_on_sphere
        return self.max_range_on_sphere > 0 and not too_high

    def checked(self, given: object) -> float:
        """A value of the shape's parameter as a float, or an error that says what is allowed."""
        own = self.parameter
        if own is None:
            raise OptionError(f"the {self.name} shape has no parameter")
        value = float(given) if isinstance(given, Real) else math.nan
        if value in own.choices if own.choices else own.limits[0] < value < own.limits[1]:
            return value
        allowed = "above {:g} and below {:g}".format(*own.limits)
        if own.choices:
            allowed = "one of " + ", ".join(map(str, own.choices))
        raise OptionError(f"the {own.name} of {self.name} must be {allowed}, not {given!r}")


def is_smooth(shape: str, parameter: float | None = None) -> bool:
    """Whether the shape is smooth at this value of its parameter, or without one, at any."""
    if shape in _SMOOTH_FROM:
        return parameter is None or parameter >= _SMOOTH_FROM[shape]
    return shape in _SMOOTH
