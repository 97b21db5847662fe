"""The reading options, checked before any file is opened."""

from __future__ import annotations

import codecs
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from geoschema.errors import OptionError
from geoschema.numerals import Mark, number_list, plain_number
from geoschema.samples.cells import BELOW_DETECTION
from geoschema.samples.labels import label_of

BLANKS = " "
_DELIMITERS = {"tab": "\t", "\\t": "\t", "blank": BLANKS}


@dataclass(frozen=True)
class TableOptions:
    """What overrules the detection of a table's form."""

    sheet: str | int | None = None
    header_line: int | None = None
    delimiter: str | None = None
    decimal: Mark | None = None
    encoding: str | None = None
    layer: str | int | None = None
    band: str | int | None = None
    window: Sequence[float] | None = None
    wanted_values: Sequence[str] | None = None
    """No option of its own: in a raster, the variable that is asked for decides the grid."""

    def __post_init__(self) -> None:
        if self.window is not None:
            bounds = _numbers("--window XMIN,YMIN,XMAX,YMAX", self.window, (4,))
            west, south, east, north = bounds
            if not all(map(math.isfinite, bounds)) or west > east or south > north:
                raise OptionError(f"expected --window XMIN,YMIN,XMAX,YMAX, not {self.window!r}")
            object.__setattr__(self, "window", bounds)
        line = self.header_line
        if line is not None and (not isinstance(line, int) or line < 0):
            raise OptionError(f"--header-line must be a line number, or 0 for none, not {line!r}")
        if (mark := self.separator) is not None and (
            len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0.'
        ):
            raise OptionError(f"--delimiter must be one sign, 'tab' or 'blank', not {mark!r}")
        if self.decimal not in (None, "point", "comma"):
            raise OptionError(f"--decimal must be point or comma, not {self.decimal!r}")
        if self.encoding is not None:
            try:
                "a".encode(codecs.lookup(self.encoding).name)
            except (LookupError, TypeError, ValueError):
                raise OptionError(
                    f"--encoding {self.encoding!r} is unknown; try utf-8, cp1252 or cp1250"
                ) from None

    @property
    def separator(self) -> str | None:
        if self.delimiter is None:
            return None
        return _DELIMITERS.get(str(self.delimiter), str(self.delimiter))


@dataclass(frozen=True)
class SampleOptions:
    """The other keywords of `read_samples`, each in one plain form."""

    value: list[str]
    coords: list[str]
    hole: str | None
    depth: list[str]
    by: str | None
    where: dict[str, list[str]]
    categorical: bool
    missing: list[str]
    trim: list[float]
    keep_sentinels: bool
    below_detection: str | None
    grid: list[int]
    spacing: list[float]
    origin: list[float]
    project: str | None

    @classmethod
    def of(cls, **given: Any) -> SampleOptions:
        given = dict.fromkeys(field.name for field in fields(cls)) | given
        policy = given["below_detection"]
        if policy not in (None, *BELOW_DETECTION):
            choices = ", ".join(BELOW_DETECTION)
            raise OptionError(f"--below-detection must be one of {choices}, not {policy!r}")
        options = cls(
            value=_texts(given["value"]),
            coords=_parts("--coords X,Y[,Z]", given["coords"], (1, 2, 3)),
            hole=None if given["hole"] is None else label_of(given["hole"]),
            depth=_parts("--depth COL or FROM,TO", given["depth"], (1, 2)),
            by=None if given["by"] is None else label_of(given["by"]),
            where=_conditions(given["where"]),
            categorical=bool(given["categorical"]),
            missing=[code for text in _texts(given["missing"]) for code in _codes(text)],
            trim=_limits(given["trim"]),
            keep_sentinels=bool(given["keep_sentinels"]),
            below_detection=policy,
            grid=_counts(given["grid"]),
            spacing=_numbers("--spacing DX[,DY[,DZ]]", given["spacing"], (1, 2, 3)),
            origin=_numbers("--origin X,Y[,Z]", given["origin"], (1, 2, 3)),
            project=_system(given["project"]),
        )
        if options.coords and (options.grid or options.spacing or options.origin):
            raise OptionError("--coords cannot go with --grid, --spacing or --origin")
        return options

    @property
    def missing_words(self) -> set[str]:
        return {word.lower() for word in self.missing if plain_number(word) is None}

    @property
    def missing_numbers(self) -> list[float]:
        return [number for word in self.missing if (number := plain_number(word)) is not None]


def split_options(given: Mapping[str, Any]) -> tuple[TableOptions, SampleOptions]:
    form = TableOptions(**{name: given.get(name) for name in vars(TableOptions())})
    options = SampleOptions.of(**given)
    return replace(form, wanted_values=options.value), options


def recorded(options: SampleOptions, table: TableOptions) -> dict[str, Any]:
    """The keywords that were given, as JSON can hold them."""
    given = {name: value for name, value in asdict(options).items() if value}
    form = asdict(replace(table, wanted_values=None))
    return given | {name: value for name, value in form.items() if value is not None}


def _texts(given: Any) -> list[str]:
    if given is None:
        return []
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    return [label_of(item) for item in (given if several else [given])]


def _codes(text: str) -> list[str]:
    """-99,-999 is two codes, whereas -99,9 is one number."""
    parts = [part.strip() for part in text.split(",")]
    several = plain_number(text) is None and None not in map(plain_number, parts)
    return parts if several else [text]


def _parts(usage: str, given: Any, counts: tuple[int, ...]) -> list[str]:
    parts = _texts(given.split(",") if isinstance(given, str) else given)
    if given is not None and (len(parts) not in counts or not all(parts)):
        raise OptionError(f"expected {usage}, not {given!r}")
    return parts


def _numbers(usage: str, given: Any, counts: tuple[int, ...]) -> list[float]:
    return number_list(given, usage) if _parts(usage, given, counts) else []


def _limits(given: Any) -> list[float]:
    limits = _numbers("--trim LO,HI", given, (2,))
    if limits and limits[0] > limits[1]:
        raise OptionError(f"--trim needs LO below HI, not {given!r}")
    # JSON has no infinity.
    return [math.copysign(min(abs(limit), sys.float_info.max), limit) for limit in limits]


def _counts(given: Any) -> list[int]:
    counts = _numbers("--grid NX,NY[,NZ]", given, (1, 2, 3))
    if not all(count >= 1 and count.is_integer() for count in counts):
        raise OptionError(f"--grid needs whole numbers of cells, not {given!r}")
    return [int(count) for count in counts]


def _system(given: Any) -> str | None:
    """Only codes are taken, since a definition in full can name files and addresses."""
    if given is None:
        return None
    if code := re.fullmatch(r"(?:(EPSG|ESRI):)?([0-9]{1,6})|AUTO", label_of(given).upper()):
        return f"{code[1] or 'EPSG'}:{code[2]}" if code[2] else "auto"
    raise OptionError(f"--project must be auto or a code such as EPSG:32632, not {given!r}")


def _conditions(given: Any) -> dict[str, list[str]]:
    if isinstance(given, Mapping):
        return {label_of(column): _texts(wanted) for column, wanted in given.items()}
    conditions: dict[str, list[str]] = {}
    for condition in _texts(given):
        column, equals, wanted = condition.partition("=")
        if not equals or not column.strip() or column.endswith(("<", ">", "!")):
            raise OptionError(f"expected --where COL=VALUE, not {condition!r}")
        conditions.setdefault(column.strip(), []).append(wanted.strip())
    return conditions
