"""Vecchia's likelihood: each sample is kriged from a few near ones that come before it.

The kriging is about a mean of 0, or ordinary where a shape has no sill. Arrays hold the terms
along their last axis, so that one NumPy call takes one step of a thousand small factorisations,
and no sum depends on a number of threads.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geoschema.deferred import scipy
from geoschema.geometry.axes import Floats
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.inference.neighbours import NONE, Indices, earlier, search_tree

_TERMS_AT_ONCE = 700
# γ to a neighbour that is not there, which then gets no weight. The values have variance 1.
_REMOTE = 1e6
_LEAST_NUGGET = 1e-9
_STEP = 1e-6


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Minus the log-likelihood, and its gradient in the nest's `coefficients`."""

    value: float
    gradient: Floats
    residuals: Floats
    """Each term's kriging error over its standard deviation."""
    scores: Floats
    """The gradient of each term, with no rows unless it was asked for."""


def chosen_terms(count: int, most: int) -> Indices:
    """Which samples of the order give a term: all, or the first and then ever fewer.

    Early samples have far neighbours, so this keeps every scale of lag in play.
    """
    if count <= most:
        return np.arange(1, count)
    whole = float(most)
    for _ in range(30):
        whole = most / (1 + np.log(count / whole))
    steps = np.arange(1.0, most)
    places = np.where(steps <= whole, steps, whole * np.exp(steps / whole - 1))
    return np.unique(np.minimum(places.round().astype(np.intp), count - 1))


class Likelihood:
    """Of ordered `values` at `coords`, with the neighbours that are nearest among `searched`.

    With `holes` and a finite `spread`, each hole has a variance of its own, which is integrated
    out: its errors are then Student's t, with so many degrees of freedom.
    """

    def __init__(
        self,
        coords: Floats,
        values: Floats,
        searched: Floats,
        targets: Indices,
        neighbours: int,
        *,
        ordinary: bool,
        holes: Indices | None = None,
        spread: float = math.inf,
    ) -> None:
        # Terms that lie together are worked together, since they have most pairs in common.
        order = search_tree(searched[targets]).indices
        groups = np.arange(len(targets)) if holes is None else holes[targets[order]]
        firsts, groups = np.unique(groups, return_index=True, return_inverse=True)[1:]
        by_hole = np.argsort(firsts[groups], kind="stable")
        self.groups: Indices = np.unique(firsts[groups][by_hole], return_inverse=True)[1]
        """Each term's hole, or else its own number. They rise."""
        near = earlier(searched, targets, min(neighbours, len(values) - 1))
        self.terms, self.neighbours = near.shape
        self.spread, blocks = spread, np.vstack([near.T, targets])[:, order[by_hole]]
        even = np.linspace(0, self.terms, -(-self.terms // _TERMS_AT_ONCE), False).astype(np.intp)
        ends = [*np.unique(np.searchsorted(self.groups, self.groups[even])), self.terms]
        self._batches = [
            _Batch(coords, values, blocks[:, a:b], self.groups[a:b] - self.groups[a], ordinary)
            for a, b in pairwise(ends)
        ]

    def __call__(self, nest: ScaledNest, *, scores: bool = False) -> Evaluation:
        coefficients = nest.coefficients
        parts = [batch(nest, coefficients, self.spread, scores) for batch in self._batches]
        return Evaluation(
            sum(part.value for part in parts),
            np.sum([part.gradient for part in parts], axis=0),
            np.concatenate([part.residuals for part in parts]),
            np.vstack([part.scores for part in parts]),
        )


class _Batch:
    """Some terms. `blocks` has a column for each: its neighbours, and then its own sample."""

    def __init__(
        self, coords: Floats, values: Floats, blocks: Indices, groups: Indices, ordinary: bool
    ) -> None:
        self._groups = groups
        first, second = (blocks[side] for side in np.triu_indices(len(blocks), 1))
        keys = np.minimum(first, second) * len(values) + np.maximum(first, second)
        # Most pairs are in several terms, and γ is computed once for each.
        keys, pairs = np.unique(np.append(NONE, np.maximum(keys, NONE)), return_inverse=True)
        self._pairs = pairs[1:].reshape(first.shape)
        lags = (coords[keys[1:] // len(values)] - coords[keys[1:] % len(values)]).T
        row, column = np.triu_indices(len(lags))
        self._products = lags[row] * lags[column] * np.where(row == column, 1, 2)[:, None]
        if ordinary:
            self._steps = np.where(blocks[1:] == NONE, 0, values[blocks[1:]] - values[blocks[0]])
        else:
            # The mean acts as one more neighbour, to which γ is half the sill.
            self._steps = np.where(blocks == NONE, 0, values[blocks])
            self._pairs = np.vstack([np.where(blocks == NONE, 0, len(keys)), self._pairs])

    def __call__(
        self, nest: ScaledNest, coefficients: Floats, spread: float, scores: bool
    ) -> Evaluation:
        pairs, (gammas, slopes) = self._pairs, self._curve(nest, coefficients)
        factor = _factored(gammas.take(pairs), self._steps)
        deviations, errors = factor[-2:, -1]
        cost, precisions = cost_of_errors(errors, self._groups, spread)
        weights = _by_gamma(factor, precisions)
        pull = np.bincount(pairs.ravel(), weights.ravel(), len(gammas))
        by_term = np.empty((0, len(slopes)))
        if scores:
            rows, shape = np.arange(0, pairs.size + 1, len(pairs)), (len(errors), len(gammas))
            by_pair = scipy.sparse.csr_array((weights.T.ravel(), pairs.T.ravel(), rows), shape)
            by_term = by_pair @ slopes.T
        value = float(np.log(deviations).sum()) + cost
        return Evaluation(value, np.einsum("cp,p->c", slopes, pull), errors, by_term)

    def _curve(self, nest: ScaledNest, coefficients: Floats) -> tuple[Floats, Floats]:
        """γ of each pair, and its derivative by each coefficient.

        The first pair is with a neighbour that is not there, and the last with the mean.
        """
        gammas = np.full(2 + self._products.shape[1], nest.nugget + _LEAST_NUGGET)
        slopes = np.zeros((len(coefficients), len(gammas)))
        gammas[0], slopes[0, 1:], width = _REMOTE, 1, 2 + len(self._products)
        for k, (term, parameter) in enumerate(zip(nest.terms, nest.parameters, strict=True)):
            own = slice(1 + k * width, 1 + (k + 1) * width)
            (contribution, _, *metric), rows = coefficients[own], slopes[own, 1:-1]
            squares = np.maximum(np.einsum("c,cp->p", metric, self._products), 1e-30)
            lags = np.sqrt(squares)
            rows[0] = term.shape.curve(lags, parameter)
            gammas[1:-1] += contribution * rows[0]
            slopes[own.start, -1] = 0.5
            if term.fits_parameter:
                rows[1] = term.shape.curve(lags, parameter + _STEP) - rows[0]
                rows[1] *= contribution / _STEP
            rise = term.shape.curve(lags * (1 + _STEP), parameter) - rows[0]
            np.multiply(self._products, rise * (contribution / 2 / _STEP) / squares, out=rows[2:])
        gammas[-1], slopes[0, -1] = (nest.sill + _LEAST_NUGGET) / 2, 0.5
        return gammas, slopes


def cost_of_errors(errors: Floats, groups: Indices, spread: float) -> tuple[float, Floats]:
    """Minus the log-density of standardised errors, and the precision that each one's hole shows.

    The holes' variances have a geometric mean of about 1.
    """
    if spread == math.inf:
        return float(np.sum(errors * errors)) / 2, np.ones(len(errors))
    counts, squares = np.bincount(groups), np.bincount(groups, errors * errors)
    gammaln, shapes, scale = scipy.special.gammaln, (spread + counts) / 2, spread - 1
    constants = gammaln(spread / 2) - gammaln(shapes) + counts / 2 * math.log(scale / 2)
    cost = np.sum(constants + shapes * np.log1p(squares / scale))
    return float(cost), (2 * shapes / (scale + squares))[groups]


def _factored(gammas: Floats, steps: Floats) -> Floats:
    """Each term's Cholesky factor, whose last column is its deviation and standardised error.

    `gammas` holds the upper triangle of a block whose first point is a neighbour or the mean, and
    whose last is the target. `steps` are the values less the first, whose covariances follow
    from γ alone.
    """
    size, count = steps.shape
    to_first, start = gammas[:size], size
    # The whitened steps are one more row.
    factor = np.empty((size + 1, size, count))
    for j in range(size):
        column, end = factor[j:, j], start + size - 1 - j
        np.add(to_first[j:], to_first[j], out=column[:-1])
        column[1:-1] -= gammas[start:end]
        column[-1], start = steps[j], end
        column -= np.einsum("ikn,kn->in", factor[j:, :j], factor[j, :j])
        column[0] = np.sqrt(np.maximum(column[0], _LEAST_NUGGET))
        column[1:] /= column[0]
    return factor


def _by_gamma(factor: Floats, precisions: Floats) -> Floats:
    """Each term's derivative by each of its γ."""
    (size, count), errors = factor.shape[1:], factor[-1, -1]
    pulls = precisions * errors
    # A term's derivative by the covariances is the outer product of these two vectors.
    sides = np.zeros((2, size + 1, count))
    sides[0, -1], sides[1, 1:], sides[1, -1] = 1, -pulls * factor[-1], (1 - pulls * errors) / 2
    for j in reversed(range(size)):
        sides[:, j + 1] -= np.einsum("kn,skn->sn", factor[j + 1 : -1, j], sides[:, j + 2 :])
        sides[:, j + 1] /= factor[j, j]
    sides[:, 0] = -sides[:, 1:].sum(axis=1)
    weights, start, swapped = np.empty((size * (size + 1) // 2, count)), 0, -sides[::-1]
    for j in range(size):
        end = start + size - j
        np.einsum("sn,skn->kn", swapped[:, j], sides[:, j + 1 :], out=weights[start:end])
        start = end
    return weights
