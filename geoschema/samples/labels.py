"""Cells as labels."""

from __future__ import annotations

import contextlib
import unicodedata
from collections.abc import Sequence

import numpy as np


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
