"""The assay table's holes, froms and tos."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import warn
from geoschema.samples.drillholes.desurvey import last_above
from geoschema.samples.drillholes.faults import Faults
from geoschema.samples.samples import Texts
from geoschema.samples.table import Table
from geoschema.text import number_text

# Of a depth. Single precision and conversion from feet leave overlaps of this size.
_ROUNDING = 1e-6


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

    def __getitem__(self, some: Integers | Mask) -> Intervals:
        arrays = {name: getattr(self, name)[some] for name in ("rows", "holes", "tops", "bottoms")}
        return replace(self, **arrays)

    @cached_property
    def order(self) -> Integers:
        """By hole and then depth, without those that have no length."""
        rows = np.flatnonzero(self.bottoms > self.tops)
        places = (self.holes + 1j * self.tops)[rows]
        return rows[np.argsort(places, kind="stable")]

    def check(self, faults: Faults) -> None:
        def add(some: Integers, cause: str, others: Integers | None = None) -> None:
            def described(k: int) -> str:
                rival = "" if others is None else f" {self._span(others[k])} in {place(others[k])}"
                return f"{self._span(some[k])} {cause}{rival}"

            faults.add(self.table, self.rows[some], self.names[self.holes[some]], described)

        def place(row: int) -> str:
            return self.table.locate(int(self.rows[row]))

        add(np.flatnonzero(self.bottoms < self.tops), "is reversed")
        add(np.flatnonzero(self.tops < 0), "begins above the collar")
        upper, lower = self.order[:-1], self.order[1:]
        overlap = self.tops[lower] < self.bottoms[upper] * (1 - _ROUNDING)
        overlap &= self.holes[upper] == self.holes[lower]
        add(lower[overlap], "overlaps", upper[overlap])

    def parted_by(self, others: Intervals) -> Mask:
        """Of sorted intervals, those that one of the `others` parts from the interval above."""
        middles = (others.tops + others.bottoms) / 2
        above = last_above(self.holes, self.tops, others.holes, middles)
        between = (above >= 0) & (self.holes[above] == others.holes)
        between &= middles > self.bottoms[above]
        parted = np.zeros(len(self.rows) + 1, bool)
        parted[above[between] + 1] = True
        return parted[:-1]

    def _span(self, row: int) -> str:
        top, bottom = (number_text(ends[row], 9) for ends in (self.tops, self.bottoms))
        return f"the interval {top} to {bottom}" if len(self.headings) > 2 else f"the depth {top}"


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
