"""What an inferred model's user should be told."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from geoschema.diagnostics.misfit import Misfit
from geoschema.inference.checking import doubts
from geoschema.inference.checking.cross_validation import CrossValidation
from geoschema.inference.checking.curves import OVERSHOOT, peak
from geoschema.inference.selection import Selection
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.shapes.shape import is_smooth
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.preparation.points import Points
from geoschema.preparation.steps.trend import residuals, trend_terms
from geoschema.text import counted

_FEW_SAMPLES = 50
# The share of the variance that a plane must explain to be called a trend.
_TREND = 0.5


def notes(selection: Selection) -> Iterator[Diagnostic]:
    """What was done or found that the model's numbers do not show."""
    layout = selection.limits.layout
    if count := layout.duplicates:
        said = f"the likelihood leaves out {counted(count, 'twin')} of other samples"
        yield Diagnostic.note("samples.duplicates", said, samples=count)
    if (terms := selection.chosen.likelihood.terms) < len(layout.rows) - 1:
        said = f"the likelihood takes {terms:,} of its {len(layout.rows) - 1:,} terms"
        yield Diagnostic.note("likelihood.subset", said, terms=terms)
    if selection.anamorphosis:
        said = "the model was fitted to the normal scores, and turned back to the values"
        yield Diagnostic.note("model.back-transformed", said)


def cautions(
    selection: Selection,
    check: CrossValidation,
    points: Points,
    experimental: ExperimentalVariogram,
    misfits: Sequence[Misfit],
) -> Iterator[Diagnostic]:
    limits, model = selection.limits, selection.model
    count = len(limits.layout.rows)
    trend = _of_trend(points) if count >= _FEW_SAMPLES and model.is_bounded else None
    if claim := doubts.of_claimed_error(check):
        yield claim
    if count < _FEW_SAMPLES:
        said = f"{count} samples are too few to trust any model"
        yield Diagnostic.caution("samples.few", said, samples=count)
    if model.structures and (skill := doubts.of_skill(check, model, points)):
        yield skill
    if not model.structures and limits.options.automatic:
        within = " within the limits on ranges" if limits.bind_ranges else ""
        yield Diagnostic.caution(
            "structure.none",
            f"the samples show no spatial structure{within}, so the model is a pure nugget, "
            "which Evo's variogram cannot hold",
        )
    if missed := doubts.of_curves(misfits):
        height = max(peak(experimental.directions[one.row]) for one in misfits if one.is_miss)
        cause = _cause(selection, height / experimental.data_variance)
        yield missed if trend else missed.advising(cause)
    if trend:
        yield trend


def _cause(selection: Selection, height: float) -> str:
    """`height` is the highest γ of the missed curves, in variances."""
    if selection.limits.bind_variances or selection.limits.bind_ranges:
        return "see whether the limits that were given suit the samples"
    if any(is_smooth(term.shape.name, term.parameter) for term in selection.chosen.nest.terms):
        return "a smooth surface has few hills and hollows, so its long lags are mostly chance"
    if height > OVERSHOOT:
        return (
            f"γ reaches {height:.1f} times the variance there, as layering, a trend or a rich zone "
            "can make it, and the model follows only its first lags"
        )
    return "mixed domains, a rich core or a few extreme values may bend such a curve"


def _of_trend(points: Points) -> Diagnostic | None:
    values = points.values[:, 0]
    share = 1 - residuals(values, trend_terms(points.coords, "linear")).var() / values.var()
    if share < _TREND:
        return None
    return Diagnostic.caution(
        "values.trend",
        f"a linear trend makes {share:.0%} of the variance, so the sill and the longest ranges "
        "mean little; --trend linear models what it leaves",
        share=share,
    )
