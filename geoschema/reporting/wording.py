"""Names, messages and recorded options as the page words them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# A folder on the author's machine means nothing to the reader.
_FILES = ("source", "collar", "survey", "blobs")


def words(name: str) -> str:
    return name.replace("semi_", "semi-").replace("_", " ").capitalize()


def sentence(text: str) -> str:
    text = "; ".join(text.split("\n"))
    return text[:1].upper() + text[1:] + "." * (not text.endswith((".", "?")))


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


def options_text(options: Mapping[str, Any]) -> str:
    """Tables in memory are left out: the chapters say where their samples came from."""
    files = {name: options.get(name) for name in _FILES}
    names = {
        n: Path(x).name if isinstance(x, str | os.PathLike) else None for n, x in files.items()
    }
    return setting_text({name: x for name, x in {**options, **names}.items() if x is not None})
