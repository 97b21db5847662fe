"""What a pair search is given and what it returns: plain arrays and numbers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance
from geoschema.pairs.terms import PairTerm
from geoschema.pairs.windows import Window

Integers = NDArray[np.int64]

Progress = Callable[[int, int], None]
"""Called now and then with the work done and the work in all, in any one unit."""


@dataclass(frozen=True, eq=False)
class PairJob:
    """Sum `term` over the pairs in each cell of each window.

    A pair is two rows i < j, and its separation is `coords[j] - coords[i]`. It falls in cell k
    of a window that holds it when `edges[k] < distance <= edges[k + 1]`. A pair whose distance
    is at most `tie` is coincident: it is counted as such, and lies below every window's edges.
    """

    coords: Floats
    """Shape (n, 3), finite. Columns past `dimensions` are zero."""
    dimensions: int
    first: Floats
    """Shape (n,), finite."""
    second: Floats
    """The same array as `first`, unless two variables are crossed."""
    term: PairTerm
    windows: tuple[Window, ...]
    distance: Distance
    tie: float
    """Rounding error of a distance. The windows' edges already allow for it."""
    holes: Integers | None = None
    """When given, only rows with the same code pair."""
    halo: int = 0
    """The last `halo` rows pair with the rows before them, but not with each other."""

    @property
    def cross(self) -> bool:
        return self.second is not self.first

    @property
    def oriented(self) -> bool:
        """Whether the sums depend on which end of a pair is its head."""
        return self.term.is_oriented(cross=self.cross)

    @property
    def reach(self) -> float:
        """No pair further apart than this is counted."""
        return max(float(window.edges[-1]) for window in self.windows)

    @property
    def offsets(self) -> Integers:
        """Window w owns the rows `offsets[w]:offsets[w + 1]` of the sums."""
        return np.cumsum([0, *(len(window.edges) - 1 for window in self.windows)])


@dataclass(eq=False)
class PairSums:
    """Sums over pairs, a row for each cell. Those of disjoint sets of pairs add."""

    counts: Integers
    distances: Floats
    terms: Floats
    """Shape (cells, term.width)."""
    coincident: int = 0

    @classmethod
    def zeros(cls, job: PairJob) -> PairSums:
        cells = int(job.offsets[-1])
        return cls(np.zeros(cells, np.int64), np.zeros(cells), np.zeros((cells, job.term.width)))

    def __add__(self, other: PairSums) -> PairSums:
        return PairSums(
            self.counts + other.counts,
            self.distances + other.distances,
            self.terms + other.terms,
            self.coincident + other.coincident,
        )
