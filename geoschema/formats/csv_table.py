"""The tidy table as CSV. Workbooks and other text tables are read alike."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterator
from pathlib import Path

from geoschema.formats import tidy
from geoschema.formats.interface import Format, Variogram
from geoschema.formats.model_text import decoded
from geoschema.formats.tidy.fields import as_cell
from geoschema.objects.experimental import ExperimentalVariogram
from geoschema.objects.model import VariogramModel
from geoschema.samples.columns import stem

_WORKBOOK = re.compile(rb"PK\x03\x04.*(xl/|\[Content_Types\]|opendocument)|\xd0\xcf\x11", re.DOTALL)
_HEADER_LINES = 30


def headers(head: bytes) -> Iterator[set[str]]:
    """The names in each line that may be a header, split at signs and then at blanks too."""
    text = decoded(head).replace("\0", "").replace('"', "")
    if not text.lstrip().startswith(("{", "<")):
        for line in text.split("\n", _HEADER_LINES)[:_HEADER_LINES]:
            for separator in (r"[,;|\t]", r"[,;|\s]"):
                yield {stem(name) for name in re.split(separator, line[:2000])}


def recognise(head: bytes) -> bool:
    return bool(_WORKBOOK.match(head)) or any(map(tidy.names_a_table, headers(head)))


def write(obj: Variogram, path: Path) -> dict[Path, bytes]:
    table, text = tidy.to_table(obj), io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.column_names)
    writer.writerows([_cell(cell) for cell in row.values()] for row in table.to_pylist())
    return {path: text.getvalue().encode()}


def _cell(cell: object) -> object:
    if isinstance(cell, str):
        return as_cell(cell)
    return None if isinstance(cell, float) and math.isnan(cell) else cell


FORMAT = Format(
    "csv",
    (ExperimentalVariogram, VariogramModel),
    suffixes=(".csv",),
    recognise=recognise,
    read=tidy.read,
    write=write,
    keeps=tidy.KEEPS,
)
