"""One pair of axes, which remembers what earlier calls drew on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.axes import Axes

from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.curves import Entry

MAX_LEGEND_ENTRIES = 20
THIN = "few pairs"
# The share of the axes that the tallest bar takes.
HISTOGRAM_HEIGHT = 0.2


@dataclass
class DrawnCurve:
    obj: ExperimentalVariogram
    curve: DirectionCurve
    color: Any


@dataclass
class Panel:
    ax: Axes
    curves: list[DrawnCurve] = field(default_factory=list)
    models: list[tuple[VariogramModel, Entry]] = field(default_factory=list)
    colors_used: int = 0
    right: float = 0.0
    maxlag: float | None = None
    has_bars: bool = False
    group: int | None = None
    variances: set[float] = field(default_factory=set)
    count_labels: list[Any] = field(default_factory=list)

    @classmethod
    def on(cls, ax: Axes) -> Panel:
        panel = vars(ax).get("_geoschema_panel")
        # No lines means that the axes were cleared since.
        if panel is None or not ax.lines:
            panel = vars(ax)["_geoschema_panel"] = cls(ax)
        return panel

    def finish(self, limits: Sequence[float] | None) -> None:
        """Set the limits and the legend for all that is drawn so far."""
        ax = self.ax
        low, high = min(ax.dataLim.y0, 0.0), max(ax.dataLim.y1, 0.0)
        margin = 0.1 * (high - low) or 1.0
        ax.set_xlim(0, self.maxlag or self.right or 1.0)
        bottom, top = low - margin if low < 0 else low, high + margin
        if low < 0 and self.has_bars:
            # A covariance settles at the bottom, just where the bars would be.
            bottom -= (top - bottom) * HISTOGRAM_HEIGHT / (1 - HISTOGRAM_HEIGHT) - margin
        ax.set_ylim(*limits or (bottom, top))
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.25, linewidth=0.6)
        ax.set_axisbelow(True)
        entries = sorted(
            zip(*ax.get_legend_handles_labels(), strict=True), key=lambda x: x[1] == THIN
        )
        if not entries:
            return
        handles, labels = map(list, zip(*entries, strict=True))
        if len(labels) > MAX_LEGEND_ENTRIES:
            handles, labels = handles[:MAX_LEGEND_ENTRIES], labels[:MAX_LEGEND_ENTRIES]
            labels[-1] += "\n(more curves are not listed)"
        # Outside the axes, where it covers no point.
        side = len(ax.figure.axes) == 1
        place: dict[str, Any] = (
            {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
            if side
            else {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 2}
        )
        ax.legend(handles, labels, frameon=False, fontsize=9 if side else 8, **place)
