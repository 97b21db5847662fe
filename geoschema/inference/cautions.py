"""What an inferred model's user should be told."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from geoschema.diagnostics.misfit import Misfit
from geoschema.fitting.structure_limits import AUTO
from geoschema.inference.checking import doubts
from geoschema.inference.checking.curves import OVERSHOOT, peak
from geoschema.inference.limits import ModelLimits
from geoschema.inference.selection import Selection
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.preparation.points import Points
from geoschema.preparation.steps.trend import residuals, trend_terms
from geoschema.text import counted

_FEW_SAMPLES = 50
# The share of the variance that a plane must explain to be called a trend.
_TREND = 0.5


def notes(selection: Selection, limits: ModelLimits) -> Iterator[Diagnostic]:
    """What was done or found that the model's numbers do not show."""
    model, layout, options = selection.model, limits.layout, limits.options
    if count := layout.duplicates:
        said = f"the likelihood leaves out {counted(count, 'twin')} of other samples"
        yield Diagnostic.note("samples.duplicates", said, samples=count)
    if (terms := selection.chosen.likelihood.terms) < len(layout.rows) - 1:
        said = f"the likelihood takes {terms:,} of its {len(layout.rows) - 1:,} terms"
        yield Diagnostic.note("likelihood.subset", said, terms=terms)
    if selection.fitting.anamorphosis:
        said = "the model was fitted to the normal scores, and turned back to the values"
        yield Diagnostic.note("model.back-transformed", said)
    free_to_turn = options.anisotropy is None and not options.rotation and len(layout.basis) > 1
    if free_to_turn and model.structures and model.is_isotropic:
        said = "the samples show no anisotropy beyond chance, so the model is isotropic"
        yield Diagnostic.note("anisotropy.none", said)
    if selection.likeliest:
        yield Diagnostic.note(
            "range.shortened",
            "the ranges along one axis were shortened to follow its experimental variogram, which "
            "climbs on past the sill, as layering, a trend or a rich zone can make it",
        )
    if abs(selection.scale - 1) >= 0.005:
        yield Diagnostic.note(
            "sill.scaled",
            f"the sill was multiplied by {selection.scale:.2f}, so that kriging claims about the "
            "error that it makes",
            factor=selection.scale,
        )


def cautions(
    selection: Selection,
    limits: ModelLimits,
    points: Points,
    experimental: ExperimentalVariogram,
    misfits: Sequence[Misfit],
) -> Iterator[Diagnostic]:
    count, model = len(limits.layout.rows), selection.model
    trend = _of_trend(points) if count >= _FEW_SAMPLES and model.is_bounded else None
    if claim := doubts.of_claimed_error(selection.check):
        if not trend and limits.options.model == AUTO and _is_too_rough(selection):
            claim = claim.advising("for a variable as smooth as a surface, try --model all")
        yield claim
    if count < _FEW_SAMPLES:
        said = f"{count} samples are too few to trust any model"
        yield Diagnostic.caution("samples.few", said, samples=count)
    if model.structures and (skill := doubts.of_skill(selection.check, model, points)):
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
        cause = _cause(limits, height / experimental.data_variance)
        yield missed if trend else missed.advising(cause)
    if trend:
        yield trend


def _is_too_rough(selection: Selection) -> bool:
    return selection.check.variance_ratio > 1 and not selection.model.nugget


def _cause(limits: ModelLimits, height: float) -> str:
    """`height` is the highest γ of the missed curves, in variances."""
    if limits.bind_variances or limits.bind_ranges:
        return "see whether the limits that were given suit the samples"
    if height > OVERSHOOT:
        return (
            f"γ reaches {height:.1f} times the variance there, as layering, a trend or a rich zone "
            "can make it, and the model follows only its first lags"
        )
    return "it follows the short lags, and mixed domains or a few extreme values may bend the rest"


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
