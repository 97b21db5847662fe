"""The best nugget and contributions for fixed ranges: a convex problem, solved outright."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from geoschema.fitting.observations import Indices
from geoschema.fitting.terms import Limits
from geoschema.geometry.axes import Floats

# The weight of the row that holds the sum of the coefficients at the sill.
_SILL_WEIGHT = 1e6
_MAX_ROUNDS = 100


class Solution(NamedTuple):
    """`coefficients` is (1 + structures, k, k), the nugget first.

    `free` spans the changes of the residual that the coefficients could absorb.
    """

    coefficients: Floats
    residual: Floats
    free: Floats


def _non_negative(columns: Floats, target: Floats) -> Floats:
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

    def solve(self, basis: Floats, *, rough: bool = False) -> Solution:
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
            return _non_negative(columns, target)
        heavy = np.vstack([np.full(columns.shape[1], _SILL_WEIGHT), columns])
        amounts = _non_negative(heavy, np.append(_SILL_WEIGHT * (sill - nugget), target))
        return amounts * ((sill - nugget) / amounts.sum()) if amounts.any() else amounts


class SeveralVariables:
    """Least squares over positive semi-definite matrices.

    Such a matrix is a non-negative sum of matrices u·uᵀ. Each round solves for the amounts of a
    few u, then adds those along which the error still falls. Every round's result is valid.
    """

    def __init__(
        self, target: Floats, first: Indices, second: Indices, nugget: Floats | None
    ) -> None:
        self.target, self.nugget, self.size = target, nugget, int(second.max()) + 1
        self.first, self.second = first, second
        self.rows, self.columns = np.triu_indices(self.size)
        self.entry = (first[:, None] == self.rows) & (second[:, None] == self.columns)

    def solve(self, basis: Floats, *, rough: bool = False) -> Solution:
        if self.nugget is None:
            return self._solve(basis, self.target, rough)
        target = self.target - basis[:, 0] * self.nugget[self.first, self.second]
        rest = self._solve(basis[:, 1:], target, rough)
        return rest._replace(coefficients=np.concatenate([[self.nugget], rest.coefficients]))

    def _matrices(self, entries: Floats, *, off_diagonal: float = 1.0) -> Floats:
        entries = entries.reshape(-1, len(self.rows))
        entries = entries * np.where(self.rows == self.columns, 1.0, off_diagonal)
        matrices = np.empty((len(entries), self.size, self.size))
        matrices[:, self.rows, self.columns] = matrices[:, self.columns, self.rows] = entries
        return matrices

    def _solve(self, basis: Floats, target: Floats, rough: bool) -> Solution:
        design = (basis[:, :, None] * self.entry[:, None, :]).reshape(len(basis), -1)
        entries = np.linalg.lstsq(design, target)[0]
        if (np.linalg.eigvalsh(self._matrices(entries)) >= 0).all():
            return Solution(self._matrices(entries), design @ entries - target, design)
        orthonormal, reduced = np.linalg.qr(design)
        reduced_target = orthonormal.T @ target
        floor = max(0.0, target @ target - reduced_target @ reduced_target)
        atoms, error = self._atoms(self._matrices(entries)), np.inf
        for _ in range(1 if rough else _MAX_ROUNDS):
            amounts = _non_negative(reduced @ atoms, reduced_target)
            entries, used = atoms @ amounts, atoms[:, amounts > 0]
            misfit = reduced @ entries - reduced_target
            previous, error = error, misfit @ misfit + floor
            if previous - error <= 1e-11 * error:
                break
            gradient = self._matrices(reduced.T @ misfit, off_diagonal=0.5)
            atoms = np.hstack([used, self._atoms(self._matrices(entries)), self._atoms(gradient)])
        return Solution(self._matrices(entries), design @ entries - target, design @ used)

    def _atoms(self, matrices: Floats) -> Floats:
        """The entries of u·uᵀ for each eigenvector u of each matrix, in that matrix's place."""
        vectors = np.linalg.eigh(matrices)[1]
        products = vectors[:, self.rows] * vectors[:, self.columns]
        placed: Floats = products[:, :, None, :] * np.eye(len(matrices))[:, None, :, None]
        return placed.reshape(-1, len(matrices) * self.size)
