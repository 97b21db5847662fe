"""The tidy table as Parquet."""

from __future__ import annotations

from pathlib import Path

from geoschema.formats.shared.file_format import Format, Variogram
from geoschema.formats.tables import csv_table, tidy
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.storage.packing import pack_table


def recognise(head: bytes) -> bool:
    return head.startswith(b"PAR1")


def write(obj: Variogram, path: Path, *, angles: str | None = None) -> dict[Path, bytes]:
    return {path: pack_table(tidy.to_table(obj, angles))}


FORMAT = Format(
    "parquet",
    (ExperimentalVariogram, VariogramModel),
    suffixes=(".parquet",),
    recognise=recognise,
    read=csv_table.read,
    write=write,
    keeps=tidy.KEEPS,
)
