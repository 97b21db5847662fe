"""The values as a random field: what the likelihood takes for granted about them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.inference.layout import SampleLayout
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.inference.likelihood.vecchia import Likelihood, chosen_terms, cost_of_errors

ROUGH = (10, 2500)
"""The neighbours and terms that are enough to find an ellipsoid."""
# The degrees of freedom of the holes' variances, where they differ.
_HOLE_SPREAD = 4


@dataclass(frozen=True, eq=False)
class Field:
    """`values` are in the layout's order. Their mean is 0 unless the kriging is `ordinary`."""

    layout: SampleLayout
    values: Floats
    ordinary: bool
    spread: float
    dispersion: float = 1.0
    """How much more a squared kriging error varies than it would if the values were normal."""

    @classmethod
    def of(cls, layout: SampleLayout, values: Floats, *, ordinary: bool) -> Field:
        return cls(layout, values, ordinary, math.inf if layout.holes is None else _HOLE_SPREAD)

    def likelihood(self, nest: ScaledNest, neighbours: int, most: int) -> Likelihood:
        """With the neighbours that are nearest in the nest's ellipsoid."""
        layout, targets = self.layout, chosen_terms(len(self.values), most)
        leading = nest.transforms[nest.contributions.argmax()]
        searched = np.einsum("ni,ai->na", layout.searched, leading)
        places = layout.coords, self.values, searched, targets, neighbours
        return Likelihood(*places, ordinary=self.ordinary, holes=layout.holes, spread=self.spread)

    def only(self, kept: NDArray[np.bool_]) -> Field:
        return replace(self, layout=self.layout.only(kept), values=self.values[kept])

    def learnt(self, nest: ScaledNest) -> Field:
        """From the errors of kriging: whether holes differ in variance, and how heavy tails are.

        Rich holes vary more. Where the holes' dip changes with place, a likelihood with one
        variance takes that for anisotropy.
        """
        likelihood = self.likelihood(nest, *ROUGH)
        errors, groups = likelihood(nest).residuals, likelihood.groups
        unit = errors / np.sqrt(np.mean(errors * errors))
        spread = min([math.inf, self.spread], key=lambda one: cost_of_errors(unit, groups, one)[0])
        dispersion = _dispersion(unit * unit * cost_of_errors(unit, groups, spread)[1])
        return replace(self, spread=spread, dispersion=dispersion)


def _dispersion(squares: Floats) -> float:
    return max(1.0, float(squares.var() / squares.mean() ** 2 / 2))
