"""The options of a plot, checked before anything is drawn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, TypedDict

from geoschema.errors import OptionError
from geoschema.numerals import number_list
from geoschema.text import did_you_mean

# Okabe and Ito's colours, which stay distinct in the common kinds of colour blindness.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "os^DvPX<>"


def _limits(given: Any) -> tuple[float, float]:
    ends = number_list(given)
    if len(ends) != 2 or not -math.inf < ends[0] < ends[1] < math.inf:
        raise OptionError(f"value_limits must be two numbers, the lower first, not {given!r:.40}")
    return ends[0], ends[1]


class StyleKeywords(TypedDict, total=False):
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
    split_scales: bool
    model_numbers: bool
    min_pairs: int | None
    value_limits: Sequence[float] | None


@dataclass(frozen=True, kw_only=True)
class Style:
    """The keywords of `plot`, which documents them."""

    maxlag: float | None = None
    panels: bool = False
    color: Any = None
    point_size: float = 5.0
    line_width: float = 1.2
    text_size: float = 7.0
    counts: bool | None = None
    histogram: bool | None = None
    histogram_color: Any = None
    colormap: str = "viridis"
    range_model: str | None = None
    range_color: Any = "white"
    split_scales: bool = False
    model_numbers: bool = False
    min_pairs: int | None = None
    value_limits: Sequence[float] | None = None

    def __post_init__(self) -> None:
        from matplotlib import colormaps
        from matplotlib.colors import is_color_like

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
        if self.min_pairs is not None and not (
            isinstance(self.min_pairs, Integral) and self.min_pairs > 0
        ):
            raise OptionError(f"min_pairs must be a whole number above 0, not {self.min_pairs!r}")
        if self.value_limits is not None:
            vars(self)["value_limits"] = _limits(self.value_limits)

    @property
    def _colors(self) -> list[Any]:
        from matplotlib.colors import is_color_like

        if isinstance(self.color, list | tuple) and not is_color_like(self.color):
            return list(self.color or COLORS)
        return list(COLORS) if self.color is None else [self.color]

    def color_of(self, number: int) -> Any:
        return self._colors[number % len(self._colors)]
