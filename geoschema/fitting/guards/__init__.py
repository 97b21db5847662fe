"""What keeps least squares from a foolish model. Each guard leaves a sound fit as it is."""

from __future__ import annotations

from collections.abc import Sequence

from geoschema.fitting.choice.candidates import Choice
from geoschema.fitting.guards import ellipsoids, nugget, ranges, weights
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.objective import Objective
from geoschema.semivariances.lags import Semivariances
from geoschema.semivariances.variograms import InputVariogram


def guarded(
    options: FitOptions,
    objective: Objective,
    found: Semivariances,
    sources: Sequence[InputVariogram],
) -> Choice:
    """`found` has the rows that the objective leaves out, too."""
    choice = weights.despite_thin_lags(options, objective)
    downhole = nugget.shown_downhole(options, objective, found)
    choice = nugget.from_downhole(options, choice, found, downhole)
    # Held ranges may give up a direction in their turn, and either guard may move the nugget.
    for guard in (weights.with_every_direction, ranges.within_reach, _again_if_held):
        choice = nugget.from_downhole(options, guard(options, choice), found, downhole)
    choice = nugget.or_pure_nugget(options, choice, sources)
    choice = ellipsoids.tempered(options, choice)
    choice = ellipsoids.in_order(options, choice)
    return nugget.stable(options, choice)


def _again_if_held(options: FitOptions, choice: Choice) -> Choice:
    return weights.with_every_direction(options, choice) if choice.held else choice
