"""How much each lag counts."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from geoschema.errors import OptionError
from geoschema.fitting.lags.semivariances import Semivariances
from geoschema.geometry.axes import Floats
from geoschema.text import did_you_mean

WeightFunction = Callable[[Floats, Floats], ArrayLike]
DEFAULT = "pairs-over-h2"
CRESSIE = "cressie"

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
