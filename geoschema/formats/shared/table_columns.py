"""Which column of a variogram table is which. A column that is not read is never passed over."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import InputError
from geoschema.formats.shared.file_format import Variogram
from geoschema.formats.shared.lag_rows import expect
from geoschema.formats.shared.sheets import from_cell
from geoschema.formats.shared.text_files import decoded
from geoschema.numerals import is_number
from geoschema.objects.evo.tables import GEOMETRY
from geoschema.samples import Table
from geoschema.samples.columns import stem
from geoschema.storage import as_path
from geoschema.text import listing

# An object's own fields, as columns that repeat on every row.
FIELDS = (
    *("name", "description", "variogram_type", "data_variance", "attribute", "domain"),
    *("distance_unit", "attribute_unit", "modelling_space"),
)
MEASURES = ("covariance", "correlogram", "madogram")
BOUNDS = ("start", "end")
_HEADER_LINES = 30
_MEAN = "(mean|average|avg|av)?"
# A bare "min" or "max" may be that of the values.
_BOUND = "(?!min$|max$)(h|lag|bin|dist|distance)?({})(h|lag|dist|distance|bound|edge|limit)?"
# The first pattern that a table meets wins: beside a distance, "lag" is only a number.
_ROLES = {
    "distance": ["centroid", f"{_MEAN}(lag)?(dist|distance|separation)|h", "lags?"],
    "gamma": ["gamma|γ|semivariance", "(semi)?variogram", "value", *MEASURES],
    "pairs": ["(#|n|nb|no|num|number)?(of)?pairs|paircount|np", "counts?", "n"],
    **{name: [stem(name)] for name in ("direction", *GEOMETRY)},
    "start": ["start", _BOUND.format("start|from|lower|min|lo|low")],
    "end": ["end", _BOUND.format("end|to|upper|max|hi|high")],
    "azimuth": ["azimuth|azm|azi|az|bearing"],
    "azimuth_tolerance": ["azimuthtolerance", "tolerance"],
}
_ROW_NUMBER = re.compile("|lags?(no|number|index)?|n|no|number|#|i|id|index|row|bin|structure")


def headers(head: bytes) -> Iterator[set[str]]:
    """The names in each line that may be a header, split at signs and then at blanks too."""
    text = decoded(head).replace("\0", "").replace('"', "")
    if not text.lstrip().startswith(("{", "<")):
        for line in text.split("\n", _HEADER_LINES)[:_HEADER_LINES]:
            for separator in (r"[,;|\t]", r"[,;|\s]"):
                yield {stem(name) for name in re.split(separator, line[:2000])}


def roles_among(stems: Collection[str]) -> set[str]:
    return {
        role
        for role, patterns in _ROLES.items()
        if any(re.fullmatch("|".join(patterns), name) for name in stems)
    }


def find_roles(table: Table) -> dict[str, int]:
    """The column of each role that has one."""
    stems = [stem(name) for name in table.names]
    found = {}
    for role, patterns in _ROLES.items():
        matches = ([k for k, name in enumerate(stems) if re.fullmatch(p, name)] for p in patterns)
        columns = next(filter(None, matches), [])
        if len(columns) > 1 and role in BOUNDS and role not in stems:
            continue
        if len(columns) > 1:
            raise InputError(
                f"{table.label}: {listing([table.names[k] for k in columns])} could each be the "
                f"{role}; keep one, and rename or remove the rest"
            )
        if columns:
            found[role] = columns[0]
    if not found.keys() >= set(BOUNDS):
        return {role: column for role, column in found.items() if role not in BOUNDS}
    return found


def numbers_the_rows(table: Table, column: int) -> bool:
    """Whether a column is called Lag, N or the like, and counts from 0 or 1."""
    if not _ROW_NUMBER.fullmatch(stem(table.names[column])):
        return False
    texts = table.texts(column)
    if not all(re.fullmatch(r"[0-9]{1,9}(\.0*)?", text) for text in texts):
        return False
    numbers = texts.astype(float)
    steps = np.diff(numbers)
    return bool(numbers[0] <= 1 and ((steps >= 1) | (numbers[1:] <= 1)).all())


def unread(table: Table, taken: Collection[int], fields: Collection[str]) -> list[str]:
    """The names of the other columns that hold numbers, row numbers aside."""
    known = set(map(stem, fields))
    return [
        name
        for k, name in enumerate(table.names)
        if k not in taken and stem(name) not in known
        if any(map(is_number, table.texts(k))) and not numbers_the_rows(table, k)
    ]


def field_columns(obj: Variogram, rows: int) -> dict[str, pa.Array]:
    values = {name: getattr(obj, name, None) for name in FIELDS}
    return {name: pa.repeat(value, rows) for name, value in values.items() if value is not None}


def read_fields(table: Table, kind: type[Variogram]) -> dict[str, Any]:
    found: dict[str, Any] = {"name": as_path(table.label).stem}
    # Not by first word: "Name of pit" is not the object's name.
    present = set(map(stem, table.names))
    for name in (name for name in FIELDS if name in kind.model_fields and stem(name) in present):
        value = shared_value(table, name, numeric=name == "data_variance")
        if value is not None:
            found[name] = from_cell(value) if isinstance(value, str) else value
    return found


def shared_value(table: Table, name: str, *, numeric: bool) -> Any:
    """The one value in a column, on whichever rows it is filled."""
    column = table.find(name)
    cells = table.numbers(column) if numeric else table.texts(column)
    empty = np.isnan(cells) if numeric else cells == ""
    if empty.all():
        return None
    value = cells[~empty][0].item()
    expect(table, empty | (cells == value), column, f"{value!r:.40} again (one object a file)")
    return value
