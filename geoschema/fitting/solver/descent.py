"""The nearest local optimum of a nest's ranges, angles and shape parameters.

The coefficients are solved outright at every step (variable projection), so only these are moved.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geoschema.deferred import scipy
from geoschema.fitting.solver.objective import Nest, Objective, TrialStructure
from geoschema.geometry.axes import Floats

# A part moves by the logs of three ranges, turns about its three axes, and a log of its parameter.
_RANGES, _TURNS, _PARAMETER, _MOVES = slice(0, 3), slice(3, 6), 6, 7
_STEP = 1e-7
# The residual of a range that is out of order by a factor of e, where all the lags together are 1.
_OUT_OF_ORDER = 10.0

# Two ranges as (part, axis), and the most that the first may be as a multiple of the second.
Order = Sequence[tuple[tuple[int, int], tuple[int, int], float]]


class Pace(NamedTuple):
    """A descent stops at this relative gain or step, or after this many evaluations."""

    gain: float
    step: float
    evaluations: int


# Far enough to rank starts, far enough to rank nests, and to the bottom.
ROUGH, FAIR, FINE = Pace(1e-3, 1e-4, 20), Pace(1e-4, 1e-8, 40), Pace(1e-9, 1e-10, 150)


def freedoms(objective: Objective, nest: Nest) -> tuple[Floats, Floats]:
    """For each free number, the (parts, 7) moves that it makes, and how far it may go each way."""
    free: list[tuple[list[int], list[int], float, float]] = []
    coverage, everyone = objective.coverage, list(range(len(nest.parts)))
    for index, part in enumerate(nest.parts):
        low, high = np.log(objective.bounds(part.term) / part.ranges)
        for group in [(0, 1, 2)] if nest.sharing == "ellipsoid" else coverage.groups:
            free.append(([index], list(group), low[group[0]], high[group[0]]))
        if nest.sharing == "nothing":
            free += [([index], [_TURNS.start + axis], -np.inf, np.inf) for axis in coverage.turns]
        if part.term.fits_parameter:
            ends = np.log([part.term.searched.low, part.term.searched.high]) - np.log(
                part.parameter
            )
            free.append(([index], [_PARAMETER], ends[0], ends[1]))
    if nest.parts and nest.sharing != "nothing":
        free += [(everyone, [_TURNS.start + axis], -np.inf, np.inf) for axis in coverage.turns]
    if nest.parts and nest.sharing == "ellipsoid":
        free += [(everyone, list(group), -10.0, 10.0) for group in coverage.groups[1:]]
    free = [entry for entry in free if entry[3] - entry[2] > 1e-9]
    moves = np.zeros((len(free), len(nest.parts), _MOVES))
    for move, (parts, kinds, _, _) in zip(moves, free, strict=True):
        move[np.ix_(parts, kinds)] = 1.0
    return moves, np.array([entry[2:] for entry in free]).reshape(-1, 2).T


def parameter_count(objective: Objective, nest: Nest) -> int:
    """How many numbers the fit of this nest chooses."""
    size = objective.found.variable_count
    coefficients = (len(nest.parts) + objective.fits_nugget) * size * (size + 1) // 2
    return len(freedoms(objective, nest)[0]) + max(0, coefficients - objective.sill.fixed)


def descend(objective: Objective, nest: Nest, pace: Pace = FINE, *, order: Order = ()) -> Nest:
    """The nest moved downhill."""
    moves, (low, high) = freedoms(objective, nest)
    if not len(moves):
        return objective.scored(nest)
    walk = _Walk(objective, nest, moves, pace.gain)
    path = _OrderedWalk(walk, moves, order) if order else walk
    # Counted from 1, since SciPy takes the size of the start for the size of its first step.
    result = scipy.optimize.least_squares(
        lambda x: path.residual(x - 1),
        1 + np.clip(0.0, low, high),
        jac=lambda x: path.jacobian(x - 1),
        bounds=(1 + low, 1 + high),
        ftol=pace.gain,
        xtol=pace.step,
        gtol=1e-15,
        max_nfev=pace.evaluations,
    )
    return replace(walk.moved(result.x - 1)[0], error=2 * float(result.cost))


def _rotation(angles: Floats) -> tuple[Floats, Floats]:
    """Rz·Ry·Rx of angles in radians, and the axes about which each angle turns the result."""
    (sx, sy, sz), (cx, cy, cz) = map(math.sin, angles), map(math.cos, angles)
    about_zy = np.array([[cz * cy, -sz, cz * sy], [sz * cy, cz, sz * sy], [-sy, 0.0, cy]])
    hinges = np.array([[cz * cy, -sz, 0.0], [sz * cy, cz, 0.0], [-sy, 0.0, 1.0]])
    return about_zy @ np.array([[1.0, 0.0, 0.0], [0.0, cx, -sx], [0.0, sx, cx]]), hinges


class _Walk:
    """The residual and its derivatives, as functions of the steps taken from a start."""

    def __init__(self, objective: Objective, start: Nest, moves: Floats, tolerance: float) -> None:
        self.objective, self.start, self.tolerance = objective, start, tolerance
        self.moves = moves.reshape(len(moves), -1)
        self.steps: Floats | None = None
        self.near: Floats | None = None

    def moved(self, steps: Floats) -> tuple[Nest, list[Floats]]:
        parts, hinges = [], []
        for part, move in zip(
            self.start.parts, (steps @ self.moves).reshape(-1, _MOVES), strict=True
        ):
            axes = part.axes
            if self.objective.coverage.turns:
                turn, hinge = _rotation(move[_TURNS])
                axes = turn @ axes
                hinges.append(hinge)
            ranges = part.ranges * np.exp(move[_RANGES])
            parts.append(
                TrialStructure(part.term, ranges, axes, part.parameter * math.exp(move[_PARAMETER]))
            )
        return Nest(tuple(parts), self.start.sharing), hinges

    def residual(self, steps: Floats) -> Floats:
        if self.steps is None or not (steps == self.steps).all():
            self.steps = steps
            self.nest, self.hinges = self.moved(steps)
            self.basis = self.objective.basis(self.nest)
            self.solution = self.objective.solve(
                self.basis, tolerance=self.tolerance, near=self.near
            )
            self.near = self.solution.coefficients
        return self.solution.residual

    def jacobian(self, steps: Floats) -> Floats:
        """Kaufman's form: the change at fixed coefficients, less what they would absorb."""
        self.residual(steps)
        found, free = self.objective.found, self.solution.free
        amounts = self.solution.coefficients[1:, found.first, found.second]
        amounts = amounts * self.objective.root_weights
        slopes = [amount[:, None] * self._slopes(index) for index, amount in enumerate(amounts)]
        jacobian: Floats = np.hstack(slopes) @ self.moves.T
        if free.shape[1]:
            jacobian -= free @ np.linalg.lstsq(free, jacobian)[0]
        return jacobian

    def _slopes(self, index: int) -> Floats:
        """The derivative of one part's curve by each of its moves."""
        objective, part, curve = self.objective, self.nest.parts[index], self.basis[:, 1 + index]
        lags, shape = objective.scaled_lags(part), part.term.shape
        by_log_lag = (shape.curve(lags * (1 + _STEP), part.parameter) - curve)[:, None] / _STEP
        slopes = np.zeros((len(lags), _MOVES))
        if part.term.fits_parameter:
            slopes[:, _PARAMETER] = (
                shape.curve(lags, part.parameter * (1 + _STEP)) - curve
            ) / _STEP
        if objective.isotropic:
            slopes[:, _RANGES] = by_log_lag / -3
            return slopes
        local = objective.vectors @ part.axes.T / lags[:, None]
        pull = local / part.ranges**2
        slopes[:, _RANGES] = -by_log_lag * local * pull
        if objective.coverage.turns:
            ahead, behind = [1, 2, 0], [2, 0, 1]
            torque = local[:, ahead] * pull[:, behind] - local[:, behind] * pull[:, ahead]
            slopes[:, _TURNS] = by_log_lag * torque @ self.hinges[index]
        return slopes


class _OrderedWalk:
    """A walk with one more residual for each pair of ranges, 0 while they are in order."""

    def __init__(self, walk: _Walk, moves: Floats, order: Order) -> None:
        logs = np.log([part.ranges for part in walk.start.parts])
        self.walk = walk
        self.start = np.array(
            [logs[one] - logs[other] - math.log(most) for one, other, most in order]
        )
        self.slopes = np.array([moves[:, *one] - moves[:, *other] for one, other, _ in order])

    def residual(self, steps: Floats) -> Floats:
        excess = np.maximum(self.start + self.slopes @ steps, 0)
        return np.concatenate([self.walk.residual(steps), _OUT_OF_ORDER * excess])

    def jacobian(self, steps: Floats) -> Floats:
        broken = self.start + self.slopes @ steps > 0
        return np.vstack([self.walk.jacobian(steps), _OUT_OF_ORDER * self.slopes * broken[:, None]])
