"""Evo pointset objects: their coordinates, and their attributes of one value a point."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.errors import InputError
from geoschema.samples.cells import Cells
from geoschema.samples.sentinels import equal_to
from geoschema.samples.sources.frames import with_points
from geoschema.samples.table import Table
from geoschema.text import quoted

_KINDS = ("scalar", "integer", "category", "string", "bool")


def is_pointset(document: Any) -> bool:
    return isinstance(document, dict) and "/objects/pointset/" in str(document.get("schema"))


def read_pointset(document: dict[str, Any], label: str, read_blob: Callable[[str], bytes]) -> Table:
    def columns_of(stored: dict[str, Any]) -> list[pa.ChunkedArray]:
        from geoschema.storage.blob_reader import ParquetBlob, check_hash

        reference = str(stored["data"])
        check_hash(packed := read_blob(reference), reference)
        table = ParquetBlob(packed).read()
        if table.num_rows != stored["length"]:
            raise InputError(f"its blob has {table.num_rows:,} rows, not {stored['length']}")
        columns: list[pa.ChunkedArray] = table.columns
        return columns

    with _reading(label, "the coordinates"):
        locations = document["locations"]
        x, y, z = columns_of(locations["coordinates"])
    with _reading(label, "the attributes"):
        attributes = [a for a in locations.get("attributes") or [] if a["attribute_type"] in _KINDS]
        names = tuple(str(attribute["name"]).strip() for attribute in attributes)

    def cells_of(index: int) -> Cells:
        attribute = attributes[index]
        with _reading(label, f"attribute {quoted(names[index])}"):
            [values] = columns_of(attribute["values"])
            if len(values) != len(x):
                raise InputError(f"{len(values):,} values for {len(x):,} points")
            if codes := attribute.get("nan_description", {}).get("values"):
                numbers = values.cast(pa.float64(), safe=False).to_numpy()
                absent = equal_to(numbers, codes) | np.isnan(numbers)
                values = pa.chunked_array([pa.array(values.to_pylist(), values.type, absent)])
            if attribute["attribute_type"] != "category":
                return values
            keys, labels = (part.to_pylist() for part in columns_of(attribute["table"]))
            lookup = {None: None, **dict(zip(keys, labels, strict=True))}
            if unknown := set(values.to_pylist()) - set(lookup):
                raise InputError(f"code {min(unknown)} is not in its table of categories")
            return [lookup[code] for code in values.to_pylist()]

    def fetch(numbers: Collection[int], texts: Collection[int]) -> dict[int, Cells]:
        return {index: cells_of(index) for index in (*numbers, *texts)}

    table = Table(label, names, fetch, lambda row: f"point {row + 1}")
    return with_points(table, [x, y, z], "xyz")


@contextmanager
def _reading(label: str, part: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{label}, {part}: {error}") from None
    except (KeyError, TypeError, ValueError, AttributeError, pa.ArrowException) as error:
        cause = f"no {error}" if isinstance(error, KeyError) else "a field or blob of another form"
        raise InputError(f"{label}, {part}: not as a pointset has them ({cause})") from None
