"""Rules that judge a model by its samples."""

from __future__ import annotations

from typing import TYPE_CHECKING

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


def check_predictions(
    matched: Matched, check: CrossValidation, findings: Findings
) -> ExperimentalVariogram:
    """Returns the variograms along the model's axes, with which it was compared."""
    from geoschema.inference.checking import doubts
    from geoschema.inference.checking.curves import axis_variograms, compared
    from geoschema.inference.layout import SampleLayout

    model, points = matched.model, matched.points
    if doubt := doubts.of_claimed_error(check):
        unsaid = matched.options.preparation.transform is None and model.record is None
        if unsaid and isinstance(model.sill, float) and abs(model.sill - 1) < 0.25:
            doubt = doubt.advising(
                "if its sill is standardised, add --transform standardize or normal-score"
            )
        findings.add(CLAIMED_ERROR, "/sill", doubt.message)
    if doubt := doubts.of_skill(check, model, points):
        findings.add(NO_SKILL, "", doubt.message)
    layout = SampleLayout.of(points.coords, points.values[:, 0])
    experimental = axis_variograms(model, matched.samples, matched.options, points, layout)
    if doubt := doubts.of_curves(compared(model, experimental, points)):
        findings.add(MISFIT, "/structures", doubt.message)
    return experimental
