"""The tidy table as CSV. Workbooks and other text tables are read alike."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from geoschema.formats import datamine, varcalc
from geoschema.formats.gstat import experimental as gstat_experimental
from geoschema.formats.gstat import model as gstat_model
from geoschema.formats.shared.file_format import Format, Variogram
from geoschema.formats.shared.import_options import ImportOptions, table_reader
from geoschema.formats.shared.sheets import sheet_file
from geoschema.formats.shared.table_columns import headers
from geoschema.formats.tables import tidy
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.samples import Table

# A member's name starts 30 bytes into its header. Elsewhere, "xl/" may be a blob's bytes by chance.
_WORKBOOK = re.compile(
    rb"(?=PK\x03\x04).*(PK\x03\x04.{26}[./]*xl/|\[Content_Types\]|opendocument)|\xd0\xcf\x11",
    re.DOTALL,
)


def recognise(head: bytes) -> bool:
    return bool(_WORKBOOK.match(head)) or any(map(tidy.names_a_table, headers(head)))


def _from_table(table: Table, supplied: ImportOptions) -> Sequence[Variogram]:
    # A workbook or a Parquet file shows whose table it holds only once it is opened.
    if table.has("np") and table.has("dir.hor"):
        return gstat_experimental.from_table(table, supplied)
    if table.has("psill"):
        return gstat_model.from_table(table, supplied)
    if datamine.holds_models(table):
        return datamine.from_table(table, supplied)
    if varcalc.holds_curves(table):
        return varcalc.from_table(table, supplied)
    return tidy.from_table(table, supplied)


read = table_reader(_from_table, with_angles=True)


def write(obj: Variogram, path: Path, *, angles: str | None = None) -> dict[Path, bytes]:
    table = tidy.to_table(obj, angles)
    rows = [table.column_names, *(list(row.values()) for row in table.to_pylist())]
    return {path: sheet_file(path, rows)}


FORMAT = Format(
    "csv",
    (ExperimentalVariogram, VariogramModel),
    suffixes=(".csv",),
    recognise=recognise,
    read=read,
    write=write,
    keeps=tidy.KEEPS,
)
