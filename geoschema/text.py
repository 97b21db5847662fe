"""Words and numbers for messages, cells as labels, and arguments that may be one or several."""

from __future__ import annotations

import contextlib
import math
import os
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from geoschema.deferred import np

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


def setting_text(value: Any) -> str:
    """An option or a part of a record, whatever its type."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key.replace('_', ' ')} {_part(x)}" for key, x in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_part, value))
    if not isinstance(value, str | os.PathLike | int | float):
        return "(in memory)"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _part(value: Any) -> str:
    several = isinstance(value, Mapping) or (isinstance(value, list | tuple) and len(value) > 1)
    return f"({setting_text(value)})" if several else setting_text(value)


def words(name: str) -> str:
    return name.replace("semi_", "semi-").replace("_", " ").capitalize()


def sentence(text: str) -> str:
    text = "; ".join(text.split("\n"))
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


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
    import difflib

    close = difflib.get_close_matches(word[:200].lower(), by_lower_case, n=1, cutoff=0.7)
    return by_lower_case[close[0]] if close else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """The question "did you mean 'x'?", or nothing where no name is close."""
    names = list(known)
    meant = word if word in names else nearest(word, names)
    return "" if meant is None else f"did you mean {meant!r}?"


def label_of(cell: object) -> str:
    """A cell as text: "" when it is missing, and a whole number without its ".0"."""
    if isinstance(cell, float | np.floating):
        return "" if np.isnan(cell) else str(cell).removesuffix(".0")
    # pandas has its own missing values, and need not be installed.
    if cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    text = cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
    # macOS writes é as two characters.
    return unicodedata.normalize("NFC", text.strip())


def matching_labels(wanted: str, labels: Sequence[str]) -> list[str]:
    """The labels that `wanted` names: itself, or else 2.0 for 2. Never 007 for 7."""
    if wanted in labels:
        return [wanted]
    return [label for label in labels if _plain(label) == _plain(wanted)]


def _plain(label: str) -> str:
    if "." in label:
        with contextlib.suppress(ValueError):
            return label_of(float(label))
    return label
