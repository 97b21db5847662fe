"""Residuals from a polynomial surface in the coordinates."""

from __future__ import annotations

import math
from itertools import combinations_with_replacement

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.options.preparation import Preparation
from geoschema.preparation.variable import TooFewSamplesError, Variable, place_of


def apply(variable: Variable, preparation: Preparation) -> Variable:
    values, trend = variable.values, preparation.trend
    if trend is None or len(values) < 2:
        return variable
    terms = trend_terms(variable.coords, trend)
    if len(values) <= terms.shape[1]:
        raise TooFewSamplesError(
            f"{place_of(variable.samples)}a {trend} trend has {terms.shape[1]} terms, so it leaves "
            f"nothing of {len(values)} samples"
        )
    left, said = residuals(values, terms), f"removed a {trend} trend from {variable.name}"
    share = 1 - left.var() / values.var() if values.var() else math.nan
    said += "" if math.isnan(share) else f", which held {share:.0%} of its variance"
    return variable.becoming(left, Diagnostic.note("values.detrended", said, share=share))


def trend_terms(coords: Floats, trend: str) -> Floats:
    """A column for each term of a "linear" or "quadratic" surface, the constant first."""
    # Squares of raw map coordinates would lose the digits that tell samples apart.
    centred = coords - (coords.min(axis=0) + coords.max(axis=0)) / 2
    reach = np.abs(centred).max(axis=0)
    axes = list((centred[:, reach > 0] / reach[reach > 0]).T)
    products = combinations_with_replacement(axes, 2) if trend == "quadratic" else ()
    return np.column_stack([np.ones(len(coords)), *axes, *(a * b for a, b in products)])


def residuals(values: Floats, terms: Floats) -> Floats:
    """What is left of the values by the least-squares sum of the terms."""
    centred = values - values.mean()
    # Samples on a line or in a plane make some terms repeat others, up to rounding.
    left: Floats = centred - terms @ np.linalg.lstsq(terms, centred, rcond=1e-9)[0]
    only_rounding = np.abs(left).max() <= 1e-13 * np.abs(values).max()
    return np.zeros_like(left) if only_rounding else left
