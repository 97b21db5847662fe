"""The arrays and attributes that an Evo object keeps in blobs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from geoschema.columns import to_numpy
from geoschema.errors import InputError
from geoschema.samples.cells import Cells
from geoschema.samples.crs.systems import parse_crs
from geoschema.samples.sentinels import equal_to
from geoschema.samples.sources.frames import one_by_one
from geoschema.samples.sources.geometry import believed, with_points
from geoschema.samples.table import Table
from geoschema.text import quoted

_KINDS = ("scalar", "integer", "category", "string", "bool")


@dataclass(frozen=True)
class StoredObject:
    label: str
    kind: str
    read_blob: Callable[[str], bytes]

    @contextmanager
    def reading(self, part: str) -> Iterator[None]:
        """Whatever is amiss in the document or its blobs becomes an error that names the part."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.label}, {part}: {error}") from None
        except (LookupError, TypeError, ValueError, AttributeError, pa.ArrowException) as error:
            other = "a field or blob of another form"
            cause = f"no {error}" if isinstance(error, KeyError) else other
            raise InputError(
                f"{self.label}, {part}: not as a {self.kind} has them ({cause})"
            ) from None

    def columns(self, array: dict[str, Any], count: int | None = None) -> list[pa.ChunkedArray]:
        """`count` is the number of rows that the object's other arrays have."""
        from geoschema.storage.blob_reader import ParquetBlob, check_hash

        reference = str(array["data"])
        check_hash(packed := self.read_blob(reference), reference)
        table = ParquetBlob(packed).read()
        if table.num_rows != array["length"]:
            raise InputError(f"its blob has {table.num_rows:,} rows, not {array['length']}")
        if count not in (None, table.num_rows):
            raise InputError(f"{table.num_rows:,} values for {count:,} points")
        columns: list[pa.ChunkedArray] = table.columns
        return columns

    def looked_up(self, codes: pa.ChunkedArray, lookup: dict[str, Any]) -> pa.ChunkedArray:
        keys, labels = self.columns(lookup)
        places = pc.index_in(codes.cast(pa.int64()), keys.cast(pa.int64()).combine_chunks())
        if len(unknown := codes.filter(pc.and_(places.is_null(), codes.is_valid()))):
            raise InputError(f"code {pc.min(unknown).as_py()} is not in its table of categories")
        return labels.take(places)

    def located(
        self, table: Table, points: list[pa.ChunkedArray], document: dict[str, Any]
    ) -> Table:
        """The table with x, y and z, in the coordinate system that the object states."""
        stated = document.get("coordinate_reference_system")
        stated = stated if isinstance(stated, dict) else {}
        crs = parse_crs(stated.get("epsg_code") or stated.get("ogc_wkt"), self.label)
        if crs is not None:
            with self.reading("the coordinates"):
                level = [to_numpy(axis.cast(pa.float64())) for axis in points[:2]]
            crs = believed(crs, np.column_stack(level), self.label)
        return replace(with_points(table, [*points], "xyz"), crs=crs)

    def table(
        self, owner: dict[str, Any], count: int, noun: str, leading: Mapping[str, Cells] = {}
    ) -> Table:
        """The `leading` columns, then the owner's attributes of one value a row."""
        with self.reading("the attributes"):
            attributes = attributes_of(owner)
            names = [str(attribute["name"]).strip() for attribute in attributes]
        taken = {name.lower() for name in names}
        own = [f"{noun} {name}" if name in taken else name for name in leading]

        def cells_of(index: int) -> Cells:
            if index < len(own):
                return [*leading.values()][index]
            with self.reading(f"attribute {quoted(names[index - len(own)])}"):
                return self._cells(attributes[index - len(own)], count)

        return Table(self.label, (*own, *names), one_by_one(cells_of), lambda k: f"{noun} {k + 1}")

    def _cells(self, attribute: dict[str, Any], count: int) -> Cells:
        [values] = self.columns(attribute["values"], count)
        if codes := attribute.get("nan_description", {}).get("values"):
            numbers = to_numpy(values.cast(pa.float64(), safe=False))
            absent = equal_to(numbers, codes) | np.isnan(numbers)
            values = pc.if_else(absent, pa.nulls(1, values.type)[0], values)
        is_category = attribute["attribute_type"] == "category"
        return self.looked_up(values, attribute["table"]) if is_category else values


def attributes_of(owner: dict[str, Any]) -> list[dict[str, Any]]:
    return [one for one in owner.get("attributes") or [] if one["attribute_type"] in _KINDS]
