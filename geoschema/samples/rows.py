"""The rows of a table that are selected, and their variables and labels."""

from __future__ import annotations

from collections import Counter
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import InputError, OptionError, note, silenced, warn
from geoschema.numerals import is_missing, plain_number
from geoschema.options.reading import Reading
from geoschema.samples.cells import read_labels
from geoschema.samples.missing_values import NumberReader
from geoschema.samples.roles import Condition, Roles, distinct_names
from geoschema.samples.samples import Texts, code_labels
from geoschema.samples.sentinels import equal_to
from geoschema.samples.table import NoSuchLabelError, Table
from geoschema.text import counted, did_you_mean, listing, matching_labels, quoted

_COMPARE = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}


class Coded(NamedTuple):
    """A column of text, as each row's place among the distinct `labels`. The first is ""."""

    labels: Texts
    codes: Integers

    @property
    def texts(self) -> Texts:
        return self.labels.take(self.codes)


class Variables(NamedTuple):
    columns: dict[str, Floats]
    categories: dict[str, tuple[str, ...]]


class RowReader:
    """`rows` are those that meet the conditions, or None if there are none to meet.

    Unless the table is `whole`, it is one part of a data set, and may hold nothing. If it
    `has_gaps`, as a log does, they may be all that is selected.
    """

    def __init__(
        self,
        table: Table,
        options: Reading,
        roles: Roles,
        *,
        whole: bool = True,
        has_gaps: bool = False,
    ) -> None:
        self.table, self.options, self.roles, self.whole = table, options, roles, whole
        table.load(roles.numbers, roles.labels + (roles.values if options.categorical else []))
        if whole and not len(table):
            raise InputError(f"{table.label}: there are no rows of data")
        self.rows = self._selection() if roles.where else None
        none_meets = self.rows is not None and not self.rows.any()
        if whole and none_meets and not (has_gaps and self.selects_blanks):
            raise NoSuchLabelError(f"{table.label}: no row meets every --where at once")
        self.numbers = NumberReader(table, options, self.rows)

    @cached_property
    def holes(self) -> Coded | None:
        return None if self.roles.hole is None else self.labels(self.roles.hole)

    @cached_property
    def domains(self) -> Coded | None:
        return None if self.roles.by is None else self.labels(self.roles.by, grouped=True)

    @property
    def selects_blanks(self) -> bool:
        """Whether a length of a selected hole would be selected, if no row described it."""
        return all(
            one.column == self.roles.hole
            or (not one.is_numeric and ("" in one.wanted) == (one.operator == "="))
            for one in self.roles.where
        )

    def variables(self) -> Variables:
        table, columns, found = self.table, self.roles.values, Variables({}, {})
        for name, column in zip(distinct_names(table, columns), columns, strict=True):
            if self.options.categorical:
                values, found.categories[name] = code_labels(self._categories(column))
            else:
                values = self.numbers.values(column)
            if self.whole and np.isnan(values).all():
                raise InputError(
                    f"{table.label}: column {quoted(name)} has no numeric values in the "
                    f"{counted(len(values), 'row')} read; check the column, --missing and --trim"
                )
            found.columns[name] = values
        return found

    def labels(self, column: int, *, grouped: bool = False) -> Coded:
        """A text column, with "" for what means no value."""
        labels, codes = read_labels(self.table.cells(column))
        codes, name = self.selected(codes), self.table.names[column]
        names = self._grouped(labels, tell=self.whole) if grouped else labels
        distinct = np.unique(names[np.bincount(codes, minlength=len(names)) > 0]).tolist()
        absent = [text for text in distinct if text and is_missing(text)]
        if absent:
            note(f"{listing(absent)} in {name} is read as missing")
        spellings = Counter(text.casefold() for text in distinct if text not in absent)
        if alike := [text for text in distinct if spellings[text.casefold()] > 1]:
            warn(f"{listing(alike)} in {name} differ only in case: kept apart")
        declared = self.options.missing_words
        absent += [text for text in distinct if text.lower() in declared]
        names = np.append("", np.where(np.isin(names, absent), "", names))
        names, places = np.unique(names, return_inverse=True)
        if grouped and self.whole and not {*distinct} - {*absent, ""}:
            warn(f"{self.table.label}: {name} is blank in every row that is read")
        return Coded(names, places[1:].take(codes))

    def selected(self, array: NDArray[Any]) -> NDArray[Any]:
        return array if self.rows is None else array[self.rows]

    def _selection(self) -> Mask:
        rows = np.ones(len(self.table), dtype=bool)
        for condition in self.roles.where:
            rows &= self._compared(condition) if condition.is_numeric else self._matched(condition)
        return rows

    def _matched(self, condition: Condition) -> Mask:
        distinct, codes = read_labels(self.table.cells(condition.column))
        names = self._grouped(distinct) if condition.column == self.roles.by else distinct
        labels = np.union1d(distinct, names).tolist()
        matches = [matching_labels(wanted, labels) for wanted in condition.wanted]
        for wanted, match in zip(condition.wanted, matches, strict=True):
            never = (
                f"{self.table.label}: column {quoted(self.table.names[condition.column])} is never "
                f"{quoted(wanted)}; it has {listing(labels)}"
            )
            if self.whole and not match and condition.operator == "=":
                raise NoSuchLabelError(never)
            if self.whole and not match and wanted:
                warn(never)
        found = [label for match in matches for label in match]
        met: Mask = (np.isin(distinct, found) | np.isin(names, found)) == (
            condition.operator == "="
        )
        return met[codes]

    def _compared(self, condition: Condition) -> Mask:
        """A missing number meets no comparison."""
        column, roles, met = condition.column, self.roles, np.ones(len(self.table), bool)
        name, is_value = self.table.names[column] + condition.operator, column in roles.values
        if is_value and self.options.unassayed is not None:
            raise OptionError(
                f"--where {name} and --unassayed both decide what a blank is; drop one"
            )
        negative_limits = self.options.negative_limits and is_value
        reader = NumberReader(
            self.table, replace(self.options, trim=(), negative_limits=negative_limits)
        )
        is_position = column in (*roles.coords, *roles.depths)
        # What there is to say of a column that is read anyway is said then.
        with silenced() if is_value or is_position else nullcontext():
            numbers = (reader.positions if is_position else reader.values)(column)
        for text in condition.wanted:
            if (limit := plain_number(text)) is None or np.isnan(limit):
                raise OptionError(f"--where {name} needs a number, not {text!r}")
            # In single precision, 0.7 is still 0.7.
            met &= _COMPARE[condition.operator](
                np.where(equal_to(numbers, [limit]), limit, numbers), limit
            )
        return met

    def _grouped(self, labels: Texts, *, tell: bool = False) -> Texts:
        """The domain of each code of the `by` column."""
        known = labels.tolist()
        domains: dict[str, str] = {}
        for name, codes in (self.options.group or {}).items():
            for code in codes:
                domains |= dict.fromkeys(found := matching_labels(code, known), name)
                if tell and not found:
                    hint = did_you_mean(code, known) or f"it has {listing(known)}"
                    warn(f"{self.table.label}: no code {quoted(code)} for --group {name}; {hint}")
        return (
            np.array([domains.get(label, label) for label in known], np.str_) if domains else labels
        )

    def _categories(self, column: int) -> Texts:
        """Texts, among which numeric codes are missing by the same rules as any value."""
        labels, rows = coded = self.labels(column)
        codes = np.array([plain_number(label) for label in labels.tolist()], dtype=float)[rows]
        numeric, texts = ~np.isnan(codes), coded.texts
        texts[numeric & np.isnan(self.numbers.without_missing(codes, column, "label"))] = ""
        return texts
