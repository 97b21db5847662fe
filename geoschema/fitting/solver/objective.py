"""The weighted squared error, and a nest of structures as a point in its search."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from geoschema.fitting.coverage import Coverage
from geoschema.fitting.solver.contributions import (
    OneVariable,
    SeveralVariables,
    Solution,
    non_negative,
)
from geoschema.fitting.structure_limits import FREE, Limits, Term
from geoschema.geometry.axes import Floats
from geoschema.objects.model.shapes.shape import is_smooth
from geoschema.semivariances.lags import Semivariances

# What the structures of a nest have in common. An "ellipsoid" differs only in size.
Sharing = Literal["nothing", "rotation", "ellipsoid"]

# Ranges are sought from this share of the first lag to this multiple of the last.
SHORTEST, LONGEST = 0.1, 100.0
# A range this many times the last lag is an extrapolation.
FAR = 2.0


@dataclass(frozen=True, eq=False)
class TrialStructure:
    """A term with numbers: three ranges on three axes (rows), and its shape's parameter."""

    term: Term
    ranges: Floats
    axes: Floats
    parameter: float

    @property
    def size(self) -> float:
        return float(np.exp(np.log(self.ranges).mean()))

    @property
    def is_smooth(self) -> bool:
        return is_smooth(self.term.shape.name, self.parameter)


@dataclass(frozen=True, eq=False)
class Nest:
    """`error` is the weighted squared error, as a share of that of a model that is 0."""

    parts: tuple[TrialStructure, ...]
    sharing: Sharing
    error: float = math.inf

    @property
    def terms(self) -> tuple[Term, ...]:
        return tuple(part.term for part in self.parts)

    def without(self, index: int) -> Nest:
        return Nest(self.parts[:index] + self.parts[index + 1 :], self.sharing)

    def with_part(self, index: int, part: TrialStructure) -> Nest:
        return Nest((*self.parts[:index], part, *self.parts[index:]), self.sharing)


class Objective:
    """Lags, weights and limits. Inside, values are scaled to about 1, so units do not matter.

    `nugget` is a pair of limits, or with several variables a fixed matrix or no limits.
    A range with no upper limit is sought up to `reach` times the last lag.
    """

    def __init__(
        self,
        found: Semivariances,
        weights: Floats,
        coverage: Coverage,
        nugget: Limits | Floats = FREE,
        sill: Limits = FREE,
        reach: float = LONGEST,
    ) -> None:
        self.weights, self.reach = weights, reach
        self.found, self.coverage, self.nugget, self.sill = found, coverage, nugget, sill
        self.nearest, self.farthest = float(found.distance.min()), float(found.distance.max())
        self.vectors = found.direction * found.distance[:, None]
        self.units = np.sqrt(np.outer(found.levels, found.levels))
        self.error_unit = float(weights @ found.value**2)
        self.root_weights = (
            np.sqrt(weights / self.error_unit) * self.units[found.first, found.second]
        )
        target = np.sqrt(weights / self.error_unit) * found.value
        self.solver: OneVariable | SeveralVariables
        self._is_unlimited = False
        self._bounds: dict[Term, Floats] = {}
        self._solved: tuple[Nest, Floats] | None = None
        if isinstance(nugget, Limits) and len(self.units) == 1:
            unit = self.units.item()
            scaled = [Limits(limits.low / unit, limits.high / unit) for limits in (nugget, sill)]
            self.solver = OneVariable(target, *scaled)
            self._is_unlimited = nugget == sill == FREE
        else:
            held = None if isinstance(nugget, Limits) else nugget / self.units
            self.solver = SeveralVariables(target, found.first, found.second, held)

    @property
    def isotropic(self) -> bool:
        return len(self.coverage.groups) == 1

    @property
    def fits_nugget(self) -> bool:
        return isinstance(self.nugget, Limits) and not self.nugget.fixed

    def changed(self, **changes: object) -> Objective:
        names = ("found", "weights", "coverage", "nugget", "sill", "reach")
        kept: dict[str, Any] = {name: changes.get(name, getattr(self, name)) for name in names}
        return Objective(**kept)

    def reweighted(self, weights: Floats) -> Objective:
        return self.changed(weights=weights)

    def bounds(self, term: Term) -> Floats:
        """The lowest and highest range on each axis, as two rows."""
        if (known := self._bounds.get(term)) is not None:
            return known
        bounds = np.empty((2, 3))
        for group in self.coverage.groups:
            # The range of an axis that no direction sees is settled after the search.
            limits = [term.ranges[axis] for axis in group if axis not in self.coverage.repeats]
            low, high = max(each.low for each in limits), min(each.high for each in limits)
            if not term.shape.is_bounded and 0 in group:
                # Only contribution over range matters, so one of the two must be pinned.
                low = high = Limits(low, high).clip(self.farthest)
            low = low or min(SHORTEST * self.nearest, high)
            high = max(self.reach * self.farthest, low) if math.isinf(high) else high
            bounds[:, list(group)] = [[low], [high]]
        return self._bounds.setdefault(term, bounds)

    def held_axes(self, part: TrialStructure) -> list[int]:
        """The axes whose range ends at a `reach` that was shortened."""
        end = np.isclose(part.ranges, self.reach * self.farthest, rtol=1e-3, atol=0)
        free = [math.isinf(limits.high) for limits in part.term.ranges]
        return [int(axis) for axis in np.flatnonzero(end & free)] if self.reach < LONGEST else []

    def part(
        self, term: Term, ranges: Floats, axes: Floats, parameter: float | None = None
    ) -> TrialStructure:
        """A part as near to these ranges as the term allows."""
        low, high = self.bounds(term)
        if not term.shape.is_bounded:
            ranges = ranges * (low[0] / ranges[0])
        own = term.shape.parameter
        value = (
            term.parameter or parameter or (term.searched.clip(own.default) if own else math.nan)
        )
        return TrialStructure(term, np.clip(ranges, low, high), axes, value)

    def scaled_lags(self, part: TrialStructure) -> Floats:
        """Every lag in units of the part's ellipsoid."""
        if self.isotropic:
            return self.found.distance / float(part.ranges[0])
        scaled = self.vectors @ (part.axes.T / part.ranges)
        lags: Floats = np.sqrt(np.einsum("ij,ij->i", scaled, scaled))
        return lags

    def basis(self, nest: Nest) -> Floats:
        """The curves of the nugget and of each part, as columns."""
        basis = np.ones((len(self.found), 1 + len(nest.parts)))
        for column, part in enumerate(nest.parts, start=1):
            basis[:, column] = part.term.shape.curve(self.scaled_lags(part), part.parameter)
        return basis

    def solve(
        self, basis: Floats, *, tolerance: float = 1e-11, near: Floats | None = None
    ) -> Solution:
        return self.solver.solve(basis * self.root_weights[:, None], tolerance, near)

    def error(self, basis: Floats, *, rough: bool = False) -> float:
        if self._is_unlimited:
            # The search asks this thousands of times, and needs none of a solution's other parts.
            columns, target = basis * self.root_weights[:, None], self.solver.target
            residual = columns @ non_negative(columns, target) - target
            return float(residual @ residual)
        solution = self.solve(basis, tolerance=math.inf) if rough else self.solve(basis)
        total = float(solution.coefficients.sum() * self.units[0, 0])
        if self.sill != FREE and not math.isclose(total, self.sill.clip(total)):
            return math.inf
        return float(solution.residual @ solution.residual)

    def scored(self, nest: Nest) -> Nest:
        return replace(nest, error=self.error(self.basis(nest)))

    def coefficients(self, nest: Nest) -> Floats:
        """The nugget and the contributions in the data's units, as (1 + parts, k, k)."""
        if self._solved is None or self._solved[0] is not nest:
            self._solved = nest, self.solve(self.basis(nest)).coefficients
        return self._solved[1] * self.units

    def gammas(self, nest: Nest) -> Floats:
        """The model at every lag, as (n, k, k)."""
        return np.tensordot(self.basis(nest), self.coefficients(nest), axes=1)

    def modelled(self, nest: Nest) -> Floats:
        """The model at every lag, for that lag's own variables."""
        return self.gammas(nest)[np.arange(len(self.found)), self.found.first, self.found.second]
