"""Which rows of a file were chosen, as far as a record shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from geoschema.numerals import plain_number
from geoschema.options.reading_checks import column_and_operator
from geoschema.text import matching_labels


class Selection(dict[str, set[str]]):
    """Keyed as `where` is. A row has one of the labels of each =, and meets every other operand."""

    def is_within(self, other: Selection) -> bool:
        return all(
            key in self and (self[key] <= wanted if _is_equality(key) else self[key] >= wanted)
            for key, wanted in other.items()
        )

    def with_codes(self, column: str, groups: Mapping[str, Sequence[str]]) -> Selection:
        """With each group's name in this column replaced by its codes."""
        return Selection(
            (key, {code for name in wanted for code in groups.get(name, [name])})
            if column_and_operator(key)[0] == column
            else (key, wanted)
            for key, wanted in self.items()
        )

    def excludes(self, other: Selection) -> bool:
        """Whether no row can meet both."""
        return self._rules_out(other) or other._rules_out(self)

    def _rules_out(self, other: Selection) -> bool:
        for key, wanted in self.items():
            column, operator = column_and_operator(key)
            if operator == "=":
                left = [
                    x for x in wanted if not matching_labels(x, [*other.get(f"{column}!=", ())])
                ]
                if not any(matching_labels(x, [*other.get(key, left)]) for x in left):
                    return True
            for below in ("<", "<=") if operator.startswith(">") else ():
                tops = _numbers(other.get(column + below, set()))
                touch = (operator, below) == (">=", "<=")
                if any(
                    x > top or (x == top and not touch) for x in _numbers(wanted) for top in tops
                ):
                    return True
        return False

    @staticmethod
    def covering(selections: Sequence[Selection]) -> dict[str, list[str]]:
        """A `where` that selects every row that any of them does."""
        shared = {
            key: [one[key] for one in selections]
            for key in selections[0]
            if all(key in one for one in selections)
        }
        joined = {
            k: set.union(*x) if _is_equality(k) else set.intersection(*x) for k, x in shared.items()
        }
        return {key: sorted(wanted) for key, wanted in joined.items() if wanted}


def _is_equality(key: str) -> bool:
    return column_and_operator(key)[1] == "="


def _numbers(texts: set[str]) -> list[float]:
    return [number for text in texts if (number := plain_number(text)) is not None]
