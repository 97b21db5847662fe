"""What a file that is not an Evo variogram seems to be, and which command takes it."""

from __future__ import annotations

import re

_SAMPLES = "`geoschema estimate` takes it"
CONVERT_IT = "`geoschema convert` takes it"

# The first that matches the start of the file wins.
_SIGNS = [
    (rb"\APAR1|\AARROW1", f"a Parquet or Arrow table; if it holds samples, {_SAMPLES}"),
    (rb"\A\x1f\x8b|\A\x93NUMPY|\A\xd0\xcf\x11\xe0", f"a file of samples; {_SAMPLES}"),
    (rb"\A\s*[{\[]", None),
    (rb"\A\s*<(\?xml|\w+\s[^>]*structures_count)", f"XML; if it is an SGeMS model, {CONVERT_IT}"),
    (rb"tail:.*head:.*direction", f"gamv output; {CONVERT_IT}"),
    (rb"\A *Model Variogram for Direction", "the curves of vmodel; its model is in its .par file"),
    (rb"^library\(gstat\)", "a script, which is not read; in R, save its object with write.csv"),
    (rb"\A#.*written by geoschema", "a script, which is not read"),
    (rb"(?is)^START.*\bnst\b", f"a GSLIB parameter file with a model; {CONVERT_IT}"),
    (rb"(?is)gamv.*^START", f"a gamv parameter file; {_SAMPLES}"),
    (rb"^START", f"a GSLIB parameter file; if it is a gamv job, {_SAMPLES}"),
    (rb"(?i)\A.*\b(gamma|psill|num_pairs|contribution)\b", f"a variogram table; {CONVERT_IT}"),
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
