"""A panel for each direction: its lags, the model's curve, and how far apart they are."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geoschema.errors import OptionError
from geoschema.geometry.axes import AXES, Floats, direction_vector
from geoschema.objects.evo.tables import GEOMETRY, LAGS
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.summary import window_label
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.composition import leading_ellipsoid
from geoschema.plotting.curves import (
    filled_reach,
    has_axis,
    in_measure,
    scale_groups,
    thin_lags,
    unit_lags,
)
from geoschema.plotting.labels import IN_VARIANCE_UNITS, distance_title, value_title
from geoschema.plotting.surface_cells import is_surface
from geoschema.reporting.figures.charts import Chart, figure
from geoschema.reporting.subjects import Subject
from geoschema.semivariances.lags import Semivariances

# The number of one of the model's axes, or lags of length 1 over which the model is averaged.
Along = int | list[list[float]]

# These keep a variable's part of the file small, whatever was estimated.
MOST_PANELS, MOST_LAGS = 36, 1200
# Shares of the distance axis: from just above 0, and closest together there.
AXIS_SHARES = np.linspace(1e-4, 1, 90) ** 2
_BARS = 0.14
_COMPARED = ("distance", "value", "pairs")


@dataclass(frozen=True)
class LagMarker:
    x: float
    y: float
    thin: bool
    span: str
    distance: str
    value: str
    pairs: str


@dataclass
class CurvePanel:
    """`along` has an entry for each model curve.

    The plotted value is `measure[0] + measure[1]` × γ. `observed` is what the error compares.
    """

    chart: Chart
    window: str = ""
    lags: list[LagMarker] = field(default_factory=list)
    along: list[Along] = field(default_factory=list)
    paths: list[str] = field(default_factory=list)
    measure: tuple[float, float] = (0.0, 1.0)
    error: float | None = None
    observed: Semivariances | None = None

    @property
    def for_script(self) -> dict[str, Any]:
        x, y, lags = self.chart.x, self.chart.y, self.observed
        offset, slope = self.measure
        return {
            "along": self.along,
            "reach": x.high,
            "x": [x.start, x.scale],
            "y": [y.start + (offset - y.low) * y.scale, slope * y.scale],
            "observed": lags and {name: getattr(lags, name).tolist() for name in _COMPARED},
        }


def _gamma_along(subject: Subject, along: Along, distances: Floats) -> Floats:
    model = subject.model
    assert model is not None
    if model.distance is not None or not model.structures:
        values = model.gamma(distances)
    else:
        lags = leading_ellipsoid(model).axes[[along]] if isinstance(along, int) else np.array(along)
        values = model.gamma_at(lags[:, None] * distances[:, None]).mean(axis=0)
    return values if values.ndim == 1 else values[:, *subject.entry]


def _lines_of(
    subject: Subject, obj: ExperimentalVariogram, curve: DirectionCurve, oriented: bool
) -> list[Along]:
    kind = obj.distance.name if obj.distance else "euclidean"
    if curve.direction_type == "downhole" and subject.hole_lines is not None:
        return [subject.hole_lines.tolist()]
    if not oriented and kind in ("euclidean", "haversine"):
        return list(range(subject.dimensions))
    if not oriented:
        assert subject.model is not None
        axes = leading_ellipsoid(subject.model).axes
        return [[lag] for lag in unit_lags(obj, axes[: subject.dimensions]).tolist()]
    vector = direction_vector(curve.azimuth, curve.dip)
    if np.any(flat := vector * (np.arange(3) < subject.dimensions)):
        vector = flat / np.linalg.norm(flat)
    return [unit_lags(obj, vector[None]).tolist()]


def _measure_scale(obj: ExperimentalVariogram) -> tuple[float, float] | None:
    """The offset and slope that turn γ into these values. A madogram has none."""
    with suppress(OptionError), np.errstate(all="ignore"):
        zero, one = in_measure(obj, np.array([0.0, 1.0])).tolist()
        if math.isfinite(zero + one):
            return zero, one - zero
    return None


def _thinned(obj: ExperimentalVariogram, rows: int, lags: int) -> ExperimentalVariogram:
    """Its first rows, each with an even choice of its filled lags."""
    curves = obj.directions
    if len(curves) <= rows and all(len(curve.start) <= lags for curve in curves):
        return obj
    kept = []
    for curve in curves[:rows]:
        filled = np.flatnonzero(curve.num_pairs)
        chosen = filled[:: math.ceil(len(filled) / lags) or 1]
        columns = {name: getattr(curve, name)[chosen] for name in LAGS.names}
        kept.append(DirectionCurve(**{name: getattr(curve, name) for name in GEOMETRY}, **columns))
    few = ExperimentalVariogram.from_directions(kept, name="", data_variance=0)
    return obj.replace(directions_table=few.directions_table, lags_table=few.lags_table)


def _in_variance_units(obj: ExperimentalVariogram) -> bool:
    return (obj.measure or "").removeprefix("cross-") in IN_VARIANCE_UNITS


def _value_limits(
    subject: Subject, obj: ExperimentalVariogram, curves: Sequence[DirectionCurve]
) -> tuple[float, float]:
    """One scale for these directions. A wild thin lag is drawn on the frame instead."""
    solid = np.concatenate([[0.0], *(c.value[(c.num_pairs > 0) & ~thin_lags(c)] for c in curves)])
    every = np.concatenate([solid, *(c.value[c.num_pairs > 0] for c in curves)])
    levels = [obj.data_variance] if _in_variance_units(obj) else []
    if subject.model and (measure := _measure_scale(obj)):
        far = np.array([max(map(filled_reach, curves))])
        levels += [measure[0] + measure[1] * _gamma_along(subject, 0, far)[0]]
    trusted = np.concatenate([solid if len(solid) > 1 else every, levels])
    low = min(trusted.min(), max(every.min(), 1.5 * trusted.min()))
    high = max(trusted.max(), min(every.max(), 1.5 * trusted.max()))
    margin = 0.1 * (high - low)
    return low - margin if low < 0 else low, high + margin


def _lags(chart: Chart, curve: DirectionCurve) -> list[LagMarker]:
    filled = curve.num_pairs > 0
    values = np.clip(curve.value, chart.y.low, chart.y.high)
    chart.rule("experimental", curve.centroid, np.where(filled, values, np.nan))
    ends = np.where(np.isfinite(curve.end), curve.end, curve.centroid)
    gap = 0.06 * (ends - curve.start)
    heights = (
        curve.num_pairs / curve.num_pairs.max(initial=1) * _BARS * (chart.y.high - chart.y.low)
    )
    chart.bars(
        "pairs", (curve.start + gap)[filled], (ends - gap)[filled], chart.y.low + heights[filled]
    )
    xs, ys, thin = chart.x.at(curve.centroid), chart.y.at(values), thin_lags(curve)
    return [
        LagMarker(
            xs[k], ys[k], thin[k], f"{figure(curve.start[k])} to {figure(curve.end[k])}",
            figure(curve.centroid[k]), figure(curve.value[k]), f"{curve.num_pairs[k]:,}",
        )
        for k in np.flatnonzero(filled)
    ]  # fmt: skip


def _axis_name(subject: Subject, curve: DirectionCurve) -> str:
    """Which of the model's axes the direction follows, if any."""
    model = subject.model
    if model is None or model.is_isotropic or not has_axis(curve):
        return ""
    cosines = np.abs(leading_ellipsoid(model).axes @ direction_vector(curve.azimuth, curve.dip))
    return f"{AXES[cosines.argmax()].capitalize()} axis, " if cosines.max() > 0.9995 else ""


def _experimental_panels(
    subject: Subject, obj: ExperimentalVariogram, named: bool
) -> Iterator[CurvePanel]:
    curves, compared = obj.directions, {one.row: one for one in subject.misfits(obj)}
    limits: dict[int, tuple[float, float]] = {}
    for rows in scale_groups([filled_reach(curve) for curve in curves]):
        limits |= dict.fromkeys(rows, _value_limits(subject, obj, [curves[row] for row in rows]))
    for row, curve in enumerate(curves):
        title = _axis_name(subject, curve) + curve.label
        reach = filled_reach(curve)
        chart = Chart.of(
            title[0].upper() + title[1:],
            (distance_title(obj), 0, reach),
            (value_title(obj), *limits[row]),
        )
        if _in_variance_units(obj):
            chart.rule("level", [0, chart.x.high], [obj.data_variance] * 2)
        window = window_label(curve).split("; ")[1:]
        if named:
            window.append(obj.name)
        if subject.model and curve.direction_type == "downhole" and subject.hole_lines is not None:
            window.append("the model is averaged over the holes' directions")
        panel = CurvePanel(chart, "; ".join(window), _lags(chart, curve))
        if subject.model and (measure := _measure_scale(obj)):
            oriented = has_axis(curve)
            if misfit := compared.get(row):
                panel.observed, oriented = misfit.lags, bool(misfit.lags.oriented[0])
                panel.error = misfit.error
            panel.measure, panel.along = measure, _lines_of(subject, obj, curve, oriented)
        yield panel


def _model_panels(subject: Subject) -> Iterator[CurvePanel]:
    """With no lags to show, a panel for each of the model's own axes."""
    model = subject.model
    assert model is not None
    for axis in range(1 if model.is_isotropic else subject.dimensions):
        title, reach = "Every direction", 1.0
        if model.structures:
            vector = leading_ellipsoid(model).axes[axis]
            ellipsoids = [structure.ellipsoid for structure in model.structures]
            reach = 1.3 / min(float(np.linalg.norm(e.axes @ vector / e.ranges)) for e in ellipsoids)
            title = title if model.is_isotropic else f"{AXES[axis].capitalize()} axis"
        ends = 1.25 * np.append(_gamma_along(subject, axis, AXIS_SHARES * reach), 0)
        chart = Chart.of(title, ("distance", 0, reach), ("γ", ends.min(), ends.max()))
        yield CurvePanel(
            chart, along=list(range(subject.dimensions)) if model.is_isotropic else [axis]
        )


def curve_panels(subject: Subject) -> tuple[list[CurvePanel], bool]:
    """The panels, and whether some directions or lags had to be left out."""
    objects = [obj for obj in subject.variograms if not is_surface(obj)]
    rows = sum(obj.directions_table.length for obj in objects)
    panels: list[CurvePanel] = []
    cut = False
    for obj in objects:
        shown = _thinned(obj, MOST_PANELS - len(panels), MOST_LAGS // min(rows or 1, MOST_PANELS))
        cut |= shown is not obj
        panels += _experimental_panels(subject, shown, len(objects) > 1)
    if subject.model and not any(panel.along for panel in panels):
        panels += _model_panels(subject)
    for panel in panels:
        distances, (offset, slope) = AXIS_SHARES * panel.chart.x.high, panel.measure
        panel.paths = [
            panel.chart.line(distances, offset + slope * _gamma_along(subject, along, distances))
            for along in panel.along
        ]
    return panels, cut
