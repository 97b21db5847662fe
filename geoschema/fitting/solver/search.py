"""The global optimum of a nest, built up a structure at a time from fixed lists of starts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np

from geoschema.deferred import scipy
from geoschema.fitting.solver.descent import FAIR, FINE, ROUGH, descend
from geoschema.fitting.solver.objective import Nest, Objective, Sharing, TrialStructure
from geoschema.fitting.structure_limits import Term
from geoschema.geometry.axes import Floats

# A relative error of 1e-8: nothing is left to gain.
EXACT = 1e-16
_TRIAL_ELLIPSOIDS = 24
_MAX_RATIO = 6.0


def lowest(nests: Iterable[Nest]) -> Nest:
    return min(nests, key=lambda nest: nest.error)


def improves(new: Nest, old: Nest) -> bool:
    """Whether an error is lower by more than the precision of the search."""
    return new.error < old.error * (1 - 1e-6) - EXACT


def _spread(count: int, dimensions: int) -> Floats:
    """Points that fill the unit cube evenly, with no random generator (Kronecker's sequence)."""
    steps = np.sqrt([2, 3, 5, 7, 11, 13])[:dimensions]
    return np.outer(np.arange(1.0, count + 1), steps) % 1.0


class Search:
    """Unless `patient`, it stops at a precision that ranks nests, and leaves the last digits."""

    def __init__(self, objective: Objective, *, patient: bool = True) -> None:
        self.objective, self.pace = objective, FINE if patient else FAIR
        self._known: dict[tuple[tuple[Term, ...], Sharing], Nest] = {}

    def best(self, terms: tuple[Term, ...], sharing: Sharing) -> Nest:
        """The optimum of exactly these terms. Those of every smaller nest are found on the way."""
        if sharing == "nothing" and (len(terms) < 2 or not self.objective.coverage.turns):
            sharing = "rotation"
        if (terms, sharing) not in self._known:
            self._known[terms, sharing] = self._find(terms, sharing)
        return self._known[terms, sharing]

    def _find(self, terms: tuple[Term, ...], sharing: Sharing) -> Nest:
        if not terms:
            return self.objective.scored(Nest((), sharing))
        starts: list[Nest] = []
        if sharing == "nothing":
            shared = self.best(terms, "rotation")
            if shared.error < EXACT:
                return shared
            starts.append(replace(shared, sharing=sharing))
        for index, term in enumerate(terms):
            if term not in terms[:index]:
                rest = self.best(terms[:index] + terms[index + 1 :], sharing)
                starts += self.additions(replace(rest, sharing=sharing), index, term)
        if len(terms) > 1:
            starts += self._resized(starts[0])
        return self.perturbed(self.settle(starts))

    def settle(self, starts: Iterable[Nest], *, finalists: int = 2) -> Nest:
        """Take every start part of the way down, and the most promising to the bottom."""
        ranked = list(starts)
        if len(ranked) > finalists:
            ranked = [descend(self.objective, start, ROUGH) for start in ranked]
            ranked.sort(key=lambda nest: nest.error)
        return lowest(descend(self.objective, nest, self.pace) for nest in ranked[:finalists])

    def perturbed(self, nest: Nest) -> Nest:
        """Escape local optima: take each structure out, and put it back wherever it does best."""
        for _ in range(3 if len(nest.parts) > 1 else 0):
            if nest.error < EXACT:
                break
            starts = list(self._swapped(nest))
            for index, term in enumerate(nest.terms):
                starts += self._scanned(nest.without(index), index, term)
            previous, nest = nest, lowest([nest, self.settle(starts, finalists=1)])
            if nest.error > previous.error * 0.99:
                break
        return nest

    def additions(self, nest: Nest, index: int, term: Term) -> list[Nest]:
        """Starts for the nest with one more term, put at `index`."""
        starts = self._scanned(nest, index, term)
        # A structure that stands in for two is best split, which no scan beside it would find.
        for place, part in enumerate(nest.parts):
            for old, new in ((1.3, 0.5), (0.5, 1.3)):
                rest = nest.without(place).with_part(place, self.like(part, part.term, old))
                starts.append(rest.with_part(index, self.like(part, term, new)))
        return starts

    def like(self, part: TrialStructure, term: Term, factor: float = 1.0) -> TrialStructure:
        """A part of this term with the ellipsoid of another, resized."""
        parameter = part.parameter if term == part.term else None
        return self.objective.part(term, part.ranges * factor, part.axes, parameter)

    def _swapped(self, nest: Nest) -> Iterator[Nest]:
        for first, second in combinations(range(len(nest.parts)), 2):
            parts = list(nest.parts)
            a, b = parts[first], parts[second]
            if a.term != b.term:
                parts[first], parts[second] = self.like(b, a.term), self.like(a, b.term)
                yield Nest(tuple(parts), nest.sharing)

    def _resized(self, nest: Nest) -> list[Nest]:
        """The best few of many ways to change the sizes of all structures at once."""
        objective, count = self.objective, len(nest.parts)
        span = 2 * objective.farthest / objective.nearest
        sizes = objective.nearest * span ** _spread(40 * count, count)
        trials = []
        for row in sizes:
            sized = zip(nest.parts, row, strict=True)
            parts = tuple(self.like(part, part.term, size / part.size) for part, size in sized)
            trials.append(Nest(parts, nest.sharing))
        trials.sort(key=lambda trial: objective.error(objective.basis(trial), rough=True))
        return trials[:3]

    def _scanned(self, nest: Nest, index: int, term: Term) -> list[Nest]:
        """The best few ellipsoids for one more term while the others are held."""
        objective = self.objective
        basis = objective.basis(nest)
        basis = np.column_stack([basis, basis[:, 0]])
        bounds = objective.bounds(term)
        found = []
        for ratios, axes in self._ellipsoids(nest):
            unit = objective.part(term, ratios * objective.farthest, axes)
            factors = self._sizes(bounds) / unit.size if term.shape.is_bounded else np.ones(1)
            curves = term.shape.curve(
                objective.scaled_lags(unit) / factors[:, None], unit.parameter
            )
            errors = np.full(len(factors) + 2, np.inf)
            for place, curve in enumerate(curves, start=1):
                basis[:, -1] = curve
                errors[place] = objective.error(basis, rough=True)
            # The last point of a level stretch counts, since a descent can leave it.
            dips = np.flatnonzero((errors[1:-1] <= errors[:-2]) & (errors[1:-1] < errors[2:]))
            found += [(errors[1 + dip], unit, factors[dip]) for dip in dips]
        found.sort(key=lambda entry: entry[0])
        if objective.isotropic:
            found = [entry for entry in found[:3] if entry[0] <= 2 * found[0][0]]
        return [
            nest.with_part(index, self.like(unit, term, factor)) for _, unit, factor in found[:4]
        ]

    def _sizes(self, bounds: Floats) -> Floats:
        objective = self.objective
        limits = bounds[0].min(), bounds[1].max()
        low, high = np.clip([objective.nearest * 0.7, objective.farthest * 4], *limits)
        count = int(np.log(high / low) * (10 if objective.isotropic else 2))
        return np.geomspace(low, high, 1 + min(count, 150))

    def _ellipsoids(self, nest: Nest) -> list[tuple[Floats, Floats]]:
        """Ratios of ranges, and axes, to try: the nest's own, and what others it allows."""
        own = [(part.ranges / part.size, part.axes) for part in nest.parts]
        if self.objective.isotropic or (own and nest.sharing == "ellipsoid"):
            return own[:1] or [(np.ones(3), self.objective.coverage.frame)]
        if own and nest.sharing == "rotation":
            return own + [(ratios, nest.parts[0].axes) for ratios, _ in self._trial_ellipsoids]
        return own + self._trial_ellipsoids

    @cached_property
    def _trial_ellipsoids(self) -> list[tuple[Floats, Floats]]:
        coverage = self.objective.coverage
        trials = [(np.ones(3), coverage.frame)]
        for point in _spread(_TRIAL_ELLIPSOIDS, 6):
            ratios, angles = np.ones(3), np.zeros(3)
            for group, share in zip(coverage.groups, point, strict=False):
                ratios[list(group)] = _MAX_RATIO ** (1.5 * share - 0.75)
            angles[list(coverage.turns)] = np.pi * point[3 : 3 + len(coverage.turns)]
            turn = scipy.spatial.transform.Rotation.from_euler("xyz", angles)
            trials.append((ratios, turn.as_matrix() @ coverage.frame))
        return trials
