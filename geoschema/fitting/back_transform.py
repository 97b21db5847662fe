"""From a model of normal scores to a model of the values that were scored.

If the scores are a Gaussian field with correlation ρ, any function of them has the variogram
Σ φₙ² (1 − ρⁿ), where φₙ are the function's coefficients in Hermite polynomials.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geoschema.deferred import scipy
from geoschema.errors import FitError
from geoschema.fitting.structure_limits import FREE, Limits
from geoschema.geometry.axes import Floats
from geoschema.geometry.ellipsoid import lengths_in
from geoschema.objects.model.composition import distance_of
from geoschema.objects.model.structure import Structure, unit_curve
from geoschema.objects.model.variogram import VariogramModel

_ORDERS = 60
_CORRELATIONS = np.linspace(1, -0.5, 1501)
# Where the two curves are compared, in ranges along each axis of each structure.
_LAGS = np.geomspace(0.04, 1.3, 16)
# The relative error that one more structure must take away.
_WORTH_A_STRUCTURE = 0.01


@dataclass(frozen=True, eq=False)
class Anamorphosis:
    """γ of the scores and γ of the values, at the same falling correlations."""

    of_scores: Floats
    of_values: Floats

    @classmethod
    def of(cls, scores: Floats, values: Floats) -> Anamorphosis:
        """Tied scores are not Gaussian either, so they are expanded just as the values are."""
        return cls(_semivariances(scores), _semivariances(values))

    def __call__(self, gamma_of_scores: ArrayLike) -> Floats:
        found: Floats = np.interp(np.asarray(gamma_of_scores), self.of_scores, self.of_values)
        return found


def _semivariances(values: Floats) -> Floats:
    """γ at each correlation, of the step function that takes a Gaussian field to these values."""
    steps = np.diff(np.sort(values))
    places = np.flatnonzero(steps)
    scores = scipy.special.ndtri((places + 1) / len(values))
    weights = steps[places] * np.exp(-scores * scores / 2) / math.sqrt(2 * math.pi)
    before, hermite, squares = 0 * scores, np.ones(len(scores)), []
    for order in range(1, _ORDERS):
        squares.append((weights * hermite).sum() ** 2 / order)
        before, hermite = hermite, (scores * hermite - math.sqrt(order - 1) * before) / order**0.5
    squares.append(max(0.0, values.var() - sum(squares)))
    powers = _CORRELATIONS[:, None] ** np.arange(1, _ORDERS + 1)
    rising: Floats = np.maximum.accumulate(((1 - powers) * squares).sum(axis=1))
    return rising


def back_transformed(
    model: VariogramModel,
    anamorphosis: Anamorphosis,
    *,
    may_add: bool,
    may_shorten: bool = True,
    nugget: Limits = FREE,
    sill: Limits = FREE,
) -> VariogramModel:
    """The nest on the same axes, with the same ratios of ranges, that is nearest the values' γ.

    Skewed values lose correlation faster than their scores. So ranges may shorten, and a short
    exponential structure may be added.
    """
    if not model.is_bounded:
        raise FitError("a model with no sill cannot be turned back from normal scores")
    total = sill.clip(float(anamorphosis(model.sill)))
    start = nugget.clip(min(float(anamorphosis(model.nugget)), 0.99 * total))
    if not model.structures:
        return VariogramModel.from_structures([], nugget=nugget.clip(total))
    rest = max(total - start, 1e-4 * total)
    ellipsoids = [structure.ellipsoid for structure in model.structures]
    reaches = np.vstack([one.axes * np.array(one.ranges)[:, None] for one in ellipsoids])
    lags = (reaches[:, None] * _LAGS[:, None]).reshape(-1, 3)
    flat = model.replace(distance=None)
    wanted = anamorphosis(flat.gamma_at(lags))
    error, structures = _nearest(model.structures, lags, wanted, start, rest, may_shorten)
    if may_add and may_shorten:
        amount, half = model.structures[0].contribution, ellipsoids[0].scaled(0.5)
        short = Structure.create("exponential", contribution=amount, range=half)
        lower, more = _nearest([short, *model.structures], lags, wanted, start, rest, True)
        structures = more if lower < error - _WORTH_A_STRUCTURE else structures
    return VariogramModel.from_structures(structures, nugget=start, distance=distance_of(model))


def _nearest(
    structures: Sequence[Structure],
    lags: Floats,
    wanted: Floats,
    nugget: float,
    rest: float,
    may_shorten: bool,
) -> tuple[float, list[Structure]]:
    """Share `rest` among the structures and size them. Also the relative error that is left."""
    count = len(structures)
    lengths = [lengths_in(structure.ellipsoid, lags) for structure in structures]

    def numbers(vector: Floats) -> tuple[Floats, Floats]:
        sizes = np.exp(vector[count:]) if may_shorten else np.ones(count)
        return rest * scipy.special.softmax(vector[:count]), sizes

    def errors(vector: Floats) -> Floats:
        parts = zip(structures, lengths, *numbers(vector), strict=True)
        curve = nugget + sum(amount * unit_curve(one, t / size) for one, t, amount, size in parts)
        # The slight pull to the start settles what the curve leaves open.
        return np.append((curve / wanted - 1) / math.sqrt(len(lags)), 1e-3 * (vector - first))

    shares = np.log([structure.contribution for structure in structures])
    first = np.append(np.maximum(shares - shares.max(), -7), np.linspace(-0.05, -1, count)[::-1])
    bounds = np.repeat([[-8, -3], [8, 0]], count, axis=1)
    best = scipy.optimize.least_squares(errors, first, bounds=bounds)
    return math.sqrt(2 * best.cost), [
        one.replace(contribution=float(amount)).with_ellipsoid(one.ellipsoid.scaled(size))
        for one, amount, size in zip(structures, *numbers(best.x), strict=True)
    ]
