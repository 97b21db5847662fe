"""What a file that is not an Evo variogram seems to be, and which command takes it."""

from __future__ import annotations

import re

_SAMPLES = "`geoschema estimate` takes it"
_VARIOGRAM = "`geoschema convert` takes it"

# The first that matches the start of the file wins.
_SIGNS = [
    (rb"\APAR1|\AARROW1", f"a Parquet or Arrow table; if it holds samples, {_SAMPLES}"),
    (rb"\A\x1f\x8b|\A\x93NUMPY|\A\xd0\xcf\x11\xe0", f"a file of samples; {_SAMPLES}"),
    (rb"\A\s*[{\[]", None),
    (rb"\A\s*<(\?xml|\w+\s[^>]*structures_count)", f"XML; if it is an SGeMS model, {_VARIOGRAM}"),
    (rb"tail:.*head:.*direction", f"gamv output; {_VARIOGRAM}"),
    (rb"(?is)gamv.*^START", f"a gamv parameter file; {_SAMPLES}"),
    (rb"^START", f"a GSLIB parameter file; {_VARIOGRAM}"),
    (rb"(?i)\A.*\b(gamma|psill|num_pairs|contribution)\b", f"a variogram table; {_VARIOGRAM}"),
    (rb"\A[^\0]*?\d[\"']?[,;|\t ]+[\"']?[-+.]?\d", f"a table of samples; {_SAMPLES}"),
]


def describe(head: bytes) -> str | None:
    """None where the bytes look like JSON, or like nothing that we know."""
    head = head[:4096]
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head.decode("utf-16", "ignore").encode()
    head = head.removeprefix(b"\xef\xbb\xbf")
    for sign, kind in _SIGNS:
        if re.search(sign, head, re.MULTILINE):
            return kind and f"this looks like {kind}"
    return None
