"""Intervals of any length averaged into composites of one, and what that left out."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import InputError, OptionError, note, suggest, warn
from geoschema.options.reading import Reading
from geoschema.samples.cells import read_labels
from geoschema.samples.columns import stem
from geoschema.samples.drillholes.intervals import Intervals, changes
from geoschema.samples.drillholes.metal import Totals, totals
from geoschema.samples.samples import Samples, Texts
from geoschema.text import counted, quoted

# In composite lengths: 0.3 is a multiple of 0.1.
_ROUNDING = 1e-9
_MOST_PIECES = 20_000_000
_HALF = 0.5
_MUCH_LOST, _FEW_SLIVERS = 0.1, 0.02
_OF_DOMAINS = ("dom", "lith", "rock", "zone", "facies", "vein")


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
    def cut(
        cls,
        tops: Floats,
        bottoms: Floats,
        breaks: Mask,
        length: float,
        grids: tuple[Floats, Floats] | None = None,
    ) -> Composites:
        """Cut sorted intervals at each multiple of `length`, and above each row in `breaks`.

        `grids` gives each row a depth to count from and a step, in place of 0 and `length`.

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
        origins, steps = grids or (0.0, length)
        first = np.floor((tops - origins) / steps + _ROUNDING)
        last = np.ceil((bottoms - origins) / steps - _ROUNDING)
        counts = np.maximum(last - first, 1).astype(np.int64)
        rows, heads = np.repeat(np.arange(len(tops)), counts), np.cumsum(counts) - counts
        upper, lower, begins = tops[rows], bottoms[rows], ~changes(rows)
        cuts = np.flatnonzero(begins)
        owners = rows[cuts]
        windows = first[owners] + cuts - heads[owners]
        depths = (
            windows * length if grids is None else grids[0][owners] + windows * grids[1][owners]
        )
        upper[cuts] = lower[cuts - 1] = depths
        begins[heads] = breaks | (first != np.roll(first + counts - 1, 1))
        begins[0] = True
        firsts = np.flatnonzero(begins)
        sizes = np.diff(firsts, append=len(rows))
        intervals = np.column_stack([upper[firsts], lower[firsts + sizes - 1]])
        groups = np.repeat(np.arange(len(firsts)), sizes)
        return cls(length, rows, lower - upper, groups, firsts, intervals)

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


def composited(
    samples: Samples,
    pieces: Intervals,
    labels: Texts | None,
    unselected: Intervals | None,
    options: Reading,
) -> tuple[Samples, Intervals]:
    """The composites of sorted pieces, and `samples` with the account of them.

    `labels` are those of the pieces' domains.
    """
    label, length, given = pieces.table.label, options.composite or 0, len(pieces)
    if not len(pieces := pieces[pieces.bottoms > pieces.tops]):
        raise InputError(f"{label}: no interval has any length to composite; check --depth")
    dropped = Counter(samples.dropped) + Counter({"no length": given - len(pieces)})
    pieces, cut, whole = _cut(pieces, unselected, options)
    share = _HALF if options.min_assayed is None else options.min_assayed
    needed = (share - _ROUNDING) * whole

    columns, lengths = [], []
    for name, column in zip(samples.names, pieces.values.T, strict=True):
        values, assayed = (cut.majorities if name in samples.categories else cut.means)(column)
        columns.append(np.where(assayed >= needed, values, np.nan))
        lengths.append(assayed)
    tops, bottoms = cut.intervals.T
    firsts = replace(pieces, values=pieces.values[:, :0], zones=None)[cut.rows[cut.firsts]]
    made = replace(firsts, tops=tops, bottoms=bottoms, values=np.column_stack(columns))
    kept, short = np.any(~np.isnan(made.values), axis=1), f"less than {100 * share:g}% assayed"
    if not kept.any():
        raise InputError(f"{label}: every composite of {length:g} is {short}; {_remedies(options)}")
    # The others are counted in intervals, but so many would dwarf the count of composites.
    passed = f" ({count:,} more not selected)" if (count := dropped.pop("not selected", 0)) else ""
    done = f"{counted(len(pieces), 'interval')}{passed} into {counted(len(kept), 'composite')}"
    before = totals(samples, pieces.values, pieces.lengths[:, None], labels, pieces.domains)
    after = totals(samples, made.values, assayed := np.column_stack(lengths), labels, made.domains)
    _account_for(f"cut {done}", before, after, short, options)
    made = made[kept]
    _mention_slivers(made, whole[kept] < length * (_HALF - _ROUNDING), labels, length / 2)
    dropped += Counter({short: int((~kept).sum())})
    earlier = {**samples._earlier, "background" if samples._earlier else "assays": before}
    samples = samples._with(dropped=dict(dropped), _assayed=assayed[kept], _earlier=earlier)
    return samples, made


def _cut(
    pieces: Intervals, unselected: Intervals | None, options: Reading
) -> tuple[Intervals, Composites, Floats]:
    """The pieces that were sampled, their composites, and the length that each should have."""
    length, breaks = options.composite or 0, pieces.begins_hole
    # Overlaps are no more than rounding by now.
    tops = np.roll(pieces.bottoms, 1)
    tops[breaks] = 0
    np.minimum(np.maximum(tops, pieces.tops, out=tops), pieces.bottoms, out=tops)
    for codes in (pieces.domains, pieces.zones):
        breaks |= codes is not None and changes(codes)
    if options.composite_from != "contact":
        breaks |= unselected is not None and pieces.parted_by(unselected)
        cut = Composites.cut(tops, pieces.bottoms, breaks, length)
        return pieces, cut, np.full(len(cut.firsts), length)
    breaks |= pieces.follows_gap
    heads = np.flatnonzero(breaks)
    starts, runs = tops[heads], np.repeat(np.arange(len(heads)), np.diff(heads, append=len(tops)))
    spans = np.maximum(pieces.bottoms[np.roll(breaks, -1)] - starts, _ROUNDING * length)
    steps = spans / np.maximum(np.rint(spans / length), 1)
    if (sampled := pieces.sampled) is not None:
        pieces = replace(pieces, zones=None, sampled=None)[sampled]
        tops, runs = tops[sampled], runs[sampled]
    cut = Composites.cut(tops, pieces.bottoms, changes(runs), length, (starts[runs], steps[runs]))
    # Unless a share is stated, a narrow vein is not lost for being narrow.
    whole = np.minimum(steps[runs[cut.rows[cut.firsts]]], length)
    return pieces, cut, whole if options.min_assayed is None else np.full(len(whole), length)


def _account_for(done: str, before: Totals, after: Totals, short: str, options: Reading) -> None:
    length = options.composite or 0
    done += (
        f" of about {length:g}, from each contact"
        if options.composite_from == "contact"
        else f" of {length:g}"
    )
    parts, heavy = [], []
    for name in dict.fromkeys(name for name, _ in before):
        had, has = (
            sum(x[0] for key, x in one.items() if key[0] == name) for one in (before, after)
        )
        if has < had * (1 - _ROUNDING):
            parts.append(f"{100 * (1 - has / had):.3g}% of {name}")
    note(
        f"{done}; leaving out those {short} loses, by length, {', '.join(parts)}" if parts else done
    )
    for (name, domain), whole in before.items():
        left = after.get((name, domain), (0, 0))
        lost = [1 - part / one if one > 0 else 0 for part, one in zip(left, whole, strict=True)]
        if domain != "" and max(lost) > _MUCH_LOST + _ROUNDING:
            place = name if domain is None else f"{name} in {quoted(domain)}"
            metal = f" and {100 * lost[1]:.3g}% of its metal" if whole[1] > 0 else ""
            heavy.append(f"{place} loses {100 * lost[0]:.3g}% of its length{metal}")
    if heavy:
        warn("\n".join([*heavy, f"that is in composites {short}; {_remedies(options)}"]))


def _mention_slivers(made: Intervals, short: Mask, labels: Texts | None, limit: float) -> None:
    """In a narrow vein they are the samples. Beside full composites they add to the variance."""
    codes = np.zeros(len(made), np.int64) if made.domains is None else made.domains
    counts, slivers = np.bincount(codes), np.bincount(codes, short)
    shown = [k for k in np.flatnonzero(slivers) if labels is None or labels[k]]
    if not shown:
        return
    each = (
        f"{slivers[k]:,.0f} of {counts[k]:,}"
        + ("" if labels is None else f" in {quoted(str(labels[k]))}")
        for k in shown
    )
    matters = any(_FEW_SLIVERS < slivers[k] / counts[k] < _HALF for k in shown)
    (warn if matters else note)(
        f"some composites are intercepts shorter than {limit:g}, yet count as whole samples: "
        f"{', '.join(each)}; --min-assayed 50% leaves them out"
    )


def _remedies(options: Reading) -> str:
    first = "" if options.composite_from == "contact" else "--composite-from contact, "
    return f"try {first}a shorter --composite, or a lower --min-assayed"


def mention_mixing(pieces: Intervals, length: float) -> None:
    """Where a column that looks like a domain is not used, a composite may mix ore and waste."""
    table = pieces.table
    named = (k for k, name in enumerate(table.names) if stem(name).startswith(_OF_DOMAINS))
    if (column := next(named, None)) is None:
        return
    codes = read_labels(table.cells(column))[1][pieces.rows]
    within = np.abs(pieces.tops / length - np.rint(pieces.tops / length)) > _ROUNDING
    if count := int((changes(codes) & ~pieces.follows_gap & within).sum()):
        note(
            f"{table.names[column]} changes inside a composite at {counted(count, 'contact')}; "
            f"to keep its codes apart, name it with {suggest('--by', 'samples')}"
        )
