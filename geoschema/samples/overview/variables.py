"""Reading a table whose variables are not known yet."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from geoschema.errors import InputError, note, silenced, warn
from geoschema.numerals import is_missing, is_number
from geoschema.options.reading import Reading
from geoschema.samples.cells import read_labels
from geoschema.samples.drillholes.assays import Assays
from geoschema.samples.missing_values import NumberReader
from geoschema.samples.reading import read_with
from geoschema.samples.samples import Samples
from geoschema.samples.sources import open_table
from geoschema.samples.table import Table
from geoschema.storage.atomic import PathLike
from geoschema.text import listing


def read_variables(source: Any, options: Reading, blobs: PathLike | None) -> Samples:
    """As `read_samples`, but with no `value` every column of numbers that plays no other part."""
    if options.value:
        return read_with(source, options, blobs)
    table = open_table(source, options.checked(), blobs=blobs)
    if not table.headerless or options.coords or options.grid:
        with silenced():
            assays = Assays(table, options, any_values=True)
        options = replace(options, value=_numeric(assays.table, assays.roles.values, options))
    return read_with(table, options)


def _numeric(table: Table, columns: list[int], options: Reading) -> list[str]:
    table.load(columns)
    found: list[int] = []
    others: list[int] = []
    for column in columns:
        try:
            with silenced():
                is_empty = np.isnan(NumberReader(table, options).values(column)).all()
            (others if is_empty else found).append(column)
        except InputError as error:
            if _is_mostly_numbers(table, column):
                warn(f"{error}\nthat column is passed over")
            else:
                others.append(column)
    if others:
        passed = listing([table.names[column] for column in others])
        note(f"{table.label}: passed over {passed}, as text or empty")
    names = table.names
    return [names[k] if names[k] and names.count(names[k]) == 1 else str(k + 1) for k in found]


def _is_mostly_numbers(table: Table, column: int) -> bool:
    labels, codes = read_labels(table.cells(column))
    filled = labels[codes[:: len(codes) // 1000 + 1]].tolist()
    numeric = [is_number(cell.removeprefix("<")) for cell in filled if not is_missing(cell)]
    return 2 * sum(numeric) > len(numeric)
