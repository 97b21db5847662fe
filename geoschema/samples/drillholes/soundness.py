"""Rows of a from-to table that cannot be right, and rows that describe one length twice."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import note
from geoschema.samples.drillholes.desurvey import along_holes, last_above
from geoschema.samples.drillholes.faults import Faults, file_name, warn_of
from geoschema.samples.drillholes.intervals import ROUNDING, Intervals, changes, spread
from geoschema.text import counted, number_text

# A hole's length may have been rounded to a whole number.
_PAST_THE_END = 0.5


def impossible(intervals: Intervals, faults: Faults) -> Mask:
    backward, high = intervals.bottoms < intervals.tops, intervals.tops < 0
    faults.add_rows(*intervals.at_fault(np.flatnonzero(backward), lambda _: "is reversed"))
    above = np.flatnonzero(high & ~backward)
    faults.add_rows(*intervals.at_fault(above, lambda _: "begins above the collar"))
    return backward | high


def past_the_end(intervals: Intervals, lengths: Floats, faults: Faults | None) -> Mask:
    """Those to leave out, if `faults` may. The collars may be what is wrong, so else it warns."""
    if np.isnan(lengths).all():
        return np.zeros(len(intervals), bool)
    excess = intervals.bottoms - lengths[intervals.holes]
    past, skip = excess > _PAST_THE_END, faults is not None and faults.options.skip_faulty_rows

    def cause(k: int) -> str:
        end = number_text(lengths[intervals.holes[k]])
        remedy = "" if skip or not faults else "; correct either, or add --skip-faulty-rows"
        return f"ends {number_text(excess[k])} past the hole's end at {end}{remedy}"

    (faults.add_rows if faults and skip else warn_of)(
        *intervals.at_fault(np.flatnonzero(past), cause)
    )
    return past & skip


def without_length(intervals: Intervals) -> Mask:
    """Those to leave out. Where most have no length, the samples are points."""
    empty: Mask = intervals.lengths == 0
    if 2 * empty.sum() > len(empty):
        return np.zeros_like(empty)
    warn_of(*intervals.at_fault(np.flatnonzero(empty), lambda _: "has no length, and is left out"))
    return empty


def overlapping(intervals: Intervals) -> list[Integers]:
    """Each set of intervals that overlap one another, as places among them, from the top down."""
    some = intervals[has_length := intervals.bottoms > intervals.tops]
    ordered = some.in_order
    if not (ordered.tops < np.roll(ordered.bottoms, 1) * (1 - ROUNDING))[
        ~ordered.begins_hole
    ].any():
        return []
    apart = ordered.tops >= ordered.reach * (1 - ROUNDING)
    shared = ~(apart & np.append(apart[1:], True))
    return np.split(
        np.flatnonzero(has_length)[some.order][shared], np.flatnonzero(apart[shared])[1:]
    )


def at_odds(intervals: Intervals, sets: list[Integers], faults: Faults) -> Mask:
    """The fewest rows without which none overlaps."""
    rivals: dict[int, int] = {}
    for rows in sets:
        rows = rows[np.lexsort((intervals.rows[rows], intervals.bottoms[rows]))]
        tops, bottoms = intervals.tops[rows], intervals.bottoms[rows] * (1 - ROUNDING)
        kept = np.array(_most_apart(tops.tolist(), bottoms.tolist()))
        lost = np.delete(np.arange(len(rows)), kept)
        met = kept[np.searchsorted(bottoms[kept], tops[lost], "right")]
        rivals |= zip(rows[lost].tolist(), rows[met].tolist(), strict=True)

    def cause(k: int) -> str:
        place = intervals.table.locate(int(intervals.rows[rivals[k]]))
        return f"overlaps {intervals.span(rivals[k])} in {place}"

    faults.add_rows(*intervals.at_fault(np.array(sorted(rivals), np.int64), cause))
    faults.has_overlaps |= bool(rivals)
    left_out = np.zeros(len(intervals), bool)
    left_out[list(rivals)] = True
    return left_out


def _most_apart(tops: list[float], bottoms: list[float]) -> list[int]:
    """Of intervals sorted by bottom, the most that do not overlap; of equal choices, the first."""
    kept: list[int] = []
    for k, top in enumerate(tops):
        if not kept or top >= bottoms[kept[-1]]:
            kept.append(k)
    return kept


def resolved(intervals: Intervals, sets: list[Integers], *, mean: bool) -> Intervals:
    """Each length once, with the first value that the file gives it, or the `mean` of all.

    Its domain is that of its first row.
    """
    if not sets:
        return intervals
    shared = intervals[rows := np.concatenate(sets)]
    edges = np.unique(along_holes(np.tile(shared.holes, 2), np.append(shared.tops, shared.bottoms)))
    edges = edges[changes(edges.real) | (edges.imag * (1 - ROUNDING) > np.roll(edges.imag, 1))]
    holes, depths = edges.real.astype(np.int64), edges.imag
    first, last = (
        last_above(holes, depths, shared.holes, x) for x in (shared.tops, shared.bottoms)
    )
    owners, steps = spread(last - first)
    order = np.lexsort((shared.rows[owners], first[owners] + steps))
    owners, parts = owners[order], (first[owners] + steps)[order]
    heads = np.flatnonzero(changes(parts))
    values = np.column_stack(
        [_one_of(x[owners], heads, mean=mean) for x in shared.values.T]
        or [np.empty((len(heads), 0))]
    )
    pieces = replace(
        shared[owners[heads]],
        tops=depths[parts[heads]],
        bottoms=depths[parts[heads] + 1],
        values=values,
    )
    # What is left of one row stays one sample.
    alike = np.isclose(values, np.roll(values, 1, axis=0), 0, 0, equal_nan=True).all(axis=1)
    begins = changes(pieces.rows) | pieces.follows_gap | ~alike
    pieces = replace(pieces[begins], bottoms=pieces.bottoms[np.roll(begins, -1)])
    return intervals[~np.isin(np.arange(len(intervals)), rows)].inserted(pieces)


def note_overlaps(intervals: Intervals, sets: list[Integers], rule: str) -> None:
    if sets:
        shared = intervals[np.concatenate(sets)]
        twice = (np.minimum(shared.reach, shared.bottoms) - shared.tops).clip(0).sum()
        note(
            f"{file_name(intervals.table)}: {counted(len(shared), 'row')} overlap, by a length of "
            f"{number_text(twice)} in all; there the {rule} is taken"
        )


def _one_of(values: Floats, heads: Integers, *, mean: bool) -> Floats:
    """For each run that begins at one of `heads`, passing over missing values."""
    known = ~np.isnan(values)
    if not mean:
        places = np.minimum.reduceat(np.where(known, np.arange(len(values)), len(values)), heads)
        firsts: Floats = np.append(values, np.nan)[places]
        return firsts
    counts = np.add.reduceat(known.astype(float), heads)
    means = np.add.reduceat(np.where(known, values, 0), heads) / np.where(counts, counts, np.nan)
    least, most = (end.reduceat(values, heads) for end in (np.fmin, np.fmax))
    exact: Floats = np.clip(means, least, most)
    return exact
