"""Each reading option in its one plain form, before any file is opened."""

from __future__ import annotations

import codecs
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from geoschema.errors import OptionError
from geoschema.numerals import number_list, plain_number
from geoschema.options.checks import is_real
from geoschema.text import label_of

BLANKS = " "
DELIMITERS = {"tab": "\t", "\\t": "\t", "blank": BLANKS}
OPERATORS = ("!=", "<=", ">=", "<", ">")
# What each drillhole table's columns can be.
PARTS = {
    "collar": ("hole", "x", "y", "z", "azimuth", "dip", "length"),
    "survey": ("hole", "depth", "azimuth", "dip"),
    "intervals": ("hole", "from", "to"),
}


def texts(given: Any) -> list[str]:
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return [label_of(item) for item in (given if several else [given])]


def parts(usage: str, counts: tuple[int, ...], given: Any) -> list[str]:
    found = texts(given.split(",") if isinstance(given, str) else given)
    if len(found) not in counts or not all(found):
        raise OptionError(f"expected {usage}, not {given!r}")
    return found


def numbers(usage: str, counts: tuple[int, ...], given: Any) -> list[float]:
    parts(usage, counts, given)
    return number_list(given, usage)


def choice(flag: str, choices: Sequence[str], given: Any) -> str:
    if (chosen := str(given).replace("_", "-")) not in choices:
        raise OptionError(f"{flag} must be one of {', '.join(choices)}, not {given!r:.40}")
    return chosen


def conditions(given: Any) -> dict[str, list[str]]:
    """Keyed by the column, followed by the operator unless that is =."""
    if isinstance(given, Mapping):
        return {label_of(column): texts(wanted) for column, wanted in given.items()}
    found: dict[str, list[str]] = {}
    for condition in texts(given):
        # Names and labels may hold < and >, so these count only where there is no =.
        signs = "(.*?)([!<>]?=)(.*)" if "=" in condition else "(.*)([<>])(.*)"
        if not (read := re.fullmatch(signs, condition, re.DOTALL)) or not read[1].strip():
            raise OptionError(
                f"expected --where COL=VALUE, or one of !=, <, <=, > and >=, not {condition!r}"
            )
        key = read[1].strip() + ("" if read[2] == "=" else read[2])
        found.setdefault(key, []).append(read[3].strip())
    return found


def column_and_operator(key: str) -> tuple[str, str]:
    """Of a key of `conditions`."""
    sign = next((sign for sign in OPERATORS if key.endswith(sign)), None)
    return (key.removesuffix(sign).strip(), sign) if sign else (key, "=")


def groups(given: Any) -> dict[str, list[str]]:
    import csv

    pairs = (
        given.items()
        if isinstance(given, Mapping)
        else (t.partition("=")[::2] for t in texts(given))
    )
    found: dict[str, list[str]] = {}
    for name, members in pairs:
        if isinstance(members, str):
            members = next(csv.reader([" ".join(members.splitlines())], skipinitialspace=True), [])
        if not label_of(name) or not (codes := texts(members)) or not all(codes):
            raise OptionError(f"expected --group NAME=A,B,C, not {given!r:.80}")
        found[label_of(name)] = sorted({*found.get(label_of(name), ()), *codes})
    codes = [code for members in found.values() for code in members]
    for code in (code for code in codes if codes.count(code) > 1):
        raise OptionError(f"--group puts {code!r} in two domains; keep it in one")
    return found


def tables(given: Any) -> list[Any]:
    """One table or several. A dict is one: its columns."""
    return list(given) if isinstance(given, list | tuple) else [given]


def missing(given: Any) -> list[str]:
    """-99,-999 is two codes, whereas -99,9 is one number."""
    codes = []
    for text in texts(given):
        pieces = [piece.strip() for piece in text.split(",")]
        several = plain_number(text) is None and None not in map(plain_number, pieces)
        codes += pieces if several else [text]
    return codes


def trim(given: Any) -> list[float]:
    limits = numbers("--trim LO,HI", (2,), given)
    if limits[0] > limits[1]:
        raise OptionError(f"--trim needs LO below HI, not {given!r}")
    # JSON has no infinity.
    return [math.copysign(min(abs(limit), sys.float_info.max), limit) for limit in limits]


def grid(given: Any) -> list[int]:
    counts = numbers("--grid NX,NY[,NZ]", (1, 2, 3), given)
    if not all(count >= 1 and count.is_integer() for count in counts):
        raise OptionError(f"--grid needs whole numbers of cells, not {given!r}")
    return [int(count) for count in counts]


def system(given: Any) -> str:
    """Only codes are taken, since a definition in full can name files and addresses."""
    if code := re.fullmatch(r"(?:(EPSG|ESRI):)?([0-9]{1,6})|AUTO", label_of(given).upper()):
        return f"{code[1] or 'EPSG'}:{code[2]}" if code[2] else "auto"
    raise OptionError(f"--project must be auto or a code such as EPSG:32632, not {given!r}")


def window(given: Any) -> list[float]:
    west, south, east, north = bounds = numbers("--window XMIN,YMIN,XMAX,YMAX", (4,), given)
    if not all(map(math.isfinite, bounds)) or west > east or south > north:
        raise OptionError(f"expected --window XMIN,YMIN,XMAX,YMAX, not {given!r}")
    return bounds


def header_line(given: Any) -> int:
    if not isinstance(given, int) or given < 0:
        raise OptionError(f"--header-line must be a line number, or 0 for none, not {given!r}")
    return given


def delimiter(given: Any) -> Any:
    mark = DELIMITERS.get(str(given), str(given))
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0.':
        raise OptionError(f"--delimiter must be one sign, 'tab' or 'blank', not {mark!r}")
    return given


def encoding(given: Any) -> Any:
    try:
        "a".encode(codecs.lookup(given).name)
    except (LookupError, TypeError, ValueError):
        raise OptionError(f"--encoding {given!r} is unknown; try utf-8, cp1252 or cp1250") from None
    return given


def columns(table: str, given: Any) -> dict[str, str]:
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        pairs = [pair.partition("=")[::2] for pair in str(given).split(",")]
    named = {label_of(part).lower(): label_of(column) for part, column in pairs}
    if not all(named.values()) or not set(named) <= set(PARTS[table]):
        raise OptionError(
            f"expected --{table}-columns PART=COL,... with parts among "
            f"{', '.join(PARTS[table])}, not {given!r:.80}"
        )
    return named


def _number(given: Any) -> float:
    number: Any = plain_number(given) if isinstance(given, str) else given
    return float(number) if is_real(number) else math.nan


def composite(given: Any) -> float:
    if not 0 < (length := _number(given)) < math.inf:
        raise OptionError(f"--composite must be a length above zero, not {given!r:.40}")
    return length


def unassayed(given: Any) -> float:
    if not math.isfinite(grade := _number(given)):
        raise OptionError(f"--unassayed must be a grade, such as 0, not {given!r:.40}")
    return grade


def min_assayed(given: Any) -> float:
    percent = isinstance(given, str) and given.strip().endswith("%")
    share = _number(given.strip()[:-1]) / 100 if percent else _number(given)
    if not 0 <= share <= 1:
        raise OptionError(f"--min-assayed must be a share such as 0.5 or 50%, not {given!r:.40}")
    return share
