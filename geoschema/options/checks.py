"""Checks of single options, each failing with a line that names the option."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from geoschema.deferred import Floats, np
from geoschema.errors import OptionError
from geoschema.numerals import number_list
from geoschema.text import did_you_mean


def is_real(given: Any) -> bool:
    return isinstance(given, numbers.Real) and not isinstance(given, bool)


def finite(name: str, given: Any) -> float:
    if not is_real(given) or not math.isfinite(given):
        raise OptionError(f"{name} must be a finite number, not {given!r}")
    return float(given)


def positive(name: str, given: Any) -> float:
    if finite(name, given) <= 0:
        raise OptionError(f"{name} must be above 0, not {given:g}")
    return float(given)


def half_width(name: str, given: Any) -> float:
    """A band's half-width. None stands for no band, which is stored as infinity."""
    if given is None:
        return math.inf
    if not is_real(given) or not given >= 0:
        raise OptionError(f"{name} must be a distance of 0 or more, not {given!r}")
    return float(given)


def whole(name: str, given: Any, low: int, high: int | None = None) -> int:
    in_range = is_real(given) and low <= given < (math.inf if high is None else high + 1)
    if not in_range or given != int(given):
        limits = f"of {low} or more" if high is None else f"from {low} to {high:,}"
        raise OptionError(f"{name} must be a whole number {limits}, not {given!r}")
    return int(given)


def one_of(name: str, given: Any, known: Collection[str]) -> str:
    if not isinstance(given, str) or given not in known:
        hint = did_you_mean(str(given), known) or f"choose from {', '.join(known)}"
        raise OptionError(f"unknown {name} {given!r}; {hint}")
    return given


def switch(name: str, given: Any) -> bool:
    if given not in (True, False):
        raise OptionError(f"{name} must be True or False, not {given!r:.40}")
    return bool(given)


@contextmanager
def about(flag: str, text: str | None) -> Iterator[None]:
    """Puts a flag and its text before what is wrong with them."""
    try:
        yield
    except OptionError as error:
        raise OptionError(f"{flag} {text}: {error}") from None


def flag_numbers(flag: str, text: str | None) -> tuple[float, ...] | None:
    with about(flag, text):
        return None if text is None else tuple(number_list(text))


def finite_array(name: str, given: Any) -> Floats:
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not np.isfinite(array).all():
        raise OptionError(f"{name} must be finite numbers, not {given!r:.80}")
    return array


def unit_vector(name: str, given: Any) -> tuple[float, float, float]:
    """A vector of 1 to 3 components, as (east, north, up) of length 1."""
    vector = finite_array(name, given)
    if vector.shape not in ((1,), (2,), (3,)) or not vector.any():
        raise OptionError(f"{name} must be a vector (east, north[, up]) that is not zero: {given}")
    length = math.hypot(*vector)
    east, north, up = (*(vector / length + 0.0).tolist(), 0.0, 0.0)[:3]
    return east, north, up
