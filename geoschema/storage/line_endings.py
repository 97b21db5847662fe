"""Whether a text file is a known one whose line endings Git or an editor has changed."""

from __future__ import annotations

import codecs
import hashlib
import os
import re
from typing import Any

from geoschema.errors import InputError
from geoschema.storage import as_path, is_file

_WIDE = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def same_but_for_line_endings(source: Any, sha256: str) -> bool:
    """Whether a path or bytes has this hash once its lines all end in LF, CRLF or CR."""
    try:
        data = as_path(source).read_bytes() if _is_file(source) else source
        if not isinstance(data, bytes):
            return False
        encoding = _WIDE.get(data[:2], "latin-1")  # Latin-1 keeps every byte as it is.
        text = re.sub("\r\n?", "\n", data.decode(encoding))
    except (OSError, UnicodeError, InputError):
        return False
    copies = (text.replace("\n", ending).encode(encoding) for ending in ("\n", "\r\n", "\r"))
    return any(hashlib.sha256(copy).hexdigest() == sha256 for copy in copies)


def _is_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and is_file(source)
