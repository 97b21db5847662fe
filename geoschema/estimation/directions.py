"""The directions that a user can ask for, and the rows of the directions table that they make."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self, TypedDict, Unpack

import numpy as np

from geoschema.errors import OptionError
from geoschema.estimation.lags import Lags
from geoschema.geometry.axes import direction_angles, direction_frame, sin_cos
from geoschema.options.checks import finite, half_width, positive, switch, unit_vector, whole

MAX_DIRECTIONS = 1_000
Geometry = dict[str, Any]
"""Columns of the directions table, as `DirectionCurve` takes them."""

_OPEN = {"azimuth_tolerance": 90.0, "dip_tolerance": 90.0}


@dataclass(frozen=True, kw_only=True)
class Omnidirectional:
    """Pairs in every direction. `lags` replaces those of the call."""

    lags: Lags | None = None

    def _rows(self) -> list[Geometry]:
        return [{"direction_type": "omnidirectional"}]


@dataclass(frozen=True, kw_only=True)
class Direction:
    """Pairs within an elliptic cone about an axis, and within optional bands.

    Angles are degrees: azimuth clockwise from north, dip negative down. Tolerances are
    half-angles, sideways and up-down in the axis's own frame; bands are half-widths, likewise.
    `lags` replaces those of the call.

    >>> Direction.along((1, 1)).azimuth
    45.0
    """

    azimuth: float
    dip: float = 0.0
    azimuth_tolerance: float = 22.5
    dip_tolerance: float = 22.5
    bandwidth: float = math.inf
    bandheight: float = math.inf
    lags: Lags | None = None

    def __post_init__(self) -> None:
        if abs(finite("dip", self.dip)) > 90:
            raise OptionError(f"dip must be from −90 (down) to 90 (up), not {self.dip:g}")
        vars(self).update(
            # Twice, because a tiny negative angle first rounds to 360.
            azimuth=finite("azimuth", self.azimuth) % 360 % 360,
            dip=float(self.dip) + 0.0,
            azimuth_tolerance=min(positive("azimuth_tolerance", self.azimuth_tolerance), 90.0),
            dip_tolerance=min(positive("dip_tolerance", self.dip_tolerance), 90.0),
            bandwidth=half_width("bandwidth", self.bandwidth),
            bandheight=half_width("bandheight", self.bandheight),
        )

    @classmethod
    def along(
        cls, vector: Sequence[float], *, dtol: float = 1e-6, lags: Lags | None = None
    ) -> Self:
        """Pairs that lie within `dtol` of a line along `vector` (east, north[, up])."""
        azimuth, dip = direction_angles(unit_vector("a line", vector))
        band = half_width("dtol", dtol)
        return cls(azimuth=azimuth, dip=dip, **_OPEN, bandwidth=band, bandheight=band, lags=lags)

    def _rows(self) -> list[Geometry]:
        return [{name: value for name, value in vars(self).items() if name != "lags"}]


@dataclass(frozen=True)
class Plane:
    """Pairs that lie within `ntol` of a plane with this `normal` (east, north[, up])."""

    normal: Sequence[float]
    _: KW_ONLY
    ntol: float = 1e-6
    lags: Lags | None = None

    def __post_init__(self) -> None:
        vars(self).update(normal=_upward(self.normal), ntol=half_width("ntol", self.ntol))

    @classmethod
    def dipping(
        cls, *, dip_azimuth: float, dip: float, ntol: float = 1e-6, lags: Lags | None = None
    ) -> Self:
        """The plane that falls by `dip` (0 to 90) towards `dip_azimuth`.

        >>> Plane.dipping(dip_azimuth=90, dip=90).normal
        (1.0, 0.0, 0.0)
        """
        return cls(_pole(dip_azimuth, dip), ntol=ntol, lags=lags)

    def _rows(self) -> list[Geometry]:
        # Straight down the plane's dip, the direction's own `up` is the normal.
        azimuth, rise = direction_angles(self.normal)
        return [{"azimuth": azimuth, "dip": rise - 90, **_OPEN, "bandheight": self.ntol}]


@dataclass(frozen=True, kw_only=True)
class Downhole:
    """Pairs within one hole, measured along it where the samples have depths.

    Its lags are by default centred on multiples of the median spacing within holes.
    """

    lags: Lags | None = None

    def _rows(self) -> list[Geometry]:
        return [{"direction_type": "downhole"}]


class SurfaceKeywords(TypedDict, total=False):
    nangs: int
    ptol: float
    dtol: float | None
    sectors: bool
    lags: Lags | None


@dataclass(frozen=True)
class Surface:
    """A variogram surface: `nangs` directions over half a turn in the plane of `normal`.

    They start at north in a level plane, and otherwise along the strike. Each takes the pairs
    within `ptol` of the plane and `dtol` (by default 0.5) of its line. With `sectors`, which
    suits scattered samples, each takes its share of the angle instead of a band about its line.
    """

    normal: Sequence[float] = (0.0, 0.0, 1.0)
    _: KW_ONLY
    nangs: int = 50
    ptol: float = 0.5
    dtol: float | None = None
    sectors: bool = False
    lags: Lags | None = None

    def __post_init__(self) -> None:
        if switch("sectors", self.sectors) and self.dtol is not None:
            raise OptionError("sectors take the place of dtol; give only one of them")
        vars(self).update(
            normal=_upward(self.normal),
            nangs=whole("nangs", self.nangs, 2, MAX_DIRECTIONS),
            ptol=half_width("ptol", self.ptol),
            dtol=None if self.dtol is None else half_width("dtol", self.dtol),
        )

    @classmethod
    def dipping(cls, *, dip_azimuth: float, dip: float, **options: Unpack[SurfaceKeywords]) -> Self:
        """The surface in the plane that falls by `dip` (0 to 90) towards `dip_azimuth`."""
        return cls(_pole(dip_azimuth, dip), **options)

    def _rows(self) -> list[Geometry]:
        window = {**_OPEN, "bandheight": self.ptol}
        if self.sectors:
            window["azimuth_tolerance"] = 90 / self.nangs
        else:
            window["bandwidth"] = 0.5 if self.dtol is None else self.dtol
        turns = [180 * k / self.nangs for k in range(self.nangs)]
        if self.normal[:2] == (0, 0):
            return [{"azimuth": turn, "dip": 0.0, **window} for turn in turns]
        towards, rise = direction_angles(self.normal)
        down_dip, side, _ = direction_frame(towards, rise - 90)
        axes = [direction_angles(np.dot(sin_cos(turn), [down_dip, -side])) for turn in turns]
        return [{"azimuth": azimuth, "dip": dip, **window} for azimuth, dip in axes]


AnyDirection = Omnidirectional | Direction | Plane | Downhole | Surface
_ROW_ORDER = (Omnidirectional, Direction, Plane, Downhole, Surface)


def rows_of(direction: AnyDirection) -> list[Geometry]:
    return direction._rows()


def in_row_order(
    given: AnyDirection | Sequence[AnyDirection] | None, more: Sequence[Direction] = ()
) -> tuple[AnyDirection, ...]:
    """The directions asked for, checked, in the order of the table."""
    asked = list(given) if isinstance(given, Sequence) else [] if given is None else [given]
    asked += more
    for direction in asked:
        if not isinstance(direction, _ROW_ORDER):
            kinds = ", ".join(kind.__name__ for kind in _ROW_ORDER)
            raise OptionError(f"directions must be a list of {kinds}; got {direction!r:.60}")
        if not isinstance(direction.lags, Lags | None):
            raise OptionError(f"a direction's lags must be a Lags, not {direction.lags!r:.60}")
    if len(asked) > MAX_DIRECTIONS:
        raise OptionError(
            f"{len(asked):,} directions are too many; the limit is {MAX_DIRECTIONS:,}"
        )
    if len(asked) > 1 and any(isinstance(direction, Surface) for direction in asked):
        raise OptionError("a surface is an object of its own; ask for other directions separately")
    ordered = tuple(one for kind in _ROW_ORDER for one in asked if isinstance(one, kind))
    return ordered or (Omnidirectional(),)


def _pole(dip_azimuth: float, dip: float) -> list[float]:
    if not 0 <= finite("dip", dip) <= 90:
        raise OptionError(f"a plane's dip must be from 0 (level) to 90 (upright), not {dip:g}")
    pole: list[float] = direction_frame(finite("dip_azimuth", dip_azimuth), -dip)[2].tolist()
    return pole


def _upward(normal: Sequence[float]) -> tuple[float, float, float]:
    """One of a plane's two unit normals, the same whichever was given."""
    east, north, up = unit_vector("a normal", normal)
    return (east, north, up) if (up, east, north) > (0, 0, 0) else (0 - east, 0 - north, 0 - up)
