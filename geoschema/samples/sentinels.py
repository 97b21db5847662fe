"""Numbers that stand for no value, declared or not."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from geoschema.errors import InputError, warn
from geoschema.geometry.axes import Floats
from geoschema.text import counted, quoted

_USUAL = (
    *(-99.0, -99.9, -99.99, -999.0, -999.25, -999.9, -999.99),
    *(-9999.0, -9999.9, -9999.99, -99999.0, -999999.0, -9999999.0, -32767.0, -32768.0),
)
_HUGE = 0.999999e21  # 1e21, also when single precision has rounded it down.
_OCCASIONAL = (-1.0, -9.0, -9.9, -9.99)
_NINES = (999.0, 999.9, 999.99, 9999.0, 9999.9, 9999.99, 99999.0, 999999.0, 9999999.0)
_MOST_CODES = 3


def equal_to(numbers: Floats, codes: Sequence[float]) -> NDArray[np.bool_]:
    """Where `numbers` is one of `codes`, which a file may hold in single precision."""
    with np.errstate(over="ignore"):
        single = np.array(codes, dtype=np.float32)
    return np.isin(numbers, [*codes, *single[np.isfinite(single) & (single != 0)]])


def likely_sentinels(numbers: Floats) -> NDArray[np.bool_]:
    """Where a number is a usual code. A -99 is true if others go a tenth as far below zero."""
    usual, huge = equal_to(numbers, _USUAL), np.abs(numbers) >= _HUGE
    floor = np.fmin.reduce(numbers[~usual & ~huge], initial=0.0)
    likely: NDArray[np.bool_] = huge | (usual & (numbers / 10 < floor))
    return likely


def refuse_sentinels(numbers: Floats, name: str, place: Callable[[int], str]) -> None:
    """Stop at a likely sentinel, and warn of a possible one."""
    lowest, highest = np.fmin.reduce(numbers, initial=0.0), np.fmax.reduce(numbers, initial=0.0)
    if lowest == 0 and highest < _HUGE and highest not in _NINES:
        return

    def described(code: float) -> tuple[str, str]:
        text = repr(code) if abs(code) >= _HUGE else f"{code:.7g}"
        rows = counted(int((numbers == code).sum()), "row")
        return f"column {quoted(name)} holds {text} in {rows}", f"add --missing={text}"

    if (likely := likely_sentinels(numbers)).any():
        row = int(likely.argmax())
        found, way_out = described(float(numbers[row]))
        raise InputError(
            f"{place(row)}: {found}, which looks like a code for no value; "
            f"{way_out}, or --keep-sentinels if it is a true value"
        )
    for code in _possible_sentinels(numbers, float(lowest), float(highest)):
        found, way_out = described(code)
        warn(f"{found}, apart from the other values; if it means no value {way_out}")


def _possible_sentinels(numbers: Floats, lowest: float, highest: float) -> Iterator[float]:
    ceiling = np.fmax.reduce(numbers[numbers < highest], initial=0.0)
    if highest in _NINES and 0 < ceiling < highest / 10:
        yield highest
    # Databases have codes of their own, such as -5555 for a lost sample.
    far = np.unique(numbers[numbers < -10 * highest])
    floor = np.fmin.reduce(numbers[numbers > lowest], initial=0.0)
    near = numbers[numbers >= -10 * highest]
    few = highest > 0 and 0 < len(far) <= min(_MOST_CODES, len(near))
    if few and far[-1] < 10 * near.min() and not (far % 1).any():
        yield from far.tolist()
    elif lowest in _USUAL and floor - lowest > highest - floor:
        yield lowest
    elif lowest in _OCCASIONAL and floor == 0 and highest > 1:
        yield from [lowest] if (numbers == lowest).sum() > 9 else []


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
