"""Simulated deposits whose variogram is known, and what a fitted model costs when kriging them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, KDTree

from geoschema import (
    Direction,
    Ellipsoid,
    ExperimentalVariogram,
    Samples,
    Structure,
    VariogramModel,
    estimate,
)
from geoschema.geometry.axes import Floats, direction_vector

KINDS = ("survey", "drillholes")
_TARGETS, _NEIGHBOURS = 200, 32


class Deposit(NamedTuple):
    """`holes` numbers each sample's hole, and is None for a survey."""

    coords: Floats
    values: Floats
    holes: NDArray[np.intp] | None
    truth: VariogramModel


def deposit(seed: int, kind: str) -> Deposit:
    """A Gaussian field with a mean of 10, sampled by a 2-D `survey` or by `drillholes`."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    reach = rng.uniform(80, 200)
    coords, holes = (_survey(rng), None) if kind == "survey" else _drillholes(rng)
    coords = coords * reach
    truth = _random_model(rng, reach, flat=kind == "survey")
    factor = np.linalg.cholesky(truth.covariance_between(coords))
    return Deposit(coords, 10 + factor @ rng.standard_normal(len(coords)), holes, truth)


def _survey(rng: np.random.Generator) -> Floats:
    """400 to 800 points in a square four ranges wide, three in ten of them in eight clusters."""
    count = int(rng.integers(400, 801))
    centres = rng.uniform(0.3, 3.7, (8, 2))[rng.integers(8, size=count * 3 // 10)]
    scattered = rng.uniform(0, 4, (count - len(centres), 2))
    return np.vstack([scattered, rng.normal(centres, 0.1)])


def _drillholes(rng: np.random.Generator) -> tuple[Floats, NDArray[np.intp]]:
    """60 holes 0.38 ranges apart, two in five inclined, with 40 samples to a range."""
    traces = []
    for place in rng.choice(64, 60, replace=False):
        east, north = 0.38 * (np.array(divmod(place, 8)) + rng.uniform(-0.3, 0.3, 2))
        dip = rng.uniform(-75, -50) if rng.random() < 0.4 else -90.0
        depths = np.arange(0.5, rng.integers(30, 51)) / 40
        along = np.outer(depths, direction_vector(rng.uniform(0, 360), dip))
        traces.append(along + np.array([east, north, rng.normal(0, 0.02)]))
    return np.vstack(traces), np.concatenate([[k] * len(t) for k, t in enumerate(traces)])


def _random_model(rng: np.random.Generator, reach: float, *, flat: bool) -> VariogramModel:
    """A nugget of 5 to 40%, and one or two spherical or exponential structures on shared axes."""
    semi_major, minor = reach / np.sort(rng.uniform(1.5, 5, 2))
    if flat:
        across = reach / rng.uniform(1.5, 5)
        longest = Ellipsoid.from_azimuth((reach, across, across), azimuth=rng.uniform(0, 180))
    else:
        dip_azimuth, pitch = rng.uniform(0, (360, 180))
        dip = np.degrees(np.arccos(rng.random()))
        ranges = (reach, semi_major, minor)
        longest = Ellipsoid(ranges, dip_azimuth=dip_azimuth, dip=dip, pitch=pitch)
    sill, nugget = rng.uniform(0.5, 4), rng.uniform(0.05, 0.4)
    shares = {longest: 1.0}
    if rng.random() < 0.5:
        shrunk = np.array(longest.ranges) * rng.uniform(0.25, 0.45) * rng.uniform(0.8, 1.2, 3)
        share = rng.uniform(0.3, 0.6)
        shares = {Ellipsoid.from_axes(shrunk, longest.axes): share, longest: 1 - share}
    structures = [
        Structure.create(
            "spherical" if rng.random() < 0.5 else "exponential",
            contribution=share * sill * (1 - nugget),
            range=ellipsoid,
        )
        for ellipsoid, share in shares.items()
    ]
    return VariogramModel.from_structures(structures, nugget=sill * nugget)


def fan_variogram(made: Deposit) -> ExperimentalVariogram:
    """On the default lags, along 6 directions for a survey and 19 for drillholes."""
    if made.holes is None:
        fan = [Direction(azimuth=azimuth, azimuth_tolerance=15) for azimuth in range(0, 180, 30)]
    else:
        rings = {0: range(0, 180, 30), -30: range(0, 360, 45), -60: range(0, 360, 90), -90: [0]}
        fan = [Direction(azimuth=turn, dip=dip) for dip, turns in rings.items() for turn in turns]
    return estimate(Samples(made.coords, made.values), directions=fan)


def excess_error(model: VariogramModel, truth: VariogramModel, coords: Floats) -> float:
    """How much larger the mean squared error of ordinary kriging is with `model` than with `truth`.

    It is the expected error, at points among the samples, so it needs no values.
    """
    size = coords.shape[1]
    trials = np.random.default_rng(0).uniform(coords.min(0), coords.max(0), (10 * _TARGETS, size))
    targets = trials[Delaunay(coords, qhull_options="QJ").find_simplex(trials) >= 0][:_TARGETS]
    search = truth.structures[-1].ellipsoid
    to_ranges = (search.axes.T / search.ranges)[:size]
    near = coords[KDTree(coords @ to_ranges).query(targets @ to_ranges, _NEIGHBOURS)[1]]
    between, to_target = near[:, :, None] - near[:, None], near - targets[:, None]
    true_between, true_to_target = truth.gamma_at(between), truth.gamma_at(to_target)

    def error(used: VariogramModel) -> float:
        matrix = np.pad(used.gamma_at(between), ((0, 0), (0, 1), (0, 1)), constant_values=1)
        matrix[:, -1, -1] = 0
        side = np.pad(used.gamma_at(to_target), ((0, 0), (0, 1)), constant_values=1)
        weights = np.linalg.solve(matrix, side[..., None])[:, :-1, 0]
        spread = np.einsum("ti,tij,tj->t", weights, true_between, weights)
        return float(np.mean(2 * (weights * true_to_target).sum(axis=1) - spread))

    return error(model) / error(truth) - 1
