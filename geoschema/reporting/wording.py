"""Names, messages and recorded options as the page words them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geoschema.text import setting_text

# A folder on the author's machine means nothing to the reader.
_FILES = ("source", "collar", "survey", "blobs")


def words(name: str) -> str:
    return name.replace("semi_", "semi-").replace("_", " ").capitalize()


def sentence(text: str) -> str:
    text = "; ".join(text.split("\n"))
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def options_text(options: Mapping[str, Any]) -> str:
    """Tables in memory are left out: the chapters say where their samples came from."""
    files = {name: options.get(name) for name in _FILES}
    names = {
        n: Path(x).name if isinstance(x, str | os.PathLike) else None for n, x in files.items()
    }
    return setting_text({name: x for name, x in {**options, **names}.items() if x is not None})
