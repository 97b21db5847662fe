"""What an inferred model's user should be told."""

from __future__ import annotations

from collections.abc import Sequence

from geoschema.estimation.prepared.variables import Points
from geoschema.fitting.structure_limits import AUTO
from geoschema.inference.checking import doubts
from geoschema.inference.checking.curves import OVERSHOOT, peak
from geoschema.inference.limits import ModelLimits
from geoschema.inference.selection import Selection
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.records.fit import DirectionErrorRecord
from geoschema.samples.transforms.trend import residuals, trend_terms
from geoschema.text import counted

_FEW_SAMPLES = 50
# The share of the variance that a plane must explain to be called a trend.
_TREND = 0.5
# The relative error, beyond chance, at which a model disagrees with a curve.
DISAGREES = 0.25


def notes(selection: Selection, limits: ModelLimits) -> list[str]:
    """What was done or found that the model's numbers do not show."""
    model, layout, options, found = selection.model, limits.layout, limits.options, []
    if layout.twins:
        found.append(f"the likelihood leaves out {counted(layout.twins, 'twin')} of other samples")
    if (terms := selection.finished.terms) < len(layout.rows) - 1:
        found.append(f"the likelihood takes {terms:,} of its {len(layout.rows) - 1:,} terms")
    if selection.fitting.anamorphosis:
        found.append("the model was fitted to the normal scores, and turned back to the values")
    free_to_turn = options.anisotropy is None and not options.rotation and len(layout.basis) > 1
    if free_to_turn and model.structures and model.is_isotropic:
        found.append("the samples show no anisotropy beyond chance, so the model is isotropic")
    if selection.likeliest:
        found.append(
            "the ranges along one axis were shortened to follow its experimental variogram, which "
            "climbs on past the sill, as layering, a trend or a rich zone can make it"
        )
    if abs(selection.scale - 1) >= 0.005:
        found.append(
            f"the sill was multiplied by {selection.scale:.2f}, so that kriging claims about the "
            "error that it makes"
        )
    return found


def cautions(
    selection: Selection,
    limits: ModelLimits,
    points: Points,
    experimental: ExperimentalVariogram,
    errors: Sequence[DirectionErrorRecord],
) -> list[str]:
    count = len(limits.layout.rows)
    trend = _of_trend(points) if count >= _FEW_SAMPLES and selection.model.is_bounded else None
    found = [claim := doubts.of_claimed_error(selection.check)]
    if claim and not trend and limits.options.model == AUTO and _is_too_rough(selection):
        found = [f"{claim}; for a variable as smooth as a surface, try --model all"]
    if count < _FEW_SAMPLES:
        found.append(f"{count} samples are too few to trust any model")
    if selection.model.structures:
        found.append(doubts.of_skill(selection.check, selection.model, points))
    elif limits.options.automatic:
        within = " within the limits on ranges" * limits.bind_ranges
        found.append(
            f"the samples show no spatial structure{within}, so the model is a pure nugget, "
            "which Evo's variogram cannot hold"
        )
    widely = DISAGREES + doubts.chance_error(points)
    if missed := doubts.of_curves(errors, widely):
        height = max(
            peak(experimental.directions[one.row]) for one in errors if one.relative_error > widely
        )
        cause = _cause(limits, height / experimental.data_variance)
        found.append(missed if trend else f"{missed}; {cause}")
    return [text for text in (*found, trend) if text]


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


def _of_trend(points: Points) -> str | None:
    values = points.values[:, 0]
    share = 1 - residuals(values, trend_terms(points.coords, "linear")).var() / values.var()
    if share < _TREND:
        return None
    return (
        f"a linear trend makes {share:.0%} of the variance, so the sill and the longest ranges "
        "mean little; --trend linear models what it leaves"
    )
