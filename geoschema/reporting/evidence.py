"""What the samples say of each subject: their pictures, their maps, and the model's trial."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geoschema.errors import GeoschemaError, InputError, OptionError, silenced, warn
from geoschema.estimation.directions import Downhole
from geoschema.estimation.options import Recipe
from geoschema.estimation.preparation import prepared_points
from geoschema.estimation.prepared.variables import Points, TooFewSamplesError
from geoschema.estimation.recompute import recorded_samples
from geoschema.inference.checking.cross_validation import Trial
from geoschema.inference.checking.curves import hole_directions
from geoschema.inference.checking.matching import Matched, match
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.model_curves import has_axis
from geoschema.plotting.surface_cells import is_surface
from geoschema.reporting import provenance
from geoschema.reporting.figures.maps import Map, principal_maps
from geoschema.reporting.inputs import Input
from geoschema.reporting.sample_sections import CrossValidationSection, SampleSection
from geoschema.reporting.subjects import Subject, recipe_of
from geoschema.reporting.verdict import Point
from geoschema.reporting.wording import sentence
from geoschema.samples import Samples
from geoschema.storage.line_endings import same_but_for_line_endings
from geoschema.text import counted
from geoschema.validation.findings import Findings
from geoschema.validation.rules.predictions import MISFIT, check_predictions
from geoschema.validation.rules.source import UNUSABLE, SourceChecker


@dataclass
class Evidence:
    """`points` and `checks` go into the verdict."""

    samples: SampleSection | None = None
    maps: list[Map] = field(default_factory=list)
    cross_validation: CrossValidationSection | None = None
    points: list[Point] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)
    provenance: list[tuple[str, provenance.Facts]] = field(default_factory=list)


@dataclass
class _Source:
    """The samples of a report. Each way of reading them is done once."""

    data: Any
    given: Mapping[str, Any]
    readings: dict[str, Samples] = field(default_factory=dict)

    def of_model(self, subject: Subject, model: VariogramModel) -> Matched:
        """A model that does not say how its samples were prepared follows its variograms."""
        recipe = recipe_of(model)
        if not (recipe and recipe.sources) and subject.variograms:
            model = model._with_record(estimate=subject.variograms[0]._recipe.replace(sums=None))
        options = {"value": subject.topic.variable, **self.given}
        return match(model, self.data, self.readings, **options)

    def is_new_to(self, matched: Matched) -> bool:
        """Whether the model is known to have come from another file."""
        recipe, read = recipe_of(matched.model), matched.samples.source
        hashes = [x.sha256 for x in (recipe and recipe.sources) or () if x.sha256]
        if not (hashes and read and read.sha256) or read.sha256 in hashes:
            return False
        return not any(same_but_for_line_endings(self.data, known) for known in hashes)

    def of_variogram(self, obj: ExperimentalVariogram) -> tuple[Samples, Recipe, Points]:
        record = obj._recipe
        options = {"value": record.value or obj.attribute, **self.given}
        samples, recipe = recorded_samples(record, self.data, self.readings, **options)
        recipe = replace(recipe, sample=None, seed=None)
        if not samples.has_coords:
            recipe = replace(recipe, directions=Downhole())
        return samples, recipe, prepared_points(samples, recipe)


def _described(subject: Subject, samples: Samples, recipe: Recipe, points: Points) -> Evidence:
    found = Evidence(SampleSection.of(samples, recipe, points))
    found.provenance.append(provenance.of_samples(samples))
    found.points += [Point("Caution", sentence(text)) for text in points.remarks.warnings]
    dimensions, values = points.coords.shape[1], points.values[:, 0]
    if samples.has_coords:
        subject.sample_dimensions = dimensions
    if samples.has_coords and recipe.metric.name != "haversine":
        with suppress(TooFewSamplesError):
            if points.holes is not None and len(lines := hole_directions(points)):
                subject.hole_lines = np.pad(lines, [(0, 0), (0, 3 - dimensions)]).round(5)
        if dimensions > 1 and np.ptp(values) > 0:
            found.maps = principal_maps(points.coords, values, subject.own_model, subject.unit)
    return found


def _not_tried(error: GeoschemaError) -> Point:
    return Point("Caution", sentence(f"the model was not cross-validated: {error}"))


def _tried(subject: Subject, model: VariogramModel, source: _Source) -> Evidence:
    matched = source.of_model(subject, model)
    found = _described(subject, matched.samples, matched.recipe, matched.points)
    if source.is_new_to(matched):
        found.points.append(Point("Note", "These are not the samples that the model came from."))
    try:
        result = Trial.of(matched.points, matched.recipe.metric).run(matched.model)
        along_axes = check_predictions(matched, result, findings := Findings())
    except GeoschemaError as error:
        found.points.append(_not_tried(error))
        return found
    found.cross_validation = CrossValidationSection.of(result)
    found.points += [Point("Warning", sentence(each.message)) for each in findings.found]
    found.checks.append("The model was cross-validated on the samples.")
    curves = [curve for x in subject.variograms if not is_surface(x) for curve in x.directions]
    # A warning about directions is of no use unless the reader can see them.
    missed = any(each.rule == MISFIT.name for each in findings.found)
    if not curves or (missed and not any(map(has_axis, curves))):
        subject.variograms.append(along_axes)
        found.checks.append("The curves along the model's axes were made for this report.")
    return found


def _evidence(subject: Subject, source: _Source) -> Evidence:
    refusals = []
    if model := subject.own_model:
        try:
            return _tried(subject, model, source)
        except InputError as error:
            if not subject.variograms:
                raise
            refusals.append(_not_tried(error))
    found = _described(subject, *source.of_variogram(subject.variograms[0]))
    found.points += refusals
    return found


def _compare_variograms(subjects: Sequence[Subject], source: _Source) -> set[Input]:
    """Returns those that could be compared. One that could not is in doubt, but not invalid."""
    checker, compared = SourceChecker(source.data, source.given), set()
    for each in dict.fromkeys(each for subject in subjects for each in subject.inputs):
        if isinstance(each.obj, ExperimentalVariogram):
            checker.check(each.name, each.obj, findings := Findings())
            found = findings.found
            if any(finding.rule == UNUSABLE.name for finding in found):
                found = [replace(finding, severity="warning") for finding in found]
            else:
                compared.add(each)
            each.findings = [*each.findings, *found]
    return compared


def gather_evidence(
    subjects: Sequence[Subject], data: Any, given: Mapping[str, Any]
) -> list[Evidence]:
    """Samples that suit some subjects are shown with those. If they suit none, it is an error."""
    if data is None:
        return [Evidence(checks=["No samples were given to check against."]) for _ in subjects]
    if isinstance(data, str) and data == "-":
        raise OptionError("stdin can be read only once; save the samples and name the file")
    source, found, failures = _Source(data, given), [], []
    for subject in subjects:
        evidence = Evidence()
        if (subject.model or subject.variograms) and not subject.is_cross:
            try:
                with silenced():
                    evidence = _evidence(subject, source)
            except InputError as error:
                failures.append(f"{subject.title}: {error}")
                text = sentence(f"the samples could not be used: {error}")
                evidence.points.append(Point("Caution", text))
        found.append(evidence)
    if failures and not any(each.samples for each in found):
        raise InputError(failures[0])
    for failure in failures:
        warn(f"{failure}; its samples are not shown")
    with silenced():
        compared = _compare_variograms(subjects, source)
    for subject, evidence in zip(subjects, found, strict=True):
        if count := len(compared.intersection(subject.inputs)):
            what = counted(count, "experimental variogram")
            evidence.checks.insert(0, f"The samples were used to recompute {what}.")
    return found
