"""What a model's samples say against it. `infer` and `validate` judge alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from geoschema.diagnostics.misfit import MISSED, Misfit, figures_of
from geoschema.inference.checking.cross_validation import CrossValidation, Trial
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.preparation.points import Points

# Claimed over actual error variance: the widest that is let pass, and the least that is candid.
_RATIOS, _CANDID = (0.5, 2.0), 0.75
_ENOUGH_TO_KRIGE = 1000


def of_claimed_error(check: CrossValidation) -> Diagnostic | None:
    ratio = check.variance_ratio
    if not (ratio < _RATIOS[0] or ratio > _RATIOS[1]):
        return None
    return Diagnostic.caution(
        "kriging.claimed-error",
        f"the model claims far too {'little' if ratio < 1 else 'much'} error: its kriging variance "
        f"is {ratio:.3g} times the squared error that it makes",
        ratio=ratio,
    )


def of_skill(check: CrossValidation, model: VariogramModel, points: Points) -> Diagnostic | None:
    if check.relative_mse < 1:
        return None
    if check.holes and check.variance_ratio > _CANDID and model.distance is None:
        # No model can do better where the holes are far apart. This one admits it, so it is
        # judged by what it predicts beside a hole.
        singly = Trial.of(replace(points, holes=None), most=_ENOUGH_TO_KRIGE)
        if singly.run(model).relative_mse < 1:
            return None
    others = "other holes" if check.holes else "the other samples"
    return Diagnostic.caution(
        "kriging.no-skill",
        f"kriging from {others} predicts no better than the mean: its squared error is "
        f"{check.relative_mse:.3g} times the variance",
        ratio=check.relative_mse,
    )


def of_curves(misfits: Sequence[Misfit]) -> Diagnostic | None:
    if not (missed := [one for one in misfits if one.is_miss]):
        return None
    said = f"the model misses the experimental variogram by {', '.join(map(str, missed))}"
    return Diagnostic.caution(MISSED, said, **figures_of(missed))
