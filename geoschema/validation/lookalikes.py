"""What a file seems to be that holds no variogram which we read, and what to do with it."""

from __future__ import annotations

import re

_SAMPLES = "`geoschema estimate` takes it"
_GAMV_JOB = f"a gamv or gam job; {_SAMPLES}"


def _column(names: str) -> str:
    """A name among the first lines, between separators, perhaps with a prefix or a unit."""
    return rf"(?=[^\0]*?(?:^|[\s,;|\"'_])(?:{names})(?:[\s,;|\"'_(\[]|$))"


_PLACED = "|".join(
    _column(first) + _column(second)
    for first, second in [
        (
            r"(mid)?x(c|loc(ation)?|coord\w*)?|east(ing)?|este|lon(g|gitude?)?",
            r"(mid)?y(c|loc(ation)?|coord\w*)?|north(ing)?|norte|lat(itude?)?",
        ),
        (r"hole(id)?|bhid|dhid", "from|depth"),
        ("ncols", "nrows"),
    ]
)
_NUMBERS = r"[^\0]*?\d[\"']?[,;|\t ]+[\"']?[-+.]?\d"

# The first that matches the start of the file wins.
_SIGNS = [
    (r"\APAR1|\AARROW1", f"a Parquet or Arrow table; if it holds samples, {_SAMPLES}"),
    (
        r"\A\x1f\x8b|\A\x93NUMPY|\A\xd0\xcf\x11\xe0",
        f"a binary file; if it holds samples, {_SAMPLES}",
    ),
    (r"\A\s*[{\[<]", None),
    (r"\A *Model Variogram for Direction", "the curves of vmodel; its model is in its .par file"),
    (
        r"\A(Model|Vario)[ \t\r]*\n[^\n]*#",
        "a neutral file of gstlearn, whose layout varies; in Python, pass "
        "gstlearn.Model.createFromNF(path), or Vario's, to geoschema.from_tool",
    ),
    (
        r"^library\(gstat\)|\b(vgm|fit\.variogram)\(",
        "a script, and R code is not read; in R, save its object with "
        'write.csv(model, "model.csv")',
    ),
    (r"\A#.*written by geoschema", "a script, which is not read"),
    (r"(?is)\bgamv?\b.*^START", _GAMV_JOB),
    # Where gamv's first numbers, and gam's, would be.
    (r"^START.*\n.+\n(?:[ \t]*\d+[ \t,]+\d+.*\n){2}[ \t]*[-+\d].*\n[ \t]*[^-+\d\s]", _GAMV_JOB),
    (
        r"^START.*\n.+\n[ \t]*\d+[ \t,]+\d+.*\n[ \t]*[-+\d].*\n[ \t]*[^-+\d\s].*\n(.*\d.*\n){5}",
        _GAMV_JOB,
    ),
    (r"^START", f"a GSLIB parameter file with no model; if it is a gamv job, {_SAMPLES}"),
    (rf"(?i)\A(?:{_PLACED}){_NUMBERS}", f"a table of samples; {_SAMPLES}"),
]


def describe(head: bytes) -> str | None:
    """None where the bytes look like JSON, or like nothing that we know."""
    kind = _kind_of(head)
    return kind and f"this looks like {kind}"


def is_gamv_job(head: bytes) -> bool:
    return _kind_of(head) is _GAMV_JOB


def _kind_of(head: bytes) -> str | None:
    head = head[:4096]
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head.decode("utf-16", "ignore").encode()
    text = head.removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    return next((kind for sign, kind in _SIGNS if re.search(sign, text, re.MULTILINE)), None)
