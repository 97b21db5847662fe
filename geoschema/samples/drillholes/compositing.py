"""Samples as composites, with an account of what that left out."""

from __future__ import annotations

import numpy as np

from geoschema.deferred import Integers
from geoschema.errors import InputError, note, warn
from geoschema.samples.drillholes.composites import Composites
from geoschema.samples.drillholes.desurvey import interpolated
from geoschema.samples.drillholes.intervals import Intervals
from geoschema.samples.drillholes.options import DrillholeOptions
from geoschema.samples.samples import Samples
from geoschema.text import counted, listing

_HALF = 0.5
_MUCH_LOST = 0.2


def composited(
    samples: Samples, given: Intervals, unselected: Intervals | None, drilling: DrillholeOptions
) -> tuple[Samples, Integers]:
    """The composites, as yet at the coordinates of their first rows, and the hole of each."""
    label, length = given.table.label, drilling.composite or 0
    share = _HALF if drilling.min_assayed is None else drilling.min_assayed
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
