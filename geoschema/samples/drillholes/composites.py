"""Intervals of any length, averaged into composites of one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import OptionError

# In composite lengths: 0.3 is a multiple of 0.1.
_ROUNDING = 1e-9
_MOST_PIECES = 20_000_000


@dataclass(frozen=True, eq=False)
class Composites:
    """The pieces into which the intervals are cut, in order, and which composite each is in."""

    length: float
    rows: Integers
    weights: Floats
    groups: Integers
    firsts: Integers
    """Each composite's first piece."""
    intervals: Floats
    """Each composite's from and to: those of the rows in it, at most."""

    @classmethod
    def cut(cls, tops: Floats, bottoms: Floats, breaks: Mask, length: float) -> Composites:
        """Cut sorted intervals at each multiple of `length`, and above each row in `breaks`.

        >>> tops, bottoms = np.array([0, 1.5, 2.5, 4]), np.array([1.5, 2.5, 4, 5])
        >>> composites = Composites.cut(tops, bottoms, np.zeros(4, bool), 2)
        >>> [part.tolist() for part in composites.means(np.array([1, 3, np.nan, 2]))]
        [[1.5, 3.0, 2.0], [2.0, 0.5, 1.0]]
        """
        if (total := float((bottoms - tops).sum())) > length * max(_MOST_PIECES, 2 * len(tops)):
            raise OptionError(
                f"--composite {length:g} would cut a length of {total:g} into too many pieces; "
                "give a longer one"
            )
        first = np.floor(tops / length + _ROUNDING)
        counts = np.maximum(np.ceil(bottoms / length - _ROUNDING) - first, 1).astype(np.int64)
        rows, heads = np.repeat(np.arange(len(tops)), counts), np.cumsum(counts) - counts
        windows = (first - heads)[rows] + np.arange(len(rows))
        upper, lower = windows * length, (windows + 1) * length
        upper[heads], lower[heads + counts - 1] = tops, bottoms
        begins = np.append(True, windows[1:] != windows[:-1])
        begins[heads[breaks]] = True
        firsts = np.flatnonzero(begins)
        intervals = np.column_stack([upper[firsts], lower[np.append(firsts[1:], len(rows)) - 1]])
        return cls(length, rows, lower - upper, np.cumsum(begins) - 1, firsts, intervals)

    def means(self, values: Floats) -> tuple[Floats, Floats]:
        """Each composite's length-weighted mean, and the length that has a value."""
        pieces = values[self.rows]
        known = ~np.isnan(pieces)
        assayed = np.bincount(self.groups, self.weights * known)
        totals = np.bincount(self.groups, self.weights * np.where(known, pieces, 0))
        means = totals / np.where(assayed > 0, assayed, np.nan)
        # Equal values must stay equal to the last digit: ties and cutoffs depend on it.
        least, most = (end.reduceat(pieces, self.firsts) for end in (np.fmin, np.fmax))
        return np.clip(means, least, most), assayed.astype(float)

    def majorities(self, codes: Floats) -> tuple[Floats, Floats]:
        """The same for categories: the one that fills most, and of equals the lowest code."""
        assayed = self.means(codes)[1]
        known = ~np.isnan(pieces := codes[self.rows])
        pairs, pair = np.unique(self.groups[known] + 1j * pieces[known], return_inverse=True)
        filled = np.round(np.bincount(pair, self.weights[known]) / self.length, 9)
        pairs = pairs[np.lexsort((-filled, pairs.real))]
        groups, best = np.unique(pairs.real.astype(np.int64), return_index=True)
        found = np.full(len(self.firsts), np.nan)
        found[groups] = pairs.imag[best]
        return found, assayed

    def have_enough(self, assayed: Floats, share: float) -> Mask:
        return assayed >= (share - _ROUNDING) * self.length
