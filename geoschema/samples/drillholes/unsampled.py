"""The length of a hole that no assay describes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoschema.deferred import Floats
from geoschema.errors import note, warn
from geoschema.samples.drillholes.desurvey import last_above
from geoschema.samples.drillholes.faults import file_name
from geoschema.samples.drillholes.intervals import ROUNDING, Intervals
from geoschema.text import number_text


def with_gaps(
    assays: Intervals, unselected: Intervals | None, ends: Floats, *, all_selected: bool
) -> Intervals:
    """Sorted assays, and among them each length with no row from a collar to its hole's end.

    A gap between two rows of one domain is of that domain. Unless `all_selected`, it is selected
    only between two rows that are.
    """
    every = (
        assays
        if unselected is None
        else replace(assays, domains=None).inserted(unselected).in_order
    )
    reach, lasts = every.reach, np.flatnonzero(np.roll(every.begins_hole, -1))
    below = np.flatnonzero(every.tops > reach)
    holes = every.holes[np.append(below, lasts)]
    tops = np.append(reach[below], np.maximum(reach[lasts], every.bottoms[lasts]))
    bottoms = np.append(every.tops[below], ends[every.holes[lasts]])
    kept = (bottoms * (1 - ROUNDING) > tops) & np.isin(holes, assays.holes[assays.begins_hole])
    order = np.flatnonzero(kept)[np.lexsort((tops[kept], holes[kept]))]
    holes, tops, bottoms = holes[order], tops[order], bottoms[order]

    above = last_above(assays.holes, assays.tops, holes, tops)
    upper, lower = assays[above], assays[(above + 1) % len(assays)]
    between = (upper.holes == holes) & np.isclose(upper.bottoms, tops, ROUNDING, 0)
    between &= (lower.holes == holes) & np.isclose(lower.tops, bottoms, ROUNDING, 0)
    domains = upper.domains
    if domains is not None:
        domains = np.where(between & (domains == lower.domains), domains, 0)
    blank, sampled = np.full_like(upper.values, np.nan), np.zeros(len(holes), bool)
    gaps = replace(
        upper,
        holes=holes,
        tops=tops,
        bottoms=bottoms,
        values=blank,
        domains=domains,
        sampled=sampled,
    )[kept := between | all_selected]
    if not len(gaps):
        return assays
    return replace(assays, sampled=np.ones(len(assays), bool)).inserted(gaps, above[kept] + 1)


def with_background(
    pieces: Intervals, names: list[str], grade: float, guessed: list[str]
) -> Intervals:
    """`names` are those of the first variables, which get the grade where they have none.

    `guessed` are the columns of the assays by which gaps were selected or given a domain.
    """
    values, lengths, label = pieces.values.copy(), pieces.lengths, file_name(pieces.table)
    sampled = np.ones(len(pieces), bool) if pieces.sampled is None else pieces.sampled
    parts = [f"{number_text(lengths[~sampled].sum())} unsampled"]
    for name, column in zip(names, values.T, strict=False):
        parts.append(f"{number_text(lengths[np.isnan(column) & sampled].sum())} blank in {name}")
        column[np.isnan(column)] = grade
    note(f"{label}: --unassayed gives {grade:g} to a length of {', '.join(parts)}")
    if guessed and not sampled.all():
        warn(
            f"{label}: unsampled length has no {' or '.join(guessed)}, so a gap is taken to be "
            "like the rows above and below it, where they agree; to be sure, give --intervals"
        )
    return replace(pieces, values=values, sampled=None)
