"""From distances to cells by a table, which is several times quicker than a binary search."""

from __future__ import annotations

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.sums import Integers

_SLOTS = 4096
_COPIES = 4
"""Of each bin. Successive pairs mostly share a bin, and each would wait for the last to add."""


class CellTable:
    """Equal steps of distance. Only a step that holds an edge needs a closer look."""

    def __init__(self, edges: Floats) -> None:
        self.size = (len(edges) + 1) * _COPIES
        self._edges, self._slots_per_unit = edges, (_SLOTS - 2) / max(float(edges[-1]), 1e-200)
        slots, with_an_edge = np.arange(_SLOTS), self._slots(edges)
        self._table = np.searchsorted(with_an_edge, slots) * _COPIES + slots % _COPIES
        self._table[with_an_edge] = -1

    def places(self, distances: Floats) -> Integers:
        """Where each pair adds, in an array of `size` sums."""
        found = self._table.take(self._slots(distances), mode="clip")
        close = np.flatnonzero(found < 0)
        found[close] = np.searchsorted(self._edges, distances[close]) * _COPIES
        return found

    def by_cell(self, sums: Floats) -> Floats:
        """The last axis from places to cells, without the pairs outside the edges."""
        found: Floats = sums.reshape(*sums.shape[:-1], -1, _COPIES).sum(axis=-1)[..., 1:-1]
        return found

    def _slots(self, distances: Floats) -> Integers:
        steps = distances * self._slots_per_unit
        return steps.clip(0, _SLOTS - 1, out=steps).astype(np.int64)
