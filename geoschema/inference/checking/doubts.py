"""What a model's samples say against it, in words. `infer` and `validate` judge alike."""

from __future__ import annotations

from collections.abc import Sequence

from geoschema.inference.checking.cross_validation import CrossValidation
from geoschema.objects.records.fit import DirectionErrorRecord

RATIOS = (0.5, 2.0)
"""Claimed over actual error variance."""


def of_claimed_error(check: CrossValidation) -> str | None:
    ratio = check.variance_ratio
    if not (ratio < RATIOS[0] or ratio > RATIOS[1]):
        return None
    return (
        f"the model claims far too {'little' if ratio < 1 else 'much'} error: its kriging variance "
        f"is {ratio:.3g} times the squared error that it makes"
    )


def of_skill(check: CrossValidation) -> str | None:
    if check.relative_mse < 1:
        return None
    others = "other holes" if check.holes else "the other samples"
    return (
        f"kriging from {others} predicts no better than the mean: its squared error is "
        f"{check.relative_mse:.3g} times the variance"
    )


def of_curves(errors: Sequence[DirectionErrorRecord], limit: float) -> str | None:
    missed = [
        f"{one.relative_error:.0%} ({one.label})" for one in errors if one.relative_error > limit
    ]
    return f"the model misses the experimental variogram by {', '.join(missed)}" if missed else None
