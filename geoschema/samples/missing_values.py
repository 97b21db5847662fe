"""A table's columns as numbers, with whatever means no value taken out."""

from __future__ import annotations

import numpy as np

from geoschema.deferred import Floats, Mask
from geoschema.errors import InputError, note, warn
from geoschema.numerals import is_missing, plain_number
from geoschema.options.reading import Reading
from geoschema.samples.cells import AS_DAYS, words_in
from geoschema.samples.negative_limits import POLICIES, below_limits, limits_among, warn_of_limits
from geoschema.samples.sentinels import Role, declared_among_positions, equal_to, refuse_sentinels
from geoschema.samples.table import Table
from geoschema.text import listing, quoted


class NumberReader:
    """Reads the chosen `rows` of a table, or all, by the options about missing values."""

    def __init__(self, table: Table, options: Reading, rows: Mask | None = None) -> None:
        self.table, self.options, self.rows = table, options, rows
        self._unmatched = set(options.missing_numbers)

    def positions(self, column: int) -> Floats:
        """A coordinate or a depth."""
        numbers = self.table.numbers(column, rows=self.rows, missing=self.options.missing_words)
        if codes := self.options.missing_numbers:
            self._take_out(numbers, declared_among_positions(numbers, codes))
        if _are_packed_dates(numbers):
            name = quoted(self.table.names[column])
            warn(f"{self.table.label}: column {name} seems to hold dates as YYYYMMDD; {AS_DAYS}")
        return self._checked(numbers, column, "position")

    def values(self, column: int) -> Floats:
        numbers = self.table.numbers(
            column,
            rows=self.rows,
            missing=self.options.missing_words,
            below_detection=self.options.below_detection,
        )
        if self.options.negative_limits:
            return self._with_limits(numbers, column)
        numbers = self.without_missing(numbers, column, "value")
        warn_of_limits(numbers, self.table.names[column])
        return numbers

    def without_missing(self, numbers: Floats, column: int, role: Role) -> Floats:
        if codes := self.options.missing_numbers:
            self._take_out(numbers, equal_to(numbers, codes))
        return self._checked(self._trimmed(numbers), column, role)

    def mention_unmatched(self, columns: list[int]) -> None:
        """Say which of --missing took nothing away, once these columns have been read."""
        words = {word for word in self.options.missing_words if not is_missing(word)}
        for column in columns:
            words -= words_in(self.table.cells(column, verbatim=False), words)
        unmatched = [
            text
            for text in self.options.missing
            if text.lower() in words or plain_number(text) in self._unmatched
        ]
        if unmatched:
            note(f"{self.table.label}: --missing {listing(unmatched)} matches nothing read here")

    def place(self, row: int) -> str:
        return self.table.place(int(row if self.rows is None else np.flatnonzero(self.rows)[row]))

    def _with_limits(self, numbers: Floats, column: int) -> Floats:
        """The limits are set aside while the rest is searched for codes."""
        name, policy = self.table.names[column], self.options.below_detection
        below = limits_among(numbers) & ~equal_to(numbers, self.options.missing_numbers)
        limits, untrimmed = numbers[below], numbers.copy()
        numbers[below] = np.nan
        numbers = self.without_missing(numbers, column, "value")

        def refusal(rows: Mask, why: str) -> InputError:
            row = int(rows.argmax())
            held = f"column {quoted(name)} holds {untrimmed[row]:.7g}"
            return InputError(f"{self.place(row)}: {held}, {why}")

        if (codes := numbers < 0).any() and not self.options.keep_sentinels:
            way_out = f"add --missing={numbers[codes][0]:.7g}"
            raise refusal(codes, f"which is more like a code than a limit of detection; {way_out}")
        if len(limits):
            if policy is None:
                raise refusal(
                    below, f"a value below detection; say what it becomes with {POLICIES}"
                )
            untrimmed[equal_to(untrimmed, self.options.missing_numbers)] = np.nan
            numbers[below] = self._trimmed(below_limits(limits, untrimmed, name, policy))
        return numbers

    def _trimmed(self, numbers: Floats) -> Floats:
        if trim := self.options.trim:
            numbers[(numbers < trim[0]) | (numbers > trim[1])] = np.nan
        return numbers

    def _take_out(self, numbers: Floats, declared: Mask) -> None:
        found = numbers[declared]
        self._unmatched = {code for code in self._unmatched if not equal_to(found, [code]).any()}
        numbers[declared] = np.nan

    def _checked(self, numbers: Floats, column: int, role: Role) -> Floats:
        name = self.table.names[column]
        if (infinite := np.isinf(numbers)).any():
            row = int(infinite.argmax())
            raise InputError(
                f"{self.place(row)}: column {quoted(name)} holds {numbers[row]}; "
                f"correct it, or add --missing={numbers[row]}"
            )
        if not self.options.keep_sentinels:
            refuse_sentinels(numbers, name, self.place, role, self.options.missing_numbers)
        return numbers


def _are_packed_dates(numbers: Floats) -> bool:
    """Whether they read as 20240131 does, and so jump at the end of each month."""
    some = numbers[:: max(1, len(numbers) // 1000)]
    some = some[np.isfinite(some)]
    year, month, day = some // 10_000, some // 100 % 100, some % 100
    valid = (year >= 1800) & (year <= 2200) & np.isin(month, range(1, 13))
    return bool(valid.all() and np.isin(day, range(1, 32)).all() and len(set(some // 100)) > 1)
