"""Intervals of any length averaged into composites of one, and what that left out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import InputError, OptionError, note, warn
from geoschema.options.reading import Reading
from geoschema.samples.drillholes.desurvey import interpolated
from geoschema.samples.drillholes.intervals import Intervals
from geoschema.samples.samples import Samples
from geoschema.text import counted, listing

# In composite lengths: 0.3 is a multiple of 0.1.
_ROUNDING = 1e-9
_MOST_PIECES = 20_000_000
_HALF = 0.5
_MUCH_LOST = 0.2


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


def composited(
    samples: Samples, given: Intervals, unselected: Intervals | None, options: Reading
) -> tuple[Samples, Integers]:
    """The composites, as yet at the coordinates of their first rows, and the hole of each."""
    label, length = given.table.label, options.composite or 0
    share = _HALF if options.min_assayed is None else options.min_assayed
    if not len(order := given.order):
        raise InputError(f"{label}: no interval has any length to composite; check --depth")
    intervals = given[order]
    breaks = np.append(True, intervals.holes[1:] != intervals.holes[:-1])
    # Overlaps are no more than rounding by now.
    tops = np.clip(np.where(breaks, 0, np.roll(intervals.bottoms, 1)), intervals.tops, None)
    tops = np.minimum(tops, intervals.bottoms)
    if samples.domains is not None:
        domains = samples.domains[order]
        breaks[1:] |= domains[1:] != domains[:-1]
    if unselected is not None:
        breaks |= intervals.parted_by(unselected)
    cut = Composites.cut(tops, intervals.bottoms, breaks, length)

    columns, lost, short = [], {}, f"less than {100 * share:g}% assayed"
    for name, column in zip(samples.names, samples.values.T, strict=True):
        values, assayed = (cut.majorities if name in samples.categories else cut.means)(
            column[order]
        )
        enough = cut.have_enough(assayed, share)
        columns.append(np.where(enough, values, np.nan))
        lost[name] = float(assayed[~enough].sum() / assayed.sum()) if assayed.any() else 0.0
    firsts = order[cut.rows[cut.firsts]]
    dropped = {**samples.dropped, "no length": len(given.rows) - len(order)}
    composites = samples._with(
        coords=samples.coords[firsts],
        values=np.column_stack(columns),
        holes=given.names[given.holes[firsts]],
        depths=(cut.intervals[:, 0] + cut.intervals[:, 1]) / 2,
        intervals=cut.intervals,
        domains=None if samples.domains is None else samples.domains[firsts],
        # The others are counted in intervals, but so many would dwarf the count of composites.
        dropped={why: count for why, count in dropped.items() if count and why != "not selected"},
        _rows=None,
    )
    kept = np.any(~np.isnan(composites.values), axis=1)
    if not kept.any():
        raise InputError(
            f"{label}: every composite of {length:g} is {short}; "
            "give a shorter --composite, or a lower --min-assayed"
        )
    passed = f" ({count:,} more not selected)" if (count := dropped.get("not selected")) else ""
    made = f"{counted(len(order), 'interval')}{passed} into {counted(len(kept), 'composite')}"
    _account_for(f"cut {made} of {length:g}", lost, short)
    return composites._keep(kept, short), given.holes[firsts][kept]


def _account_for(done: str, lost: dict[str, float], short: str) -> None:
    if parts := [f"{100 * share:.3g}% of {name}" for name, share in lost.items() if share]:
        done += f"; leaving out those {short} loses, by length, {', '.join(parts)}"
    if max(lost.values()) > _MUCH_LOST:
        warn(f"{done}; try a shorter --composite, or a lower --min-assayed")
    else:
        note(done)


def moved_along(composites: Samples, holes: Integers, raw: Samples, given: Intervals) -> Samples:
    """Each composite where the middles of the `raw` samples show its own middle to be."""
    assert raw.depths is not None and composites.depths is not None
    order, count = given.order, len(given.names)
    lone = np.bincount(given.holes[order], minlength=count) == 1
    if names := given.names[lone & (np.bincount(holes, minlength=count) > 1)].tolist():
        warn(
            f"{given.table.label}: one interval does not show which way a hole runs, so the "
            f"composites of each of {listing(names)} lie at one point; give --collar and --survey"
        )
    known = given.holes[order], raw.depths[order], raw.coords[order]
    return composites._with(coords=interpolated(*known, holes, composites.depths))
