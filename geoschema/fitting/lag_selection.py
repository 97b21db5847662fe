"""Which lags a fit counts, how much, and what they leave it free to choose."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoschema.errors import FitError, OptionError, note, warn
from geoschema.fitting import parsimony
from geoschema.fitting.lags.coverage import Coverage, coverage_of
from geoschema.fitting.lags.semivariances import Semivariances
from geoschema.fitting.lags.weights import DEFAULT, WeightFunction, weigh, weight_function
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.objective import Objective
from geoschema.fitting.structure_limits import Limits, parse_term
from geoschema.geometry.axes import Floats

# Shapes that rise straight from the origin. A flat start would pass a steep rise off as nugget.
_DOWNHOLE_SHAPES = ("spherical", "exponential")
# A lag with less than this share of the fullest one's pairs holds only samples of odd lengths.
_STRAY = 0.05
# Times the lags' mean value. No model needs more, and far more overflows inside SciPy's solver.
_OUT_OF_SCALE = 1e12


def objective_of(options: FitOptions, found: Semivariances, function: WeightFunction) -> Objective:
    nugget = _downhole_nugget(found) if options.nugget is None else options.nugget
    if isinstance(nugget, Limits):
        _check_room(options, nugget)
    weights = weigh(function, found)
    counts = weights > 0
    axes = options.rotation.axes if options.rotation else None
    coverage = coverage_of(found.direction[counts & found.oriented], options.anisotropy, axes)
    asked = options.anisotropy or ("ranges" if options.rotation else coverage.anisotropy)
    for text in coverage.undetermined:
        (note if asked == coverage.anisotropy else warn)(f"undetermined {text}")
    if coverage.anisotropy != "none":
        rows = found.oriented
        reason = "omnidirectional, plane and downhole rows have no direction"
    else:
        rows = ~found.downhole | found.downhole[counts].all()
        reason = "the downhole row serves only for the nugget (nugget 'downhole')"
    if (counts & ~rows).any():
        note(f"{(counts & ~rows).sum()} lags are left out: {reason}")
    used = _complete(found, counts & rows)
    _check_scale(used, nugget, options.sill)
    objective = Objective(used, weigh(function, used), coverage, nugget, options.sill)
    if any((np.diff(objective.bounds(term), axis=0) < 0).any() for term in options.terms):
        raise FitError("the directions cannot tell apart axes that were given different ranges")
    return objective


def _complete(found: Semivariances, kept: np.ndarray) -> Semivariances:
    """The kept lags, which must still hold something of every variable and pair of them."""
    used, size = found.where(kept), found.variable_count
    if len(set(zip(used.first, used.second, strict=True))) < size * (size + 1) // 2:
        raise FitError("the variograms of a joint fit must have the same kinds of direction")
    own = used.first == used.second
    if len(set(used.first[own & (used.value > 0)])) < size:
        raise FitError("the rows to fit are nowhere above 0; are the values constant along them?")
    return used


def _check_scale(found: Semivariances, nugget: Limits | Floats, sill: Limits) -> None:
    least = nugget.low if isinstance(nugget, Limits) else np.diag(nugget)
    for name, amount in {"nugget": least, "sill": sill.low}.items():
        if (amount > _OUT_OF_SCALE * found.levels).any():
            raise OptionError(
                f"the {name} asked for is far above the variogram, whose values are about "
                f"{found.levels[0]:.3g}; give it in their unit"
            )


def _check_room(options: FitOptions, nugget: Limits) -> None:
    sill = options.sill
    if nugget.low > sill.high or (nugget.low == sill.high and options.terms):
        raise OptionError(
            f"the sill {sill.high:g} is the total, so it must be above the nugget {nugget.low:g}"
        )
    if not options.terms and nugget.high < sill.low:
        raise OptionError("the sill of a pure nugget is its nugget; limit only one of them")


def _downhole_nugget(found: Semivariances) -> Limits | Floats:
    """Where the downhole lags meet zero distance, by a fit of their own."""
    if not found.downhole.any():
        raise FitError(
            "there is no downhole row with pairs to take the nugget from; "
            "estimate with --downhole, or give the nugget as a number"
        )
    lags = _complete(found, found.downhole)
    # A structure whose scale is short of the second lag could not be told from a nugget.
    well_filled = lags.distance[lags.pairs >= _STRAY * lags.pairs.max()]
    second = float(np.unique(well_filled)[:2].max())
    terms = [
        replace(term, ranges=(Limits(low=second * term.shape.range_per_scale),) * 3)
        for term in map(parse_term, _DOWNHOLE_SHAPES)
    ]
    objective = Objective(lags, weigh(weight_function(DEFAULT), lags), Coverage())
    try:
        nest = parsimony.automatic(objective, terms, ["rotation"], max_structures=2)[0]
    except FitError:
        raise FitError("the downhole row has too few lags with pairs to give a nugget") from None
    nugget: Floats = objective.coefficients(nest)[0]
    if nugget.size > 1:
        return nugget
    note(f"the downhole row gives a nugget of {nugget.item():.4g}")
    return Limits(nugget.item(), nugget.item())
