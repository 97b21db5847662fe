"""Named columns from any source, loaded only when asked for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geoschema.deferred import Floats, Mask
from geoschema.errors import InputError, suggest
from geoschema.samples.cells import Cells, NumberColumn, Spelling, read_labels
from geoschema.samples.columns import candidates
from geoschema.samples.grid import Grid
from geoschema.samples.samples import Texts
from geoschema.text import listing, quoted

# Takes the columns wanted as numbers and those wanted as text; gives the cells of both.
Fetch = Callable[[Collection[int], Collection[int]], Mapping[int, Cells]]


class NoSuchLabelError(InputError):
    """A condition of `where` that no row meets."""


class NoSuchColumnError(InputError):
    def __init__(self, message: str, column: str = "") -> None:
        super().__init__(message)
        self.column = column


@dataclass
class Table:
    """A table whose columns are given by name, or by the index that `find` returns."""

    label: str
    names: tuple[str, ...]
    fetch: Fetch
    locate: Callable[[int], str] = lambda row: f"row {row + 1}"
    spelling: Spelling = field(default_factory=Spelling)
    headerless: bool = False
    coordinates: tuple[int, ...] = ()
    """The columns that the format itself makes the coordinates."""
    geometry: tuple[int, ...] = ()
    """All the columns that come from a geometry, x and y first."""
    crs: Any = None
    """The `pyproj.CRS` of the geometry or the grid."""
    grid: Grid | None = None
    sha256: Callable[[], str | None] = lambda: None
    _cells: dict[int, Cells] = field(default_factory=dict)
    _verbatim: set[int] = field(default_factory=set)

    @classmethod
    def of(cls, label: str, columns: Sequence[tuple[str, Cells]]) -> Table:
        """A table of cells that are in memory already."""
        names = tuple(str(name).strip() for name, _ in columns)
        cells = {index: column for index, (_, column) in enumerate(columns)}
        return cls(label, names, lambda numbers, texts: cells)

    def has(self, name: str) -> bool:
        return bool(candidates(self.names, name))

    def find(self, name: str) -> int:
        """The index of a column, from its name in any case or its number counted from 1."""
        found = candidates(self.names, name)
        if len(found) == 1:
            return found[0]
        if found:
            choices = " or ".join(f"{k + 1} ({quoted(self.names[k])})" for k in found)
            raise InputError(
                f"{self.label}: {quoted(name)} may be column {choices}; give its number"
            )
        raise NoSuchColumnError(f"{self.label}: no column {quoted(name)}; {self.contents()}", name)

    def contents(self) -> str:
        if self.headerless:
            return (
                f"no header fits the rows, so the columns go by number, 1 to {len(self.names)} "
                f"(or add {suggest('--header-line N', 'convert')})"
            )
        return f"the columns are {listing(self.names)}"

    def place(self, row: int) -> str:
        return f"{self.label}, {self.locate(row)}"

    def load(self, numbers: Collection[int] = (), texts: Collection[int] = ()) -> None:
        """Fetch several columns in one pass, which is faster than asking for each."""
        as_text = set(texts) - self._verbatim
        as_numbers = set(numbers) - set(self._cells) - as_text
        if as_text or as_numbers:
            self._cells.update(self.fetch(sorted(as_numbers), sorted(as_text)))
            self._verbatim |= as_text

    def cells(self, column: str | int, *, verbatim: bool = True) -> Cells:
        index = self._index(column)
        self.load([index], [index] if verbatim else [])
        return self._cells[index]

    def numbers(
        self,
        column: str | int,
        *,
        rows: Mask | None = None,
        missing: Collection[str] | None = None,
        below_detection: str | None = None,
    ) -> Floats:
        """A column, or its chosen `rows`, with NaN for blanks and the lower-case `missing`."""
        cells = self.cells(column, verbatim=False)
        place = self.place
        if rows is not None:
            kept = np.flatnonzero(rows)
            cells = [cells[row] for row in kept] if isinstance(cells, list) else cells.filter(rows)
            place = lambda row: self.place(int(kept[row]))  # noqa: E731
        name = self.names[self._index(column)]
        return NumberColumn(name, place, self.spelling, missing, below_detection).read(cells)

    def texts(self, column: str | int) -> Texts:
        """A column as trimmed text, "" where a cell is empty."""
        labels, codes = read_labels(self.cells(column))
        return labels[codes]

    def _index(self, column: str | int) -> int:
        return self.find(column) if isinstance(column, str) else column

    def __len__(self) -> int:
        return len(next(iter(self._cells.values())) if self._cells else self.cells(0))
