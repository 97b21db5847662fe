"""A variogram surface as cells of angle and distance, with the scale that colours them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self, TypeGuard

import numpy as np

from geoschema.geometry.axes import Floats, direction_angles, direction_vector
from geoschema.objects.experimental.curve import FEW_PAIRS, direction_label
from geoschema.objects.experimental.variogram import ExperimentalVariogram

# Pooling stops here, since a coarser map shows no direction or range.
FEWEST_SECTORS, FEWEST_RINGS = 6, 5
COMPASS = {0: "N", 90: "E", 180: "S", 270: "W"}


def is_surface(obj: object) -> TypeGuard[ExperimentalVariogram]:
    """Whether it was estimated as a surface, and its directions still have the same lags."""
    if not isinstance(obj, ExperimentalVariogram) or not obj._estimate.surface:
        return False
    lags = {curve.end.tobytes() for curve in obj.directions}
    return len(lags) == 1 and lags != {b""}


def plane_axes(obj: ExperimentalVariogram) -> Floats:
    """North or the strike, and a quarter turn clockwise from it, seen from above a level plane."""
    surface = obj._estimate.surface
    assert surface
    east, north, up = surface.normal
    zero = np.array([-north, east, 0.0] if east or north else [0.0, 1.0, 0.0])
    zero /= np.linalg.norm(zero)
    return np.array([zero, np.cross(zero, [east, north, up if east or north else 1.0])])


def turns_of(obj: ExperimentalVariogram) -> Floats:
    """Each direction's angle from the first of `plane_axes`, in radians within half a turn."""
    zero, quarter = plane_axes(obj)
    axes = np.array([direction_vector(curve.azimuth, curve.dip) for curve in obj.directions])
    turns: Floats = (np.arctan2(axes @ quarter, axes @ zero) + 1e-9) % np.pi - 1e-9
    return turns


def rim_label(axes: Floats, degrees: int) -> str:
    """A bearing on a level plane, and plunge → trend on a dipping one."""
    if axes[1, 2] == 0:
        return COMPASS.get(degrees, f"{degrees:03}°")
    vector = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]) @ axes
    return direction_label(*np.round(direction_angles(np.round(vector, 9))))


@dataclass(frozen=True)
class Cells:
    """Half a turn of sectors by rings, with their edges. An empty cell's value is NaN."""

    sides: Floats
    rings: Floats
    values: Floats
    pairs: Floats

    @classmethod
    def of(cls, obj: ExperimentalVariogram) -> Self:
        curves, turns = obj.directions, turns_of(obj)
        order, first = np.argsort(turns), curves[0]
        pairs = np.array([curve.num_pairs for curve in curves], dtype=float)[order]
        return cls(
            np.append(turns[order], turns.min() + np.pi) - np.pi / len(curves) / 2,
            np.concatenate(
                [first.start[:1], (first.end[:-1] + first.start[1:]) / 2, first.end[-1:]]
            ),
            np.where(pairs > 0, np.array([curve.value for curve in curves])[order], np.nan),
            pairs,
        )

    @property
    def opacity(self) -> Floats:
        """Thin cells fade in three steps, as their standard error grows."""
        steps = np.minimum(np.ceil(3 * np.sqrt(self.pairs / FEW_PAIRS)), 3)
        return np.where(self.pairs < FEW_PAIRS, steps / 4, 1.0)

    def pooled(self, most: tuple[int, int] | None = None) -> Self:
        """Neighbours joined, weighted by their pairs, until most cells hold enough to read."""
        if most is not None and np.greater(self.pairs.shape, most).any():
            return self._joined(*np.minimum(self.pairs.shape, most)).pooled()
        cells, fewest = self, np.minimum(self.pairs.shape, (FEWEST_SECTORS, FEWEST_RINGS))
        for step in range(2, max(self.pairs.shape)):
            if not self.pairs.any() or np.median(cells.pairs[cells.pairs > 0]) >= FEW_PAIRS:
                break
            # Sectors are joined twice as fast as rings, because they start out narrower.
            sectors, rings = np.maximum(
                self.pairs.shape // np.array([step, (step + 1) // 2]), fewest
            )
            cells = self._joined(sectors, rings)
        # Where even large cells are mostly empty, they would paint ground that has no samples.
        return cells if np.mean(cells.pairs > 0) >= 0.5 else self

    def _joined(self, sectors: int, rings: int) -> Self:
        rows, columns = (
            np.linspace(0, size, count + 1).round().astype(int)
            for size, count in zip(self.pairs.shape, (sectors, rings), strict=True)
        )
        sums, pairs = (
            np.add.reduceat(np.add.reduceat(table, rows[:-1]), columns[:-1], axis=1)
            for table in (np.nan_to_num(self.values) * self.pairs, self.pairs)
        )
        values = sums / np.where(pairs > 0, pairs, np.nan)
        return replace(
            self, sides=self.sides[rows], rings=self.rings[columns], values=values, pairs=pairs
        )


def color_scale(obj: ExperimentalVariogram, cells: Cells) -> tuple[float, float, float | None]:
    """The lowest and highest value to colour, and the level of no correlation if it is known."""
    variance = obj.data_variance
    if variance > 0 and obj.measure == "variogram":
        return 0.0, 1.5 * variance, variance
    if variance > 0 and obj.measure in ("covariance", "correlogram"):
        top = variance if obj.measure == "covariance" else 1.0
        return -top / 2, top, 0.0
    known = np.isfinite(cells.values)
    if not known.any():
        return 0.0, 1.0, None
    low, high = np.quantile(
        cells.values[known], [0.02, 0.98], weights=cells.pairs[known], method="inverted_cdf"
    )
    sill = variance if obj.measure == "cross-variogram" else None
    low, high = min(low, 0.0, sill or 0.0), max(high, 0.0, sill or 0.0)
    return low, high if high > low else low + 1, sill
