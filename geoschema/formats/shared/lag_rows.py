"""The lags in a foreign table: checked row by row, and given their bounds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoschema.deferred import Floats, Mask
from geoschema.errors import InputError, note, suggest
from geoschema.samples import Table
from geoschema.text import quoted

Rows = NDArray[np.intp]
Columns = dict[str, Any]
"""Lag columns, as `DirectionCurve` takes them."""

_EXACT_IN_A_FLOAT = 2**53


def expect(table: Table, good: Mask, column: int, what: str) -> None:
    """Refuse the first row that is not `good`."""
    if not good.all():
        row = int(good.argmin())
        raise InputError(
            f"{table.place(row)}: expected {what} in {quoted(table.names[column])}, "
            f"found {quoted(str(table.texts(column)[row]))}"
        )


def grouped(*keys: NDArray[Any]) -> list[Rows]:
    """The rows that share their keys, in the order of first appearance."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for row, key in enumerate(zip(*(map(repr, column.tolist()) for column in keys), strict=True)):
        groups.setdefault(key, []).append(row)
    return [np.array(rows) for rows in groups.values()]


@dataclass(frozen=True)
class LagRows:
    table: Table
    distance: Floats
    value: Floats
    pairs: NDArray[np.uint64]

    @classmethod
    def of(cls, table: Table, distance: int | Floats, value: int, pairs: int) -> LagRows:
        if not len(table):
            raise InputError(f"{table.label}: expected a row for each lag, found none")
        counts, values = table.numbers(pairs), table.numbers(value)
        counts[np.isnan(counts) & np.isnan(values)] = 0
        whole = (counts >= 0) & (counts < 2.0**64 + 1) & (counts == np.floor(counts))
        expect(table, whole, pairs, "a whole number of pairs")
        expect(table, np.isfinite(values) | (counts == 0), value, "a number")
        if isinstance(distance, int):
            column, distance = distance, table.numbers(distance)
            known = np.isfinite(distance) & (distance >= 0)
            expect(table, known | (counts == 0), column, "a distance of 0 or more")
        large = counts >= _EXACT_IN_A_FLOAT
        exact = np.where(large, 0, counts).astype(np.uint64)
        if large.any():
            texts = table.texts(pairs)
            fits = [
                not big or (t.isdecimal() and int(t) < 2**64)
                for big, t in zip(large, texts, strict=True)
            ]
            expect(table, np.array(fits), pairs, "a count below 2^64, in plain digits")
            exact[large] = np.array([int(text) for text in texts[large]], dtype=np.uint64)
        return cls(table, distance, values, exact)

    def within(self, rows: Rows, edges: Floats | None) -> Columns:
        """One direction's lags: between `edges`, empty ones restored; else each at its distance."""
        rows = rows[self.pairs[rows] > 0]
        if (at_zero := self.distance[rows] == 0).any():
            note(f"{self.table.place(int(rows[at_zero][0]))}: left out the row at distance 0")
            rows = rows[~at_zero]
        distance = self.distance[rows]
        if (falls := np.flatnonzero(np.diff(distance) <= 0)).size:
            raise InputError(
                f"{self.table.place(int(rows[falls[0] + 1]))}: expected a distance above "
                f"{distance[falls[0]]:g}; sort the lags, and give each direction its own angles"
            )
        found = {"centroid": distance, "value": self.value[rows], "num_pairs": self.pairs[rows]}
        if edges is None:
            return {"start": distance, "end": distance, **found}
        # On a grid, a mean distance can sit on its lag's end and be printed a hair past it.
        lag = np.searchsorted(edges, distance * (1 - 1e-12)) - 1
        misfits = (lag < 0) | (lag >= len(edges) - 1) | (np.diff(lag, prepend=-1) == 0)
        if misfits.any():
            row = int(misfits.argmax())
            raise InputError(
                f"{self.table.place(int(rows[row]))}: distance {distance[row]:g} has no lag of "
                "its own among those given; check --edges or --lag-width"
            )
        start, end = edges[:-1], edges[1:]
        columns = {
            "centroid": (start + end) / 2,
            "value": np.full(len(start), np.nan),
            "num_pairs": np.zeros(len(start), dtype=np.uint64),
        }
        for name, column in columns.items():
            column[lag] = found[name]
        return {"start": start, "end": end, **columns}


def lag_columns(start: Floats, end: Floats, means: Any, values: Any, pairs: Any) -> Columns:
    """Whatever a program puts in an empty lag, ours is NaN at the midpoint."""
    filled = np.asarray(pairs) > 0
    return {
        "start": start,
        "end": end,
        "centroid": np.where(filled, np.clip(means, start, end), (start + end) / 2),
        "value": np.where(filled, values, np.nan),
        "num_pairs": pairs,
    }


def note_unbounded(label: str) -> None:
    note(
        f"{label} has no lag bounds, so each lag starts and ends at its distance; "
        f"give them with --edges or {suggest('--lag-width', 'convert')}"
    )
