"""What is wrong or doubtful about a variable's files and model, in plain words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from geoschema.objects.model.variogram import VariogramModel
from geoschema.reporting.figures.curves import Panel
from geoschema.reporting.subjects import Subject, making_of
from geoschema.reporting.wording import sentence
from geoschema.text import counted
from geoschema.validation.findings import RULES, Finding

_MOST_POINTS = 25
_KINDS = ("Error", "Warning", "Caution", "Not determined", "Note")
# With so many pairs, noise alone seldom takes a model this far from a direction's lags.
_ENOUGH_PAIRS, _POOR = 300, 0.5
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
class Point:
    kind: str
    text: str
    detail: str = ""


@dataclass(frozen=True)
class Verdict:
    """`level` is "clear", "untried", "doubtful" or "invalid". `basis` says what was checked."""

    level: str
    headline: str
    points: list[Point]
    basis: str


def _of_findings(name: str, findings: Sequence[Finding]) -> Iterator[Point]:
    """One point a rule, however often it is broken."""
    for rule in dict.fromkeys(finding.rule for finding in findings):
        first, *others = (finding for finding in findings if finding.rule == rule)
        text = _PLAIN.get(rule, RULES[rule].summary.replace("`", ""))
        more = f", and {len(others):,} more" * bool(others)
        yield Point(first.severity.capitalize(), text, f"{name}: {first!s:.600}{more}")


def _of_making(model: VariogramModel) -> Iterator[Point]:
    if origin := (model.tags or {}).get("adjusted_from"):
        yield Point("Note", "The model was adjusted by hand.", f"From {origin:.200}")
    if made := making_of(model):
        yield from (Point("Caution", sentence(text)) for text in made.cautions)
        yield from (Point("Not determined", sentence(text)) for text in made.undetermined)
        yield from (Point("Note", sentence(text)) for text in made.notes or ())


def _of_panels(panels: Sequence[Panel]) -> Iterator[Point]:
    missed = [
        (f"{panel.error:.0%} ({panel.chart.title})", panel.observed.pairs.sum())
        for panel in panels
        if panel.observed and panel.error is not None and panel.error > _POOR
    ]
    if missed:
        texts, pairs = zip(*missed, strict=True)
        doubt = " With so few pairs, that may be chance." * bool(max(pairs) < _ENOUGH_PAIRS)
        yield Point("Caution", f"The model misses the lags by {', '.join(texts)}.{doubt}")


def _basis(subject: Subject, panels: Sequence[Panel], checks: Sequence[str]) -> str:
    basis = [f"{counted(len(subject.inputs), 'object')} went through the validator.", *checks]
    if errors := [panel.error for panel in panels if panel.error is not None]:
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
    subject: Subject, panels: Sequence[Panel], more: Sequence[Point], checks: Sequence[str]
) -> Verdict:
    """`more` and `checks` are what came of the samples, and what was done with them."""
    points = [point for each in subject.inputs for point in _of_findings(each.name, each.findings)]
    points += [*more, *(_of_making(subject.model) if subject.model else ())]
    if not any(point.text.startswith("The model misses") for point in points):
        points += _of_panels(panels)
    # A model's record may hold the very caution that its samples now give again.
    distinct = {(point.text, point.detail): point for point in points}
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
        points[_MOST_POINTS:] = [Point("Note", rest)]
    return Verdict(level, headline, points, _basis(subject, panels, checks))
