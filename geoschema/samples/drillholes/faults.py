"""What is wrong with drillhole tables, by file, line and hole."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import PurePath

from geoschema.deferred import Integers
from geoschema.errors import InputError, warn
from geoschema.options.reading import Reading
from geoschema.samples.samples import Texts
from geoschema.samples.table import Table
from geoschema.text import counted, quoted

_LISTED = 3

Cause = Callable[[int], str]
"""What is wrong with the first, second or third of the rows."""


def file_name(table: Table) -> str:
    """Enough for a note. A fault gives the whole path, since the file must be opened."""
    return PurePath(table.label).name


def listed(table: Table, rows: Integers, holes: Texts, cause: Cause) -> list[str]:
    """A line for each of the first few rows, and one that counts the rest."""
    lines = [
        f"{table.place(int(row))}, hole {quoted(str(holes[k]))}: {cause(k)}"
        for k, row in enumerate(rows[:_LISTED])
    ]
    more = len(rows) - _LISTED
    return [*lines, f"and {more:,} more like that"] if more > 0 else lines


def warn_of(table: Table, rows: Integers, holes: Texts, cause: Cause) -> None:
    if len(rows):
        warn("\n".join(listed(table, rows, holes, cause)))


@dataclass
class Faults:
    """Gathered from all the tables, so that one run shows every kind."""

    options: Reading
    lines: list[str] = field(default_factory=list)
    holes: set[str] = field(default_factory=set)
    """Those that must be left out whole."""
    rows: int = 0
    has_overlaps: bool = False

    def add(self, table: Table, rows: Integers, holes: Texts, cause: Cause) -> None:
        """Faults that leave their holes with no sure place."""
        self.lines += listed(table, rows, holes, cause)
        self.holes.update(holes.tolist())

    def add_rows(self, table: Table, rows: Integers, holes: Texts, cause: Cause) -> None:
        """Faults that their holes can do without. The caller leaves these rows out."""
        self.lines += listed(table, rows, holes, cause)
        self.rows += len(rows)
        if not self.options.skip_faulty_rows:
            self.holes.update(holes.tolist())

    def settle(self) -> None:
        if not self.lines:
            return
        found, holes = "\n".join(self.lines), counted(len(self.holes), "hole")
        rows = counted(self.rows, "row")
        if self.options.skip_faulty_rows:
            whole = [f"all of {holes}"] if self.holes else []
            left = " and ".join([rows, *whole] if self.rows else whole)
            warn(f"{found}\nleft out {left}, by --skip-faulty-rows")
        elif self.options.skip_faulty_holes:
            warn(f"{found}\nleft out {holes}, by --skip-faulty-holes")
        else:
            ways = ["correct the tables"]
            if self.has_overlaps:
                ways.append("resolve the overlaps with --overlaps first or mean")
            if self.rows:
                ways.append(f"leave out {rows} with --skip-faulty-rows")
            raise InputError(
                f"{found}\n{', '.join(ways)}, or leave out {holes} with --skip-faulty-holes"
            )
