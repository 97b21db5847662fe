"""Words and numbers for messages, and arguments that may be one thing or several."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_LISTED = 30
_QUOTED = 40


def quoted(text: str) -> str:
    return repr(text if len(text) <= _QUOTED else text[:_QUOTED] + "…")


def listing(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(map(quoted, names[:_LISTED])) + rest or "none"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number_text(value: Any, digits: int = 6) -> str:
    """A number to so many digits, with no exponent below ten billion, and "-" for NaN."""
    if math.isnan(value):
        return "-"
    return f"{value:.0f}" if 10**digits <= value < 1e10 else f"{value:.{digits}g}"


def flag_of(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def flattened(given: Any) -> list[Any]:
    """One thing, or lists or mappings of them, as a flat list."""
    items = given.values() if isinstance(given, Mapping) else given
    # Text is one thing, and so is a Pydantic model, although both can be iterated.
    whole = isinstance(items, str | bytes) or hasattr(items, "model_dump")
    if whole or not isinstance(items, Iterable) or getattr(items, "ndim", 1) == 0:
        return [given]
    return [one for item in items for one in flattened(item)]


def nearest(word: str, known: Iterable[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:200].lower(), by_lower_case, n=1, cutoff=0.7)
    return by_lower_case[close[0]] if close else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The question "did you mean 'x'?", or nothing where no name is close."""
    names = list(known)
    meant = word if word in names else nearest(word, names)
    return "" if meant is None else f"did you mean {meant!r}?"
