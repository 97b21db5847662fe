"""How much each lag counts."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats
from geoschema.objects.experimental.curve import FEW_PAIRS
from geoschema.semivariances.lags import Semivariances
from geoschema.text import did_you_mean

WeightFunction = Callable[[Floats, Floats], ArrayLike]
DEFAULT = "pairs-over-h2"
CRESSIE = "cressie"
# A lag is a stray if it has few pairs, and under this share of its row's usual number.
_STRAY = 0.02
# A lag is thin if it has few pairs, or under this share of the usual number.
_THIN = 0.1
# It needs this many pairs to weigh as much as all the well-filled ones together.
_PAIRS_FOR_HALF = 100

_SCHEMES: dict[str, WeightFunction] = {
    DEFAULT: lambda distances, pairs: pairs / distances**2,
    "pairs": lambda _, pairs: pairs,
    "equal": lambda distances, _: np.ones_like(distances),
    # Only the start: Cressie's weights need a model.
    CRESSIE: lambda _, pairs: pairs,
}


def weight_function(given: str | WeightFunction) -> WeightFunction:
    if callable(given):
        return given
    if not isinstance(given, str) or given not in _SCHEMES:
        hint = did_you_mean(str(given), _SCHEMES) or f"use {', '.join(_SCHEMES)} or a function"
        raise OptionError(f"unknown weights {given!r:.40}; {hint}")
    return _SCHEMES[given]


def weigh(function: WeightFunction, found: Semivariances) -> Floats:
    """The weights. With several variables, each is measured against its own variogram's level."""
    try:
        given = function(found.distance.copy(), found.pairs.copy())
        weights: Floats = np.broadcast_to(np.asarray(given, dtype=float), len(found))
    except (TypeError, ValueError) as error:
        raise OptionError(
            f"weights(distances, pairs) must return a number for each lag: {error}"
        ) from error
    if not (np.isfinite(weights) & (weights >= 0)).all() or not weights.any():
        raise OptionError("weights must be finite, none negative and some above 0")
    if found.variable_count == 1:
        return weights
    return weights / (found.levels[found.first] * found.levels[found.second])


def cressie_weights(found: Semivariances, gammas: Floats) -> Floats:
    """Pairs over the variance of an estimate, from the model's (n, k, k) values at the lags."""
    lag, a, b = np.arange(len(found)), found.first, found.second
    variance = (gammas[lag, a, a] * gammas[lag, b, b] + gammas[lag, a, b] ** 2) / 2
    floor = 1e-12 * found.levels[a] * found.levels[b]
    weights: Floats = found.pairs / np.maximum(variance, floor)
    return weights


def steadied(found: Semivariances, weights: Floats, *, keep_strays: bool = False) -> Floats:
    """The weights, with none for a stray lag and no more for a thin one than its pairs deserve."""
    weights = weights.copy()
    for curve in [] if keep_strays else found.curves():
        few = min(FEW_PAIRS, _STRAY * np.median(found.pairs[curve]))
        weights[curve & (found.pairs < few)] = 0
    for variogram in np.unique(found.variograms):
        own = found.variograms == variogram
        usual = np.median(found.pairs[own])
        filled = own & (found.pairs >= max(_THIN * usual, min(FEW_PAIRS, usual)))
        most = weights[filled].sum() * found.pairs / _PAIRS_FOR_HALF
        weights = np.where(own & ~filled, np.minimum(weights, most), weights)
    return weights


def balanced(found: Semivariances, weights: Floats) -> Floats:
    """Weights with which each row's relative error counts alike, or less if it has few pairs."""
    rows = np.unique(found.row, return_inverse=True)[1]
    pairs = np.bincount(rows, found.pairs)
    totals = np.bincount(rows, weights * found.sizes**2)
    shares = np.minimum(1, pairs / np.median(pairs)) / np.where(totals > 0, totals, np.inf)
    factors: Floats = shares[rows]
    return weights * factors * float(weights.sum() / (weights @ factors))
