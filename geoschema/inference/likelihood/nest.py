"""A nugget and structures on shared axes, as plain arrays, and those from which searches start."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geoschema.fitting.structure_limits import Term
from geoschema.geometry.axes import Floats
from geoschema.objects.model.shapes import SHAPES

_UPPER = {size: np.triu_indices(size) for size in (1, 2, 3)}
_EXPONENTIAL = SHAPES["exponential"]


@dataclass(frozen=True, eq=False)
class ScaledNest:
    """`ranges` has a row a structure, and `axes` a row an axis, in the samples' own dimensions.

    `parameters` holds each shape's own parameter, NaN where it has none.
    """

    terms: tuple[Term, ...]
    nugget: float
    contributions: Floats
    ranges: Floats
    axes: Floats
    parameters: Floats

    @property
    def sill(self) -> float:
        return self.nugget + float(self.contributions.sum())

    @property
    def is_bounded(self) -> bool:
        return all(term.shape.is_bounded for term in self.terms)

    @property
    def transforms(self) -> Floats:
        """For each structure, the matrix that takes a lag to units of its ranges."""
        transforms: Floats = self.axes / self.ranges[:, :, None]
        return transforms

    @property
    def coefficients(self) -> Floats:
        """What γ is simplest in: the nugget, then each contribution, parameter and metric."""
        metrics = np.einsum("kai,kaj->kij", *[self.transforms] * 2)
        upper = metrics[:, *_UPPER[len(self.axes)]]
        rows = np.column_stack([self.contributions, np.fmax(self.parameters, 0), upper])
        return np.append(self.nugget, rows)

    @property
    def pole(self) -> Floats:
        """The axis of the shortest ranges."""
        pole: Floats = self.longest_first().axes[-1]
        return pole

    def longest_first(self) -> ScaledNest:
        """The same nest, with its axes in the order of their ranges. Equal ones stay in place."""
        order = np.argsort(
            -np.log(self.ranges / self.ranges[:, -1:]).sum(axis=0).round(2), kind="stable"
        )
        return replace(self, ranges=self.ranges[:, order], axes=self.axes[order])

    def __str__(self) -> str:
        return "+".join(map(str, self.terms)) or "nugget"


def first_guess(axes: Floats, flatness: float = 0.0) -> ScaledNest:
    """One exponential structure, whose long tail feels for every direction."""
    ranges = np.full((1, len(axes)), 0.2)
    ranges[0, -1] /= math.exp(flatness)
    return ScaledNest((Term(_EXPONENTIAL),), 0.3, np.array([0.7]), ranges, axes, np.array([np.nan]))


def nested(single: ScaledNest, terms: Sequence[Term]) -> ScaledNest:
    """A guess at these structures, from one exponential structure."""
    count = len(terms)
    sizes = np.geomspace(0.3, 1.3, count) if count > 1 else np.ones(count)
    sizes *= [1.0 if term.shape is _EXPONENTIAL else 0.7 for term in terms]
    return replace(
        single,
        terms=tuple(terms),
        nugget=single.nugget if terms else 1.0,
        contributions=np.full(count, single.contributions[0] / max(count, 1)),
        ranges=sizes[:, None] * single.ranges,
        parameters=np.array([*map(_parameter, terms)]),
    )


def _parameter(term: Term) -> float:
    own = term.shape.parameter
    return math.nan if own is None else own.default if term.parameter is None else term.parameter
