"""The options of a plot, checked before anything is drawn."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from matplotlib import colormaps
from matplotlib.colors import is_color_like

from geoschema.errors import OptionError, printable
from geoschema.text import did_you_mean

# Okabe and Ito's colours, which stay distinct in the common kinds of colour blindness.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^DvPX<>"


def plain(text: str, limit: int = 60) -> str:
    """Users' text as matplotlib shows it literally, cut to fit."""
    text = printable(text)
    return (text if len(text) <= limit else f"{text[: limit - 1]}…").replace("$", r"\$")


@dataclass(frozen=True, kw_only=True)
class Style:
    maxlag: float | None
    panels: bool
    color: Any
    point_size: float
    line_width: float
    text_size: float
    counts: bool | None
    histogram: bool | None
    histogram_color: Any
    colormap: str
    range_model: str | None
    range_color: Any

    def __post_init__(self) -> None:
        for color in [*self._colors, self.histogram_color or "black", self.range_color]:
            if not is_color_like(color):
                raise OptionError(f"{color!r} is not a colour; use a name or a code like #0072B2")
        if self.colormap not in colormaps:
            hint = did_you_mean(self.colormap, colormaps) or "use one of matplotlib's"
            raise OptionError(f"there is no colormap {self.colormap!r}; {hint}")
        for name, least in (("point_size", 0), ("line_width", 0), ("text_size", 1)):
            size = getattr(self, name)
            if not (isinstance(size, Real) and least <= float(size) <= 100):
                raise OptionError(f"{name} must be {least} to 100 points, not {size!r}")
        if self.maxlag is not None and not 0 < self.maxlag < math.inf:
            raise OptionError(f"maxlag must be a distance above 0, not {self.maxlag}")

    @property
    def _colors(self) -> list[Any]:
        if isinstance(self.color, list | tuple) and not is_color_like(self.color):
            return list(self.color or COLORS)
        return list(COLORS) if self.color is None else [self.color]

    def color_of(self, number: int) -> Any:
        return self._colors[number % len(self._colors)]
