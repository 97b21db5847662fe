"""A table's columns as lists that JSON can hold, and back."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from geoschema.deferred import pa

_NOT_FINITE = ("NaN", "Infinity", "-Infinity")


def cells_of(column: pa.ChunkedArray) -> list[Any]:
    """Numbers that are not finite, and times, become text."""
    cells = (column.cast(pa.string()) if pa.types.is_timestamp(column.type) else column).to_pylist()
    return [
        json.dumps(cell) if isinstance(cell, float) and not math.isfinite(cell) else cell
        for cell in cells
    ]


def dumped(column: pa.ChunkedArray) -> dict[str, Any]:
    """Times keep their own counts and unit, since a missing one is declared by its count."""
    if not pa.types.is_timestamp(kind := column.type):
        return {"cells": cells_of(column)}
    return {
        "cells": cells_of(column.cast(pa.int64())),
        "time_unit": kind.unit,
        "time_zone": kind.tz,
    }


def undumped(column: Mapping[str, Any]) -> list[Any] | pa.Array:
    if "time_unit" not in column:
        return list(column["cells"])
    try:
        kind = pa.timestamp(column["time_unit"], column.get("time_zone"))
        return _array(list(column["cells"]), "int64").cast(kind)
    except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"column {column['name']!r:.40}: expected times ({error!s:.80})") from None


def table_of(columns: Sequence[tuple[str, Any]], types: Sequence[str], length: int) -> pa.Table:
    """From each column's name and cells. A ValueError names the column that is not as declared."""
    arrays = []
    for (name, cells), kind in zip(columns, types, strict=True):
        place = f"column {name!r:.40}"
        if len(cells) != length:
            raise ValueError(f"{place}: expected {length} cells, found {len(cells)}")
        try:
            arrays.append(_array(cells, kind) if isinstance(cells, list) else cells)
        except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"{place}: expected {kind} cells ({error!s:.80})") from None
    return pa.table(arrays, names=[name for name, _ in columns])


def _array(cells: list[Any], kind: str) -> pa.Array:
    if kind == "timestamp":
        texts = [cell for cell in cells if isinstance(cell, str)]
        zone = "UTC" if any(text.endswith("Z") or text[-5:-4] in "+-" for text in texts) else None
        unit = "ns" if any(text.partition(".")[2][6:7].isdigit() for text in texts) else "us"
        return pa.array(cells, pa.string()).cast(pa.timestamp(unit, zone))
    if kind.startswith("float"):
        cells = [float(c) if c in _NOT_FINITE or type(c) is int else c for c in cells]
    elif "int" in kind:
        cells = [
            int(c) if type(c) is float and c.is_integer() and abs(c) < 2**53 else c for c in cells
        ]
    # Arrow would take true for 1, and cut 2.5 down to 2.
    wanted = {"b": bool, "f": float, "s": str}.get(kind[0], int)
    for row, cell in enumerate(cells):
        if cell is not None and type(cell) is not wanted:
            raise TypeError(f"cell {row + 1} is {cell!r}")
    return pa.array(cells, pa.type_for_alias(kind))
