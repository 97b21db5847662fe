"""Each program's angles, to and from an ellipsoid's axes (unit rows of east, north, up)."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce

from geoschema.deferred import np
from geoschema.errors import OptionError, warn
from geoschema.geometry.axes import (
    Floats,
    direction_angles,
    direction_frame,
    direction_vector,
    sin_cos,
)
from geoschema.text import did_you_mean

Angles = tuple[float, float, float]

AXIS_NAMES = ("major", "semi_major", "minor")
NAMES = ("evo", "leapfrog", "gslib", "vulcan", "datamine:313", "directions")
_UNCONFIRMED = ("surpac", "mineplan", "minesight", "micromine", "isatis", "petrel")
# Rounding to whole degrees takes two axes at most 1.5° from square.
_MOST_SKEW = 3.0
_NOISE = 1e-12


@dataclass(frozen=True)
class Convention:
    """How a program states a rotation. Its three ranges lie along the axes in their order."""

    name: str
    meaning: str
    angle_names: tuple[str, ...]
    axes_of: Callable[..., Floats]
    angles_of: Callable[[Floats], tuple[float, ...]]
    range_names: tuple[str, ...] = AXIS_NAMES

    @property
    def is_evos(self) -> bool:
        return self.name in ("evo", "leapfrog", "datamine:313")

    def axes(self, rotation: Sequence[float]) -> Floats:
        """The axes of angles that a user gave."""
        counts = (4, 6) if self.name == "directions" else (3,)
        try:
            numbers = np.asarray(rotation, dtype=float).ravel()
        except (TypeError, ValueError):
            numbers = np.empty(0)
        if len(numbers) not in counts or not np.isfinite(numbers).all():
            raise OptionError(
                f"a rotation in {self.name} angles is {' or '.join(map(str, counts))} numbers "
                f"({', '.join(self.angle_names)}), not {rotation!r:.80}"
            )
        if self.name == "leapfrog" and not 0 <= numbers[1] <= 90:
            warn(f"Leapfrog has no dip of {numbers[1]:g}; the order is dip azimuth, dip, pitch")
        return self.axes_of(*numbers.tolist())


def convention(angles: str | None) -> Convention:
    """The convention that `--angles` names. None is Evo's."""
    name = "evo" if angles is None else str(angles).strip().lower()
    if name in _CONVENTIONS:
        return _CONVENTIONS[name]
    if name.partition(":")[0] == "datamine":
        digits = re.sub("[-, ]", "", name.partition(":")[2]) or "313"
        if not re.fullmatch("[0-3]{3}", digits):
            raise OptionError(
                f"--angles {name}: expected three axes, each 1 (X), 2 (Y), 3 (Z) or 0 (no turn), "
                "as in datamine:313"
            )
        return datamine(tuple(map(int, digits)))
    if name in _UNCONFIRMED:
        raise OptionError(
            f"the angle convention of {angles} is unconfirmed, and a wrong sign would mirror the "
            "ellipsoid; use --angles directions, with the plunge and trend of each axis"
        )
    hint = did_you_mean(name, NAMES) or f"use one of {', '.join(NAMES)}"
    raise OptionError(f"there is no angle convention {angles!r:.40}; {hint}")


def _tidy(angle: float) -> float:
    """Rounded, so that 30 comes back as 30 and not as 29.999999999999996."""
    return round(angle, 11) + 0.0


def _turn(axis: int, degrees: float) -> Floats:
    """The right-handed rotation about x, y or z."""
    sin, cos = sin_cos(degrees)
    matrix: Floats = np.roll([[1, 0, 0], [0, cos, -sin], [0, sin, cos]], axis, axis=(0, 1))
    return matrix


def gslib_angles(axes: Floats) -> Angles:
    """Azimuth in [0, 180), dip (negative down) and rake in (−90, 90]. Also gstat's and SGeMS's."""
    major, semi_major, _ = axes
    azimuth, dip = map(_tidy, direction_angles(major))
    if 180 <= azimuth < 360:
        dip = -dip
    azimuth %= 180
    _, right, up = direction_frame(azimuth, dip)
    rake = _tidy(math.degrees(math.atan2(semi_major @ up, -semi_major @ right)))
    return _tidy(azimuth), _tidy(dip), _tidy(90 - (90 - rake) % 180)


def gslib_axes(azimuth: float, dip: float, rake: float) -> Floats:
    major, right, up = direction_frame(azimuth, dip)
    sin, cos = sin_cos(rake)
    return np.array([major, sin * up - cos * right])


def _vulcan_angles(axes: Floats) -> Angles:
    bearing, plunge, rake = gslib_angles(axes)
    return bearing, plunge, 0.0 - rake


def datamine(order: Sequence[int]) -> Convention:
    """Clockwise turns, each about the X (1), Y (2) or Z (3) that the earlier ones left."""
    return Convention(
        f"datamine:{''.join(map(str, order))}",
        f"Datamine's, clockwise about the axes {'-'.join(map(str, order))}",
        ("angle1", "angle2", "angle3"),
        partial(_turned_axes, order),
        partial(_turn_angles, order),
        ("length_x", "length_y", "length_z"),
    )


def _turned_axes(order: Sequence[int], *angles: float) -> Floats:
    turns = [_turn(axis - 1, -angle) for axis, angle in zip(order, angles, strict=True) if axis]
    return reduce(np.matmul, turns, np.eye(3)).T


def _clockwise(axis: int, start: Floats, end: Floats) -> float:
    """The turn about x, y or z that takes one vector's bearing to another's."""
    a, b = (axis + 1) % 3, (axis + 2) % 3
    sin, cos = start[b] * end[a] - start[a] * end[b], start[a] * end[a] + start[b] * end[b]
    return _tidy(math.degrees(math.atan2(sin, cos)))


def _turn_angles(order: Sequence[int], axes: Floats) -> Angles:
    """Of the triples that give these axes, the one whose middle turn is from 0 to 90."""
    first, middle, last = (axis - 1 for axis in order)
    if 0 in order or middle in (first, last):
        raise OptionError(
            f"turns about {'-'.join(map(str, order))} cannot reach every ellipsoid; "
            "use three turns, each about another axis than the one before, as in datamine:313"
        )
    # The last turn leaves its own axis alone, so that axis shows the first two.
    unit, target = np.eye(3), axes[last]
    halfway = _turn(middle, -45) @ unit[last]
    target = -target if target[first] * halfway[first] < 0 else target
    if np.abs(np.delete(target, first)).max() < _NOISE:
        one = _clockwise(first, unit[middle], axes[middle]) % 180
    else:
        one = _clockwise(first, halfway, target) % (360 if abs(target[first]) > _NOISE else 180)
    two = (_clockwise(middle, unit[last], _turn(first, one) @ target) + 45) % 180 - 45
    rest = _turn(middle, two) @ _turn(first, one) @ axes[middle]
    three = _clockwise(last, unit[middle], rest)
    return _tidy(one), _tidy(two), _tidy(three % 180 if first == last else 90 - (90 - three) % 180)


def _direction_axes(*numbers: float) -> Floats:
    """Typed directions are never quite square, so the nearest square ones are taken."""
    plunges, trends = numbers[::2], numbers[1::2]
    if max(map(abs, plunges)) > 90:
        raise OptionError(
            "each direction is a plunge from −90 (down) to 90, and then a trend; "
            f"found a plunge of {max(plunges, key=abs):g}"
        )
    rows = np.array(list(map(direction_vector, trends, plunges)))
    cosines = np.abs(rows @ rows.T - np.eye(len(rows)))
    if (skew := math.degrees(math.asin(min(cosines.max(), 1)))) > _MOST_SKEW:
        one, other = np.unravel_index(cosines.argmax(), cosines.shape)
        raise OptionError(
            f"the {AXIS_NAMES[one]} and {AXIS_NAMES[other]} directions are {90 - skew:.0f}° apart, "
            "not 90°; give each as a plunge (negative down) and then a trend"
        )
    if min(plunges) >= 0 and any(0 < plunge < 90 for plunge in plunges):
        warn("a positive plunge points up here; if these plunge down, write them as negative")
    left, _, right = np.linalg.svd(rows, full_matrices=False)
    square: Floats = left @ right
    return square


def plunge_and_trend(axis: Floats) -> tuple[float, float]:
    """Of an axis's downward end. A level axis has the trend below 180, and a vertical one 0."""
    trend, plunge = map(_tidy, direction_angles(-axis if axis[2] > 0 else axis))
    return plunge, 0.0 if plunge == -90 else _tidy(trend % (360 if plunge else 180))


def _directions(axes: Floats) -> tuple[float, ...]:
    return tuple(angle for axis in axes for angle in plunge_and_trend(axis))


def fixed_axis_angles(axes: Floats) -> Angles:
    """Degrees about the fixed z, then y, then x: the angles of GSTools and PyKrige."""
    east, north, up = axes[2]
    about_x = _tidy(math.degrees(math.atan2(-north, up)))
    about_y = _tidy(math.degrees(math.atan2(east, math.hypot(north, up))))
    # What is left to turn is exact even where the first two angles are degenerate.
    rest = (_turn(0, about_x) @ _turn(1, about_y)).T @ axes.T
    return _tidy(math.degrees(math.atan2(rest[1, 0], rest[0, 0]))), about_y, about_x


def fixed_axes(about_z: float, about_y: float = 0.0, about_x: float = 0.0) -> Floats:
    """The axes, as rows, that `fixed_axis_angles` describes."""
    return (_turn(0, about_x) @ _turn(1, about_y) @ _turn(2, about_z)).T


_PLANE = (
    ("dip_azimuth", "dip", "pitch"),
    partial(_turned_axes, (3, 1, 3)),
    partial(_turn_angles, (3, 1, 3)),
)
_CONVENTIONS = {
    entry.name: entry
    for entry in (
        Convention("evo", "Evo's; dip is positive down", *_PLANE),
        Convention("leapfrog", "Leapfrog's; dip is positive down", *_PLANE),
        Convention(
            "gslib",
            "GSLIB's azimuth, dip (negative down) and rake",
            ("ang1", "ang2", "ang3"),
            gslib_axes,
            gslib_angles,
        ),
        Convention(
            "vulcan",
            "Vulcan's; plunge is negative down",
            ("bearing", "plunge", "dip"),
            lambda bearing, plunge, dip: gslib_axes(bearing, plunge, -dip),
            _vulcan_angles,
        ),
        Convention(
            "directions",
            "the direction of each axis; plunge is negative down",
            tuple(f"{axis}_{angle}" for axis in AXIS_NAMES for angle in ("plunge", "trend")),
            _direction_axes,
            _directions,
        ),
    )
}
