"""The nests that one objective gives, and the one that is chosen among them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from geoschema.fitting import fitted_structures
from geoschema.fitting.choice import parsimony, significance
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.descent import descend
from geoschema.fitting.solver.objective import Nest, Objective
from geoschema.fitting.weights import CRESSIE, cressie_weights
from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic

_RUNNERS_UP = 5
_MAX_REWEIGHTINGS = 40


@dataclass(frozen=True)
class Choice:
    """The chosen nest and its runners-up, with the objective that judged them.

    `notes` say what the guards did, and `unmended` what one of them could not do.
    """

    objective: Objective
    nest: Nest
    others: tuple[Nest, ...] = ()
    notes: tuple[Diagnostic, ...] = ()
    unmended: tuple[Diagnostic, ...] = ()

    @property
    def sill(self) -> float:
        """Of the first variable."""
        return float(self.objective.coefficients(self.nest)[:, 0, 0].sum())

    @property
    def shares(self) -> Floats:
        """Each structure's part of the sill, summed over the variables."""
        scaled = self.objective.coefficients(self.nest) / self.objective.units
        amounts: Floats = np.trace(scaled, axis1=1, axis2=2)
        return amounts[1:] / float(amounts.sum())

    @property
    def held(self) -> bool:
        """Whether some range ends where a guard stopped it."""
        return any(self.objective.held_axes(part) for part in self.nest.parts)

    def then(self, following: Choice, code: str, reason: str, **figures: float) -> Choice:
        """The choice that a guard puts in place of this one, with the reason."""
        return replace(following, notes=(*self.notes, Diagnostic.note(code, reason, **figures)))


def label(nest: Nest) -> str:
    names = "+".join(sorted(map(str, nest.terms))) or "nugget"
    separate = nest.sharing == "nothing" and len(nest.parts) > 1
    return f"{names}, separate rotations" if separate else names


def choose(options: FitOptions, objective: Objective) -> Choice:
    cressie = options.weights == CRESSIE
    chosen, *tried = _candidates(options, objective)
    if cressie:
        objective, _ = _reweighted(objective, chosen)
        chosen, *tried = _candidates(options, objective)
        objective, chosen = _reweighted(objective, chosen)
    chosen = parsimony.without_idle(objective, chosen)
    others = _runners_up(objective, chosen, tried)
    if cressie:
        others = [descend(objective, nest) for nest in others]
    return Choice(objective, settled(options, objective, chosen), tuple(others))


def settled(options: FitOptions, objective: Objective, nest: Nest) -> Nest:
    return fitted_structures.settled(objective, nest, keep_order=not options.automatic)


def _candidates(options: FitOptions, objective: Objective) -> list[Nest]:
    sharings = options.sharings(objective.coverage)
    if not options.automatic:
        test = significance.is_significant if options.guards else significance.fits_better
        return parsimony.named(objective, options.terms, sharings, test)
    search = parsimony.plainest if options.guards else parsimony.automatic
    return search(objective, options.terms, sharings, options.max_structures)


def _runners_up(objective: Objective, chosen: Nest, tried: list[Nest]) -> list[Nest]:
    """The best of each other nest that was tried, those with the lowest criterion first."""
    others: dict[str, Nest] = {}
    for nest in sorted(tried, key=lambda nest: significance.criterion(objective, nest)):
        others.setdefault(label(nest), nest)
    others.pop(label(chosen), None)
    return list(others.values())[:_RUNNERS_UP]


def _reweighted(objective: Objective, nest: Nest) -> tuple[Objective, Nest]:
    """Refit until the model is the one that its own Cressie weights give."""
    weights = cressie_weights(objective.found, objective.gammas(nest))
    for attempt in range(_MAX_REWEIGHTINGS):
        objective = objective.reweighted(weights)
        nest = descend(objective, nest)
        following = cressie_weights(objective.found, objective.gammas(nest))
        if np.allclose(following, weights, rtol=1e-6, atol=0):
            break
        # Half steps end a swing between two models.
        weights = following if attempt < 8 else np.sqrt(weights * following)
    return objective, nest
