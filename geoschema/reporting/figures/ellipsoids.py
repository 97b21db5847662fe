"""The outlines of a model's ellipsoids: seen in plan and section, or cut by a map's plane."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.ellipsoid import Ellipsoid, transform_of
from geoschema.objects.model.variogram import VariogramModel
from geoschema.reporting.figures.charts import round_step

RADIUS = 100
# A flatter ellipsoid than this is a mere line in a section at true scale.
_FLATTEST = 8


@dataclass(frozen=True)
class Outlines:
    """`basis` holds the vectors from the centre to the right and the top of a circle of `RADIUS`.

    A `cut` is the ellipse in that plane, which gives the ranges there. Otherwise it is the shadow.
    """

    basis: Floats
    cut: bool
    model: VariogramModel | None

    def _ellipse(self, ellipsoid: Ellipsoid) -> tuple[float, float, float]:
        if self.cut:
            half = self.basis @ transform_of(ellipsoid).T
        else:
            half = np.linalg.pinv(self.basis).T @ (ellipsoid.axes.T * ellipsoid.ranges)
        turn, lengths, _ = np.linalg.svd(half)
        radii = np.minimum(RADIUS * lengths ** (-1 if self.cut else 1), 1e5)
        return (
            round(radii[0], 2),
            round(radii[1], 2),
            round(-math.degrees(math.atan2(turn[1, 0], turn[0, 0])), 2),
        )

    @property
    def ellipses(self) -> list[tuple[float, float, float]]:
        """Two radii and a clockwise turn, for each structure."""
        return [self._ellipse(s.ellipsoid) for s in self.model.structures] if self.model else []

    @property
    def for_script(self) -> dict[str, object]:
        return {"basis": self.basis.tolist(), "cut": self.cut}


@dataclass(frozen=True)
class View:
    title: str
    remark: str
    sides: Sequence[str]
    """The names of the right, top, left and bottom."""
    outlines: Outlines
    bar: float
    """The length of the scale bar."""

    @property
    def bar_width(self) -> float:
        return round(RADIUS * self.bar / float(np.linalg.norm(self.outlines.basis[0])), 1)


def ellipsoid_views(model: VariogramModel, dimensions: int) -> list[View]:
    if not model.structures:
        return []
    ellipsoids = [structure.ellipsoid for structure in model.structures]
    extent = np.max([np.linalg.norm(e.axes.T * e.ranges, axis=1) for e in ellipsoids], axis=0)
    reach = float(extent[: max(dimensions, 2)].max())
    stretch = round_step(reach / extent[2] / 4) if reach > _FLATTEST * extent[2] else 1
    east, north, up = np.diag([reach, reach, reach / stretch])
    note = f"vertical × {stretch:g}" if stretch > 1 else ""
    planes = [
        ("Plan", "", "ENWS", [east, north]),
        ("Section looking north", note, ("E", "up", "W", "down"), [east, up]),
        ("Section looking west", note, ("N", "up", "S", "down"), [north, up]),
    ]
    return [
        View(title, remark, sides, Outlines(np.array(basis), False, model), round_step(reach / 3))
        for title, remark, sides, basis in planes[: 3 if dimensions == 3 else 1]
    ]
