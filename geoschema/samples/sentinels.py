"""Numbers that stand for no value, declared or not.

A code is one exact value, repeated or made of repeated digits, that lies far outside the rest.
So only the outermost distinct values of a column are judged, each against those inside it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from statistics import median
from typing import Literal

import numpy as np

from geoschema.deferred import Floats, Mask
from geoschema.errors import InputError, warn
from geoschema.text import counted, quoted

Role = Literal["value", "position", "label"]

_HUGE = 0.999999e21  # 1e21, also when single precision has rounded it down.
_OUTERMOST = 20
_MOST_CODES = 3
_ALL_NINES = re.compile(r"9+(\.9+)?")
_NINES_AND_QUARTERS = re.compile(r"9{3,}\.(25|5|75)")
_INTEGER_LIMITS = {2.0**bits - less for bits in (15, 16, 31, 32) for less in (0, 1)}


class _Suspicion(IntEnum):
    TRUE = 0
    POSSIBLE = 1
    PLAIN = 2


@dataclass(frozen=True)
class _Number:
    """One distinct value of a column."""

    value: float
    count: int

    @property
    def text(self) -> str:
        """As it was typed, before single precision may have added digits."""
        exact, short = repr(self.value).removesuffix(".0"), f"{self.value:.7g}"
        padded = len(exact) > 12 and equal_to(np.array(self.value), [float(short)])
        return short if padded else exact

    @property
    def digits(self) -> str:
        return self.text.partition("e")[0].replace(".", "").strip("-0")

    @property
    def nines(self) -> int:
        """How many digits it has, if it is written as 99, 9.99, 999.25 and their kin are."""
        size = self.text.lstrip("-")
        if _ALL_NINES.fullmatch(size):
            return len(self.digits)
        return size.count("9") if _NINES_AND_QUARTERS.fullmatch(size) else 0

    @property
    def is_customary(self) -> bool:
        """Whether programs commonly write it, with either sign, for no value."""
        size = abs(self.value)
        return self.nines >= (2 if size >= 99 else 4) or size in _INTEGER_LIMITS

    @property
    def is_patterned(self) -> bool:
        fewest = 3 if self.value.is_integer() else 4  # 11.1 is an ordinary assay.
        return self.is_customary or (len(self.digits) >= fewest and len(set(self.digits)) == 1)


def equal_to(numbers: Floats, codes: Sequence[float]) -> Mask:
    """Where `numbers` is one of `codes`, which a file may hold in single precision."""
    with np.errstate(over="ignore"):
        single = np.array(codes, dtype=np.float32)
    return np.isin(numbers, [*codes, *single[np.isfinite(single) & (single != 0)]])


def likely_sentinels(numbers: Floats) -> Mask:
    """Where a number is plainly a code, even among labels, whose gaps mean nothing."""
    plain = [n.value for n, verdict in _suspects(numbers, "label") if verdict is _Suspicion.PLAIN]
    return np.isin(numbers, plain) | (np.abs(numbers) >= _HUGE)


def declared_among_positions(numbers: Floats, codes: Sequence[float]) -> Mask:
    """Where a coordinate is one of `codes` and looks like one: a declared 0 spares x = 0."""
    if not (declared := equal_to(numbers, codes)).any():
        return declared
    suspects = [number.value for number, _ in _suspects(numbers, "position")]
    return declared & (np.isin(numbers, suspects) | (np.abs(numbers) >= _HUGE))


def refuse_sentinels(
    numbers: Floats,
    name: str,
    place: Callable[[int], str],
    role: Role = "value",
    declared: Sequence[float] = (),
) -> None:
    """Stop at what is plainly a code, and warn of what may be one."""
    suspects = _suspects(numbers, role)

    def found(number: _Number) -> str:
        return f"column {quoted(name)} holds {number.text} in {counted(number.count, 'row')}"

    if plain := {n.value: n for n, verdict in suspects if verdict is _Suspicion.PLAIN}:
        row = int(np.isin(numbers, list(plain)).argmax())
        code = plain[numbers[row]]
        near = [other for other in declared if abs(other - code.value) <= 1]
        unlike = f" and is not matched by {near[0]:.10g}" if near else ""
        raise InputError(
            f"{place(row)}: {found(code)}, which looks like a code for no value{unlike}; "
            f"add --missing={code.text}, or --keep-sentinels if it is a true value"
        )
    for code, _ in suspects:
        way_out = f"if it means no value add --missing={code.text}"
        warn(f"{found(code)}, apart from the other values; {way_out}")


def _suspects(numbers: Floats, role: Role) -> list[tuple[_Number, _Suspicion]]:
    """The values that are or may be codes, in rising order."""
    distinct = _outermost(numbers)
    verdicts = {n: _Suspicion.PLAIN for n in distinct if abs(n.value) >= _HUGE}
    # A -99 is true if other values go a tenth as far below zero.
    others = [n for n in distinct if n not in verdicts and not (n.value < 0 and n.is_customary)]
    floor = min([0.0, *(n.value for n in others)])
    verdicts |= {n: _Suspicion.PLAIN for n in distinct if n.value / 10 < floor and n.is_customary}
    distinct = [n for n in distinct if n not in verdicts]
    for inward in (distinct, distinct[::-1]):
        # Codes come in families, such as -5555 and -6666, and one must not hide another.
        for count in range(min(_MOST_CODES, len(inward) - 1), 0, -1):
            rest = [n.value for n in inward[count:]]
            family = {n: _judged(n, rest, role) for n in inward[:count]}
            if all(family.values()) and count <= sum(n.count for n in inward[count:]):
                verdicts |= family
                break
    return sorted(verdicts.items(), key=lambda item: item[0].value)


def _judged(number: _Number, rest: list[float], role: Role) -> _Suspicion:
    """`rest` holds distinct values, all on one side of the number."""
    value, repeated = number.value, number.count > 1
    low, high = min(rest), max(rest)
    nearest_zero = 0 < value < low or high < value < 0
    if value == 0 or (role == "value" and nearest_zero and not number.is_patterned):
        return _Suspicion.TRUE  # Barren, or a limit of detection.
    gap = max(low - value, value - high)
    # How far out it lies: in ranges of the rest, if they are varied enough for one, and in size.
    ranges = gap / (high - low) if len(rest) >= 5 and role != "label" else 0.0
    sizes = abs(value) / (max(-low, high) or np.inf)
    far = max(ranges, sizes if role != "label" else 0.0)
    alone_below_zero = value < 0 and value / 10 < min(low, 0) and high > 0
    # Values seldom have one negative alone, whereas a grid may begin just below zero.
    stray_negative = alone_below_zero and (role == "value" or ranges > 1)
    # A limit of detection may be written negative, but is then small beside the values.
    no_limit = len(rest) >= 5 and -value > max(2 * low, median(rest) / 2, 10)
    long_nines, is_round = number.nines >= 5, len(number.digits) <= 2
    # A far hole repeats its x and y, so a coordinate without a pattern must lie much farther out.
    unpatterned = ranges / (1 if role == "value" else 100)

    plain = (
        repeated and number.is_patterned and (far > 10 or (alone_below_zero and value < -99)),
        repeated and ranges > 1 and (long_nines or (value < 0 and number.is_customary)),
        long_nines and (far > 10 or (value < 0 and ranges > 1)),
        stray_negative and repeated and number.nines >= 3 and low >= 0,
        number.count > 2 and unpatterned > (100 if alone_below_zero else 1000),
        is_round and sizes > 1e12,
    )
    possible = (
        number.is_patterned and (far > 10 or (alone_below_zero and value < -99)),
        number.is_patterned and (repeated or number.nines >= 3) and ranges > 1,
        stray_negative and value <= -9 and number.nines >= (1 if repeated else 2),
        stray_negative and repeated and no_limit,
        number.is_customary and value < 0 and gap > max(high, 0) - min(low, 0),
        number.is_customary and value < 0 and repeated and ranges > 0.25,
        number.nines >= 3 and value >= 999 and value > 10 * high > 0,
        repeated and (ranges if is_round else unpatterned) > 10,
        alone_below_zero and value.is_integer() and (sizes > 10 or (repeated and unpatterned > 1)),
        number.count > 9 and low >= 0 and high > 1 and (value == -1 or (value < 0 < number.nines)),
        is_round and sizes > 1e6,
    )
    return _Suspicion.PLAIN if any(plain) else _Suspicion(any(possible))


def _outermost(numbers: Floats) -> list[_Number]:
    """The lowest and highest distinct values in rising order, without sorting the column."""
    some = np.unique(numbers[:: max(1, len(numbers) // 5000)])
    some = some[np.isfinite(some)]
    if len(some) > 2 * _OUTERMOST:
        numbers = numbers[(numbers <= some[_OUTERMOST - 1]) | (numbers >= some[-_OUTERMOST])]
    values, counts = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    found = np.delete(np.arange(len(values)), np.s_[_OUTERMOST:-_OUTERMOST])
    return [_Number(float(values[k]), int(counts[k])) for k in found]


def warn_of_origin(coords: Floats, place: Callable[[int], str]) -> None:
    """Databases put a sample that was never surveyed at 0, 0."""
    unplaced = coords[:, 0] == 0
    if coords.shape[1] < 2 or not unplaced.any():
        return
    unplaced &= coords[:, 1] == 0
    if not unplaced.any() or (~unplaced).sum() < 3:
        return
    others = coords[~unplaced, :2]
    low, high = np.fmin.reduce(others), np.fmax.reduce(others)
    if np.hypot(*np.clip(0, low, high)) > 10 * np.hypot(*(high - low)):
        warn(
            f"{place(int(unplaced.argmax()))}: {counted(int(unplaced.sum()), 'row')} at 0, 0, far "
            "from all the others; if that means no position, empty those cells"
        )
