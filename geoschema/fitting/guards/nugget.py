"""The nugget: informed by the downhole row, alone where nothing beats it, and never unstable."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoschema.errors import FitError
from geoschema.fitting.choice.candidates import Choice, choose, label, settled
from geoschema.fitting.choice.downhole import downhole_nugget
from geoschema.fitting.choice.parsimony import without_idle
from geoschema.fitting.choice.significance import beats_nugget
from geoschema.fitting.guards.weights import gives_up_a_direction
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.descent import ROUGH, descend
from geoschema.fitting.solver.objective import Nest, Objective
from geoschema.fitting.structure_limits import FREE, Limits
from geoschema.fitting.weights import DEFAULT, steadied, weigh, weight_function
from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.semivariances.lags import Semivariances
from geoschema.semivariances.variograms import InputVariogram

# The least share of the sill for the nugget of a smooth shape: chosen by `auto`, and named.
_STABLE = {True: 0.01, False: 0.001}
# Two nuggets agree within this share of the lags' level.
_NEAR = 0.08
# A downhole row speaks for the nugget if its first lag is at most this many times the others'.
_AS_SHORT = 2.0


def shown_downhole(
    options: FitOptions, objective: Objective, found: Semivariances
) -> Floats | None:
    """The nugget of a downhole row that the fit leaves out, and whose lags start early enough."""
    along = found.where(found.downhole)
    left_out = len(along) and not objective.found.downhole.any()
    if not (objective.fits_nugget and options.terms and left_out):
        return None
    if along.first_filled > _AS_SHORT * objective.found.first_filled:
        return None
    try:
        return downhole_nugget(found, guards=True)
    except FitError:
        return None


def from_downhole(
    options: FitOptions, choice: Choice, found: Semivariances, nugget: Floats | None
) -> Choice:
    """The choice with the downhole row's `nugget`, where its own disagrees."""
    objective, limits = choice.objective, choice.objective.nugget
    if nugget is None or not isinstance(limits, Limits) or limits.fixed or choice.unmended:
        return choice
    along = found.where(found.downhole)
    fitted, said = objective.coefficients(choice.nest)[0], ""
    held: Limits | Floats = nugget
    if nugget.size == 1:
        value = limits.clip(nugget.item())
        nugget, held = np.array([[value]]), Limits(value, value)
        said = f" of {value:.4g}, where the other rows give {fitted.item():.4g}"
    if _agree(fitted, nugget, along, objective) or nugget[0, 0] >= objective.sill.high:
        return choice
    informed = choose(options, _with_short_lags(options, objective.changed(nugget=held), along))
    if gives_up_a_direction(informed, choice):
        doubt = (
            f"the downhole row gives a nugget{said}, but with it "
            "this model cannot follow every direction; add a structure"
        )
        return replace(choice, unmended=(Diagnostic.caution("nugget.downhole-unmet", doubt),))
    if len(informed.objective.found) > len(objective.found):
        said += "; its shortest lags join the fit after all"
    return choice.then(informed, "nugget.downhole", f"the downhole row gives the nugget{said}")


def _agree(fitted: Floats, nugget: Floats, along: Semivariances, objective: Objective) -> bool:
    """Whether a fitted nugget is near the downhole one, and no higher than that row's first lag."""
    noise = 3 * np.sqrt(2 / along.pairs.max() * np.outer(np.diag(nugget), np.diag(nugget)))
    first = along.where(along.distance == along.first_filled)
    above = (first.first == first.second) & (
        (fitted - noise)[first.first, first.second] > first.value
    )
    near = np.abs(fitted - nugget) <= np.maximum(_NEAR * objective.units, noise)
    return bool(near.all() and not above.any())


def _with_short_lags(options: FitOptions, objective: Objective, along: Semivariances) -> Objective:
    """With no anisotropy to confuse, the downhole lags show the rise to the others' first."""
    short = along.distance < objective.found.first_filled
    if not (objective.isotropic and short.any()) or options.weights != DEFAULT:
        return objective
    found = Semivariances.joined([objective.found, along.where(short)])
    weights = steadied(
        found, weigh(weight_function(DEFAULT), found), keep_strays=bool(options.min_pairs)
    )
    return objective.changed(found=found.where(weights > 0), weights=weights[weights > 0])


def or_pure_nugget(
    options: FitOptions, choice: Choice, sources: Sequence[InputVariogram]
) -> Choice:
    """Under `auto`, no structure unless it beats a pure nugget."""
    objective, nest = choice.objective, choice.nest
    asked = any(limits != FREE for term in options.terms for limits in term.ranges)
    if not (options.automatic and nest.parts) or asked or beats_nugget(objective, nest, sources):
        return choice
    if options.weights == DEFAULT:
        # With no curve to follow near the origin, the short lags deserve no favour.
        objective = objective.reweighted(weigh(weight_function("pairs"), objective.found))
    flat = objective.scored(Nest((), nest.sharing))
    others = tuple(map(objective.scored, (nest, *choice.others[:-1])))
    said = f"{label(nest)} fits no better than it would fit noise, which leaves a pure nugget"
    return Choice(objective, flat, others, (Diagnostic.note("structure.none", said),))


def stable(options: FitOptions, choice: Choice) -> Choice:
    """A small nugget under a smooth shape, unless the nugget was given."""
    objective, nest, limits = choice.objective, choice.nest, choice.objective.nugget
    smooth = [part for part in nest.parts if part.is_smooth]
    free = options.nugget if options.nugget is not None else limits
    if not smooth or not isinstance(free, Limits) or free.fixed:
        return choice
    share, coefficients = _STABLE[options.automatic], objective.coefficients(nest)
    for _ in range(2):
        least = share * np.diag(objective.coefficients(nest).sum(axis=0))
        if (raised := _raised(coefficients[0], least, free)) is None:
            return choice
        objective = objective.changed(nugget=raised)
        nest = without_idle(objective, descend(objective, nest))
    said = (
        f"the nugget is raised to {share:.1%} of the sill, since a {smooth[0].term.shape.name} "
        "structure with less makes kriging unstable"
    )
    # The runners-up must be as stable, or they would seem to fit far better.
    others = tuple(descend(objective, other, ROUGH) for other in choice.others)
    nest = settled(options, objective, nest)
    steadier = replace(choice, objective=objective, nest=nest, others=others)
    return choice.then(steadier, "nugget.raised", said, share=share)


def _raised(nugget: Floats, least: Floats, limits: Limits) -> Limits | Floats | None:
    lacking = np.maximum(least - np.diag(nugget), 0)
    if not lacking.any() or limits.high < least[0]:
        return None
    return Limits(least.item(), least.item()) if least.size == 1 else nugget + np.diag(lacking)
