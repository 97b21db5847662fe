"""Opening the tables that go with the assays, and what is recorded of each."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

from geoschema.errors import OptionError
from geoschema.options.definition import grouped
from geoschema.options.reading import Reading, TableOptions
from geoschema.samples.sources import open_table
from geoschema.samples.table import Table
from geoschema.storage import recorded_name


@grouped
class _RoleOptions(TableOptions):
    role: str

    @property
    def sheet_flag(self) -> str:
        return f"--{self.role}-sheet"


def _opened(role: str, source: Any, sheet: str | int | None, options: Reading, label: str) -> Table:
    own = _RoleOptions(role=role, sheet=sheet, decimal=options.decimal, encoding=options.encoding)
    is_file = isinstance(source, str | PurePath) or hasattr(source, "read")
    return open_table(source, own, None if is_file else label)


def placing_tables(options: Reading) -> dict[str, Table]:
    """The collars and the surveys, by their roles."""
    return {
        role: _opened(role, source, getattr(options, f"{role}_sheet"), options, f"the {role} table")
        for role in ("collar", "survey")
        if (source := getattr(options, role)) is not None
    }


def interval_tables(options: Reading) -> list[tuple[Table, str | None]]:
    """Each with the name of its sheet."""
    sheets = [sheet or None for sheet in options.intervals_sheet] or [None] * len(options.intervals)
    if len(sheets) != len(options.intervals):
        raise OptionError('give one --intervals-sheet for each --intervals, and "" for no sheet')
    return [
        (_opened("intervals", source, sheet, options, f"intervals{number}"), sheet)
        for number, (source, sheet) in enumerate(zip(options.intervals, sheets, strict=True), 1)
    ]


def file_record(table: Table) -> dict[str, Any]:
    digest = table.sha256()
    return {"file": recorded_name(table.label) if digest else None, "sha256": digest}
