"""Which lags a fit counts, how much, and what they leave it free to choose."""

from __future__ import annotations

import numpy as np

from geoschema.errors import FitError, OptionError, note, warn
from geoschema.fitting.choice.downhole import downhole_nugget
from geoschema.fitting.coverage import coverage_of
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.objective import Objective
from geoschema.fitting.structure_limits import Limits
from geoschema.fitting.weights import weigh, weight_function
from geoschema.geometry.axes import Floats
from geoschema.semivariances.lags import Semivariances
from geoschema.text import counted

# Times the lags' mean value. No model needs more, and far more overflows inside SciPy's solver.
_OUT_OF_SCALE = 1e12


def lags_asked_for(options: FitOptions, found: Semivariances) -> Semivariances:
    kept = found.within(options.min_pairs, options.maxlag)
    if kept.all():
        return found
    limits = {"min_pairs": options.min_pairs, "maxlag": options.maxlag}
    named = " and ".join(f"{name} {value:g}" for name, value in limits.items() if value)
    if len(set(found.variograms[kept])) < len(set(found.variograms)):
        raise FitError(
            f"no lag is left by {named}; the lags run from {found.distance.min():.4g} to "
            f"{found.distance.max():.4g}, with up to {found.pairs.max():,.0f} pairs"
        )
    note(f"{counted(int((~kept).sum()), 'lag')} of {len(found)} left out by {named}")
    return found.complete(kept)


def objective_of(options: FitOptions, found: Semivariances) -> Objective:
    function = weight_function(options.weights)
    nugget = _downhole_nugget(options, found) if options.nugget is None else options.nugget
    if isinstance(nugget, Limits):
        _check_below_sill(options, nugget)
    weights = weigh(function, found)
    counts = weights > 0
    axes = options.rotation.axes if options.rotation else None
    coverage = coverage_of(found.direction[counts & found.oriented], options.anisotropy, axes)
    asked = options.anisotropy or ("ranges" if options.rotation else coverage.anisotropy)
    for one in coverage.undetermined:
        (note if asked == coverage.anisotropy else warn)(f"undetermined {one.message}")
    if coverage.anisotropy != "none":
        rows = found.oriented
        reason = "omnidirectional, plane and downhole rows have no direction"
    else:
        rows = ~found.downhole | found.downhole[counts].all()
        reason = "the downhole row serves only for the nugget"
    if (counts & ~rows).any():
        note(f"{(counts & ~rows).sum()} lags are left out: {reason}")
    used = found.complete(counts & rows)
    _check_scale(used, nugget, options.sill)
    objective = Objective(used, weigh(function, used), coverage, nugget, options.sill)
    if any((np.diff(objective.bounds(term), axis=0) < 0).any() for term in options.terms):
        raise FitError("the directions cannot tell apart axes that were given different ranges")
    return objective


def _check_scale(found: Semivariances, nugget: Limits | Floats, sill: Limits) -> None:
    least = nugget.low if isinstance(nugget, Limits) else np.diag(nugget)
    for name, amount in {"nugget": least, "sill": sill.low}.items():
        if (amount > _OUT_OF_SCALE * found.levels).any():
            raise OptionError(
                f"the {name} asked for is far above the variogram, whose values are about "
                f"{found.levels[0]:.3g}; give it in their unit"
            )


def _check_below_sill(options: FitOptions, nugget: Limits) -> None:
    sill = options.sill
    if nugget.low > sill.high or (nugget.low == sill.high and options.terms):
        raise OptionError(
            f"the sill {sill.high:g} is the total, so it must be above the nugget {nugget.low:g}"
        )
    if not options.terms and nugget.high < sill.low:
        raise OptionError("the sill of a pure nugget is its nugget; limit only one of them")


def _downhole_nugget(options: FitOptions, found: Semivariances) -> Limits | Floats:
    nugget = downhole_nugget(found, guards=options.guards)
    if nugget.size > 1:
        return nugget
    note(f"the downhole row gives a nugget of {nugget.item():.4g}")
    return Limits(nugget.item(), nugget.item())
