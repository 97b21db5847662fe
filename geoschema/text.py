"""Words and numbers for messages, and lists of numbers as people type them."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence

_LISTED = 30
_QUOTED = 40


def quoted(text: str) -> str:
    return repr(text if len(text) <= _QUOTED else text[:_QUOTED] + "…")


def listing(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(map(quoted, names[:_LISTED])) + rest or "none"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def nearest(word: str, known: Iterable[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:200].lower(), by_lower_case, n=1, cutoff=0.7)
    return by_lower_case[close[0]] if close else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The question "did you mean 'x'?", or nothing where no name is close."""
    names = list(known)
    meant = word if word in names else nearest(word, names)
    return "" if meant is None else f"did you mean {meant!r}?"
