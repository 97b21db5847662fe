"""Experimental variograms that lie exactly on a known model, and random models to make them of."""

from itertools import product

import numpy as np
from scipy.spatial.transform import Rotation

from geoschema import DirectionCurve, Ellipsoid, ExperimentalVariogram, Structure, VariogramModel
from geoschema.geometry.axes import direction_angles

LAGS = np.arange(1, 21) * 10.0
# The axes, face diagonals and body diagonals of a cube.
THIRTEEN = [direction_angles(v) for v in product((-1, 0, 1), repeat=3) if v > (0, 0, 0)]


def curve(values, distances=LAGS, pairs=100, **geometry):
    distances = np.asarray(distances, dtype=float)
    return DirectionCurve(
        start=distances * 0.99,
        end=distances * 1.01,
        centroid=distances,
        value=values,
        num_pairs=np.broadcast_to(pairs, distances.shape),
        **geometry,
    )


def experimental(*curves, name="v", data_variance=1.0, **fields):
    return ExperimentalVariogram.from_directions(
        curves, name=name, data_variance=data_variance, **fields
    )


def curves_of(model, directions, distances=LAGS):
    return [
        curve(model.gamma(distances, azimuth=azimuth, dip=dip), distances, azimuth=azimuth, dip=dip)
        for azimuth, dip in directions
    ]


def random_model(rng, structures):
    """Ranges from 12 to 180. Half the nests have one orientation, half have one a structure."""
    shared = Rotation.from_quat(rng.normal(size=4)).as_matrix() if rng.random() < 0.5 else None
    parts = []
    for _ in range(structures):
        major = rng.uniform(40, 180)
        ranges = [major, *major * np.sort(rng.uniform(0.3, 1, 2))[::-1]]
        axes = Rotation.from_quat(rng.normal(size=4)).as_matrix() if shared is None else shared
        parts.append(
            Structure.create(
                rng.choice(["spherical", "exponential", "gaussian", "cubic"]),
                contribution=rng.uniform(0.2, 1),
                range=Ellipsoid.from_axes(ranges, axes),
            )
        )
    return VariogramModel.from_structures(parts, nugget=rng.uniform(0, 0.4))


def nest_of(model):
    return "+".join(structure.shape for structure in model.structures)


def largest_gap(first, second, distances=LAGS):
    """Along 40 oblique directions, as a share of the first model's sill."""
    units = np.random.default_rng(0).normal(size=(40, 1, 3))
    vectors = units / np.linalg.norm(units, axis=-1, keepdims=True) * distances[:, None]
    return np.abs(first.gamma_at(vectors) - second.gamma_at(vectors)).max() / np.max(first.sill)
