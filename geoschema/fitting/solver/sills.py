"""The best nugget and contributions for fixed ranges: a convex problem, solved outright."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from geoschema.fitting.structure_limits import Limits
from geoschema.geometry.axes import Floats

# The weight of the row that holds the sum of the coefficients at the sill.
_SILL_WEIGHT = 1e6


class Solution(NamedTuple):
    """`coefficients` is (1 + structures, k, k), the nugget first.

    `free` spans the changes of the residual that the coefficients could absorb.
    """

    coefficients: Floats
    residual: Floats
    free: Floats


def non_negative(columns: Floats, target: Floats) -> Floats:
    if not columns.shape[1]:
        return np.empty(0)
    amounts: Floats = nnls(columns, target, maxiter=100 + 30 * columns.shape[1])[0]
    return amounts


@dataclass(frozen=True)
class OneVariable:
    """Non-negative least squares, with limits on the nugget and on the sum.

    The problem is convex, so a limit that the free solution breaks is met with equality.
    """

    target: Floats
    nugget: Limits
    sill: Limits

    def solve(self, basis: Floats, tolerance: float, near: Floats | None) -> Solution:
        """The exact solution, which needs neither a `tolerance` nor a start `near` it."""
        amounts, nugget_free = self._within_nugget(basis, None)
        total = float(amounts.sum())
        sill = self.sill.clip(total)
        if sill != total:
            amounts, nugget_free = self._within_nugget(basis, sill)
        active = amounts > 0
        active[0] = nugget_free
        free = basis[:, active]
        if sill != total:
            free = free[:, 1:] - free[:, :1]
        return Solution(amounts[:, None, None], basis @ amounts - self.target, free)

    def _within_nugget(self, basis: Floats, sill: float | None) -> tuple[Floats, bool]:
        if not self.nugget.fixed:
            low = self.nugget.low
            amounts = self._on_top_of(low, basis[:, 0], basis, sill)
            amounts[0] += low
            if amounts[0] <= self.nugget.high:
                return amounts, bool(amounts[0] > low)
        rest = self._on_top_of(self.nugget.high, basis[:, 0], basis[:, 1:], sill)
        return np.concatenate([[self.nugget.high], rest]), False

    def _on_top_of(
        self, nugget: float, flat: Floats, columns: Floats, sill: float | None
    ) -> Floats:
        target = self.target - nugget * flat
        if sill is None:
            return non_negative(columns, target)
        heavy = np.vstack([np.full(columns.shape[1], _SILL_WEIGHT), columns])
        amounts = non_negative(heavy, np.append(_SILL_WEIGHT * (sill - nugget), target))
        return amounts * ((sill - nugget) / amounts.sum()) if amounts.any() else amounts
