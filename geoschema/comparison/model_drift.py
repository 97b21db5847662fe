"""The search for the lag vector at which two models differ most."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from geoschema.comparison.drift import Drift
from geoschema.geometry.axes import Floats, direction_angles
from geoschema.geometry.ellipsoid import transform_of
from geoschema.objects.model.structure import Coefficient, unit_curve
from geoschema.objects.model.variogram import VariogramModel

# Lags in units of a range: closely where shapes bend or swing, and widely for their tails.
_RADII = np.concatenate([np.linspace(0.05, 4, 80), np.geomspace(1e-9, 1e6, 46)])
_FAR = 1e60
_DIRECTIONS, _STARTS, _ROUNDS, _MOVES = 150, 8, 70, 8


class _Difference:
    """Of two models, at lag vectors. The zero vector stands for a lag just above 0."""

    def __init__(self, a: VariogramModel, b: VariogramModel) -> None:
        self.models, size = (a, b), len(np.atleast_2d(a.sill))
        self.names = a.variables or b.variables or [str(k + 1) for k in range(size)]
        self.orders = [[*map(self.names.index, x.variables or self.names)] for x in self.models]
        self.structures = [*a.structures, *b.structures]
        self.is_bounded = all(part.is_bounded for part in self.structures)
        self.reach = math.pi * a.distance.radius if a.distance else math.inf
        self.transforms = [[transform_of(x.ellipsoid) for x in m.structures] for m in self.models]
        self.sills = np.maximum(*(np.diag(self._matrix(k, x.sill)) for k, x in enumerate((a, b))))

    def _matrix(self, side: int, coefficient: Coefficient) -> Floats:
        order = self.orders[side]
        matrix = np.empty((len(order), len(order)))
        matrix[np.ix_(order, order)] = coefficient
        return matrix

    def _gamma(self, side: int, vectors: Floats) -> Floats:
        model = self.models[side]
        total = np.zeros((*vectors.shape[:-1], 1, 1)) + self._matrix(side, model.nugget)
        for part, transform in zip(model.structures, self.transforms[side], strict=True):
            curve = unit_curve(part, np.linalg.norm(vectors @ transform.T, axis=-1))
            total += np.multiply.outer(curve, self._matrix(side, part.contribution))
        return total

    def reachable(self, vectors: Floats) -> Floats:
        """No two places on a sphere are more than half its circumference apart."""
        if self.reach == math.inf:
            return vectors
        lags = np.linalg.norm(vectors, axis=-1, keepdims=True)
        shortened: Floats = vectors * (self.reach / np.maximum(lags, self.reach))
        return shortened

    def entries(self, vectors: Floats) -> Floats:
        left, right = (self._gamma(side, vectors) for side in (0, 1))
        levels = self.sills
        if not self.is_bounded:
            levels = np.maximum(levels, np.maximum(left, right).diagonal(axis1=-2, axis2=-1))
        roots = np.sqrt(levels)
        scale = roots[..., :, None] * roots[..., None, :]
        shares: Floats = abs(left - right) / np.where(scale > 0, scale, 1)
        return shares

    def __call__(self, vectors: Floats) -> Floats:
        shares: Floats = self.entries(vectors).max(axis=(-2, -1))
        return shares


def _directions(own: Floats, frames: list[Floats]) -> Floats:
    """Vectors of one range: its axes, where it departs most from each other one, and all round."""
    count = np.arange(_DIRECTIONS) + 0.5
    up, turn = count / _DIRECTIONS, count * math.pi * (3 - math.sqrt(5))
    flat, back = np.sqrt(1 - up**2), np.linalg.inv(own)
    spiral = np.column_stack([flat * np.cos(turn), flat * np.sin(turn), up])
    extremes = [np.linalg.svd(other @ back)[2] for other in frames]
    # Along the crossing of two flat ellipsoids, both structures are still rising.
    crossings = np.array([np.cross(p[-1], q[-1]) for p, q in combinations(_axes(frames), 2)])
    units = np.concatenate([np.eye(3), *extremes, crossings.reshape(-1, 3) @ own.T, spiral])
    lengths = np.linalg.norm(units, axis=1, keepdims=True)
    vectors: Floats = (units / np.where(lengths > 0, lengths, 1)) @ back.T
    return vectors


def _axes(frames: list[Floats]) -> list[Floats]:
    """Of each ellipsoid, the longest first."""
    return [np.linalg.svd(frame)[2][::-1] for frame in frames]


def _starts(difference: _Difference, frames: list[Floats]) -> Iterator[Floats]:
    for frame in frames:
        directions = _directions(frame, frames)
        # Apart, so that a broad difference at long lags cannot hide a narrow one.
        for radii in (np.array([_FAR]), _RADII[_RADII <= 1], _RADII[_RADII > 1]):
            vectors = difference.reachable(directions[:, None] * radii[:, None])
            shares = difference(vectors)
            best = np.argsort(-shares.max(axis=1).round(12), kind="stable")
            # Some lesser ones too, which may lie on the slope of another peak.
            rows = [0, 1, 2, *best[:_STARTS], *best[_STARTS :: len(best) // _STARTS]]
            rows = rows[: 3 + _STARTS] if len(radii) == 1 else rows
            yield vectors[rows, shares[rows].argmax(axis=1)]


def _climbed(difference: _Difference, vectors: Floats, frames: list[Floats]) -> Floats:
    """A random search from each vector, with steps shaped like each ellipsoid in turn."""
    random, rows = np.random.default_rng(0), np.arange(len(vectors))
    shares, steps = difference(vectors), np.full(len(vectors), 0.2)
    backs = [np.linalg.inv(frame) for frame in frames]
    for _ in range(_ROUNDS):
        moves = [vectors[:, None] * np.array([[-0.5], [0.5]])] + [
            np.linalg.norm(vectors @ frame.T, axis=1)[:, None, None]
            * (random.normal(size=(_MOVES, 3)) * random.random((_MOVES, 1)) @ back.T)
            for frame, back in zip(frames, backs, strict=True)
        ]
        tried = vectors[:, None] + steps[:, None, None] * np.concatenate(moves, axis=1)
        found = difference(tried := difference.reachable(tried))
        best = found.argmax(axis=1)
        better = found[rows, best] > shares + 1e-13
        vectors = np.where(better[:, None], tried[rows, best], vectors)
        shares = np.where(better, found[rows, best], shares)
        steps = np.minimum(steps * np.where(better, 1.2, 0.5), 0.3)
    return vectors


def _place(difference: _Difference, vector: Floats) -> str:
    lag, parts = float(np.linalg.norm(vector)), difference.structures
    if lag == 0:
        return "just above lag 0, in the nugget"
    is_far = lag > math.sqrt(_FAR) * max(max(part.ellipsoid.ranges) for part in parts)
    if is_far and difference.is_bounded:
        return "at the longest lags, in the sill"
    where = "at the longest lags" if is_far else f"at lag {lag:.4g}"
    if all(part.ellipsoid.is_sphere for part in parts):
        return f"{where}, in every direction"
    azimuth, dip = (round(x, 1) for x in direction_angles(-vector if vector[2] > 0 else vector))
    azimuth = 0 if dip == -90 else azimuth % (360 if dip else 180)
    return f"{where}, azimuth {azimuth:g}, dip {dip + 0.0:g}"


def model_drift(a: VariogramModel, b: VariogramModel) -> Drift:
    """For models of the same variables and the same kind of distance."""
    # In one order, so that the search takes the same path whichever is given first.
    difference = _Difference(*sorted((a, b), key=lambda model: model.model_dump_json()))
    every = [transform for side in difference.transforms for transform in side]
    frames = list({frame.tobytes(): frame for frame in every}.values())
    vectors = np.zeros((1, 3))
    if frames:
        starts = np.concatenate(list(_starts(difference, frames)))
        vectors = np.concatenate([vectors, _climbed(difference, starts, frames)])
    shares = difference(vectors)
    # Among equals, the nugget comes first and the sill next.
    vector = vectors[np.argmax(shares >= shares.max() * (1 - 1e-9))]
    scale = "the sill" if difference.is_bounded else "the sill or, above it, the higher curve"
    place, names = _place(difference, vector), difference.names
    if len(names) > 1:
        entry = sorted(set(divmod(int(difference.entries(vector[None]).argmax()), len(names))))
        place += f", for variable{'s' * (len(entry) - 1)} {' × '.join(names[k] for k in entry)}"
    return Drift(float(shares.max()), scale, place)
