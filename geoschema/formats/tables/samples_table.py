"""Prepared samples as a table that `read_samples` reads back."""

from __future__ import annotations

import io
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import InputError, OptionError, silenced
from geoschema.formats.shared.sheets import as_cell, csv_bytes
from geoschema.numerals import plain_number
from geoschema.preparation.capped_samples import capped_samples
from geoschema.samples import Samples
from geoschema.samples.columns import find_coordinates
from geoschema.storage import as_path, named
from geoschema.storage.atomic import PathLike, write_bytes


def check_samples_path(path: PathLike) -> None:
    if as_path(path := named(path)).suffix.lower() not in (".csv", ".parquet"):
        raise OptionError(f"{path}: samples are written as .csv or .parquet; give such a name")


def write_samples(samples: Samples, path: PathLike, *, cap: float | str | None = None) -> None:
    """Write a row a sample to a .csv or .parquet file, with every digit of every number.

    `cap` is applied first, as `estimate` would apply it.
    """
    check_samples_path(path)
    columns = _columns(capped_samples(samples, cap))
    write_bytes(
        path, _csv(columns) if as_path(path).suffix.lower() == ".csv" else _parquet(columns)
    )


def _columns(samples: Samples) -> dict[str, Any]:
    headings, intervals = samples._headings, samples.intervals
    placing: list[tuple[str, Any]] = [(headings.get("hole", "hole"), samples.holes)]
    if intervals is not None:
        placing += zip(("from", "to"), intervals.T, strict=True)
    else:
        placing.append(("depth", samples.depths))
    if samples.has_coords:
        placing += zip(_axes(samples.coord_names), samples.coords.T, strict=True)
    placing.append((headings.get("by", "domain"), samples.domains))
    values: dict[str, Any] = dict(zip(samples.names, samples.values.T, strict=True))
    for name, labels in samples.categories.items():
        values[name] = np.array([*labels, ""])[np.nan_to_num(values[name], nan=-1).astype(int)]
    columns: dict[str, Any] = {}
    for name, column in placing:
        while name in values or name in columns:
            name += "_"  # The reader passes over this when it looks for a usual name.
        columns |= {} if column is None else {name: column}
    return columns | values


def _axes(names: tuple[str, ...]) -> tuple[str, ...]:
    """Their own names, if the reader will know them."""
    with silenced(), suppress(InputError):
        if find_coordinates(names, (), "") == [*range(len(names))]:
            return names
    return ("x", "y", "z")[: len(names)]


def _csv(columns: dict[str, Any]) -> bytes:
    def cells(column: Any) -> list[Any]:
        if column.dtype.kind == "f":
            listed: list[Any] = np.ma.masked_invalid(column).tolist()
            return listed
        labels, codes = np.unique(column, return_inverse=True)
        safe = [as_cell(one) if plain_number(one) is None else one for one in labels.tolist()]
        return [safe[code] for code in codes.tolist()]

    rows = zip(*map(cells, columns.values()), strict=True)
    return csv_bytes([map(as_cell, columns)]) + csv_bytes(rows)


def _parquet(columns: dict[str, Any]) -> bytes:
    import pyarrow.parquet

    arrays = {
        name: pa.array(column, mask=np.isnan(column) if column.dtype.kind == "f" else column == "")
        for name, column in columns.items()
    }
    pyarrow.parquet.write_table(pa.table(arrays), packed := io.BytesIO())
    return packed.getvalue()
