"""Experimental curves: points, segments, pair counts and the variance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Rectangle
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.plotting.curves import reach_of, thin_lags
from geoschema.plotting.drawing.panel import HISTOGRAM_HEIGHT, THIN, DrawnCurve, Panel
from geoschema.plotting.labels import (
    IN_VARIANCE_UNITS,
    direction_names,
    distance_title,
    plain,
    value_title,
)
from geoschema.plotting.style import MARKERS, Style

MAX_ANNOTATED_LAGS = 500

# Where a count may stand, in points from its lag, best first.
_PLACES = ((0, 9), (0, -9), (-10, 9), (10, -9), (0, 16), (0, -16))


class CountLabel(Annotation):
    """A pair count that moves off curves and earlier counts, or leaves itself out, at any size."""

    earlier: Sequence[CountLabel] = ()
    box: Bbox | None = None

    def _is_free(self, box: Bbox) -> bool:
        ax = self.axes
        assert ax is not None
        inside = box.y0 >= ax.bbox.y0 and ax.bbox.x0 <= box.x0 and box.x1 <= ax.bbox.x1
        if not inside or any(x.box and box.overlaps(x.box) for x in self.earlier):
            return False
        for line in ax.get_lines():
            path = line.get_transform().transform_path(line.get_path())
            size = 0.0 if line.get_marker() == "None" else line.get_markersize()
            near = box.padded(size * ax.figure.dpi / 144)
            if path.intersects_bbox(box, filled=False) or near.count_contains(path.vertices):
                return False
        return True

    def draw(self, renderer: Any) -> None:
        self.box = None
        for place in _PLACES:
            self.xyann = tuple(np.multiply(place, max(1, float(self.get_fontsize()) / 7)))
            if self._is_free(box := self.get_window_extent(renderer).padded(1)):
                self.box = box
                super().draw(renderer)
                return


def _short(count: int) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if count >= max(0.9995 * size, 10_000):
            return f"{count / size:.3g}{letter}"
    return str(count)


def _draw_counts(
    panel: Panel, curve: DirectionCurve, shown: NDArray[np.bool_], color: Any, size: float
) -> None:
    for lag in np.flatnonzero(shown)[:MAX_ANNOTATED_LAGS]:
        label = CountLabel(
            _short(int(curve.num_pairs[lag])),
            (curve.centroid[lag], curve.value[lag]),
            xytext=_PLACES[0],
            textcoords="offset points",
            ha="center",
            va="center",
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


def _draw_variance(panel: Panel, obj: ExperimentalVariogram, color: Any) -> None:
    measure = (obj.measure or "").removeprefix("cross-")
    if measure in IN_VARIANCE_UNITS and obj.data_variance not in panel.variances:
        name = "data variance" if measure == obj.measure else "data covariance"
        label = None if panel.variances else name
        panel.ax.axhline(obj.data_variance, color=color, linestyle=":", linewidth=1.1, label=label)
        panel.ax.update_datalim([(0, obj.data_variance)])
        panel.variances.add(obj.data_variance)


def _tail(name: str, limit: int = 36) -> str:
    """Cut from the start, since the names of one variable's domains differ at the end."""
    return plain(name if len(name) <= limit else f"…{name[1 - limit :]}")


def _draw_lags(
    panel: Panel,
    curve: DirectionCurve,
    shown: NDArray[np.bool_],
    number: int,
    label: str,
    style: Style,
) -> None:
    thin = thin_lags(curve) & shown
    look: dict[str, Any] = {
        "color": style.color_of(number),
        "marker": MARKERS[number % len(MARKERS)],
    }
    panel.ax.plot(
        curve.centroid,
        # NaN breaks the line, so that an empty lag is a gap.
        np.where(shown, curve.value, np.nan),
        markersize=style.point_size,
        markevery=list(~thin),
        linewidth=style.line_width,
        label=label,
        gid="experimental",
        **look,
    )
    if thin.any():
        look |= {"markersize": 0.8 * style.point_size, "mfc": "white", "mew": 0.8, "ls": ""}
        panel.ax.plot(curve.centroid[thin], curve.value[thin], gid="thin", **look)
        if not any(line.get_label() == THIN for line in panel.ax.lines):
            look |= {"color": "0.4", "marker": "o"}
            panel.ax.plot([], [], label=THIN, **look)


def draw_curves(
    panel: Panel,
    curves: Sequence[tuple[ExperimentalVariogram, DirectionCurve]],
    style: Style,
    numbers: Sequence[int] = (),
) -> None:
    """`numbers` chooses the colours, where these curves are some of a longer list."""
    alone = len(curves) == 1 and not panel.curves
    named = len({id(obj) for obj, _ in curves} | {id(drawn.obj) for drawn in panel.curves}) > 1
    tallest = max(int(curve.num_pairs.max(initial=1)) for _, curve in curves)
    labels = direction_names(curves)
    for slot, (obj, curve) in enumerate(curves):
        number = numbers[slot] if numbers else panel.colors_used
        color, shown = style.color_of(number), curve.num_pairs >= (style.min_pairs or 1)
        # A label that starts with an underscore would be left out of the legend.
        label = f"{labels[slot]}: {_tail(obj.name)}" if named else labels[slot]
        _draw_lags(panel, curve, shown, number, label, style)
        if alone if style.counts is None else style.counts:
            _draw_counts(panel, curve, shown, color, style.text_size)
        if alone if style.histogram is None else style.histogram:
            fill = style.histogram_color or color
            _draw_histogram(panel, curve, fill, tallest, slot, len(curves))
        panel.curves.append(DrawnCurve(obj, curve, color))
        panel.colors_used = number + 1
        panel.right = max(panel.right, reach_of(curve))
    for drawn in panel.curves[-len(curves) :]:
        _draw_variance(panel, drawn.obj, drawn.color if named else "0.4")
    # Unlike objects may share a panel, and the title of one would be false of the others.
    objects = {id(drawn.obj): drawn.obj for drawn in panel.curves}.values()
    for set_label, title in (
        (panel.ax.set_xlabel, distance_title),
        (panel.ax.set_ylabel, value_title),
    ):
        set_label(plain("; ".join(dict.fromkeys(map(title, objects))), 200))
