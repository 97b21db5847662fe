"""An object's own fields, as columns that repeat on every row."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import printable
from geoschema.formats.shared.interface import Variogram
from geoschema.formats.shared.lag_rows import expect
from geoschema.samples import Table
from geoschema.samples.columns import stem

FIELDS = (
    *("name", "description", "variogram_type", "data_variance", "attribute", "domain"),
    *("distance_unit", "attribute_unit", "modelling_space"),
)
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def as_cell(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. `read_fields` undoes the apostrophe."""
    text = printable(text)
    return f"'{text}" if _FORMULA.match(text) else text


def field_columns(obj: Variogram, rows: int) -> dict[str, pa.Array]:
    values = {name: getattr(obj, name, None) for name in FIELDS}
    return {name: pa.repeat(value, rows) for name, value in values.items() if value is not None}


def read_fields(table: Table, kind: type[Variogram]) -> dict[str, Any]:
    found: dict[str, Any] = {"name": PurePath(table.label).stem}
    # Not by first word: "Name of pit" is not the object's name.
    present = set(map(stem, table.names))
    for name in (name for name in FIELDS if name in kind.model_fields and stem(name) in present):
        value = shared_value(table, name, numeric=name == "data_variance")
        if isinstance(value, str) and value.startswith("'") and _FORMULA.match(value):
            value = value[1:]
        if value is not None:
            found[name] = value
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
