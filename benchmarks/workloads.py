"""Seeded inputs for the estimator. `scale` multiplies the number of points."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geoschema.geometry.axes import Floats

NLAGS = 20
TOLERANCE = 22.5
LARGE_REACH, LARGE_DENSITY = 100.0, 1e-3
"""The longest lag of `large` in metres, and its points to a cubic metre."""

_WAVES = 24
_SAMPLES_PER_HOLE = 100
_ROWS_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Workload:
    coords: Floats
    values: Floats
    maxlag: float
    azimuths: tuple[float, ...] = ()
    """Horizontal directions, each with TOLERANCE. Empty for omnidirectional."""
    gridded: bool = False

    @property
    def edges(self) -> Floats:
        return np.linspace(0, self.maxlag, NLAGS + 1)


def survey(scale: float = 1.0) -> Workload:
    """40,000 points scattered over a square kilometre, at UTM coordinates."""
    generator = np.random.default_rng(1)
    local = generator.uniform(0, 1000, (int(40_000 * scale), 2))
    return Workload(local + np.array([500_000, 7_000_000]), _field(generator, local), 470.0)


def drillholes(scale: float = 1.0) -> Workload:
    """400 steep holes of 100 samples each, searched in four directions."""
    generator = np.random.default_rng(2)
    count = int(400 * scale)
    plan, height = generator.uniform(0, 1000, (count, 2)), generator.uniform(290, 310, count)
    bearing = generator.uniform(0, 2 * math.pi, count)
    plunge = np.radians(generator.uniform(55, 90, count))
    level = np.cos(plunge)
    down = np.column_stack([np.sin(bearing) * level, np.cos(bearing) * level, -np.sin(plunge)])
    depths = 2.03 * (np.arange(_SAMPLES_PER_HOLE) + 0.5)
    holes = zip(np.column_stack([plan, height]), down, strict=True)
    coords = np.concatenate([collar + np.outer(depths, axis) for collar, axis in holes])
    return Workload(coords, _field(generator, coords), 300.0, azimuths=(0.0, 45.0, 90.0, 135.0))


def grid(scale: float = 1.0) -> Workload:
    """260 × 300 unit cells, given as points."""
    north, east = np.indices([round(side * math.sqrt(scale)) for side in (300, 260)], float)
    coords = np.column_stack([east.ravel(), north.ravel()])
    return Workload(coords, _field(np.random.default_rng(3), 4 * coords), 100.0, gridded=True)


def large(scale: float = 1.0) -> Workload:
    """A million points in a cubic kilometre. The cube grows with them, so the density stays."""
    generator = np.random.default_rng(4)
    coords = generator.uniform(0, 1000 * scale ** (1 / 3), (int(1_000_000 * scale), 3))
    return Workload(coords, _field(generator, coords), LARGE_REACH)


WORKLOADS: dict[str, Callable[[float], Workload]] = {
    make.__name__: make for make in (survey, drillholes, grid, large)
}


def _field(generator: np.random.Generator, coords: Floats) -> Floats:
    """Random waves of unit variance, plus noise. Made in pieces, to stay out of peak memory."""
    wave_vectors = generator.normal(scale=1 / 60, size=(coords.shape[1], _WAVES))
    phases = generator.uniform(0, 2 * math.pi, _WAVES)
    pieces = np.array_split(coords, math.ceil(len(coords) / _ROWS_AT_ONCE))
    waves = np.concatenate([np.cos(piece @ wave_vectors + phases).sum(axis=1) for piece in pieces])
    noise = generator.normal(scale=0.4, size=len(coords))
    values: Floats = waves / math.sqrt(_WAVES / 2) + noise
    return values
