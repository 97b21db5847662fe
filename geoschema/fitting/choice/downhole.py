"""The nugget that a downhole row shows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoschema.errors import FitError
from geoschema.fitting.choice import parsimony
from geoschema.fitting.choice.significance import beats_nugget
from geoschema.fitting.coverage import Coverage
from geoschema.fitting.solver.objective import Nest, Objective
from geoschema.fitting.structure_limits import Limits, parse_term
from geoschema.fitting.weights import DEFAULT, steadied, weigh, weight_function
from geoschema.geometry.axes import Floats
from geoschema.semivariances.lags import Semivariances

# Shapes that rise straight from the origin. A flat start would pass a steep rise off as nugget.
_SHAPES = ("spherical", "exponential")
# A lag with less than this share of the fullest one's pairs holds only samples of odd lengths.
_ODD_LENGTHS = 0.05
# Thin lags may move the nugget by this share of the row's level.
_SWAY = 0.05


def downhole_nugget(found: Semivariances, *, guards: bool) -> Floats:
    """Where the downhole lags meet zero distance, by a fit of their own, as a (k, k) matrix."""
    if not found.downhole.any():
        raise FitError(
            "there is no downhole row with pairs to take the nugget from; "
            "estimate with --downhole, or give the nugget as a number"
        )
    lags = found.complete(found.downhole)
    objective = Objective(lags, weigh(weight_function(DEFAULT), lags), Coverage())
    nugget = _nugget(objective, guards=guards)
    weights = steadied(lags, objective.weights, keep_strays=True)
    if guards and (weights < objective.weights).any():
        steady = _nugget(objective.reweighted(weights), guards=guards)
        if (np.abs(steady - nugget) > _SWAY * objective.units).any():
            return steady
    return nugget


def _nugget(objective: Objective, *, guards: bool) -> Floats:
    lags = objective.found
    # A structure whose scale is short of the second lag could not be told from a nugget.
    well_filled = lags.distance[lags.pairs >= _ODD_LENGTHS * lags.pairs.max()]
    second = float(np.unique(well_filled)[:2].max())
    terms = [
        replace(term, ranges=(Limits(low=second * term.shape.range_per_scale),) * 3)
        for term in map(parse_term, _SHAPES)
    ]
    try:
        nest = parsimony.automatic(objective, terms, ["rotation"], max_structures=2)[0]
    except FitError:
        raise FitError("the downhole row has too few lags with pairs to give a nugget") from None
    if guards and not beats_nugget(objective, nest):
        objective = objective.reweighted(weigh(weight_function("pairs"), lags))
        nest = Nest((), nest.sharing)
    nugget: Floats = objective.coefficients(nest)[0]
    return nugget
