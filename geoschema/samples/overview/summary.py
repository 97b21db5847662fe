"""What was read, as the facts and tables that people look over."""

from __future__ import annotations

import numpy as np

from geoschema.deferred import Floats
from geoschema.objects.summary import Summary, SummaryTable, stated
from geoschema.samples.overview.spacing import closest_spacing, hole_spacing
from geoschema.samples.overview.statistics import QUANTILES, statistics_of
from geoschema.samples.samples import Samples
from geoschema.text import number_text


def overview_of(samples: Samples) -> Summary:
    dropped = ", ".join(f"{count:,} ({reason})" for reason, count in samples.dropped.items())
    facts = stated(
        rows=f"{len(samples):,}" + (f" of {samples.rows_read:,}" if dropped else ""),
        dropped=dropped,
        holes=None if samples.holes is None else f"{len(set(samples.holes.tolist()) - {''}):,}",
    )
    if len(samples):
        axes = zip(samples.coord_names, samples.coords.T, strict=True)
        extent = ", ".join(f"{name} {_span(column, 9)}" for name, column in axes)
        facts += stated(extent=extent, spacing=_spacing(samples), lengths=_lengths(samples))
    title = samples.source.name if samples.source and samples.source.name else "samples"
    return Summary(title, facts, [_statistics(samples)])


def _span(numbers: Floats, digits: int) -> str:
    low, high = float(numbers.min()), float(numbers.max())
    # Digits far below the size of the field say nothing.
    decimals = 3 - int(np.floor(np.log10(high - low))) if high > low else digits
    return " to ".join(f"{round(end, max(decimals, 0)) + 0.0:.{digits}g}" for end in (low, high))


def _spacing(samples: Samples) -> str | None:
    if not samples.has_coords or (closest := closest_spacing(samples.coords)) is None:
        return None
    apart = None if samples.holes is None else hole_spacing(samples.coords, samples.holes)
    return f"{closest:g} between samples" + (f", {apart:g} between holes" if apart else "")


def _lengths(samples: Samples) -> str | None:
    if samples.intervals is None:
        return None
    lengths = samples.intervals[:, 1] - samples.intervals[:, 0]
    if not len(lengths := lengths[~np.isnan(lengths)]):
        return None
    figures = (lengths.min(), lengths.max(), np.median(lengths))
    least, most, median = (number_text(figure, 4) for figure in figures)
    each = f"all {least}" if least == most else f"{least} to {most}, median {median}"
    return f"{each}; total {lengths.sum():,.0f}"


def _statistics(samples: Samples) -> SummaryTable:
    labels = ["variable"] if samples.domains is None else ["variable", "domain"]
    counts, figures = ["count", "missing"], ["mean", "cv", *QUANTILES]
    rows = [
        [
            *(row[name] or "(none)" for name in labels),
            *(f"{row[name]:,}" for name in counts),
            *(number_text(row[name], 4) for name in figures),
        ]
        for row in statistics_of(samples)
    ]
    return SummaryTable("", [*labels, *counts, *figures], rows)
