"""The distance classes of a direction."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats
from geoschema.options.checks import finite_array, positive, whole

DEFAULT_NLAGS = 20
MAX_LAGS = 10_000
_SPACINGS = ("maxlag", "lag", "edges", "bounds")


@dataclass(frozen=True, kw_only=True)
class Lags:
    """Lags (start, end], set by at most one of `maxlag`, `lag`, `edges` and `bounds`.

    - `maxlag`: `nlags` equal lags up to a distance, or up to a share of the samples'
      bounding-box diagonal such as "10%". The default is 20 lags up to a third of it.
    - `lag`: `nlags` lags centred on 0, lag, 2 × lag …, each reaching `lag_tolerance` (by default
      half a lag) to either side. They may overlap or leave gaps.
    - `edges`: the rising distances between adjoining lags.
    - `bounds`: a (start, end) for each lag.
    """

    nlags: int | None = None
    maxlag: float | str | None = None
    lag: float | None = None
    lag_tolerance: float | None = None
    edges: Sequence[float] | None = None
    bounds: Sequence[Sequence[float]] | None = None

    def __post_init__(self) -> None:
        if len(self._spacings) > 1:
            raise OptionError(f"{' and '.join(self._spacings)} each set the lags; give only one")
        if self.nlags is not None:
            vars(self)["nlags"] = whole("nlags", self.nlags, 1, MAX_LAGS)
            if self._is_explicit:
                raise OptionError(f"{self._spacings[0]} fix the number of lags; leave nlags out")
        if self.maxlag is not None:
            _maxlag(self.maxlag, lambda: 1.0)
        if self.lag is not None:
            positive("lag", self.lag)
        if self.lag_tolerance is not None:
            positive("lag_tolerance", self.lag_tolerance)
            if self.lag is None:
                raise OptionError("lag_tolerance needs lag, the distance between lag centres")
        if self.edges is not None:
            edges = finite_array("edges", self.edges)
            if edges.ndim != 1 or len(edges) < 2 or edges[0] < 0 or (np.diff(edges) <= 0).any():
                raise OptionError("edges must be two or more rising distances, none below 0")
            whole("the number of lags", len(edges) - 1, 1, MAX_LAGS)
            vars(self)["edges"] = tuple(edges.tolist())
        if self.bounds is not None:
            bounds = finite_array("bounds", self.bounds)
            if bounds.shape[1:] != (2,) or (bounds < 0).any() or (np.diff(bounds) <= 0).any():
                raise OptionError("bounds must be pairs (start, end) with 0 ≤ start < end")
            whole("the number of lags", len(bounds), 1, MAX_LAGS)
            vars(self)["bounds"] = tuple(map(tuple, bounds.tolist()))

    @property
    def _spacings(self) -> list[str]:
        return [name for name in _SPACINGS if getattr(self, name) is not None]

    @property
    def _is_explicit(self) -> bool:
        return self.edges is not None or self.bounds is not None


def is_spaced(lags: Lags) -> bool:
    """Whether anything but the number of lags is set."""
    return bool(lags._spacings)


def completed(lags: Lags, general: Lags) -> Lags:
    """The lags, with whatever they leave open taken from `general`."""
    chosen = lags if is_spaced(lags) else general
    if chosen._is_explicit:
        return chosen if lags.nlags is None else replace(chosen, nlags=lags.nlags)
    return replace(chosen, nlags=lags.nlags or general.nlags)


def lag_bounds(lags: Lags, diagonal: Callable[[], float], *, clip: bool) -> tuple[Floats, Floats]:
    """Each lag's start and end. With `clip`, none ends over half a lag past the last centre."""
    count = lags.nlags or DEFAULT_NLAGS
    if lags.bounds is not None:
        start, end = np.array(lags.bounds).T
    elif lags.lag is not None:
        centres = np.arange(count, dtype=float)
        if lags.lag_tolerance in (None, lags.lag / 2):
            # Written so that one lag's end is the next one's start, to the bit.
            start, end = (centres - 0.5) * lags.lag, (centres + 0.5) * lags.lag
        else:
            start = centres * lags.lag - lags.lag_tolerance
            end = centres * lags.lag + lags.lag_tolerance
        start = np.maximum(start, 0)
        end = np.minimum(end, (count - 0.5) * lags.lag) if clip else end
    else:
        edges = np.array(lags.edges or np.linspace(0, _maxlag(lags.maxlag, diagonal), count + 1))
        start, end = edges[:-1], edges[1:]
    if not ((start < end) & (end < 1e100)).all():
        raise OptionError("these lags are too narrow or too long to compute with")
    return start, end


def _maxlag(given: float | str | None, diagonal: Callable[[], float]) -> float:
    if given is None:
        return diagonal() / 3
    if not isinstance(given, str):
        return positive("maxlag", given)
    try:
        number = float(given.strip().removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise OptionError(f"maxlag must be a distance above 0 or a share like 10%, not {given!r}")
    return number / 100 * diagonal() if "%" in given else number
