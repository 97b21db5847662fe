"""Structures in another program's terms: its name for a shape, its lengths and its parameter."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from geoschema.errors import ConversionError, InputError, OptionError, note, warn
from geoschema.geometry.axes import Floats
from geoschema.geometry.conventions import Angles, gslib_angles, gslib_axes
from geoschema.geometry.distances import Distance
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.shapes import SHAPES
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import ModelKeywords, VariogramModel
from geoschema.text import quoted


@dataclass(frozen=True)
class Counterpart:
    """One of our shapes as another program spells it."""

    code: str
    shape: str
    # Its length for a practical range of 1, which may depend on our shape's parameter.
    length: float | Callable[[float], float] = 1.0
    # The one value of its own parameter at which its shape is ours.
    only_at: float | None = None
    # Otherwise its parameter, for ours of 1.
    per_parameter: float = 1.0

    def length_at(self, parameter: float) -> float:
        return self.length(parameter) if callable(self.length) else self.length

    def covers(self, theirs: float) -> bool:
        own = SHAPES[self.shape].parameter
        if self.only_at is not None:
            return theirs == self.only_at
        return own is None or not own.choices or theirs / self.per_parameter in own.choices


@dataclass(frozen=True)
class Foreign:
    """A structure with another program's code, lengths and parameter."""

    code: str
    contribution: Any
    ellipsoid: Ellipsoid
    parameter: float | None


class Vocabulary:
    """A program's counterparts. Where several fit, in either direction, the first is taken."""

    def __init__(self, *counterparts: Counterpart) -> None:
        self._counterparts = counterparts
        self.shapes = tuple(dict.fromkeys(entry.shape for entry in counterparts))
        self.codes = tuple(dict.fromkeys(entry.code for entry in counterparts))

    def theirs(self, structure: Structure) -> Foreign:
        entry = next(entry for entry in self._counterparts if entry.shape == structure.shape)
        ours = next(iter(structure.parameters.values()), math.nan)
        return Foreign(
            entry.code,
            structure.contribution,
            structure.ellipsoid.scaled(entry.length_at(ours)),
            ours * entry.per_parameter if structure.parameters else entry.only_at,
        )

    def check_code(self, code: str) -> None:
        if code.lower() not in map(str.lower, self.codes):
            raise ConversionError(
                f"geoschema has no shape like {quoted(code)}; "
                f"expected one of {', '.join(self.codes)}"
            )

    def ours(
        self, code: str, contribution: Any, ellipsoid: Ellipsoid, parameter: float | None = None
    ) -> Structure:
        """From the program's own code, lengths and parameter."""
        self.check_code(code)
        theirs = math.nan if parameter is None else parameter
        named = (entry for entry in self._counterparts if entry.code.lower() == code.lower())
        if (entry := next((entry for entry in named if entry.covers(theirs)), None)) is None:
            raise ConversionError(f"geoschema has no shape like {code} with {theirs:g}")
        shape, ours = SHAPES[entry.shape], theirs / entry.per_parameter
        own: dict[str, Any] = {shape.parameter.name: shape.checked(ours)} if shape.parameter else {}
        ellipsoid = ellipsoid.scaled(1 / entry.length_at(ours))
        return Structure.create(shape.name, contribution=contribution, range=ellipsoid, **own)


def along_axes(lengths: Sequence[float], axes: Floats) -> Ellipsoid:
    """From a program's lengths and axes (rows), in its one, two or three dimensions."""
    if len(set(lengths)) == 1:
        return Ellipsoid(lengths)
    if len(lengths) == 2:
        note("a 2-D structure has no vertical range; it is set to the second range")
    return Ellipsoid.from_axes(lengths, axes[: len(lengths)])


def level_ellipsoid(azimuth: float, along: float, across: float) -> Ellipsoid:
    """From a 2-D program's azimuth and ranges, of which either may be the longer."""
    if across > along > 0:
        azimuth, along, across = azimuth + 90, across, along
    return along_axes([along, across], gslib_axes(azimuth, 0, 0))


def gslib_ellipsoid(place: str, ranges: Sequence[float], angles: Sequence[float]) -> Ellipsoid:
    if ranges[2] == 0 and angles[1] == angles[2] == 0 and min(ranges[:2]) > 0:
        warn(f"{place}: the vertical range is 0, as in a 2-D model; it is set to the second range")
        ranges = [*ranges[:2], ranges[1]]
    return along_axes(ranges, gslib_axes(*angles))


def gslib_rotation(ellipsoid: Ellipsoid) -> Angles:
    return (0.0, 0.0, 0.0) if ellipsoid.is_sphere else gslib_angles(ellipsoid.axes)


def in_plan(ellipsoid: Ellipsoid) -> tuple[float, float, float]:
    """The azimuth of a level ellipsoid, and its ranges along and across that."""
    # A horizontal section is computed, and so noisy in its last digits.
    along, across = (float(f"{length:.13g}") for length in ellipsoid.ranges[:2])
    return 0.0 if along == across else round(ellipsoid.azimuth, 10) % 180, along, across


def bessel_length(order: float) -> float:
    """The length that divides the lag in the Bessel function of a Matérn of range 1."""
    return 1 / (3 * math.sqrt(2 * order))


def per_unit_length(foreign: Foreign) -> Foreign:
    """A power structure with a first length of 1, for programs that give it no range."""
    assert foreign.parameter is not None
    length = foreign.ellipsoid.ranges[0]
    try:
        slope = foreign.contribution * length**-foreign.parameter
    except OverflowError:
        slope = math.inf
    if not 0 < slope < math.inf:
        raise ConversionError(f"a range of {length:g} leaves no slope that a number can hold")
    return Foreign(foreign.code, slope, foreign.ellipsoid.scaled(1 / length), foreign.parameter)


@contextmanager
def at(place: str) -> Iterator[None]:
    """Name the place in a fault. A bad value there is bad input, not a wrong call."""
    try:
        yield
    except OptionError as error:
        raise InputError(f"{place}: {error}") from None
    except ConversionError as error:
        raise ConversionError(f"{place}: {error}") from None


def contributes(place: str, contribution: ArrayLike) -> bool:
    """Other programs pad a model with structures of no contribution, which Evo forbids."""
    if not np.any(contribution):
        note(f"{place}: a structure with contribution 0 is left out")
    return bool(np.any(contribution))


def imported(
    place: str,
    structures: Iterable[Structure],
    nugget: ArrayLike,
    *,
    distance: Distance | None = None,
    **fields: Unpack[ModelKeywords],
) -> VariogramModel:
    """The model that a reader's parts make up."""
    parts = list(structures)
    if not parts and not np.any(nugget):
        raise InputError(
            f"{place}: the model is empty; expected a nugget or a contribution above 0"
        )
    with at(place):
        return VariogramModel.from_structures(parts, nugget=nugget, distance=distance, **fields)
