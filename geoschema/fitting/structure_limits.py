"""The structures that a fit is asked for, and the limits on their numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from geoschema.errors import OptionError
from geoschema.objects.model.shapes import NUGGET, SHAPES, Shape, find_shape
from geoschema.objects.model.shapes.shape import is_smooth

MAX_STRUCTURES = 4
AUTO, ALL = "auto", "all"


@dataclass(frozen=True)
class Limits:
    """Bounds that the caller set on one number. Equal ones fix it."""

    low: float = 0.0
    high: float = math.inf

    @classmethod
    def of(cls, name: str, fixed: Any, low: Any, high: Any) -> Limits:
        """From the options `name`, `min_name` and `max_name`, each a number or None."""
        for option, value in {name: fixed, f"min_{name}": low, f"max_{name}": high}.items():
            # Only a nugget can be held at 0.
            zero = name == "nugget" or option.startswith("min_")
            number = float(value) if isinstance(value, Real) else math.nan
            if value is not None and not (0 < number < math.inf or (zero and number == 0)):
                least = "0 or more" if zero else "above 0"
                raise OptionError(f"{option} must be a finite number, {least}, not {value!r:.40}")
        if fixed is not None:
            if low is not None or high is not None:
                raise OptionError(f"give {name}, or min_{name} and max_{name}, not both")
            return cls(float(fixed), float(fixed))
        limits = cls(float(low or 0), math.inf if high is None else float(high))
        if limits.low > limits.high:
            raise OptionError(f"min_{name} {low} is above max_{name} {high}")
        return limits

    @property
    def fixed(self) -> bool:
        return self.low == self.high

    def clip(self, value: float) -> float:
        return min(max(value, self.low), self.high)


FREE = Limits()
RangeLimits = tuple[Limits, ...]


@dataclass(frozen=True)
class Term:
    """A structure to fit. Its shape's `parameter` is sought within `searched`, unless given."""

    shape: Shape
    parameter: float | None = None
    ranges: RangeLimits = (FREE, FREE, FREE)
    searched: Limits = FREE

    @property
    def fits_parameter(self) -> bool:
        own = self.shape.parameter
        return own is not None and not own.choices and self.parameter is None

    @property
    def is_plain(self) -> bool:
        """Whether it rises straight from the origin to a sill, as most deposits' variograms do."""
        return self.shape.is_bounded and not is_smooth(self.shape.name, self.parameter)

    @property
    def variants(self) -> list[Term]:
        """The term with each value of a parameter that is one of a few, where none was given."""
        own = self.shape.parameter
        if own is None or not own.choices or self.parameter is not None:
            return [self]
        return [replace(self, parameter=float(value)) for value in own.choices]

    def __str__(self) -> str:
        return self.shape.name + ("" if self.parameter is None else f":{self.parameter:g}")


def parse_term(text: str) -> Term:
    """`matern` or `matern:1.5`."""
    name, colon, value = text.partition(":")
    shape = find_shape(name)
    if not colon:
        return Term(shape, searched=Limits(*shape.parameter.searched) if shape.parameter else FREE)
    try:
        number: object = float(value)
    except ValueError:
        number = value
    return Term(shape, shape.checked(number))


def parse_model(model: str) -> list[Term]:
    """The terms of a nest such as `spherical+matern:1.5`, or those that `auto` and `all` try."""
    if model in (AUTO, ALL):
        shapes = [shape for shape in SHAPES.values() if not shape.disputed]
        return [parse_term(shape.name) for shape in shapes if shape.in_evo or model == ALL]
    terms = [parse_term(part) for part in model.split("+") if part != NUGGET]
    if len(terms) > MAX_STRUCTURES:
        raise OptionError(f"a fit nests at most {MAX_STRUCTURES} structures, not {len(terms)}")
    return terms


def range_limits(fixed: Any, low: Any, high: Any, *, structures: int | None) -> list[RangeLimits]:
    """Limits for each axis of each structure. Without a count, one entry that serves for all."""
    options = {"range": fixed, "min_range": low, "max_range": high}
    tables = [_by_structure(name, value, structures) for name, value in options.items()]
    return [
        tuple(Limits.of("range", *axis) for axis in zip(*entries, strict=True))
        for entries in zip(*tables, strict=True)
    ]


def is_list(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def _by_structure(name: str, given: Any, structures: int | None) -> list[list[Any]]:
    count = structures or 1
    entries = list(given) if is_list(given) else [given] * count
    if structures == 1 and len(entries) > 1 and not any(map(is_list, entries)):
        entries = [entries]
    if len(entries) != count:
        but = f"the model has {count}" if structures else "the structures are not named"
        raise OptionError(f"{name} has {len(entries)} entries, one for each structure, but {but}")
    table = [list(entry) if is_list(entry) else [entry] for entry in entries]
    if not all(1 <= len(axes) <= 3 for axes in table):
        raise OptionError(f"a structure's {name} is one number, or one for each of three axes")
    return [[*axes, axes[-1], axes[-1]][:3] for axes in table]
