"""What is wrong or doubtful about a variable's files and model, in plain words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from geoschema.diagnostics.misfit import MISSED, POOR_FIT, Misfit
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.diagnostic import Diagnostic, diagnostics_of
from geoschema.plotting.surface_cells import is_surface
from geoschema.reporting.figures.curves import CurvePanel
from geoschema.reporting.subjects import Subject
from geoschema.text import counted, sentence
from geoschema.validation.findings import RULES, Finding

_MOST_POINTS, _MOST_NAMED = 25, 12
_KINDS = ("Error", "Warning", "Caution", "Not determined", "Note")
_KIND_OF = {"caution": "Caution", "undetermined": "Not determined", "note": "Note"}
# The rules whose summaries speak of fields, where a reviewer thinks of the model.
_PLAIN = {
    "model.fixed-rotation": "The model says that its structures share a rotation, but they differ.",
    "model.sill": "The sill is not the nugget plus the contributions.",
    "object.variance": "The data variance is negative.",
    "source.differs": "The samples give another experimental variogram than this one.",
    "source.renamed": "The variogram is named for another column than the one it was made from.",
    "source.unusable": "It could not be checked against these samples.",
}


@dataclass(frozen=True)
class VerdictPoint:
    """`code` is that of the diagnostic that it words, if any."""

    kind: str
    text: str
    detail: str = ""
    code: str = ""

    @classmethod
    def of(cls, diagnostic: Diagnostic) -> VerdictPoint:
        kind = _KIND_OF[diagnostic.severity]
        return cls(kind, sentence(diagnostic.message), code=diagnostic.code)


@dataclass(frozen=True)
class Verdict:
    """`level` is "clear", "untried", "doubtful" or "invalid". `basis` says what was checked."""

    level: str
    headline: str
    points: list[VerdictPoint]
    basis: str


def _of_findings(name: str, findings: Sequence[Finding]) -> Iterator[VerdictPoint]:
    """One point a rule, however often it is broken."""
    for rule in dict.fromkeys(finding.rule for finding in findings):
        first, *others = (finding for finding in findings if finding.rule == rule)
        text = _PLAIN.get(rule, RULES[rule].summary.replace("`", ""))
        more = f", and {len(others):,} more" if others else ""
        yield VerdictPoint(first.severity.capitalize(), text, f"{name}: {first!s:.600}{more}")


def _of_record(model: VariogramModel) -> Iterator[VerdictPoint]:
    if origin := (model.tags or {}).get("adjusted_from"):
        yield VerdictPoint("Note", "The model was adjusted by hand.", f"From {origin:.200}")
    if made := model.record and (model.record.inference or model.record.fit):
        yield from map(VerdictPoint.of, diagnostics_of(made))


def _of_misfits(misfits: Sequence[Misfit]) -> Iterator[VerdictPoint]:
    if missed := [one for one in misfits if one.is_miss]:
        named = ", ".join(map(str, missed[:_MOST_NAMED]))
        if len(missed) > _MOST_NAMED:
            named += f" and {len(missed) - _MOST_NAMED:,} more"
        text = f"The model misses the lags by {named}."
        if not any(one.is_well_filled for one in missed):
            text += " With so few pairs, that may be chance."
        yield VerdictPoint("Caution", text, code=MISSED)


def _basis(subject: Subject, misfits: Sequence[Misfit], checks: Sequence[str]) -> str:
    basis = [f"{counted(len(subject.inputs), 'object')} went through the validator.", *checks]
    if errors := [one.error for one in misfits if math.isfinite(one.error)]:
        span = " to ".join(dict.fromkeys(f"{end(errors):.1%}" for end in (min, max)))
        basis.append(f"The model's error along {counted(len(errors), 'direction')} is {span}.")
    elif subject.model and not subject.variograms:
        basis.append("No experimental variogram of this variable was there to compare it with.")
    elif subject.model:
        basis.append("The model's error along these experimental variograms cannot be measured.")
    elif subject.variograms:
        basis.append("No model of this variable was given.")
    return " ".join(basis)


def verdict_of(
    subject: Subject,
    panels: Sequence[CurvePanel],
    more: Sequence[VerdictPoint],
    checks: Sequence[str],
) -> Verdict:
    """`more` and `checks` are what came of the samples, and what was done with them."""
    points = [point for each in subject.inputs for point in _of_findings(each.name, each.findings)]
    points += [*more, *(_of_record(subject.model) if subject.model else ())]
    curves = [obj for obj in subject.variograms if not is_surface(obj)]
    misfits = [one for obj in curves for one in subject.misfits(obj)]
    if not any(point.code in (MISSED, POOR_FIT) and point.kind != "Note" for point in points):
        points += _of_misfits(misfits)
    # A model's record may hold the very caution that its samples now give again, with advice.
    advised = {point.text.partition(";")[0] + "." for point in points if ";" in point.text}
    distinct = {(one.text, one.detail): one for one in points if one.text not in advised}
    points = sorted(distinct.values(), key=lambda point: _KINDS.index(point.kind))
    kinds = [point.kind for point in points]
    if errors := kinds.count("Error"):
        level, headline = "invalid", f"not valid, with {counted(errors, 'error')} to mend"
    elif doubts := len(kinds) - kinds.count("Note"):
        level, headline = "doubtful", f"valid, with {counted(doubts, 'point')} to weigh"
    elif subject.model and not any(panel.paths and panel.lags for panel in panels):
        level, headline = "untried", "valid, but not compared with experimental curves"
    else:
        level, headline = "clear", "valid, and the checks found nothing amiss"
    if len(points) > _MOST_POINTS:
        rest = f"{len(points) - _MOST_POINTS} more are left out; validate and show list them."
        points[_MOST_POINTS:] = [VerdictPoint("Note", rest)]
    return Verdict(level, headline, points, _basis(subject, misfits, checks))
