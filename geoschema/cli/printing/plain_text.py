"""Readable ASCII for the signs that an output's encoding lacks, as in a redirect on Windows."""

from __future__ import annotations

import codecs
import unicodedata

_SIGNS = {
    **dict.fromkeys("−–—‐", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    **{"→": "->", "←": "<-", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x"},
    **{"÷": "/", "⁄": "/", "·": "*", "√": "sqrt", "∞": "inf", "°": " deg", "µ": "u", "μ": "u"},
}


def _spelt(sign: str) -> str:
    if sign.isascii() or sign in _SIGNS:
        return _SIGNS.get(sign, sign)
    name = unicodedata.name(sign, "")
    parts = unicodedata.normalize("NFKD", sign)
    if parts != sign:
        raised = "^" if unicodedata.decomposition(sign).startswith("<super>") else ""
        return raised + "".join(_spelt(part) for part in parts if not unicodedata.combining(part))
    if name.startswith("GREEK") and "LETTER" in name:
        return name.split()[-1].lower() if sign.islower() else name.split()[-1].title()
    # Other scripts keep their code, so that two names never print alike.
    return sign.encode("ascii", "backslashreplace").decode()


def _replace(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


IN_ASCII = "geoschema-ascii"
"""The name of the error handler, for a stream's `errors`."""
codecs.register_error(IN_ASCII, _replace)
