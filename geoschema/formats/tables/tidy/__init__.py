"""One tidy table, for CSV and Parquet: a row a lag, or a row a structure."""

from __future__ import annotations

import pyarrow as pa

from geoschema.formats.shared.file_format import Variogram
from geoschema.formats.shared.import_options import ImportOptions
from geoschema.formats.shared.table_columns import FIELDS, field_columns
from geoschema.formats.tables.tidy import curves, models
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Table

KEEPS = frozenset(FIELDS)


def to_table(obj: Variogram, angles: str | None) -> pa.Table:
    table = (
        models.to_table(obj, angles) if isinstance(obj, VariogramModel) else curves.to_table(obj)
    )
    for name, column in field_columns(obj, table.num_rows).items():
        table = table.append_column(name, column)
    return table


def names_a_table(words: set[str]) -> bool:
    """Whether a header with these lower-case names is one of ours, or a plain spreadsheet's."""
    return models.names_a_model(words) or curves.names_curves(words)


def from_table(table: Table, supplied: ImportOptions) -> list[Variogram]:
    if not table.has("contribution"):
        return [curves.from_table(table, supplied)]
    supplied.refuse_for_model()
    return [models.from_table(table, supplied.angles)]
