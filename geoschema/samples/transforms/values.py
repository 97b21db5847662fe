"""Logarithms, normal scores and indicators."""

from __future__ import annotations

import numpy as np

from geoschema.errors import InputError
from geoschema.geometry.axes import Floats
from geoschema.text import counted


def transformed(values: Floats, transform: str | None, label: str) -> Floats:
    """`standardize` is not done here: it needs the variance of all points, wherever they are."""
    if transform != "log":
        return normal_scores(values) if transform == "normal-score" else values
    if unfit := int((values <= 0).sum()):
        raise InputError(
            f"{label} has {counted(unfit, 'value')} at or below zero, with no logarithm; "
            "leave them out with --missing or --trim, raise them all with --log-offset C, "
            "or use --transform normal-score"
        )
    return np.log(values)


def normal_scores(values: Floats) -> Floats:
    """Φ⁻¹((rank − ½) / n). Equal values share their mean rank, so row order cannot matter."""
    from scipy.special import ndtri

    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    scores: Floats = ndtri((np.cumsum(sizes) - sizes / 2) / len(values))
    return scores[group]


def cutoff_indicator(values: Floats, cutoff: float) -> Floats:
    return np.where(np.isnan(values), np.nan, values >= cutoff)


def code_indicator(values: Floats, code: float) -> Floats:
    """As gamv has a category: both numbers are first rounded to whole ones."""
    return np.where(np.isnan(values), np.nan, np.trunc(values + 0.5) == np.trunc(code + 0.5))
