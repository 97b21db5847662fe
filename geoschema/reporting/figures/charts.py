"""What the pictures share: linear axes with round ticks, paths, and a scale of colours."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from geoschema.geometry.axes import Floats
from geoschema.text import number_text

WIDTH, HEIGHT = 340, 250
LEFT, RIGHT, TOP, BOTTOM = 58, 326, 22, 212
# The width that a digit may take, and how many fit beside the vertical axis.
_DIGIT, _SHORT = 8, 6
# More dots than this only cover each other, and would make the file large.
MOST_DOTS = 4000
# Nine steps of viridis, which stay in order in grey and for colour-blind readers.
COLORS = "#440154 #472d7b #3b528b #2c728e #21918c #28ae80 #5ec962 #addc30 #fde725".split()  # noqa: SIM905


def figure(value: float) -> str:
    """A number to four figures."""
    return number_text(value + 0.0, 4).replace("-", "−").replace("e−", "e-")


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is at least this.

    >>> round_step(0.031), round_step(200)
    (0.05, 200.0)
    """
    power = math.floor(math.log10(least))
    return next(step for n in (1, 2, 5, 10) if (step := float(f"{n}e{power}")) >= least)


@dataclass(frozen=True)
class Axis:
    """The values `low` and `high` lie at `start` and `end` on the page."""

    title: str
    low: float
    high: float
    start: float
    end: float

    @property
    def scale(self) -> float:
        return (self.end - self.start) / (self.high - self.low)

    def at(self, values: ArrayLike) -> Floats:
        # Far outside the frame is as good as further, and keeps the numbers short.
        places = self.start + (np.asarray(values, dtype=float) - self.low) * self.scale
        return np.asarray(np.clip(places, -9999, 9999).round(1))

    def _ticks(self, most: float) -> list[tuple[float, str]]:
        step = round_step((self.high - self.low) / most)
        values = step * np.arange(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(float(self.at(x)), f"{'−' if x < 0 else ''}{abs(x):.10g}") for x in values]

    @property
    def _digits(self) -> int:
        return max(len(text) for _, text in self._ticks(7))

    @property
    def is_wordy(self) -> bool:
        """Whether its numbers, such as northings, are so long that they must lie along it."""
        return self._digits > _SHORT

    @property
    def ticks(self) -> list[tuple[float, str]]:
        most = abs(self.end - self.start) / (_DIGIT * self._digits)
        return self._ticks(min(most, 7) if self.end > self.start or self.is_wordy else 7)


@dataclass(frozen=True)
class Mark:
    """An SVG path, with the name of its class in the style sheet."""

    kind: str
    path: str
    color: str | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    marks: list[Mark] = field(default_factory=list)

    @classmethod
    def of(cls, title: str, x: tuple[str, float, float], y: tuple[str, float, float]) -> Chart:
        """Each axis is its title and two ends."""
        across, up = (
            (name, low, high if high > low else low + (abs(low) or 1)) for name, low, high in (x, y)
        )
        return cls(title, Axis(*across, LEFT, RIGHT), Axis(*up, BOTTOM, TOP))

    def line(self, xs: ArrayLike, ys: ArrayLike) -> str:
        """A path through the points, with a gap at each NaN."""
        parts, pen = [], "M"
        for x, y in zip(self.x.at(xs).tolist(), self.y.at(ys).tolist(), strict=True):
            parts += [] if math.isnan(x + y) else [f"{pen}{x:g} {y:g}"]
            pen = "M" if math.isnan(x + y) else "L"
        return "".join(parts)

    def rule(self, kind: str, xs: ArrayLike, ys: ArrayLike) -> None:
        self.marks.append(Mark(kind, self.line(xs, ys)))

    def dots(
        self, xs: ArrayLike, ys: ArrayLike, kind: str = "dots", color: str | None = None
    ) -> None:
        places = np.unique(np.column_stack([self.x.at(xs), self.y.at(ys)]), axis=0).tolist()
        self.marks.append(Mark(kind, "".join(f"M{x:g} {y:g}h0" for x, y in places), color))

    def bars(self, kind: str, lefts: Floats, rights: Floats, tops: Floats) -> None:
        sides = zip(self.x.at(lefts), self.x.at(rights), self.y.at(tops), strict=True)
        path = "".join(f"M{a:g} {BOTTOM}V{top:g}H{b:g}V{BOTTOM}z" for a, b, top in sides)
        self.marks.append(Mark(kind, path))


def some_rows(count: int, most: int = MOST_DOTS) -> np.ndarray:
    """All rows, or a random choice of them that is the same each time."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.argpartition(np.random.PCG64(0).random_raw(count), most)[:most])
