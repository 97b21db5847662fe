"""R gstat's gstatVariogram: its CSV both ways, and a script that builds it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from geoschema.errors import ConversionError, InputError, note, suggest, warn
from geoschema.formats.gstat.prints import unprinted
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.import_options import ImportOptions, table_reader, variances
from geoschema.formats.shared.lag_rows import LagRows, Rows, expect, grouped, note_unbounded
from geoschema.formats.shared.sheets import as_cell
from geoschema.formats.shared.table_columns import headers
from geoschema.formats.shared.text_files import encoded
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.document import measure_of
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.samples import Table
from geoschema.storage import as_path
from geoschema.text import quoted

_NUMBERS = ("np", "dist", "gamma", "dir.hor", "dir.ver")
# gstat gives all of these the angles 0, 0, so beside other directions their id tells them apart.
_KIND = re.compile(r"(.*?)(?: \((omnidirectional|downhole|directional)(?: \d+)?\))?", re.DOTALL)


def recognise(head: bytes) -> bool:
    return any({"np", "gamma", "dirhor"} <= names for names in headers(head))


def _is_header(line: str) -> bool:
    return {"np", "gamma"} <= set(line.split())


def from_table(table: Table, supplied: ImportOptions) -> list[ExperimentalVariogram]:
    pairs, distance, value, *angles = (table.find(name) for name in _NUMBERS)
    lags = LagRows.of(table, distance, value, pairs)
    for column in angles:
        expect(table, np.isfinite(table.numbers(column)), column, "an angle")
    ids = table.texts("id") if table.has("id") else np.full(len(table), "var1")
    parts = [match.groups("") for match in map(_KIND.fullmatch, ids.tolist()) if match]
    variables, kinds = (np.array(column) for column in zip(*parts, strict=True))
    keys = (ids, *map(table.numbers, angles))
    groups = {str(variables[rows[0]]): rows for rows in grouped(variables)}
    types = {name: _type(name, list(groups), lags, rows, supplied) for name, rows in groups.items()}
    # A covariogram's row at distance 0 is the variance.
    known = {
        name: lags.value[groups[name][-1]] for name in groups if _ends_at_zero(lags, groups[name])
    }
    if supplied.data_variance is not None or len(known) < len(groups):
        found = variances(supplied.data_variance, list(groups), table.label)
        known = dict(zip(groups, found, strict=True))
    edges, objects = supplied.lag_edges(lags.distance), []
    for name, rows in groups.items():
        directions = [rows[within] for within in grouped(*(key[rows] for key in keys))]
        curves = []
        for own in directions:
            columns = lags.within(own, edges)
            if measure_of(types[name]) == "cross-variogram":
                halves = np.ones(len(table), dtype=bool)
                halves[own] = lags.pairs[own] % 2 == 0
                expect(table, halves, pairs, "an even count (gstat doubles cross pairs)")
                columns["num_pairs"] = columns["num_pairs"] // 2
            window = _window(table, own[0], str(kinds[own[0]]), directions, supplied)
            curves.append(DirectionCurve(**window, **columns))
        title = name if len(groups) > 1 else as_path(table.label).stem
        with at(table.label):
            objects.append(
                ExperimentalVariogram.from_directions(
                    curves, name=title, data_variance=float(known[name]), variogram_type=types[name]
                )
            )
    if (table.numbers(angles[1]) % 90).any():
        warn(
            f"{table.label}: where dir.ver is oblique, gstat also takes pairs that dip the other "
            "way; if gstat computed this, estimate those directions again"
        )
    if edges is None:
        note_unbounded(table.label)
    return objects


def _ends_at_zero(lags: LagRows, rows: Rows) -> bool:
    return len(rows) > 1 and bool(lags.distance[rows[-1]] == 0)


def _type(name: str, names: list[str], lags: LagRows, rows: Rows, supplied: ImportOptions) -> str:
    crossed = any(name == f"{first}.{second}" for first in names for second in names)
    even = not (lags.pairs[rows] % 2).any()
    if supplied.variogram_type:
        given = supplied.variogram_type
        return f"cross-{given}" if crossed and "cross" not in given else given
    if _ends_at_zero(lags, rows):
        return "cross-covariance" if crossed else "covariance"
    if crossed:
        # Variables that were not measured at the same places get another formula.
        return "cross-variogram" if even else "pseudo-cross-variogram"
    if "." in name and even and len(names) == 1:
        raise InputError(
            f"{lags.table.label}: id {quoted(name)} may be one variable or two, whose pairs gstat "
            "counts twice; add --variogram-type variogram or "
            f"{suggest('--variogram-type cross-variogram', 'convert')}"
        )
    return "variogram"


def _window(
    table: Table, row: int, kind: str, directions: list[Rows], supplied: ImportOptions
) -> dict[str, Any]:
    if kind in ("omnidirectional", "downhole"):
        return {"direction_type": kind}
    horizontal, vertical = (table.numbers(name) for name in _NUMBERS[3:])
    azimuth, dip = float(horizontal[row]), (float(vertical[row]) + 180) % 360 - 180
    if not (kind or azimuth or dip) and len(directions) == 1 and supplied.angle_tolerance is None:
        note(
            f"{table.label}: read as omnidirectional; if it runs north, "
            f"add {suggest('--angle-tolerance', 'convert')}"
        )
        return {}
    if abs(dip) > 90:
        azimuth, dip = azimuth + 180, np.sign(dip) * 180 - dip
    firsts = [rows[0] for rows in directions]
    usual = ",".join(f"{90 / len(set(angles[firsts])):g}" for angles in (horizontal, vertical))
    tolerances = supplied.tolerances(table.label, f" (gstat's default here is {usual})")
    return {"azimuth": azimuth % 360, "dip": dip, **tolerances}


def write(obj: ExperimentalVariogram, path: Path) -> dict[Path, bytes]:
    """An R script where the path ends in `.R`, and otherwise the CSV."""
    rows, as_script = list(_rows(obj)), path.suffix.lower() == ".r"
    if not rows:
        raise ConversionError("no lag has pairs, and gstat leaves empty lags out")
    edges = _shared_edges(obj) if as_script else None
    lost = [] if edges else ["lag bounds"]
    if any(curve.direction_type == "directional" for curve in obj.directions):
        lost.append("tolerances and bands")
    if not all(curve.num_pairs.all() for curve in obj.directions):
        lost.append("empty lags")
    if lost:
        warn(f"gstat has no place for {', '.join(lost)}; left out")
    held = ("variogram", "cross-variogram", "covariance") if as_script else ("variogram",)
    if obj.measure not in held:
        warn(f"gstat has no place for the type {obj.variogram_type!r:.60}; it reads as a variogram")
    return {path: encoded(list(_script(obj, rows, edges) if as_script else _csv(rows)))}


def _rows(obj: ExperimentalVariogram) -> Iterator[tuple[Any, ...]]:
    crossed = obj.measure == "cross-variogram"
    name = (obj.attribute or ("var1.var2" if crossed else "var1")).replace(" × ", ".")
    seen: Counter[tuple[str, float, float]] = Counter()
    for curve in obj.directions:
        kind = curve.direction_type
        angles = (curve.azimuth, curve.dip % 360) if kind == "directional" else (0.0, 0.0)
        seen[key := (kind, *angles)] += 1
        alone = len(obj.directions) == 1
        plain = kind == "omnidirectional" if alone and not any(angles) else kind == "directional"
        mark = f" ({kind} {seen[key]})" if seen[key] > 1 else "" if plain else f" ({kind})"
        for lag in np.flatnonzero(curve.num_pairs):
            count = int(curve.num_pairs[lag]) * (2 if crossed else 1)
            yield count, float(curve.centroid[lag]), float(curve.value[lag]), *angles, name + mark


def _shared_edges(obj: ExperimentalVariogram) -> list[float] | None:
    first = obj.directions[0]
    edges: list[float] = [*first.start[:1].tolist(), *first.end.tolist()]
    bounds = [(curve.start.tolist(), curve.end.tolist()) for curve in obj.directions]
    return edges if all(bound == (edges[:-1], edges[1:]) for bound in bounds) else None


def _r_number(number: float) -> str:
    return repr(number).removesuffix(".0").replace("nan", "NaN").replace("inf", "Inf")


def _r_string(text: str) -> str:
    """In escapes throughout, so that no name can end the string, in any locale."""
    safe = re.compile(r"[\w .()%/+-]", re.ASCII)
    letters = (c if safe.match(c) else f"\\U{{{ord(c):x}}}" for c in text.replace("\0", ""))
    return f'"{"".join(letters)}"'


def _csv(rows: list[tuple[Any, ...]]) -> Iterator[str]:
    yield ",".join(f'"{name}"' for name in (*_NUMBERS, "id"))
    for *numbers, name in rows:
        yield ",".join([*map(_r_number, numbers), '"' + as_cell(name).replace('"', '""') + '"'])


def _script(
    obj: ExperimentalVariogram, rows: list[tuple[Any, ...]], edges: list[float] | None
) -> Iterator[str]:
    def vector(cells: Any) -> str:
        # R's console cannot take a line of over 4,095 bytes.
        items = [_r_string(cell) if isinstance(cell, str) else _r_number(cell) for cell in cells]
        lines = (", ".join(items[k : k + 4]) for k in range(0, len(items), 4))
        return "c(" + ",\n    ".join(lines) + ")"

    *numbers, ids = zip(*rows, strict=True)
    yield f"# Experimental variogram {obj.name[:80]!a}, written by geoschema"
    yield from ("library(gstat)", f"ids <- {vector(ids)}", "experimental <- data.frame(")
    yield from (
        f"  {name} = {vector(cells)}," for name, cells in zip(_NUMBERS, numbers, strict=True)
    )
    yield from ("  id = factor(ids, levels = unique(ids))", ")")
    yield 'class(experimental) <- c("gstatVariogram", "data.frame")'
    direct = "FALSE" if (obj.measure or "").startswith("cross-") else "TRUE"
    yield f'attr(experimental, "direct") <- data.frame(id = unique(ids), is.direct = {direct})'
    if edges:
        yield f'attr(experimental, "boundaries") <- {vector(edges)}'
    what = "covariance" if obj.measure == "covariance" else "semivariance"
    yield from ('attr(experimental, "pseudo") <- 0', f'attr(experimental, "what") <- "{what}"')
    yield "experimental"


FORMAT = Format(
    "gstat",
    (ExperimentalVariogram,),
    suffixes=(".r",),
    recognise=recognise,
    read=table_reader(from_table, tidied=lambda path: unprinted(path, _is_header)),
    write=write,
)
