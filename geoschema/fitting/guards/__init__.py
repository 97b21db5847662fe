"""What keeps least squares from a foolish model. Each guard leaves a sound fit as it is."""

from __future__ import annotations

from geoschema.fitting.choice.candidates import Choice
from geoschema.fitting.guards import ellipsoids, nugget, ranges, weights
from geoschema.fitting.lags.semivariances import Semivariances
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.objective import Objective


def guarded(options: FitOptions, objective: Objective, found: Semivariances) -> Choice:
    """`found` has the rows that the objective leaves out, too."""
    choice = weights.despite_thin_lags(options, objective)
    choice = nugget.from_downhole(options, choice, found)
    choice = weights.with_every_direction(options, choice)
    choice = ranges.within_reach(options, choice)
    if choice.held:
        choice = weights.with_every_direction(options, choice)
    choice = nugget.or_pure_nugget(options, choice)
    choice = ellipsoids.tempered(options, choice)
    choice = ellipsoids.in_order(options, choice)
    return nugget.stable(options, choice)
