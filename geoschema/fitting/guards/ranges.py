"""Ranges and sill stay where the lags can support them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from geoschema.fitting.choice.candidates import Choice, choose, settled
from geoschema.fitting.choice.parsimony import without_idle
from geoschema.fitting.choice.significance import CLOSE_ENOUGH, is_worth
from geoschema.fitting.fitted_structures import AT_BOUND
from geoschema.fitting.guards.weights import gives_up_a_direction, judged
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.descent import descend
from geoschema.fitting.solver.objective import FAR, Objective, TrialStructure
from geoschema.fitting.structure_limits import Limits
from geoschema.fitting.weights import CRESSIE
from geoschema.text import number_text

# A runaway range is held at this many times the last lag.
REACH = 1.5
# The lags support a sill up to this many times the highest of them, or if it fits exactly, more.
_HEADROOM, _EXTRAPOLATED = 1.1, 3.0
# The parameters that leaving the reach of the lags is charged as.
_EXTRAPOLATION_COST = 4


def within_reach(options: FitOptions, choice: Choice) -> Choice:
    """Ranges held near the last lag, unless the lags show a sill and insist on a longer one."""
    objective = choice.objective
    longest = max((_free_range(part) for part in choice.nest.parts), default=0.0)
    if longest <= FAR * objective.farthest:
        return choice
    # An exponential has made as much of its rise at FAR as a spherical at REACH.
    slow = not options.automatic and any(term.shape.range_per_scale > FAR for term in options.terms)
    reach = FAR if slow else REACH
    held = choose(options, objective.changed(reach=reach))
    far = _with_supported_sill(options, choice)
    if far and _is_needed(options, far, held):
        return far
    return choice.then(
        held,
        "range.held",
        f"a range ran to {number_text(longest, 4)}, which lags up to {objective.farthest:.4g} "
        f"cannot support, so ranges are held within {number_text(reach * objective.farthest, 4)}",
        range=longest,
        limit=reach * objective.farthest,
    )


def _is_needed(options: FitOptions, far: Choice, held: Choice) -> bool:
    """Whether holding the ranges costs far more error, or gives up a direction."""
    if gives_up_a_direction(held, far):
        return True
    return any(is_worth(*trial, _EXTRAPOLATION_COST) for trial in judged(options, far, held))


def _free_range(part: TrialStructure) -> float:
    """The longest range on which the caller set no upper limit."""
    free = [math.isinf(limits.high) and part.term.shape.is_bounded for limits in part.term.ranges]
    lowest_allowed = np.array([limits.low for limits in part.term.ranges])
    return float(part.ranges[free & (part.ranges > lowest_allowed)].max(initial=0.0))


def _with_supported_sill(options: FitOptions, choice: Choice) -> Choice | None:
    """The choice with a sill that some direction reaches, or that was given, if there is one."""
    objective, nest = choice.objective, choice.nest
    highest = objective.found.highest
    sills = np.diag(objective.coefficients(nest).sum(axis=0))
    given = objective.sill.low > 0 and sills[0] <= objective.sill.low * (1 + AT_BOUND)
    if given or (nest.error <= CLOSE_ENOUGH and (sills <= _EXTRAPOLATED * highest).all()):
        return choice
    if all(part.ranges.min() > FAR * objective.farthest for part in nest.parts):
        return None
    sill = Limits(objective.sill.low, objective.sill.clip(_HEADROOM * float(highest[0])))
    if not isinstance(objective.nugget, Limits) or len(sills) > 1:
        return choice if (sills <= _HEADROOM * highest).all() else None
    if sill.high <= objective.nugget.low:
        return None
    objective = objective.changed(sill=sill)
    said = f"the sill ran to {sills[0]:.4g}, above every lag, so it is kept within {sill.high:.4g}"
    if sills[0] <= sill.high:
        choice = replace(choice, objective=objective)
    else:
        kept = _refitted(options, choice, objective, sills[0])
        choice = choice.then(kept, "sill.held", said, sill=sills[0], limit=sill.high)
    levels_off = all(part.ranges.min() <= FAR * objective.farthest for part in choice.nest.parts)
    return choice if levels_off else None


def _refitted(options: FitOptions, choice: Choice, objective: Objective, sill: float) -> Choice:
    if sill > _HEADROOM * objective.sill.high or options.weights == CRESSIE:
        return choose(options, objective)
    # So small a step needs no new search.
    nest = settled(options, objective, without_idle(objective, descend(objective, choice.nest)))
    return replace(choice, objective=objective, nest=nest)
