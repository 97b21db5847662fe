"""Rules, findings, and the list that keeps one fault from being reported twice."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, astuple, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

from geoschema.storage.json_reader import at_pointer

if TYPE_CHECKING:
    from geoschema.objects.records.inference import CrossValidationRecord

Severity = Literal["error", "warning", "note"]

MAX_FAULTS = 500


@dataclass(frozen=True)
class Rule:
    name: str
    severity: Severity
    summary: str


# A rule is entered when its module is imported. `geoschema.validator.all_rules` imports them all.
RULES: dict[str, Rule] = {}


def rule(name: str, severity: Severity, summary: str) -> Rule:
    RULES[name] = Rule(name, severity, summary)
    return RULES[name]


@dataclass(frozen=True, kw_only=True, eq=False)
class Finding:
    """One fault. `pointer` is a JSON pointer, and empty for the file as a whole.

    In a JSON file it has its `line` and `column`, from 1. A fault inside a blob has its `table`,
    the name of its `column` instead, its first `row` (from 0) and the `count` of rows that share
    it. `fixable` says whether `validate(fix=True)` mends it.
    """

    rule: str
    severity: Severity
    pointer: str
    message: str
    table: str | None = None
    row: int | None = None
    column: str | int | None = None
    count: int | None = None
    line: int | None = None
    fixable: bool = False

    def _fault(self) -> tuple[object, ...]:
        """It is the same fault whether it was found in a file or in memory."""
        column = self.column if isinstance(self.column, str) else None
        return astuple(replace(self, line=None, column=column, fixable=False))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Finding) and self._fault() == other._fault()

    def __hash__(self) -> int:
        return hash(self._fault())

    def to_document(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}

    def __str__(self) -> str:
        place = f"{self.pointer:.200}: " if self.pointer else ""
        return f"{place}{self.message} [{self.rule}]"


class TablePlace(TypedDict, total=False):
    """Where in a blob a `Finding` lies."""

    table: str
    row: int
    column: str
    count: int


def child(pointer: str, key: object) -> str:
    # No field that a rule reads has a long name, and many findings may share one long key.
    return f"{pointer}/{str(key)[:1000].replace('~', '~0').replace('/', '~1')}"


def shown(value: Any) -> str:
    """A JSON value in a few words."""
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 100 else f"{text[:96]}..."


def _ancestors(pointer: str) -> Iterator[str]:
    while pointer:
        pointer = pointer.rpartition("/")[0]
        yield pointer


class Findings:
    """What has been found in one document, and which of its parts later rules can still trust."""

    def __init__(self, document: Any = None) -> None:
        self.document = document
        self.found: list[Finding] = []
        self.cross_validation: CrossValidationRecord | None = None
        self.text: bytes | None = None
        """The JSON file that the document came from."""
        self.fixed: list[str] = []
        self._spoilt: set[str] = set()
        self._holding_spoilt: set[str] = set()

    def add(
        self,
        broken: Rule,
        pointer: str,
        message: str,
        *,
        fixable: bool = False,
        **place: Unpack[TablePlace],
    ) -> None:
        found = Finding(
            rule=broken.name,
            severity=broken.severity,
            pointer=pointer,
            message=message,
            fixable=fixable,
            **place,
        )
        self.found.append(found)

    def reject(self, broken: Rule, pointer: str, message: str) -> None:
        """Report a value that no later rule may use, unless it has been reported already."""
        if not self._within_spoilt(pointer):
            self.add(broken, pointer, message)
            self.spoil(pointer)

    def reject_each(self, faults: Iterable[tuple[Rule, str, str]]) -> None:
        """`reject` up to `MAX_FAULTS`. Past that, no later rule may rely on anything."""
        for number, fault in enumerate(faults, start=1):
            self.reject(*fault)
            if number == MAX_FAULTS:
                self.spoil("")
                return

    def spoil(self, pointer: str) -> None:
        self._spoilt.add(pointer)
        self._holding_spoilt.update(_ancestors(pointer))

    def _within_spoilt(self, pointer: str) -> bool:
        return bool(self._spoilt) and not self._spoilt.isdisjoint([pointer, *_ancestors(pointer)])

    def sound(self, pointer: str) -> bool:
        """Whether nothing at, above or below the pointer was rejected."""
        return pointer not in self._holding_spoilt and not self._within_spoilt(pointer)

    def value(self, pointer: str, absent: Any = None) -> Any:
        """The value at a pointer: None if it is not sound, and `absent` if it is left out."""
        try:
            return at_pointer(self.document, pointer) if self.sound(pointer) else None
        except (KeyError, IndexError, TypeError):
            return absent

    def items(self, pointer: str) -> list[str]:
        """The pointers of a list's items, whether or not they are sound."""
        if self._within_spoilt(pointer):
            return []
        try:
            return [
                f"{pointer}/{index}" for index in range(len(at_pointer(self.document, pointer)))
            ]
        except (KeyError, IndexError, TypeError):
            return []

    @property
    def abandoned(self) -> bool:
        return "" in self._spoilt

    @property
    def has_errors(self) -> bool:
        return any(finding.severity == "error" for finding in self.found)
