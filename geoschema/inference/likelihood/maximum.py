"""The most likely nest near a first guess, within limits and under weak priors."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from geoschema.deferred import scipy
from geoschema.geometry.axes import Floats
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.inference.likelihood.unknowns import Unknowns
from geoschema.inference.likelihood.vecchia import Likelihood
from geoschema.inference.neighbours import lots

# In units of log-likelihood, where 0.5 is one standard error.
_TOLERANCE = 0.02
_MAX_STEPS = 50
_STEP = 1e-6
_DRAWS = 200
# The curvature of a prior that knows a logarithm or an angle to about ±1.5.
_VAGUE = 0.45


@dataclass(frozen=True, eq=False)
class Maximum:
    """`cost` is minus the logarithm of likelihood times prior.

    A `dispersion` above 1 discounts the likelihood, as heavy tails call for.
    """

    likelihood: Likelihood
    dispersion: float
    unknowns: Unknowns
    vector: Floats
    cost: float

    @property
    def nest(self) -> ScaledNest:
        return self.unknowns.nest(self.vector)

    @property
    def aic(self) -> float:
        return 2 * (self.cost + self.unknowns.count)

    @cached_property
    def draws(self) -> list[ScaledNest]:
        """Nests that the samples allow.

        The covariance is the sandwich of the holes' gradients, but in no direction less than a
        stationary field would give.
        """
        curvature, scores = _curvature(self.likelihood, self.unknowns, self.vector, self.dispersion)
        root = np.linalg.inv(np.linalg.cholesky(curvature)).T
        scores = np.einsum("np,pq->nq", scores, root)
        holes = np.add.reduceat(scores, np.flatnonzero(np.diff(self.likelihood.groups, prepend=-1)))
        excess = np.einsum("np,nq->pq", holes, holes) - np.einsum("np,nq->pq", scores, scores)
        sizes, ways = np.linalg.eigh(excess)
        spread = root @ (ways * np.sqrt(1 + sizes.clip(0))) @ ways.T
        steps = scipy.special.ndtri(lots((_DRAWS, len(spread)), 2)) @ spread.T
        return [self.unknowns.nest(self.vector + step) for step in steps]

    def beats(self, simpler: Maximum, chance: float) -> bool:
        """The likelihood-ratio test."""
        extra = max(1, self.unknowns.count - simpler.unknowns.count)
        return bool(2 * (simpler.cost - self.cost) > scipy.special.chdtri(extra, chance))


def derivatives(function: Callable[[Floats], Any], vector: Floats) -> Floats:
    """The Jacobian of a cheap function, with a row for each element of the vector."""
    here, steps = function(vector), _STEP * np.eye(len(vector))
    return np.array([(function(vector + step) - here) / _STEP for step in steps])


def _curvature(
    likelihood: Likelihood, unknowns: Unknowns, vector: Floats, dispersion: float
) -> tuple[Floats, Floats]:
    """Of the cost, from the spread of the terms' own gradients; and those."""
    by_coefficient = likelihood(unknowns.nest(vector), scores=True).scores
    chain = derivatives(lambda x: unknowns.nest(x).coefficients, vector)
    centred = (by_coefficient - by_coefficient.mean(axis=0)) / dispersion
    scores: Floats = np.einsum("nc,pc->np", centred, chain)
    spread: Floats = np.einsum("np,nq->pq", scores, scores)
    prior = derivatives(lambda x: unknowns.prior_residuals(unknowns.nest(x)), vector)
    return spread + prior @ prior.T + _VAGUE * np.eye(len(vector)), scores


def maximise(
    likelihood: Likelihood, unknowns: Unknowns, dispersion: float, hopeless: float = math.inf
) -> Maximum:
    """The search is given up once it is plain that the cost will stay above `hopeless`."""
    start, found = unknowns.start, partial(Maximum, likelihood, dispersion, unknowns)
    if not len(start):
        return found(start, likelihood(unknowns.nest(start)).value / dispersion)
    # In these coordinates the curvature is near 1, so the first step is already Newton's.
    curvature = _curvature(likelihood, unknowns, start, dispersion)[0]
    scale = np.linalg.inv(np.linalg.cholesky(curvature)).T

    def described(vector: Floats) -> Floats:
        nest = unknowns.nest(vector)
        return np.append(nest.coefficients, unknowns.penalty(nest))

    def cost(step: Floats) -> tuple[float, Floats]:
        vector = unknowns.clipped(start + scale @ step)
        nest = unknowns.nest(vector)
        here = likelihood(nest)
        gradient = derivatives(described, vector) @ np.append(here.gradient / dispersion, 1)
        value, slope = here.value / dispersion + unknowns.penalty(nest), gradient @ scale
        # Newton's step would gain half of the slope's square, so this allows for four times that.
        return value, slope if value - 2 * slope @ slope < hopeless else 0 * slope

    bounds = {
        "type": "ineq",
        "fun": lambda step: unknowns.slack(start + scale @ step),
        "jac": lambda step: derivatives(unknowns.slack, start + scale @ step).T @ scale,
    }
    options = {"ftol": _TOLERANCE, "maxiter": _MAX_STEPS}
    best = scipy.optimize.minimize(
        cost, 0 * start, jac=True, method="SLSQP", constraints=bounds, options=options
    )
    return found(unknowns.clipped(start + scale @ best.x), float(best.fun))
