"""Rules that judge a model by its samples."""

from __future__ import annotations

import statistics
from typing import TYPE_CHECKING, Any

from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.inference import CrossValidationRecord
from geoschema.validation.findings import Findings, rule

if TYPE_CHECKING:
    from geoschema.inference.checking.cross_validation import CrossValidation
    from geoschema.inference.checking.matching import Matched
    from geoschema.objects.experimental.variogram import ExperimentalVariogram

CLAIMED_ERROR = rule(
    "source.claimed-error", "warning", "A model's kriging variance is far from its squared error."
)
NO_SKILL = rule("source.no-skill", "warning", "A model predicts no better than the mean.")
MISFIT = rule("source.misfit", "warning", "A model is far from the samples' own variogram.")

# The relative error of the median direction, beyond what chance brings.
_WIDELY = 0.3


def check_on_samples(
    model: VariogramModel, findings: Findings, *source: Any, **options: Any
) -> CrossValidationRecord:
    """Raises `UnmatchedError` for a model that nothing ties to the source."""
    from geoschema.inference.checking.cross_validation import Trial
    from geoschema.inference.checking.matching import match

    matched = match(model, *source, **options)
    check = Trial.of(matched.points, matched.recipe.metric).run(matched.model)
    check_predictions(matched, check, findings)
    return check.record


def check_predictions(
    matched: Matched, check: CrossValidation, findings: Findings
) -> ExperimentalVariogram:
    """Returns the variograms along the model's axes, with which it was compared."""
    from geoschema.inference.checking import doubts
    from geoschema.inference.checking.curves import axis_variograms, misses
    from geoschema.inference.layout import Layout

    model, points = matched.model, matched.points
    if message := doubts.of_claimed_error(check):
        unsaid = matched.recipe.transform is None and model.record is None
        if unsaid and isinstance(model.sill, float) and abs(model.sill - 1) < 0.25:
            message += "; if its sill is standardised, add --transform standardize or normal-score"
        findings.add(CLAIMED_ERROR, "/sill", message)
    if message := doubts.of_skill(check, model, points):
        findings.add(NO_SKILL, "", message)
    layout = Layout.of(points.coords, points.values[:, 0])
    experimental = axis_variograms(model, matched.samples, matched.recipe, points, layout)
    errors = misses(model, experimental, points)
    limit = _WIDELY + doubts.chance_error(points)
    widely = errors and statistics.median(one.relative_error for one in errors) > limit
    if widely and (message := doubts.of_curves(errors, limit)):
        findings.add(MISFIT, "/structures", message)
    return experimental
