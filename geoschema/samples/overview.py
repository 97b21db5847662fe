"""What a set of samples is like before any variogram: its variables, extent and statistics."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from geoschema.deferred import Floats, Mask
from geoschema.errors import InputError, note, silenced, warn
from geoschema.numerals import is_missing, is_number
from geoschema.objects.summary import Summary, SummaryTable, stated
from geoschema.options.reading import Reading
from geoschema.samples.cells import read_labels
from geoschema.samples.drillholes.assays import Assays
from geoschema.samples.drillholes.metal import balance_of
from geoschema.samples.missing_values import NumberReader
from geoschema.samples.reading import read_with
from geoschema.samples.samples import Samples
from geoschema.samples.sources import open_table
from geoschema.samples.spacing import closest_spacing, hole_spacing
from geoschema.samples.table import Table
from geoschema.storage.atomic import PathLike
from geoschema.text import listing, number_text

QUANTILES = {"min": 0, "p25": 25, "median": 50, "p75": 75, "p99": 99, "max": 100}


def read_variables(source: Any, options: Reading, blobs: PathLike | None) -> Samples:
    """As `read_samples`, but with no `value` every column of numbers that plays no other part."""
    if options.value:
        return read_with(source, options, blobs)
    table = open_table(source, options.checked(), blobs=blobs)
    if not table.headerless or options.coords or options.grid:
        with silenced():
            assays = Assays(table, options, any_values=True)
        options = replace(options, value=_numeric(assays.table, assays.roles.values, options))
    return read_with(table, options)


def _numeric(table: Table, columns: list[int], options: Reading) -> list[str]:
    table.load(columns)
    found: list[int] = []
    others: list[int] = []
    for column in columns:
        try:
            with silenced():
                is_empty = np.isnan(NumberReader(table, options).values(column)).all()
            (others if is_empty else found).append(column)
        except InputError as error:
            if _is_mostly_numbers(table, column):
                warn(f"{error}\nthat column is passed over")
            else:
                others.append(column)
    if others:
        passed = listing([table.names[column] for column in others])
        note(f"{table.label}: passed over {passed}, as text or empty")
    names = table.names
    return [names[k] if names[k] and names.count(names[k]) == 1 else str(k + 1) for k in found]


def _is_mostly_numbers(table: Table, column: int) -> bool:
    labels, codes = read_labels(table.cells(column))
    filled = labels[codes[:: len(codes) // 1000 + 1]].tolist()
    numeric = [is_number(cell.removeprefix("<")) for cell in filled if not is_missing(cell)]
    return 2 * sum(numeric) > len(numeric)


def overview_of(samples: Samples, capped: Samples | None = None) -> Summary:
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
    tables = [_statistics_table(samples if capped is None else capped)]
    if balance := balance_of(samples, capped):
        tables.append(_balance_table(balance, by_domain=samples.domains is not None))
    return Summary(title, facts, tables)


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


def _statistics_table(samples: Samples) -> SummaryTable:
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


def _balance_table(balance: list[dict[str, Any]], *, by_domain: bool) -> SummaryTable:
    labels = ["variable", "domain", "stage"] if by_domain else ["variable", "stage"]
    rows = []
    for before, row in zip([balance[0], *balance], balance, strict=False):
        cells = [row[name] or "(none)" for name in labels]
        for name in ("length", "metal"):
            follows = row["stage"] != "assays" and before[name] > 0
            change = round(100 * row[name] / before[name] - 100, 2) if follows else None
            cells += [
                number_text(row[name]),
                "" if change is None else f"{change:+g}%" if change else "0",
            ]
        rows.append([*cells, number_text(row["weighted_mean"], 4)])
    header = [*labels, "length", "change", "metal", "change", "length-weighted mean"]
    if all(row["stage"] == "assays" for row in balance):
        kept = [k for k, name in enumerate(header) if name not in ("stage", "change")]
        header, *rows = ([row[k] for k in kept] for row in (header, *rows))
    return SummaryTable("Assayed length, and metal as length × grade", header, rows)


def domains_of(samples: Samples) -> Iterator[tuple[str | None, Mask]]:
    """The name and the rows of each. Samples that have no domains are one, named None."""
    if samples.domains is None:
        yield None, np.ones(len(samples), bool)
        return
    names, codes = np.unique(samples.domains, return_inverse=True)
    yield from ((name, codes == code) for code, name in enumerate(names.tolist()))


def statistics_of(samples: Samples) -> list[dict[str, Any]]:
    return [
        {"variable": name, "domain": domain, **_figures(column[rows])}
        for name, column in zip(samples.names, samples.values.T, strict=True)
        if name not in samples.categories
        for domain, rows in domains_of(samples)
    ]


def _figures(values: Floats) -> dict[str, float]:
    known = values[~np.isnan(values)]
    counts = {"count": len(known), "missing": len(values) - len(known)}
    known = known if len(known) else np.array([np.nan])
    with np.errstate(over="ignore", invalid="ignore"):
        mean, deviation = float(known.mean()), float(known.std())
        quantiles = np.percentile(known, [*QUANTILES.values()]).tolist()
    moments = {"mean": mean, "cv": deviation / mean if mean > 0 else np.nan}
    return counts | moments | dict(zip(QUANTILES, quantiles, strict=True))
