"""An object as the facts and tables that people read, for the terminal and for notebooks."""

from __future__ import annotations

import math
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel

MAX_ROWS = 200


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Summary:
    title: str
    facts: list[tuple[str, str]]
    tables: list[Table]


def _number(value: Any) -> str:
    return "-" if math.isnan(value) else f"{value:.0f}" if 1e6 <= value < 1e10 else f"{value:.6g}"


def _stated(**facts: Any) -> list[tuple[str, str]]:
    return [
        (name.replace("_", " "), value if isinstance(value, str) else _number(value))
        for name, value in facts.items()
        if value is not None and value != ""
    ]


def _common(obj: ExperimentalVariogram | VariogramModel) -> list[tuple[str, str]]:
    return _stated(
        description=obj.description,
        attribute=obj.attribute,
        domain=obj.domain,
        tags=", ".join(f"{key}={value}" for key, value in (obj.tags or {}).items()),
        data_variance=obj.data_variance if isinstance(obj.data_variance, float) else None,
    )


def window_label(curve: DirectionCurve) -> str:
    parts = [curve.label]
    if min(curve.azimuth_tolerance, curve.dip_tolerance) < 90:
        parts.append(f"tolerances {curve.azimuth_tolerance:g}°, {curve.dip_tolerance:g}°")
    if min(curve.bandwidth, curve.bandheight) < math.inf:
        bands = ("none" if x == math.inf else f"{x:g}" for x in (curve.bandwidth, curve.bandheight))
        parts.append(f"bands {', '.join(bands)}")
    return "; ".join(parts if curve.direction_type == "directional" else parts[:1])


def _lag_table(curve: DirectionCurve) -> Table:
    columns = (curve.start, curve.end, curve.centroid, curve.value, curve.num_pairs)
    rows = [
        [*map(_number, (start, end, centroid, value if pairs else math.nan)), f"{pairs:,}"]
        for start, end, centroid, value, pairs in zip(*(c[:MAX_ROWS] for c in columns), strict=True)
    ]
    cut = f" (first {MAX_ROWS} of {len(curve.start):,} lags)" * (len(curve.start) > MAX_ROWS)
    return Table(window_label(curve) + cut, ["start", "end", "centroid", "value", "pairs"], rows)


def _experimental(obj: ExperimentalVariogram) -> Summary:
    facts = _common(obj) + _stated(
        type=obj.variogram_type, distance_unit=obj.distance_unit, attribute_unit=obj.attribute_unit
    )
    if recipe := obj.record and obj.record.estimate:
        sources = [
            f"{source.file or 'arrays'} ({source.rows_used:,} of {source.rows_read:,} rows)"
            for source in recipe.sources or ()
        ]
        facts += _stated(
            estimator=recipe.estimator,
            distance=recipe.distance and recipe.distance.name,
            transform=recipe.transform,
            cutoff=recipe.cutoff,
            category=recipe.category,
            rules=recipe.rules if recipe.rules != "geoschema" else None,
            source=", ".join(sources),
        )
    for name, table in (("direction", obj.directions_table), ("lag", obj.lags_table)):
        listed = ", ".join(attribute.name for attribute in table.attributes or ())
        facts += _stated(**{f"{name}_attributes": listed})
    if not obj.is_loaded:
        return Summary(obj.name, [*facts, ("tables", "not loaded")], [])
    curves = obj.directions
    if len(curves) > MAX_ROWS:
        facts.append(("directions", f"first {MAX_ROWS} of {len(curves):,}"))
    return Summary(obj.name, facts, [_lag_table(curve) for curve in curves[:MAX_ROWS]])


def _structure_tables(model: VariogramModel) -> list[Table]:
    header = ["major", "semi-major", "minor", "dip azimuth", "dip", "pitch"]
    names, amounts, geometry = ["nugget"], [model.nugget], [[""] * len(header)]
    for structure in model.structures:
        parameters = "".join(f", {key} {value:.4g}" for key, value in structure.parameters.items())
        ellipsoid = structure.ellipsoid
        angles = [round(angle, 2) for angle in ellipsoid.angles]
        names.append(structure.shape + parameters)
        amounts.append(structure.contribution)
        geometry.append([_number(number) for number in (*ellipsoid.ranges, *angles)])
    names.append("sill" if model.is_bounded else "total (no sill)")
    amounts.append(model.sill)
    geometry.append(geometry[0])
    if np.ndim(model.sill) == 0:
        rows = [[n, _number(a), *g] for n, a, g in zip(names, amounts, geometry, strict=True)]
        return [Table("", ["structure", "contribution", *header], rows)]
    rows = [[name, *cells] for name, cells in zip(names[1:-1], geometry[1:-1], strict=True)]
    shapes = [Table("", ["structure", *header], rows)] * bool(rows)
    return [*shapes, _coefficient_table(model, names, amounts)]


def _coefficient_table(model: VariogramModel, names: list[str], amounts: list[Any]) -> Table:
    """A row for each pair of variables, and a column for each matrix."""
    if isinstance(model.data_variance, tuple):
        names, amounts = [*names, "data covariance"], [*amounts, model.data_variance]
    matrices = np.array(np.broadcast_arrays(*amounts))
    size = matrices.shape[1]
    variables = model.variables or [f"#{number + 1}" for number in range(size)]
    rows = [
        [" × ".join(dict.fromkeys([variables[i], variables[j]])), *map(_number, matrices[:, i, j])]
        for i in range(size)
        for j in range(i, size)
    ]
    return Table("contributions", ["variables", *names], rows)


def _model(model: VariogramModel) -> Summary:
    facts = _common(model) + _stated(
        schema=f"Evo variogram {model.version}" if model.version else "geoschema's own",
        variables=", ".join(model.variables or ()),
        modelling_space=model.modelling_space,
        distance=model.distance and f"haversine, radius {model.distance.radius:g}",
    )
    tables = _structure_tables(model)
    if fit := model.record and model.record.fit:
        facts += _stated(
            transform=fit.transform,
            fit=f"{fit.lags} lags, weights {fit.weights}, anisotropy {fit.anisotropy}",
            error=f"{fit.error:.6g} (relative {fit.relative_error:.2%})",
        )
        facts += [("undetermined", text) for text in fit.undetermined]
        facts += [("caution", text) for text in fit.cautions]
        rows = [[x.model, _number(x.error), str(x.parameters)] for x in fit.runners_up]
        tables += [Table("runners-up", ["model", "error", "parameters"], rows)] * bool(rows)
    return Summary(model.name, facts, tables)


def summarise(obj: object) -> Summary:
    assert isinstance(obj, ExperimentalVariogram | VariogramModel)
    return _experimental(obj) if isinstance(obj, ExperimentalVariogram) else _model(obj)


def _html_rows(rows: Any, cell: str) -> str:
    cells = ("".join(f"<{cell}>{escape(text)}</{cell}>" for text in row) for row in rows)
    return "".join(f"<tr>{row}</tr>" for row in cells)


def html(obj: object) -> str:
    summary = summarise(obj)
    parts = [f"<b>{escape(summary.title)}</b><table>{_html_rows(summary.facts, 'td')}</table>"]
    for number, table in enumerate(summary.tables):
        body = f"<table>{_html_rows([table.header], 'th')}{_html_rows(table.rows, 'td')}</table>"
        folded = f"<details{' open' * (number == 0)}><summary>{escape(table.title)}</summary>"
        parts.append(f"{folded}{body}</details>" if table.title else body)
    # The class keeps MathJax from reading a $ in a name as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
