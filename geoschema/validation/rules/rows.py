"""A table's columns as arrays, for rules that report a repeated fault once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from geoschema.objects.evo.tables import LAYOUTS
from geoschema.validation.findings import Findings, Rule, rule

NULLS = rule(
    "blob.nulls", "error", "offset, count, direction_type, start, end or num_pairs is null."
)

NEVER_NULL = {"offset", "count", "direction_type", "start", "end", "num_pairs"}

Mask = NDArray[np.bool_]


class Rows:
    """`rows[column]` is an array with NaN, 0 or "" for null."""

    def __init__(self, name: str, table: pa.Table, findings: Findings) -> None:
        self.name, self._findings = name, findings
        self._length = table.num_rows
        self._nulls: list[tuple[str, Mask]] = []
        self._arrays: dict[str, NDArray[Any]] = {}
        for field, column in zip(LAYOUTS[name], table.columns, strict=True):
            if column.type != field.type:
                column = column.cast(field.type)
            if column.null_count and field.name in NEVER_NULL:
                null = column.is_null().to_numpy()
                self.flag(NULLS, null, field.name, lambda _: "found null; expected a value")
                self._nulls.append((field.name, null))
                column = column.fill_null("" if field.type == pa.string() else 0)
            self._arrays[field.name] = column.to_numpy()

    def __len__(self) -> int:
        return int(self._length)

    def present(self, *columns: str) -> Mask:
        """The rows where none of these columns has a null that was reported."""
        rows = np.ones(len(self), dtype=bool)
        for name, null in self._nulls:
            if name in columns:
                rows &= ~null
        return rows

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._arrays[column]

    def flag(self, broken: Rule, faulty: Mask, column: str, explain: Callable[[int], str]) -> None:
        """Report the first faulty row with the count of all."""
        if not faulty.any():
            return
        row, count = int(faulty.argmax()), int(faulty.sum())
        others = f" (and {count - 1:,} more)" if count > 1 else ""
        message = f"row {row}{others}, {column}: {explain(row)}"
        place = {"table": self.name, "row": row, "column": column, "count": count}
        self._findings.add(broken, f"/{self.name}/data", message, **place)
