"""Top-cutting: the highest values are lowered to a limit."""

from __future__ import annotations

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoschema.errors import InputError, OptionError
from geoschema.geometry.axes import Floats
from geoschema.numerals import plain_number
from geoschema.objects.records.estimate import CapRecord
from geoschema.text import counted, number_text

_FEW = 10
_LEAST_VALUES = 30


def checked_cap(given: Any) -> float | str:
    """A limit as a number, or a percentile as text such as "99.5%"."""
    number, percentile = given, isinstance(given, str) and given.strip().endswith("%")
    if isinstance(given, str):
        number = plain_number(given.strip().removesuffix("%"))
    real = isinstance(number, numbers.Real) and not isinstance(number, bool)
    if not real or not math.isfinite(number):
        raise OptionError(f"cap must be a value, or a percentile such as 99.5%, not {given!r:.40}")
    if percentile and not 50 <= number <= 100:
        raise OptionError(
            f"a cap of {number:g}% is taken as a percentile, which must be from 50 to 100; "
            f"for a grade of {number:g}%, write --cap {number:g}"
        )
    return f"{number:.15g}%" if percentile else float(number)


def capped(values: Floats, cap: float | str, name: str) -> tuple[Floats, CapRecord | None]:
    """The values under a `checked_cap`, and what that did. NaN stays, and counts for nothing."""
    known = values[~np.isnan(values)]
    if not len(known):
        return values, None
    limit = float(np.percentile(known, float(cap[:-1]))) if isinstance(cap, str) else cap
    if not math.isfinite(total := float(known.sum()) + limit) or abs(total) > 1e300:
        raise InputError(f"{name} has values too large to add up; are they missing values?")
    excess = known[known > limit] - limit
    # Values of both signs have no total of which to take a share, but a few grades are below zero.
    has_total = limit >= 0 and known.sum() > 0.9 * np.abs(known).sum()
    share = float(excess.sum() / known.sum()) if has_total else None
    record = CapRecord(value=name, limit=limit, count=len(excess), share=share)
    return np.minimum(values, limit), record


def cap_sentence(cap: CapRecord) -> str:
    limit = number_text(cap.limit)
    if not cap.count:
        return f"no value of {cap.value} is above the cap of {limit}"
    share = "" if cap.share is None else f", which removed {100 * cap.share:.3g}% of the total"
    return f"capped {counted(cap.count, 'value')} of {cap.value} at {limit}{share}"


def dominant_values(values: Floats) -> tuple[NDArray[np.intp], float]:
    """The fewest of the largest values that make over half of the variance, and their share.

    There are none if that takes more than ten values, or more than one in a hundred.
    """
    none = np.zeros(0, np.intp), 0.0
    if len(values) < _LEAST_VALUES:
        return none
    few, centred = min(_FEW, max(1, len(values) // 100)), values - values.mean()
    total = float(np.square(centred).sum())
    if not few * centred.max() ** 2 > total / 2 > 0:
        return none
    largest = np.argpartition(values, -few)[-few:]
    largest = largest[np.lexsort((largest, -values[largest]))]
    shares = np.cumsum(np.maximum(centred[largest], 0) ** 2) / total
    count = int(np.searchsorted(shares, 0.5, side="right")) + 1
    return (largest[:count], float(shares[count - 1])) if count <= few else none
