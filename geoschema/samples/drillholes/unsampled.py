"""The length of a hole that no assay describes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoschema.deferred import Floats
from geoschema.errors import note, warn
from geoschema.samples.drillholes.desurvey import last_above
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


def with_background(pieces: Intervals, columns: dict[str, int], grade: float) -> Intervals:
    """These variables get the grade wherever they have none."""
    values, lengths = pieces.values.copy(), pieces.lengths
    unsampled = 0 if pieces.sampled is None else lengths[~pieces.sampled].sum()
    for name, column in columns.items():
        filled = lengths[blank := np.isnan(values[:, column])].sum()
        values[blank, column] = grade
        # So much may be a depth with a wrong digit, or a variable that is no grade.
        (warn if 2 * filled > lengths.sum() else note)(
            f"{name} is {grade:g} by --unassayed over {number_text(filled)} of a length of "
            f"{number_text(lengths.sum())}; {number_text(unsampled)} of that was not sampled"
        )
    return replace(pieces, values=values, sampled=None)
