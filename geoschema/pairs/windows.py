"""Which separations belong to a direction, and which end of a pair is its head."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats, sin_cos

Mask = NDArray[np.bool_]

# Stands for 1/0, and stays finite when multiplied by a length and squared.
_STEEPEST = 1e100


def _inverse(size: float) -> float:
    return 1 / max(size, 1 / _STEEPEST)


def _cotangent(degrees: float) -> float:
    sin, cos = sin_cos(min(degrees, 90.0))
    return cos * _inverse(sin)


@dataclass(frozen=True, eq=False)
class Window:
    """An elliptic double cone, cut by an elliptic cylinder, about the first row of `frame`."""

    frame: Floats
    """Unit vectors along, to the side of and above the direction, as rows."""
    azimuth_tolerance: float
    dip_tolerance: float
    bandwidth: float
    bandheight: float
    edges: Floats
    """Strictly rising distances that bound the cells. A lag is a run of cells."""
    tie: float
    """Rounding error of a coordinate: a separation this close to the boundary is inside."""

    @property
    def factors(self) -> tuple[float, float, float, float]:
        """1/tan of both tolerances and 1/size of both bands. Zero drops a term."""
        return (
            _cotangent(self.azimuth_tolerance),
            _cotangent(self.dip_tolerance),
            _inverse(self.bandwidth),
            _inverse(self.bandheight),
        )

    @property
    def takes_all(self) -> bool:
        return not any(self.factors)

    @property
    def has_sense(self) -> bool:
        """False where no way is forward (all directions, a plane): pairs then count both ways."""
        return min(self.azimuth_tolerance, self.dip_tolerance) < 90 or self.bandwidth < math.inf

    def holds(self, separations: Floats) -> Mask:
        """Which of the (m, 3) separations are inside."""
        along, side, up = np.abs(self.frame @ separations.T)
        along = along + self.tie
        side, up = np.maximum(side - self.tie, 0), np.maximum(up - self.tie, 0)
        per_azimuth, per_dip, per_width, per_height = self.factors
        in_cone = (side * per_azimuth) ** 2 + (up * per_dip) ** 2 <= along**2
        inside: Mask = in_cone & ((side * per_width) ** 2 + (up * per_height) ** 2 <= 1)
        return inside

    def forward_share(self, separations: Floats) -> Floats:
        """1 where a separation points from tail to head, 0 the other way, ½ where undecided."""
        if not self.has_sense:
            return np.full(len(separations), 0.5)
        along = separations @ self.frame[0]
        return np.where(np.abs(along) <= self.tie, 0.5, along > 0)


class GslibWindow(Window):
    """The window of GSLIB's gamv: an angle and a band in plan, then an angle and a band in section.

    Where the two tests disagree on the sense of a pair, gamv's head depends on the order of
    the rows, and so does this one.
    """

    @property
    def has_sense(self) -> bool:
        return self.azimuth_tolerance < 90

    def _components(self, separations: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Ahead and to the side in plan; along and up in section."""
        cos_azimuth, sin_azimuth = self.frame[1, 0], -self.frame[1, 1]
        sin_dip, cos_dip = self.frame[0, 2], self.frame[2, 2]
        east, north, rise = separations.T
        ahead = east * sin_azimuth + north * cos_azimuth
        side = east * cos_azimuth - north * sin_azimuth
        plan = np.sqrt(east**2 + north**2)
        run = np.where(ahead < -self.tie, -plan, plan)
        return ahead, side, run * cos_dip + rise * sin_dip, rise * cos_dip - run * sin_dip

    def holds(self, separations: Floats) -> Mask:
        ahead, side, along, up = np.abs(self._components(separations))
        side, up = np.maximum(side - self.tie, 0), np.maximum(up - self.tie, 0)
        per_azimuth, per_dip, _, _ = self.factors
        in_plan = (side * per_azimuth <= ahead + self.tie) & (side <= self.bandwidth)
        inside: Mask = in_plan & (up * per_dip <= along + self.tie) & (up <= self.bandheight)
        return inside

    def forward_share(self, separations: Floats) -> Floats:
        if not self.has_sense:
            return np.full(len(separations), 0.5)
        ahead, _, along, _ = self._components(separations)
        return np.where((ahead >= -self.tie) & (along >= -self.tie), 1.0, 0.0)


def with_same_edges(windows: Sequence[Window]) -> list[list[int]]:
    """The places of the windows, in groups within which a pair has one cell."""
    groups = defaultdict(list)
    for place, window in enumerate(windows):
        groups[window.edges.tobytes()].append(place)
    return list(groups.values())
