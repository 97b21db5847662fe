"""The most likely nest near a first guess, within limits and under weak priors."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoschema.deferred import scipy
from geoschema.geometry.axes import Floats
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.inference.likelihood.unknowns import Unknowns
from geoschema.inference.likelihood.vecchia import Likelihood

# In units of log-likelihood, where 0.5 is one standard error.
_TOLERANCE = 0.01
_MAX_STEPS = 50
_STEP = 1e-6
# The curvature of a prior that knows a logarithm or an angle to about ±1.5.
_VAGUE = 0.45


@dataclass(frozen=True, eq=False)
class Maximum:
    """`cost` is minus the logarithm of likelihood times prior."""

    unknowns: Unknowns
    vector: Floats
    cost: float

    @property
    def nest(self) -> ScaledNest:
        return self.unknowns.nest(self.vector)

    @property
    def aic(self) -> float:
        return 2 * (self.cost + self.unknowns.count)


def derivatives(function: Callable[[Floats], Any], vector: Floats) -> Floats:
    """The Jacobian of a cheap function, with a row for each element of the vector."""
    here, steps = function(vector), _STEP * np.eye(len(vector))
    return np.array([(function(vector + step) - here) / _STEP for step in steps])


def information(
    likelihood: Likelihood, unknowns: Unknowns, vector: Floats, dispersion: float
) -> Floats:
    """The curvature of the cost, from the spread of the terms' own gradients."""
    by_coefficient = likelihood(unknowns.nest(vector), scores=True).scores
    chain = derivatives(lambda x: unknowns.nest(x).coefficients, vector)
    scores = np.einsum("nc,pc->np", by_coefficient - by_coefficient.mean(axis=0), chain)
    spread: Floats = np.einsum("np,nq->pq", scores, scores) / dispersion**2
    prior = derivatives(lambda x: unknowns.prior_residuals(unknowns.nest(x)), vector)
    return spread + prior @ prior.T + _VAGUE * np.eye(len(vector))


def maximise(likelihood: Likelihood, unknowns: Unknowns, dispersion: float) -> Maximum:
    """A `dispersion` above 1 discounts the likelihood, as heavy tails call for."""
    start = unknowns.start
    if not len(start):
        return Maximum(unknowns, start, likelihood(unknowns.nest(start)).value / dispersion)
    # In these coordinates the curvature is near 1, so the first step is already Newton's.
    curvature = information(likelihood, unknowns, start, dispersion)
    scale = np.linalg.inv(np.linalg.cholesky(curvature)).T

    def described(vector: Floats) -> Floats:
        nest = unknowns.nest(vector)
        return np.append(nest.coefficients, unknowns.penalty(nest))

    def cost(step: Floats) -> tuple[float, Floats]:
        vector = unknowns.clipped(start + scale @ step)
        nest = unknowns.nest(vector)
        found = likelihood(nest)
        gradient = derivatives(described, vector) @ np.append(found.gradient / dispersion, 1)
        return found.value / dispersion + unknowns.penalty(nest), gradient @ scale

    bounds = {
        "type": "ineq",
        "fun": lambda step: unknowns.slack(start + scale @ step),
        "jac": lambda step: derivatives(unknowns.slack, start + scale @ step).T @ scale,
    }
    options = {"ftol": _TOLERANCE, "maxiter": _MAX_STEPS}
    best = scipy.optimize.minimize(
        cost, 0 * start, jac=True, method="SLSQP", constraints=bounds, options=options
    )
    return Maximum(unknowns, unknowns.clipped(start + scale @ best.x), float(best.fun))
