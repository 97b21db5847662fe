"""What the samples say of each subject: their pictures, their maps, and the model's trial."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geoschema.errors import GeoschemaError, InputError, OptionError, silenced, warn
from geoschema.estimation.directions import Downhole
from geoschema.estimation.options import Recipe
from geoschema.estimation.preparation import prepared_points
from geoschema.estimation.prepared.variables import Points
from geoschema.estimation.recompute import recorded_samples
from geoschema.geometry.axes import Floats
from geoschema.inference.checking.cross_validation import Trial
from geoschema.inference.checking.matching import match
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.reporting import provenance
from geoschema.reporting.figures.maps import Map, principal_maps
from geoschema.reporting.sample_sections import CrossValidationSection, SampleSection
from geoschema.reporting.subjects import Subject
from geoschema.reporting.verdict import Point
from geoschema.reporting.wording import sentence
from geoschema.samples import Samples
from geoschema.validation.findings import Findings
from geoschema.validation.rules.source import SourceChecker

_HOLE_LINES = 24


@dataclass
class Evidence:
    """`points` and `checks` go into the verdict."""

    samples: SampleSection | None = None
    maps: list[Map] = field(default_factory=list)
    cross_validation: CrossValidationSection | None = None
    points: list[Point] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)
    provenance: list[tuple[str, provenance.Facts]] = field(default_factory=list)


def _samples_of(
    subject: Subject, source: Any, readings: dict[str, Samples], given: Mapping[str, Any]
) -> tuple[Samples, Recipe, Points]:
    """A variogram's record knows how its samples were read, which a fitted model's may not."""
    recorded = [obj for obj in subject.variograms if len(obj._recipe.sources or ()) == 1]
    if (model := subject.own_model) and not recorded:
        matched = match(model, source, readings, **{"value": subject.topic.variable, **given})
        return matched.samples, matched.recipe, matched.points
    obj = (recorded or subject.variograms)[0]
    options = {"value": obj._recipe.value or obj.attribute, **given}
    if not isinstance(source, Samples) and not _reading_of(obj).get("hole"):
        options.setdefault("hole", "auto")
    samples, recipe = recorded_samples(
        obj._recipe.replace(sources=obj._recipe.sources if recorded else None),
        source,
        readings,
        **options,
    )
    if not samples.has_coords:
        recipe = replace(recipe, directions=Downhole())
    return samples, recipe, prepared_points(samples, recipe)


def _reading_of(obj: ExperimentalVariogram) -> Mapping[str, Any]:
    return next((origin.reading for origin in obj._recipe.sources or () if origin.reading), {})


def _hole_lines(points: Points) -> Floats | None:
    """The directions of holes, end to end, with each standing for as many samples as the next."""
    if points.holes is None:
        return None
    along = points.coords[:, -1] if points.depths is None else points.depths
    order = np.lexsort([along, points.holes])
    names, first, counts = np.unique(points.holes[order], return_index=True, return_counts=True)
    lines = points.coords[order[first + counts - 1]] - points.coords[order[first]]
    lengths = np.linalg.norm(lines, axis=1)
    if not (kept := (lengths > 0) & (names != "")).any():
        return None
    lines, counts = lines[kept] / lengths[kept, None], counts[kept]
    by_dip = np.lexsort(lines.T)
    shares = (np.arange(_HOLE_LINES) + 0.5) / _HOLE_LINES * counts.sum()
    chosen = lines[by_dip[np.searchsorted(counts[by_dip].cumsum(), shares)]]
    return np.pad(chosen, [(0, 0), (0, 3 - chosen.shape[1])])


def _of_samples(subject: Subject, samples: Samples, recipe: Recipe, points: Points) -> Evidence:
    found = Evidence(SampleSection.of(samples, recipe, points))
    found.provenance.append(provenance.of_samples(samples))
    found.points += [Point("Caution", sentence(text)) for text in points.remarks.warnings]
    if not samples.has_coords:
        return found
    model, values = subject.own_model, points.values[:, 0]
    subject.sample_dimensions = points.coords.shape[1]
    if recipe.metric.name != "haversine":
        subject.hole_lines = _hole_lines(points)
        if points.coords.shape[1] > 1 and np.ptp(values) > 0:
            found.maps = principal_maps(points.coords, values, model, subject.unit)
    if model:
        try:
            result = Trial.of(points, recipe.metric).run(model)
        except GeoschemaError as error:
            found.points.append(Point("Caution", sentence(f"it was not cross-validated: {error}")))
        else:
            found.cross_validation = CrossValidationSection.of(result)
            found.checks.append("The model was cross-validated on the samples.")
    return found


def gather_evidence(
    subjects: Sequence[Subject], source: Any, given: Mapping[str, Any]
) -> list[Evidence]:
    """Samples that suit some subjects are shown with those. If they suit none, it is an error."""
    if source is None:
        return [Evidence(checks=["No samples were given to check against."]) for _ in subjects]
    if isinstance(source, str) and source == "-":
        raise OptionError("stdin can be read only once; save the samples and name the file")
    readings: dict[str, Samples] = {}
    found, failures = [], []
    for subject in subjects:
        found.append(Evidence())
        if not (subject.model or subject.variograms) or subject.is_cross:
            continue
        try:
            with silenced():
                found[-1] = _of_samples(subject, *_samples_of(subject, source, readings, given))
        except InputError as error:
            failures.append(f"{subject.title}: {error}")
            found[-1].points.append(
                Point("Caution", sentence(f"the samples are not shown: {error}"))
            )
    if failures and not any(each.samples for each in found):
        raise InputError(failures[0])
    for failure in failures:
        warn(f"{failure}; its samples are not shown")

    checker = SourceChecker(source, given)
    for each in dict.fromkeys(each for subject in subjects for each in subject.inputs):
        if isinstance(each.obj, ExperimentalVariogram):
            with silenced():
                checker.check(each.name, each.obj, findings := Findings())
            each.findings = [*each.findings, *findings.found]
    for subject, evidence in zip(subjects, found, strict=True):
        if subject.variograms:
            evidence.checks.insert(
                0, "The experimental variograms were made again from the samples."
            )
    return found
