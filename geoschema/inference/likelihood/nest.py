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

    def longest_first(self) -> ScaledNest:
        """The same nest, with its axes in the order of their ranges."""
        order = np.argsort(-np.log(self.ranges).sum(axis=0), kind="stable")
        return replace(self, ranges=self.ranges[:, order], axes=self.axes[order])

    def __str__(self) -> str:
        return "+".join(map(str, self.terms)) or "nugget"


def first_guess(dimensions: int) -> ScaledNest:
    """One isotropic exponential structure, whose long tail feels for every direction."""
    ranges, axes = np.full((1, dimensions), 0.2), np.eye(dimensions)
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


def grown(nest: ScaledNest, terms: Sequence[Term]) -> list[ScaledNest]:
    """Guesses with one more structure: the shortest is split in two."""
    count, shortest = len(nest.terms), nest.terms[0]
    rows = [0, *range(count)]
    sizes = np.array([0.3, 1.2 if count == 1 else 1.0, *[1.0] * (count - 1)])
    shares = np.array([0.4, 0.6, *[1.0] * (count - 1)])
    if shortest.shape is _EXPONENTIAL:
        sizes[:2] *= 0.8
    ranges = nest.ranges[rows] * sizes[:, None]
    split = replace(nest, contributions=nest.contributions[rows] * shares, ranges=ranges)
    nests = [(first, terms[0], *nest.terms[1:]) for first in dict.fromkeys([*terms[:2], shortest])]
    return [
        replace(split, terms=own, parameters=np.array([*map(_parameter, own)])) for own in nests
    ]


def _parameter(term: Term) -> float:
    own = term.shape.parameter
    return math.nan if own is None else own.default if term.parameter is None else term.parameter
