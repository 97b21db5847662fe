"""What is wrong with drillhole tables, by file, line and hole."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import PurePath

from geoschema.deferred import Integers
from geoschema.errors import InputError, warn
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

    lines: list[str] = field(default_factory=list)
    holes: set[str] = field(default_factory=set)

    def add(self, table: Table, rows: Integers, holes: Texts, cause: Cause) -> None:
        self.lines += listed(table, rows, holes, cause)
        self.holes.update(holes.tolist())

    def settle(self, *, skip: bool) -> None:
        if not self.lines:
            return
        found, holes = "\n".join(self.lines), counted(len(self.holes), "hole")
        if not skip:
            raise InputError(
                f"{found}\ncorrect the tables, or leave out {holes} with --skip-faulty-holes"
            )
        warn(f"{found}\nleft out {holes}, by --skip-faulty-holes")
