"""Regular grids: where each cell lies."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats


@dataclass(frozen=True)
class Grid:
    """Cell counts along x, y and z, the cell size, and the centre of the first cell."""

    shape: tuple[int, ...]
    spacing: ArrayLike = 1.0
    origin: ArrayLike = 0.0
    geographic: bool = False
    uneven: Mapping[int, Floats] = field(default_factory=dict)
    """For an axis whose steps differ, the distance of each cell from the first."""

    @property
    def names(self) -> list[str]:
        level = ["longitude", "latitude"] if self.geographic else ["x", "y"]
        return [*level, "z"][: len(self.shape)]

    def overruled(self, spacing: ArrayLike | None, origin: ArrayLike | None) -> Grid:
        """The grid with a user's own spacing or origin, where one is given."""
        grid = self if origin is None else replace(self, origin=origin)
        return grid if spacing is None else Grid(grid.shape, spacing, grid.origin)

    def locate(self, row: int) -> str:
        """The cell that is this row of a table, for messages."""
        return f"cell {[int(k) for k in np.unravel_index(row, self.shape, 'F')]}"

    def centres(self) -> Floats:
        """The centre of every cell, x changing fastest, then y, then z."""
        spacing = self._per_axis("spacing", self.spacing)
        if (spacing <= 0).any():
            raise OptionError(f"spacing must be above 0, not {self.spacing!r}")
        steps = np.indices(self.shape[::-1]).reshape(len(self.shape), -1)[::-1].T
        origin = self._per_axis("origin", self.origin)
        centres: Floats = origin + steps * spacing
        for axis, offsets in self.uneven.items():
            centres[:, axis] = origin[axis] + offsets[steps[:, axis]]
        return centres

    def _per_axis(self, name: str, given: ArrayLike) -> Floats:
        axes = len(self.shape)
        with contextlib.suppress(TypeError, ValueError):
            numbers = np.broadcast_to(np.asarray(given, dtype=np.float64), axes)
            if np.isfinite(numbers).all():
                return numbers
        raise OptionError(f"{name} needs one finite number, or {axes} for this grid, not {given!r}")
