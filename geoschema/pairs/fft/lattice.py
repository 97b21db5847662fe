"""Recognise points that lie on a regular grid whose axes are x, y and z."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.pairs.sums import Integers

_MOST_NODES = 1 << 40


@dataclass(frozen=True, eq=False)
class Lattice:
    """At most one point on each node. Nodes may be empty."""

    shape: tuple[int, ...]
    spacing: Floats
    nodes: Integers
    """The flat index of each point's node."""
    errors: tuple[Floats, ...]
    """For each axis, how far rounding has moved each point from its node."""

    @cached_property
    def jitter(self) -> Floats:
        """For each axis, how far a separation may differ from a whole number of steps."""
        return np.array([np.ptp(error) for error in self.errors])

    def spread(self, values: NDArray[Any], empty: int = 0) -> NDArray[Any]:
        """An array of the lattice's shape, with each point's value on its node."""
        field = np.full(math.prod(self.shape), empty, values.dtype)
        field[self.nodes] = values
        return field.reshape(self.shape)


def find_lattice(coords: Floats, tie: float) -> Lattice | None:
    """None unless the points are distinct and all within the rounding error `tie` of a grid."""
    shape: list[int] = []
    spacing, errors, nodes = [], [], np.zeros(len(coords), np.int64)
    for column in coords.T:
        along = column - column.min()
        steps = _count_steps(along, tie)
        if steps is None or math.prod(shape) * (steps + 1) > _MOST_NODES:
            return None
        step = float(along.max()) / steps if steps else 1.0
        index = np.rint(along / step) if steps else np.zeros(len(along))
        shape.append(steps + 1)
        spacing.append(step)
        error = along - index * step
        errors.append(error if error.any() else np.broadcast_to(0.0, len(error)))
        nodes = nodes * (steps + 1) + index.astype(np.int64)
        if np.ptp(error) > tie:
            return None
    if not np.diff(np.sort(nodes)).all():
        return None
    return Lattice(tuple(shape), np.array(spacing), nodes, tuple(errors))


def _count_steps(along: Floats, tie: float) -> int | None:
    """From the first point to the last, if the smallest gap between points is one step."""
    gaps = np.diff(np.sort(along))
    gaps = gaps[gaps > tie]
    if not len(gaps):
        return 0
    # Steps must dwarf rounding, or any points at all would lie on some grid.
    return int(np.rint(gaps / gaps.min()).sum()) if gaps.min() > 1e3 * tie else None
