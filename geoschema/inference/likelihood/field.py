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
    """`values` are in the layout's order. They have a mean of 0 unless the kriging is `ordinary`."""

    layout: SampleLayout
    values: Floats
    ordinary: bool
    spread: float = math.inf
    dispersion: float = 1.0
    """How much more a squared kriging error varies than it would if the values were normal."""

    def likelihood(self, nest: ScaledNest, neighbours: int, most: int) -> Likelihood:
        """With the neighbours that are nearest in the nest's ellipsoid."""
        layout, targets = self.layout, chosen_terms(len(self.values), most)
        leading = nest.transforms[nest.contributions.argmax()]
        searched = np.einsum("ni,ai->na", layout.searched, leading)
        places = layout.coords, self.values, searched, targets, neighbours
        return Likelihood(*places, ordinary=self.ordinary, holes=layout.holes, spread=self.spread)

    def only(self, kept: NDArray[np.bool_]) -> Field:
        return replace(self, layout=self.layout.only(kept), values=self.values[kept])

    def learnt(self, nest: ScaledNest, *, mean: bool = False) -> Field:
        """From the errors of kriging: whether holes differ in variance, and how heavy tails are.

        Rich holes vary more. Where the holes' dip changes with place, a likelihood with one
        variance takes that for anisotropy.
        """
        likelihood = self.likelihood(nest, *ROUGH)
        errors, groups = likelihood(nest).residuals, likelihood.groups
        unit = errors / np.sqrt(np.mean(errors * errors))
        spreads = [math.inf] if self.layout.holes is None else [math.inf, _HOLE_SPREAD]
        spread = min(spreads, key=lambda one: cost_of_errors(unit, groups, one)[0])
        dispersion = _dispersion(unit * unit * cost_of_errors(unit, groups, spread)[1])
        shift = self._mean(nest, errors) if mean and not self.ordinary else 0
        return replace(self, values=self.values - shift, spread=spread, dispersion=dispersion)

    def _mean(self, nest: ScaledNest, errors: Floats) -> float:
        """The likeliest, in which a cluster of samples counts for little more than one."""
        slopes = (
            replace(self, values=np.ones(len(self.values))).likelihood(nest, *ROUGH)(nest).residuals
        )
        return float((errors * slopes).sum() / (slopes * slopes).sum())


def _dispersion(squares: Floats) -> float:
    return max(1.0, float(squares.var() / squares.mean() ** 2 / 2))
