"""Ordinary kriging of samples from other samples."""

from __future__ import annotations

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.ellipsoid import transform_of
from geoschema.inference.neighbours import NONE, Indices
from geoschema.objects.model.structure import unit_curve
from geoschema.objects.model.variogram import VariogramModel

_CELLS_AT_ONCE = 1 << 18
# γ between two samples at one place where there is no nugget, as a share of the largest γ.
_APART = 1e-9


def kriged(
    model: VariogramModel, coords: Floats, values: Floats, targets: Indices, near: Indices
) -> tuple[Floats, Floats]:
    """Each target's estimate from its row of `near`, and the error variance that is claimed.

    On a sphere, `coords` are points in space.
    """
    blocks = np.column_stack([near, targets])
    step = max(1, _CELLS_AT_ONCE // blocks.shape[1] ** 2)
    parts = [
        _kriged(model, coords, values, blocks[start : start + step])
        for start in range(0, len(blocks), step)
    ]
    estimates, variances = np.hstack(parts)
    return estimates, variances


def _kriged(model: VariogramModel, coords: Floats, values: Floats, blocks: Indices) -> Floats:
    size = blocks.shape[1]
    first, second = np.triu_indices(size, 1)
    gammas = _between(model, coords[blocks] - coords[blocks[:, -1:]], first, second)
    unit = gammas.max() or 1.0
    system = np.zeros((len(blocks), size, size))
    system[:, first, second] = system[:, second, first] = np.maximum(gammas / unit, _APART)
    sides = system[:, -1].copy()
    system[:, -1], system[:, :, -1], system[:, -1, -1], sides[:, -1] = 1, 1, 0, 1
    # A neighbour that is not there gets the equation "weight = 0".
    block, absent = np.nonzero(blocks == NONE)
    system[block, absent], system[block, absent, absent], sides[block, absent] = 0, 1, 0
    try:
        weights = np.linalg.solve(system, sides[..., None])[..., 0]
    except np.linalg.LinAlgError:
        weights = (np.linalg.pinv(system) @ sides[..., None])[..., 0]
    estimates = (weights[:, :-1] * values[blocks[:, :-1]]).sum(axis=1)
    return np.array([estimates, (weights * sides).sum(axis=1) * unit])


def _between(model: VariogramModel, points: Floats, first: Indices, second: Indices) -> Floats:
    """γ of these pairs in each block. The nugget parts two samples even at one place."""
    total = np.full((len(points), len(first)), model.nugget)
    for structure in model.structures:
        transform = transform_of(structure.ellipsoid)[:, : points.shape[-1]]
        scaled = np.einsum("bni,ai->abn", points, transform)
        lags = np.sqrt(sum((axis[:, first] - axis[:, second]) ** 2 for axis in scaled))
        if model.distance is not None:
            diameter = 2 * model.distance.radius / structure.ellipsoid.ranges[0]
            lags = diameter * np.arcsin(np.minimum(lags / diameter, 1))
        total += unit_curve(structure, lags) * structure.contribution
    return total
