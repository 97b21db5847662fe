"""Experimental curves: points, segments, pair counts and the variance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation

from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.summary import window_label
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.plotting.panel import HISTOGRAM_HEIGHT, Drawn, Panel
from geoschema.plotting.style import MARKERS, Style, plain

MAX_ANNOTATED_LAGS = 500

_AXIS_NAMES = {"variogram": "γ", "cross-variogram": "cross γ"}
# The measures whose level at long distances, or at zero, is the data variance.
_IN_VARIANCE_UNITS = ("variogram", "covariance")


class CountLabel(Annotation):
    """A pair count that leaves itself out where an earlier one has its place, at any size."""

    earlier: Sequence[CountLabel] = ()
    box: Any = None

    def draw(self, renderer: Any) -> None:
        box = self.get_window_extent(renderer).padded(1)
        taken = any(other.box is not None and box.overlaps(other.box) for other in self.earlier)
        self.box = None if taken else box
        if not taken:
            super().draw(renderer)


def _short(count: int) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if count >= max(0.9995 * size, 10_000):
            return f"{count / size:.3g}{letter}"
    return str(count)


def _draw_counts(panel: Panel, curve: DirectionCurve, color: Any, size: float) -> None:
    for lag in np.flatnonzero(curve.num_pairs)[:MAX_ANNOTATED_LAGS]:
        label = CountLabel(
            _short(int(curve.num_pairs[lag])),
            (curve.centroid[lag], curve.value[lag]),
            xytext=(0, 6),
            textcoords="offset points",
            ha="center",
            va="bottom",
            path_effects=[withStroke(linewidth=2, foreground="white")],
            fontsize=size,
            color=color,
        )
        label.earlier = tuple(panel.count_labels)
        label.set_in_layout(False)
        panel.ax.add_artist(label).set_clip_on(False)
        panel.count_labels.append(label)


def _draw_histogram(
    panel: Panel, curve: DirectionCurve, color: Any, tallest: int, slot: int, slots: int
) -> None:
    ends = np.where(np.isfinite(curve.end), curve.end, curve.centroid)
    widths = 0.9 * (ends - curve.start) / slots
    lefts = curve.start + 0.05 * (ends - curve.start) + slot * widths
    for number, lag in enumerate(np.flatnonzero(curve.num_pairs)[:MAX_ANNOTATED_LAGS]):
        bar = Rectangle(
            (lefts[lag], 0),
            widths[lag],
            HISTOGRAM_HEIGHT * float(curve.num_pairs[lag]) / tallest,
            transform=panel.ax.get_xaxis_transform(),
            facecolor=color,
            alpha=0.25,
            zorder=0.8,
        )
        if number == slot == 0:
            bar.set_label(f"pairs (tallest {tallest:,})")
        panel.ax.add_patch(bar)
    panel.has_bars = True


def distance_title(obj: ExperimentalVariogram) -> str:
    kind = obj.distance.name if obj.distance else "euclidean"
    name = "distance" if kind == "euclidean" else f"{kind} distance"
    return f"{name} ({obj.distance_unit})" if obj.distance_unit else name


def value_title(obj: ExperimentalVariogram) -> str:
    measure = obj.measure or obj.variogram_type
    title, recipe = plain(_AXIS_NAMES.get(measure, measure)), obj._recipe
    if recipe.cutoff is not None or recipe.category is not None:
        return f"{title} of the indicator"
    if recipe.transform:
        return f"{title} after {recipe.transform}"
    unit = obj.attribute_unit
    if unit and measure in _IN_VARIANCE_UNITS:
        return f"{title} ({unit}²)" if unit.isalpha() or unit == "%" else f"{title} (({unit})²)"
    return f"{title} ({unit})" if unit and measure == "madogram" else title


def _draw_variance(panel: Panel, obj: ExperimentalVariogram, color: Any) -> None:
    measure = (obj.measure or "").removeprefix("cross-")
    if measure in _IN_VARIANCE_UNITS and obj.data_variance not in panel.variances:
        name = "data variance" if measure == obj.measure else "data covariance"
        label = None if panel.variances else name
        panel.ax.axhline(obj.data_variance, color=color, linestyle=":", linewidth=1.1, label=label)
        panel.ax.update_datalim([(0, obj.data_variance)])
        panel.variances.add(obj.data_variance)


def _tail(name: str, limit: int = 36) -> str:
    """Cut from the start, since the names of one variable's domains differ at the end."""
    return plain(name if len(name) <= limit else f"…{name[1 - limit :]}")


def direction_names(curves: Sequence[tuple[ExperimentalVariogram, DirectionCurve]]) -> list[str]:
    """Each curve's label, with its window where one object has that label twice."""
    uses = Counter((id(obj), curve.label) for obj, curve in curves)
    return [window_label(c) if uses[id(obj), c.label] > 1 else c.label for obj, c in curves]


def draw_curves(
    panel: Panel, curves: Sequence[tuple[ExperimentalVariogram, DirectionCurve]], style: Style
) -> None:
    alone = len(curves) == 1 and not panel.curves
    named = len({id(obj) for obj, _ in curves} | {id(drawn.obj) for drawn in panel.curves}) > 1
    tallest = max(int(curve.num_pairs.max(initial=1)) for _, curve in curves)
    labels = direction_names(curves)
    for slot, (obj, curve) in enumerate(curves):
        color = style.color_of(panel.colors_used)
        # NaN breaks the line, so that an empty lag is a gap.
        values = np.where(curve.num_pairs > 0, curve.value, np.nan)
        panel.ax.plot(
            curve.centroid,
            values,
            color=color,
            marker=MARKERS[panel.colors_used % len(MARKERS)],
            markersize=style.point_size,
            linewidth=style.line_width,
            # A label that starts with an underscore would be left out of the legend.
            label=f"{labels[slot]}: {_tail(obj.name)}" if named else labels[slot],
            gid="experimental",
        )
        if alone if style.counts is None else style.counts:
            _draw_counts(panel, curve, color, style.text_size)
        if alone if style.histogram is None else style.histogram:
            fill = style.histogram_color or color
            _draw_histogram(panel, curve, fill, tallest, slot, len(curves))
        panel.curves.append(Drawn(obj, curve, color))
        panel.colors_used += 1
        reach = np.concatenate([curve.end, curve.centroid])
        panel.right = max(panel.right, reach[np.isfinite(reach)].max(initial=0))
    for drawn in panel.curves[-len(curves) :]:
        _draw_variance(panel, drawn.obj, drawn.color if named else "0.4")
    # Unlike objects may share a panel, and the title of one would be false of the others.
    objects = {id(drawn.obj): drawn.obj for drawn in panel.curves}.values()
    for set_label, title in (
        (panel.ax.set_xlabel, distance_title),
        (panel.ax.set_ylabel, value_title),
    ):
        set_label("; ".join(dict.fromkeys(map(title, objects))))
