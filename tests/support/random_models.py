"""Seeded nested 3-D models, as complex as a target can hold, and oblique lags to try them on."""

import numpy as np

from geoschema import Ellipsoid, Structure, VariogramModel

SEEDS = range(50)
_PARAMETERS = {
    "matern": lambda rng: {"order": rng.uniform(0.3, 6)},
    "power": lambda rng: {"exponent": rng.uniform(0.2, 1.9)},
    "generalisedcauchy": lambda rng: {"alpha": int(rng.choice([3, 5, 7, 9]))},
}


def _ellipsoid(rng):
    # The ranges come in any order, and the angles fill the whole of Evo's limits.
    dip_azimuth, dip, pitch = rng.uniform(0, [360, 180, 360])
    return Ellipsoid(rng.uniform(20, 200, 3), dip_azimuth=dip_azimuth, dip=dip, pitch=pitch)


def random_model(seed, shapes, *, most=4, anisotropy="own"):
    """The first shape goes round with the seed, so that every one is used."""
    rng, shapes = np.random.default_rng(seed), shapes.split()
    shared = _ellipsoid(rng) if anisotropy == "shared" else Ellipsoid(100.0)
    structures = []
    for index in range(rng.integers(min(2, most), most + 1)):
        shape = str(rng.choice(shapes)) if index else shapes[seed % len(shapes)]
        ellipsoid = _ellipsoid(rng) if anisotropy == "own" else shared.scaled(rng.uniform(0.4, 2))
        own = _PARAMETERS[shape](rng) if shape in _PARAMETERS else {}
        structures.append(
            Structure.create(shape, contribution=rng.uniform(0.1, 1), range=ellipsoid, **own)
        )
    return VariogramModel.from_structures(structures, nugget=rng.uniform(0, 0.4) * (seed % 4 > 0))


def oblique_lags(seed=0):
    """Twenty vectors, from well inside the ranges to beyond some."""
    vectors = np.random.default_rng(1000 + seed).normal(size=(20, 3))
    return (
        vectors / np.linalg.norm(vectors, axis=1, keepdims=True) * np.c_[np.geomspace(2, 150, 20)]
    )
