"""A doubt about a result, or a remark on it, that both people and programs can read."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, Literal, Self

from geoschema.errors import note, warn
from geoschema.objects.frozen import Open
from geoschema.objects.json_values import Items, JsonObject

Severity = Literal["note", "undetermined", "caution"]
# The field of a record that holds the messages of each severity.
_MESSAGES: dict[Severity, str] = {
    "note": "notes",
    "undetermined": "undetermined",
    "caution": "cautions",
}


class Diagnostic(Open):
    """`code` names its kind for good. `figures` are numbers of the message, by name.

    A note says what was done, undetermined is what the data leave open, and a caution is what
    deserves doubt.
    """

    code: str
    severity: Severity
    message: str
    figures: JsonObject | None = None

    @classmethod
    def _of(cls, severity: Severity, code: str, message: str, figures: dict[str, float]) -> Self:
        kept = {name: float(f"{x:.6g}") for name, x in figures.items() if math.isfinite(x)}
        return cls(code=code, severity=severity, message=message, figures=kept or None)

    @classmethod
    def note(cls, code: str, message: str, **figures: float) -> Self:
        return cls._of("note", code, message, figures)

    @classmethod
    def undetermined(cls, code: str, message: str, **figures: float) -> Self:
        return cls._of("undetermined", code, message, figures)

    @classmethod
    def caution(cls, code: str, message: str, **figures: float) -> Self:
        return cls._of("caution", code, message, figures)

    def advising(self, advice: str) -> Self:
        return self.replace(message=f"{self.message}; {advice}")


def say(diagnostics: Iterable[Diagnostic], place: str = "") -> None:
    """The notes, and then the cautions as warnings."""
    for one in sorted(diagnostics, key=lambda one: one.severity == "caution"):
        if one.severity != "undetermined":
            (warn if one.severity == "caution" else note)(place + one.message)


def record_fields(diagnostics: Iterable[Diagnostic]) -> dict[str, Any]:
    """The fields of a fit's or an inference's record: the diagnostics, and their messages alone."""
    distinct = {(one.severity, one.message): one for one in diagnostics}
    messages = {
        field: tuple(message for kind, message in distinct if kind == severity)
        for severity, field in _MESSAGES.items()
    }
    return messages | {"diagnostics": tuple(distinct.values()) or None}


def diagnostics_of(record: Open) -> Items[Diagnostic]:
    """Those of a fit or an inference. Earlier releases stored only messages, which get no code."""
    coded = {(one.severity, one.message): one for one in getattr(record, "diagnostics", ()) or ()}
    return tuple(
        coded.get((severity, text)) or Diagnostic(code="", severity=severity, message=text)
        for severity, field in _MESSAGES.items()
        for text in getattr(record, field) or ()
    )
