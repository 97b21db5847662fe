"""Whether a lower error shows a truer model, or only one that follows the noise more closely."""

from __future__ import annotations

import math

import numpy as np

from geoschema.deferred import scipy
from geoschema.fitting.solver.descent import ROUGH, descend, parameter_count
from geoschema.fitting.solver.objective import Nest, Objective
from geoschema.fitting.weights import cressie_weights
from geoschema.geometry.axes import Floats
from geoschema.semivariances.lags import Semivariances

# Neighbouring lags share their samples, so BIC alone would buy structures that only follow noise.
REQUIRED_CUT = 0.3
# A cut that noise seldom gives, however few of the lags are independent.
_SURE_CUT = 0.7
# What a parameter costs, in independent lags × the log of the error: AIC charges 2.
_PRICE = 3.0
# The parameters that a smooth or an unbounded shape is charged as.
_UNUSUAL = 2
# Lags beyond one a parameter, without which even a large cut means little.
_SPARE_LAGS = 3
# Curves that agree to 0.01% are the same to any user.
CLOSE_ENOUGH = 1e-8
# A nest that leaves this share of a level line's error has next to nothing to gain from a refit.
_OBVIOUS = 0.1
# The chances at which white noise may pass each of its two tests.
_FALSE_ALARMS, _RARE = 0.05, 0.001
# Pairs share their samples, so a lag stays uncertain by 1/√samples, which counts up to this much.
_FLUCTUATION = 0.05
# White noise passes these standard errors of likeness once in 10 times, and once in 40.
UNLIKE, ALIKE = 1.3, 2.0


def criterion(objective: Objective, nest: Nest) -> float:
    """The Bayesian information criterion; lower is better.

    A pinned range counts too, or a line would beat a shape with a sill that fits better.
    """
    count = len(objective.found)
    fit = count * math.log(max(nest.error, CLOSE_ENOUGH**2))
    pinned = sum(not term.shape.is_bounded for term in nest.terms)
    return fit + (parameter_count(objective, nest) + pinned) * math.log(count)


def fits_better(objective: Objective, larger: Nest, smaller: Nest) -> bool:
    """The test without guards, which takes every lag as independent."""
    return (
        smaller.error > CLOSE_ENOUGH
        and larger.error <= (1 - REQUIRED_CUT) * smaller.error
        and parameter_count(objective, larger) < len(objective.found)
        and criterion(objective, larger) < criterion(objective, smaller)
    )


def is_significant(objective: Objective, richer: Nest, plainer: Nest) -> bool:
    """Whether a nest with more parameters, or with less usual shapes, is worth them."""
    if not fits_better(objective, richer, plainer):
        return False
    if richer.error <= CLOSE_ENOUGH:
        return True
    if parameter_count(objective, richer) + _SPARE_LAGS > len(objective.found):
        return False
    extra = _charge(objective, richer) - _charge(objective, plainer)
    return is_worth(objective, richer, plainer, extra)


def is_worth(objective: Objective, richer: Nest, plainer: Nest, parameters: int) -> bool:
    """Whether one error is so far below another that it pays for this many parameters."""
    cut = 1 - math.exp(-_PRICE * parameters / _independent_lags(objective, richer))
    return richer.error <= (1 - min(max(cut, REQUIRED_CUT), _SURE_CUT)) * plainer.error


def _charge(objective: Objective, nest: Nest) -> int:
    return parameter_count(objective, nest) + _UNUSUAL * sum(not t.is_plain for t in nest.terms)


def _independent_lags(objective: Objective, nest: Nest) -> float:
    """Kish's count of the lags that carry the weight, less for neighbours that miss alike."""
    weights, misfit = objective.root_weights**2, objective.solve(objective.basis(nest)).residual
    return float(weights.sum() ** 2 / (weights @ weights)) / _redundancy(objective.found, misfit)


def _redundancy(found: Semivariances, misfit: Floats) -> float:
    """How many lags say no more than one, by the correlation of neighbouring misfits."""
    alike = sum(misfit[lags][1:] @ misfit[lags][:-1] for lags in found.curves())
    correlation = max(0.0, float(alike / (misfit @ misfit))) if misfit @ misfit else 0.0
    return float((1 + correlation) / (1 - correlation))


def beats_nugget(objective: Objective, nest: Nest, likeness: float | None = None) -> bool:
    """Whether white noise would seldom give lags that this nest fits so much better than a level.

    Each lag is weighed by its own variance, whatever the weights of the fit. A structure that is
    too slight to stand out from the fluctuation may still pass, by leaving next to no misfit.
    Where the samples' own `likeness` is known and clear, it decides instead.
    """
    if likeness is not None and not UNLIKE < likeness < ALIKE:
        return likeness >= ALIKE
    found = objective.found
    size = parameter_count(objective, nest)
    extra = max(1, size - parameter_count(objective, Nest((), nest.sharing)))
    fewest_samples = math.sqrt(2 * found.pairs.sum() / len(set(found.variograms)))
    gain, misfit = _against_noise(objective, nest, min(_FLUCTUATION, fewest_samples**-0.5))
    # Skewed noise scatters more. A trend or a hole effect does too, but hardly from lag to lag.
    steps = np.concatenate([np.diff(misfit[lags]) for lags in found.curves()])
    roughness = float(steps @ steps) / max(1, 2 * len(steps))
    scatter = max(1.0, roughness, min(float(np.mean(misfit**2)), 2 * roughness))
    if scipy.special.chdtrc(extra, gain / scatter) < _FALSE_ALARMS:
        return True
    gain, misfit = _against_noise(objective, nest, 0.0)
    spare = max(0, len(found) - size) + 1
    scatter = (float(misfit @ misfit) + 1) / spare * _redundancy(found, misfit)
    return bool(scipy.special.fdtrc(extra, spare, gain / extra / scatter) < _RARE)


def _against_noise(objective: Objective, nest: Nest, fluctuation: float) -> tuple[float, Floats]:
    """The nest's gain over a level, and its misfits, in deviations of Gaussian white noise."""
    found, flat = objective.found, Nest((), nest.sharing)
    weights = cressie_weights(found, objective.reweighted(found.pairs).gammas(flat))
    judge = objective.reweighted(weights / (2 + found.pairs * fluctuation**2))
    fitted, level = judge.scored(nest), judge.scored(flat).error
    if fitted.error > _OBVIOUS * level:
        fitted = descend(judge, nest, ROUGH)
    gain = max(0.0, level - fitted.error) * judge.error_unit
    return gain, judge.solve(judge.basis(fitted)).residual * math.sqrt(judge.error_unit)
