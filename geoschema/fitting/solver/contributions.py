"""The best nugget and contributions for fixed ranges: a convex problem, solved outright."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geoschema.deferred import scipy
from geoschema.fitting.structure_limits import Limits
from geoschema.geometry.axes import Floats
from geoschema.semivariances.lags import Indices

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


def non_negative(columns: Floats, target: Floats) -> Floats:
    if not columns.shape[1]:
        return np.empty(0)
    amounts: Floats = scipy.optimize.nnls(columns, target, maxiter=100 + 30 * columns.shape[1])[0]
    return amounts


@dataclass(frozen=True)
class OneVariable:
    """Non-negative least squares, with limits on the nugget and on the sum.

    It is convex, so a limit that the free solution breaks is met with equality.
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


class SeveralVariables:
    """The best positive semi-definite matrices, as their upper triangles in one vector.

    Such a matrix is a non-negative sum of matrices u·uᵀ, the atoms. Each round solves for the
    amounts of a few atoms, then adds those along which the error still falls.
    """

    def __init__(
        self, target: Floats, first: Indices, second: Indices, nugget: Floats | None
    ) -> None:
        self.target, self.nugget, self.size = target, nugget, int(second.max()) + 1
        self.first, self.second = first, second
        self.rows, self.columns = np.triu_indices(self.size)
        belongs = (first[:, None] == self.rows) & (second[:, None] == self.columns)
        self.entry = belongs.argmax(axis=1)
        self.place = belongs.cumsum(axis=0)[belongs] - 1

    def solve(self, basis: Floats, tolerance: float, near: Floats | None) -> Solution:
        """Stop once a round gains less than the share `tolerance`. `near` is a similar solution."""
        if self.nugget is None:
            return self._solve(basis, self.target, tolerance, near)
        target = self.target - basis[:, 0] * self.nugget[self.first, self.second]
        rest = self._solve(basis[:, 1:], target, tolerance, None if near is None else near[1:])
        return rest._replace(coefficients=np.concatenate([[self.nugget], rest.coefficients]))

    def _solve(
        self, basis: Floats, target: Floats, tolerance: float, near: Floats | None
    ) -> Solution:
        count = basis.shape[1]
        if not count:
            return Solution(np.empty((0, self.size, self.size)), -target, basis)
        # Each pair of variables has its own lags, which a QR factorisation reduces to a few rows.
        stacked = np.zeros((len(self.rows), self.place.max() + count + 2, count + 1))
        stacked[self.entry, self.place] = np.column_stack([basis, target])
        triangles = np.asarray(np.linalg.qr(stacked, mode="r"))
        blocks, reduced = triangles[:, :count, :count], triangles[:, :count, count:]
        entries = (np.linalg.pinv(blocks) @ reduced)[:, :, 0].T.ravel()
        used = np.eye(len(entries))
        eigenvalues = np.linalg.eigvalsh(self._matrices(entries))
        # A matrix within rounding of singular is rebuilt too, so that its validity is beyond doubt.
        if (eigenvalues <= 1e-12 * eigenvalues[:, -1:]).any():
            design = np.einsum("pik,pq->pikq", blocks, np.eye(len(blocks))).reshape(
                len(entries), -1
            )
            floor = float(np.square(triangles[:, count, count]).sum())
            start = self._atoms(self._matrices(entries) if near is None else near)
            entries, used = self._rounds(design, reduced.ravel(), floor, start, tolerance)
        matrices = self._matrices(entries)
        fitted = np.einsum("nk,kn->n", basis, matrices[:, self.first, self.second])
        free = np.einsum(
            "nk,knm->nm", basis, used.reshape(count, len(self.rows), -1)[:, self.entry]
        )
        return Solution(matrices, fitted - target, free)

    def _rounds(
        self, design: Floats, target: Floats, floor: float, atoms: Floats, tolerance: float
    ) -> tuple[Floats, Floats]:
        """The entries and the atoms that they use. `floor` is the error that none could remove."""
        error = math.inf
        for _ in range(_MAX_ROUNDS):
            amounts = non_negative(design @ atoms, target)
            entries, used = atoms @ amounts, atoms[:, amounts > 0]
            misfit = design @ entries - target
            previous, error = error, float(misfit @ misfit) + floor
            if math.isinf(tolerance) or previous - error <= tolerance * error:
                break
            gradient = self._matrices(design.T @ misfit, off_diagonal=0.5)
            atoms = np.hstack([used, self._atoms(self._matrices(entries)), self._atoms(gradient)])
        return entries, used

    def _matrices(self, entries: Floats, *, off_diagonal: float = 1.0) -> Floats:
        entries = entries.reshape(-1, len(self.rows))
        entries = entries * np.where(self.rows == self.columns, 1.0, off_diagonal)
        matrices = np.empty((len(entries), self.size, self.size))
        matrices[:, self.rows, self.columns] = matrices[:, self.columns, self.rows] = entries
        return matrices

    def _atoms(self, matrices: Floats) -> Floats:
        """The entries of u·uᵀ for each eigenvector u of each matrix, in that matrix's place."""
        vectors = np.linalg.eigh(matrices)[1]
        products = vectors[:, self.rows] * vectors[:, self.columns]
        placed: Floats = products[:, :, None, :] * np.eye(len(matrices))[:, None, :, None]
        return placed.reshape(-1, len(matrices) * self.size)
