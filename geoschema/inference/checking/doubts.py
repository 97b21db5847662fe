"""What a model's samples say against it, in words. `infer` and `validate` judge alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoschema.estimation.prepared.variables import Points
from geoschema.geometry.axes import Floats
from geoschema.inference.checking.cross_validation import CrossValidation, Trial
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.fit import DirectionErrorRecord

# Claimed over actual error variance: the widest that is let pass, and the least that is candid.
_RATIOS, _CANDID = (0.5, 2.0), 0.75
_ENOUGH_TO_KRIGE = 1000


def of_claimed_error(check: CrossValidation) -> str | None:
    ratio = check.variance_ratio
    if not (ratio < _RATIOS[0] or ratio > _RATIOS[1]):
        return None
    return (
        f"the model claims far too {'little' if ratio < 1 else 'much'} error: its kriging variance "
        f"is {ratio:.3g} times the squared error that it makes"
    )


def of_skill(check: CrossValidation, model: VariogramModel, points: Points) -> str | None:
    if check.relative_mse < 1:
        return None
    if check.holes and check.variance_ratio > _CANDID and model.distance is None:
        # No model can do better where the holes are far apart. This one admits it, so it is
        # judged by what it predicts beside a hole.
        singly = Trial.of(replace(points, holes=None), most=_ENOUGH_TO_KRIGE)
        if singly.run(model).relative_mse < 1:
            return None
    others = "other holes" if check.holes else "the other samples"
    return (
        f"kriging from {others} predicts no better than the mean: its squared error is "
        f"{check.relative_mse:.3g} times the variance"
    )


def chance_error(points: Points) -> float:
    """The relative error that few or heavy-tailed samples bring to their variogram by chance."""
    return 1.5 * variance_error(points.values)


def variance_error(values: Floats) -> float:
    """The relative standard error of their variance, if they were independent."""
    squares = ((values - values.mean()) / values.std()) ** 2
    return float(np.sqrt(squares.var() / len(squares)))


def of_curves(errors: Sequence[DirectionErrorRecord], limit: float) -> str | None:
    missed = [
        f"{one.relative_error:.0%} ({one.label})" for one in errors if one.relative_error > limit
    ]
    return f"the model misses the experimental variogram by {', '.join(missed)}" if missed else None
