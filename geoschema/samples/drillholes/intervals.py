"""Lengths of holes: the rows of a from-to table, or the pieces that they are cut into."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import warn
from geoschema.samples.drillholes.desurvey import along_holes, last_above
from geoschema.samples.drillholes.faults import Cause
from geoschema.samples.samples import Texts
from geoschema.samples.table import Table
from geoschema.text import number_text

# Of a depth. Single precision and conversion from feet leave overlaps and gaps of this size.
ROUNDING = 1e-6
_EACH = ("rows", "holes", "tops", "bottoms", "values", "domains", "zones", "sampled")


@dataclass(frozen=True, eq=False)
class Intervals:
    """Some `rows` of a table, each in one of the holes with these `names`."""

    table: Table
    headings: list[str]
    """Those of the hole and of the depths."""
    names: Texts
    rows: Integers
    holes: Integers
    tops: Floats
    bottoms: Floats
    values: Floats
    """A column for each variable."""
    domains: Integers | None = None
    """Codes, with 0 for none."""
    zones: Integers | None = None
    """A number that changes at each contact of the interval tables."""
    sampled: Mask | None = None
    """False for a length between the rows, if there is any here."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, some: Integers | Mask) -> Intervals:
        if some.dtype == bool and some.all():
            return self
        arrays = {name: getattr(self, name) for name in _EACH}
        places = np.flatnonzero(some) if some.dtype == bool else some
        return replace(self, **{k: x.take(places, 0) for k, x in arrays.items() if x is not None})

    def inserted(self, more: Intervals, places: Integers | None = None) -> Intervals:
        """With `more` before these places, or at the end."""
        at = np.full(len(more), len(self)) if places is None else places
        pairs = {name: (getattr(self, name), getattr(more, name)) for name in _EACH}
        joined: dict[str, Any] = {
            name: np.insert(ours, at, theirs, axis=0)
            for name, (ours, theirs) in pairs.items()
            if ours is not None
        }
        return replace(self, **joined)

    @cached_property
    def order(self) -> Integers:
        """By hole and then depth."""
        return np.argsort(along_holes(self.holes, self.tops), kind="stable")

    @cached_property
    def in_order(self) -> Intervals:
        holes, tops = np.diff(self.holes), np.diff(self.tops)
        return self if ((holes > 0) | ((holes == 0) & (tops >= 0))).all() else self[self.order]

    @property
    def lengths(self) -> Floats:
        return self.bottoms - self.tops

    @property
    def middles(self) -> Floats:
        return (self.tops + self.bottoms) / 2

    @property
    def ends(self) -> Floats | None:
        """From and to, unless the table has one depth."""
        return np.column_stack([self.tops, self.bottoms]) if len(self.headings) > 2 else None

    @property
    def begins_hole(self) -> Mask:
        """Of sorted intervals, as is the rest."""
        return changes(self.holes)

    @property
    def reach(self) -> Floats:
        """How deep the intervals before each one go in its hole."""
        deepest = np.maximum.accumulate(along_holes(self.holes, self.bottoms)).imag
        return np.where(self.begins_hole, 0, np.roll(deepest, 1))

    @property
    def follows_gap(self) -> Mask:
        return self.begins_hole | (self.tops * (1 - ROUNDING) > np.roll(self.bottoms, 1))

    def at_fault(self, some: Integers, cause: Cause) -> tuple[Table, Integers, Texts, Cause]:
        """What `Faults` and `warn_of` take. `cause` is given a place among these intervals."""
        names = self.names[self.holes[some]]
        return (
            self.table,
            self.rows[some],
            names,
            lambda k: f"{self.span(some[k])} {cause(some[k])}",
        )

    def parted_by(self, others: Intervals) -> Mask:
        """Of sorted intervals, those that one of the `others` parts from the interval above."""
        middles = others.middles
        above = last_above(self.holes, self.tops, others.holes, middles)
        between = (above >= 0) & (self.holes[above] == others.holes)
        between &= middles > self.bottoms[above]
        parted = np.zeros(len(self.rows) + 1, bool)
        parted[above[between] + 1] = True
        return parted[:-1]

    def span(self, row: int) -> str:
        top, bottom = (number_text(ends[row], 9) for ends in (self.tops, self.bottoms))
        return f"the interval {top} to {bottom}" if len(self.headings) > 2 else f"the depth {top}"


def changes(codes: NDArray[Any]) -> Mask:
    """Where a run of equal codes, or of equal rows of them, begins."""
    begins, differ = np.ones(len(codes), bool), codes[1:] != codes[:-1]
    begins[1:] = differ if codes.ndim == 1 else differ.any(axis=1)
    return begins


def spread(counts: Integers) -> tuple[Integers, Integers]:
    """For things cut into so many pieces each: each piece's thing, and its number within that.

    >>> [part.tolist() for part in spread(np.array([2, 1, 3]))]
    [[0, 0, 1, 2, 2, 2], [0, 1, 0, 0, 1, 2]]
    """
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]


def warn_of_unequal(lengths: Floats, label: str) -> None:
    """Short samples vary more than long ones, so a variogram of both describes neither."""
    lengths = lengths[lengths > 0]
    if not len(lengths):
        return
    low, short, usual, long, high = np.percentile(lengths, [1, 5, 75, 95, 99], method="nearest")
    if long > 3.001 * short or high > 8.001 * low:
        least, most = (number_text(end, 3) for end in (lengths.min(), lengths.max()))
        warn(
            f"{label}: the intervals are from {least} to {most} long, yet each counts as one "
            f"sample; give them one length, as with --composite {float(f'{usual:.2g}'):g}"
        )
