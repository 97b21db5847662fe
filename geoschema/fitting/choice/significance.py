"""Whether a lower error shows a truer model, or only one that follows the noise more closely."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from geoschema.deferred import scipy
from geoschema.fitting.coverage import Coverage
from geoschema.fitting.solver.descent import ROUGH, descend, parameter_count
from geoschema.fitting.solver.objective import Nest, Objective
from geoschema.fitting.solver.search import Search
from geoschema.fitting.structure_limits import parse_term
from geoschema.fitting.weights import cressie_weights
from geoschema.geometry.axes import Floats
from geoschema.preparation import heavy_tails
from geoschema.semivariances.lags import Semivariances
from geoschema.semivariances.variograms import InputVariogram, likeness_of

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
# The chances at which white noise may pass a test of the gain, and one of the misfit.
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


def beats_nugget(objective: Objective, nest: Nest, sources: Sequence[InputVariogram] = ()) -> bool:
    """Whether white noise would seldom give lags that this nest fits so much better than a level.

    Each lag is weighed by its own variance, whatever the weights of the fit. A structure that is
    too slight to stand out from the fluctuation may still pass, by leaving next to no misfit.
    Where the `sources` record a clear likeness of their samples, it decides instead.
    """
    likeness = likeness_of(sources) if sources else None
    if likeness is not None and not UNLIKE < likeness < ALIKE:
        return likeness >= ALIKE
    found = objective.found
    size = parameter_count(objective, nest)
    extra = max(1, size - parameter_count(objective, Nest((), nest.sharing)))
    fewest_samples = math.sqrt(2 * found.pairs.sum() / len(set(found.variograms)))
    fluctuation = min(_FLUCTUATION, fewest_samples**-0.5)
    gain, misfit = _against_noise(objective, nest, fluctuation)
    if scipy.special.chdtrc(extra, gain / _scatter(found, misfit)) < _FALSE_ALARMS:
        return True
    if _tails_were_screened(sources) and _pooled_chance(objective, fluctuation) < _FALSE_ALARMS:
        return True
    gain, misfit = _against_noise(objective, nest, 0.0)
    spare = max(0, len(found) - size) + 1
    scatter = (float(misfit @ misfit) + 1) / spare * _redundancy(found, misfit)
    return bool(scipy.special.fdtrc(extra, spare, gain / extra / scatter) < _RARE)


def _scatter(found: Semivariances, misfit: Floats) -> float:
    """The lags' variance, in that of Gaussian white noise."""
    # Skewed noise scatters more. A trend or a hole effect does too, but hardly from lag to lag.
    steps = np.concatenate([np.diff(misfit[lags]) for lags in found.curves()])
    roughness = float(steps @ steps) / max(1, 2 * len(steps))
    return max(1.0, roughness, min(float(np.mean(misfit**2)), 2 * roughness))


def _tails_were_screened(sources: Sequence[InputVariogram]) -> bool:
    """Whether heavy tails would have been given a likeness. Pooled, their noise often rises."""
    if len(sources) != 1 or (estimate := sources[0].estimate).cutoff is not None:
        return False
    counts = [each.rows_used for each in estimate.sources or ()]
    lone = len(counts) == 1 and estimate.category is None
    return lone and heavy_tails._FEWEST <= counts[0] <= heavy_tails._MOST


def _pooled_chance(objective: Objective, fluctuation: float) -> float:
    """How often white noise would rise with distance as the lags of all directions together do.

    Apart, they scatter more the more there are, and pay for an anisotropy that may not be there.
    """
    found = _pooled(objective.found)
    weights = found.pairs / (2 + found.pairs * fluctuation**2)
    judge = objective.changed(found=found, weights=weights, coverage=Coverage())
    rise = Search(judge, patient=False).best((parse_term("spherical"),), "rotation")
    # A mean of squares strays far above its level but not below; its cube root is near normal.
    unit = 3 * np.sqrt(weights) / np.cbrt(np.average(found.value, weights=found.pairs))
    level, misfit = (
        unit * (np.cbrt(found.value) - np.cbrt(judge.modelled(nest)))
        for nest in (rise.without(0), rise)
    )
    gain = max(0.0, level @ level - misfit @ misfit)
    # It has a contribution and a range, and half of all noise falls where it can only rise.
    return float(scipy.special.chdtrc(2, gain / _scatter(found, misfit))) / 2


def _pooled(found: Semivariances) -> Semivariances:
    """One variable's lags as one curve: those within half a lag of each other become one."""
    widths, starts, start = np.zeros(len(found)), np.zeros(len(found)), -math.inf
    for lags in found.curves():
        widths[lags] = np.abs(np.gradient(found.distance[lags])) if lags.sum() > 1 else 0
    for lag in np.argsort(found.distance):
        if found.distance[lag] > start + widths[lag] / 2:
            start = found.distance[lag]
        starts[lag] = start
    groups = np.unique(starts, return_inverse=True)[1]
    pairs, distance, value = (
        np.bincount(groups, found.pairs * each) for each in (1, found.distance, found.value)
    )
    return Semivariances.of(distance / pairs, value / pairs, pairs=pairs.astype(float))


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
