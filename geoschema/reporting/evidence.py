"""What the samples say of each subject: their pictures, their maps, and the model's trial."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from geoschema.diagnostics.misfit import MISSED, chance_error
from geoschema.errors import GeoschemaError, InputError, OptionError, silenced, warn
from geoschema.estimation.directions import Downhole
from geoschema.estimation.in_memory import prepared_points
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.recompute import as_estimated
from geoschema.inference.checking.cross_validation import Trial
from geoschema.inference.checking.curves import hole_directions
from geoschema.inference.checking.matching import match
from geoschema.inference.checking.scores import score_variograms
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.provenance import Difference
from geoschema.plotting.curves import has_axis
from geoschema.plotting.surface_cells import is_surface
from geoschema.preparation.points import Points
from geoschema.preparation.replay import SampleSource
from geoschema.preparation.variable import TooFewSamplesError
from geoschema.reporting import provenance
from geoschema.reporting.figures.maps import Map, principal_maps
from geoschema.reporting.inputs import Input
from geoschema.reporting.sample_sections import CrossValidationSection, SampleSection
from geoschema.reporting.subjects import Subject
from geoschema.reporting.verdict import VerdictPoint
from geoschema.samples import Samples
from geoschema.storage import is_stdin
from geoschema.text import counted, sentence
from geoschema.validation.findings import Findings
from geoschema.validation.rules.source import (
    MISFIT,
    READ_DIFFERENTLY,
    UNUSABLE,
    SourceChecker,
    check_predictions,
)


@dataclass
class Evidence:
    """`points` and `checks` go into the verdict. `scores` is the fit behind a model of values."""

    samples: SampleSection | None = None
    maps: list[Map] = field(default_factory=list)
    cross_validation: CrossValidationSection | None = None
    scores: Subject | None = None
    points: list[VerdictPoint] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)
    provenance: list[tuple[str, provenance.Facts]] = field(default_factory=list)


def _described(
    subject: Subject, samples: Samples, options: EstimateOptions, points: Points
) -> Evidence:
    name = options.variables_in(samples)[0]
    found = Evidence(SampleSection.of(samples, name, options.preparation, points))
    found.provenance.append(provenance.of_samples(samples))
    found.points += [
        VerdictPoint.of(x) for x in points.remarks.diagnostics if x.severity == "caution"
    ]
    dimensions, values = points.coords.shape[1], points.values[:, 0]
    if np.ptp(values) > 0:
        subject.sample_chance = chance_error(values)
    if samples.has_coords:
        subject.sample_dimensions = dimensions
    if samples.has_coords and options.metric.name != "haversine":
        with suppress(TooFewSamplesError):
            if points.holes is not None and len(lines := hole_directions(points)):
                subject.hole_lines = np.pad(lines, [(0, 0), (0, 3 - dimensions)]).round(5)
        if dimensions > 1 and np.ptp(values) > 0:
            found.maps = principal_maps(points.coords, values, subject.own_model, subject.unit)
    return found


def _not_tried(error: GeoschemaError) -> VerdictPoint:
    return VerdictPoint("Caution", sentence(f"the model was not cross-validated: {error}"))


def _of_differences(differences: Iterable[Difference], us: str) -> list[VerdictPoint]:
    return [
        VerdictPoint(
            "Note" if one.is_chance else "Caution", sentence(one.between(us, "these samples"))
        )
        for one in differences
    ]


def _of_model(subject: Subject, model: VariogramModel, source: SampleSource) -> Evidence:
    stated = subject.topic.provenance
    # A model that does not say how its samples were prepared follows its variograms.
    if not model._provenance.sources and (stated.sources or stated.taken):
        model = model._with_record(estimate=stated.record.replace(sums=None))
    matched = match(model.replace(attribute=subject.topic.variable), source)
    found = _described(subject, matched.samples, matched.options, matched.points)
    found.points += _of_differences(matched.differences, "the model")
    same = {source.is_the_file(one, matched.samples) for one in model._provenance.sources}
    if False in same and True not in same:
        found.points.append(
            VerdictPoint("Note", "These are not the samples that the model came from.")
        )
    try:
        result = Trial.of(matched.points, matched.options.metric).run(matched.model)
        along_axes = check_predictions(matched, result, findings := Findings())
    except GeoschemaError as error:
        found.points.append(_not_tried(error))
        return found
    if scores := model.normal_score_model:
        of_scores = score_variograms(matched, scores).replace(
            distance_unit=subject.unit[1:] or None
        )
        found.scores = replace(subject, model=scores, variograms=[of_scores])
    found.cross_validation = CrossValidationSection.of(result)
    found.checks.append("The model was cross-validated on the samples.")
    curves = [curve for x in subject.variograms if not is_surface(x) for curve in x.directions]
    # A warning about directions is of no use unless the reader can see them.
    missed = any(each.rule == MISFIT.name for each in findings.found)
    if shown := not curves or (missed and not any(map(has_axis, curves))):
        subject.variograms.append(along_axes)
        found.checks.append("The curves along the model's axes were made for this report.")
    else:
        found.checks.append("It was also compared with their variograms along its own axes.")
    for each in findings.found:
        # A miss of curves that are not on the page does not speak for those that are.
        code = MISSED if shown and each.rule == MISFIT.name else ""
        found.points.append(VerdictPoint("Warning", sentence(each.message), code=code))
    return found


def _of_variogram(subject: Subject, obj: ExperimentalVariogram, source: SampleSource) -> Evidence:
    value = source.given.get("value") or obj._estimate.value or obj.attribute
    replayed, options = as_estimated(obj._provenance, source, value)
    samples, options = replayed.samples, replace(options, sample=None, seed=None)
    if not samples.has_coords:
        options = replace(options, directions=Downhole())
    found = _described(subject, samples, options, prepared_points(samples, options))
    found.points += _of_differences(replayed.differences, "the variogram")
    return found


def _evidence(subject: Subject, source: SampleSource) -> Evidence:
    refusals = []
    if model := subject.own_model:
        try:
            return _of_model(subject, model, source)
        except InputError as error:
            if not subject.variograms:
                raise
            refusals.append(_not_tried(error))
    found = _of_variogram(subject, subject.variograms[0], source)
    found.points += refusals
    return found


def _compare_variograms(subjects: Sequence[Subject], source: SampleSource) -> set[Input]:
    """Returns those that could be compared. One that could not is in doubt, but not invalid."""
    checker, compared = SourceChecker(source), set()
    for each in dict.fromkeys(each for subject in subjects for each in subject.inputs):
        if isinstance(each.obj, ExperimentalVariogram):
            checker.check(each.name, each.obj, findings := Findings())
            # The verdict names those differences already, once for all its objects.
            found = [one for one in findings.found if one.rule != READ_DIFFERENTLY.name]
            if any(finding.rule == UNUSABLE.name for finding in found):
                found = [replace(finding, severity="warning") for finding in found]
            else:
                compared.add(each)
            each.findings = [*each.findings, *found]
    return compared


def gather_evidence(subjects: Sequence[Subject], source: SampleSource | None) -> list[Evidence]:
    """Samples that suit some subjects are shown with those. If they suit none, it is an error."""
    if source is None:
        return [Evidence(checks=["No samples were given to check against."]) for _ in subjects]
    if is_stdin(source.data):
        raise OptionError("stdin can be read only once; save the samples and name the file")
    found, failures = [], []
    for subject in subjects:
        evidence = Evidence()
        if (subject.model or subject.variograms) and not subject.is_cross:
            try:
                with silenced():
                    evidence = _evidence(subject, source)
            except InputError as error:
                failures.append(f"{subject.title}: {error}")
                text = sentence(f"the samples could not be used: {error}")
                evidence.points.append(VerdictPoint("Caution", text))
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
