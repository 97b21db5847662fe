"""How good fits are and how long they take: `python -m benchmarks.fitting [quality|speed]`."""

from __future__ import annotations

import statistics
import sys
import time
from collections.abc import Iterator
from functools import partial
from itertools import product

import gstools
import numpy as np

import geoschema
from benchmarks.deposits import KINDS, deposit, excess_error, fan_variogram
from benchmarks.timing import best_of, machine, markdown_table, seconds, timed
from geoschema.errors import silenced
from geoschema.geometry.axes import Floats, direction_angles

LAGS = np.arange(1.0, 21.0) * 10
THIRTEEN = [direction_angles(v) for v in product((-1, 0, 1), repeat=3) if v > (0, 0, 0)]
NESTS, DEPOSITS, NOISE_FIELDS = 10, 24, 100


def measured(
    model: geoschema.VariogramModel,
    directions: list[tuple[float, float]],
    noise: float,
    rng: np.random.Generator,
) -> geoschema.ExperimentalVariogram:
    curves = [
        geoschema.DirectionCurve(
            azimuth=azimuth,
            dip=dip,
            start=LAGS - 5,
            end=LAGS + 5,
            value=model.gamma(LAGS, azimuth=azimuth, dip=dip) * rng.normal(1, noise, len(LAGS)),
            num_pairs=np.full(len(LAGS), 500),
        )
        for azimuth, dip in directions
    ]
    return geoschema.ExperimentalVariogram.from_directions(curves, name="v", data_variance=1.0)


def by_gstools(shape: str, values: Floats) -> Floats:
    model = getattr(gstools, shape.title())(dim=2)
    model.fit_variogram(LAGS, values)
    return np.asarray(model.variogram(LAGS))


def isotropic_row(shape: str) -> list[str]:
    """Both tools minimise the same error: equal weights, with a free nugget."""
    true = geoschema.VariogramModel.create(shape, range=110, nugget=0.2)
    found = measured(true, [(0, 0)], 0.03, np.random.default_rng(0))
    values = found.directions[0].value
    ours = partial(geoschema.fit, found, shape, weights="equal")
    theirs = partial(by_gstools, shape, values)
    our_error, their_error = (np.sum((g - values) ** 2) for g in (ours().gamma(LAGS), theirs()))
    our_time, their_time = best_of(30, ours), best_of(30, theirs)
    return [
        shape,
        f"{1000 * our_time:.1f} ms",
        f"{1000 * their_time:.1f} ms",
        f"{our_time / their_time:.2f}",
        f"{our_error / their_error:.6f}",
    ]


def random_nest(rng: np.random.Generator) -> geoschema.VariogramModel:
    structures = []
    for major in (rng.uniform(40, 80), rng.uniform(110, 180)):
        dip_azimuth, dip, pitch = rng.uniform(0, (360, 90, 180))
        ranges = major * np.array([1, rng.uniform(0.5, 0.9), rng.uniform(0.25, 0.5)])
        ellipsoid = geoschema.Ellipsoid(ranges, dip_azimuth=dip_azimuth, dip=dip, pitch=pitch)
        structures.append(
            geoschema.Structure.create("spherical", contribution=0.45, range=ellipsoid)
        )
    return geoschema.VariogramModel.from_structures(structures, nugget=0.1)


def nested_row(model: str, noise: float) -> list[str]:
    rng = np.random.default_rng(0)
    variograms = [measured(random_nest(rng), THIRTEEN, noise, rng) for _ in range(NESTS)]
    times = [timed(partial(geoschema.fit, found, model))[0] for found in variograms]
    return [f"`{model}`", f"{noise:.0%}", seconds(statistics.median(times)), seconds(max(times))]


def deposit_rows(kind: str) -> Iterator[list[str]]:
    deposits = [deposit(seed, kind) for seed in range(DEPOSITS)]
    variograms = list(map(fan_variogram, deposits))
    for guards in (True, False):
        errors, times, runaways, smooth = [], [], 0, 0
        for made, found in zip(deposits, variograms, strict=True):
            start = time.process_time()
            model = geoschema.fit(found, guards=guards)
            times.append(time.process_time() - start)
            errors.append(excess_error(model, made.truth, made.coords))
            last = max(curve.end[-1] for curve in found.directions)
            runaways += any(max(s.ellipsoid.ranges) > 2 * last for s in model.structures)
            smooth += any(s.shape in ("gaussian", "cubic") for s in model.structures)
        scores = f"{statistics.median(errors):.1%}", f"{max(errors):.1%}"
        yield [
            kind,
            "on" if guards else "off",
            *scores,
            str(runaways),
            str(smooth),
            seconds(max(times)),
        ]


def noise_row(count: int, *, skewed: bool) -> list[str]:
    variograms = []
    for seed in range(NOISE_FIELDS):
        rng = np.random.default_rng([count, seed])
        values = rng.lognormal(size=count) if skewed else rng.normal(size=count)
        variograms.append(geoschema.estimate(geoschema.Samples(rng.random((count, 2)), values)))
    return [f"{'lognormal' if skewed else 'Gaussian'} noise", str(count), *structured(variograms)]


def skewed_row() -> list[str]:
    """Lognormal grades that do have a structure."""
    variograms = []
    for made in (deposit(seed, "survey") for seed in range(NOISE_FIELDS)):
        grades = np.exp((made.values - made.values.mean()) / made.values.std())
        variograms.append(geoschema.estimate(geoschema.Samples(made.coords, grades)))
    return ["lognormal surveys", "400 to 800", *structured(variograms)]


def structured(variograms: list[geoschema.ExperimentalVariogram]) -> Iterator[str]:
    for guards in (True, False):
        yield str(sum(bool(geoschema.fit(found, guards=guards).structures) for found in variograms))


def quality() -> None:
    print(f"`auto` on {DEPOSITS} deposits of each kind; {machine()}.\n")
    header = [
        "Deposits",
        "Guards",
        "Median excess",
        "Worst excess",
        "Runaways",
        "Smooth",
        "Slowest",
    ]
    print(markdown_table(header, (row for kind in KINDS for row in deposit_rows(kind))))
    print(f"\nHow many of {NOISE_FIELDS} fields get a structure.\n")
    rows = [noise_row(count, skewed=skewed) for skewed in (False, True) for count in (150, 800)]
    print(markdown_table(["Field", "Samples", "With guards", "Without"], [*rows, skewed_row()]))


def speed() -> None:
    print(f"One structure on {len(LAGS)} lags, best of 30 runs; {machine()}.\n")
    header = ["Shape", "geoschema", "GSTools", "Time ratio", "Error ratio"]
    print(markdown_table(header, map(isotropic_row, ("spherical", "exponential", "gaussian"))))
    print(f"\nFull 3-D fits of {NESTS} random two-structure models, on 13 directions.\n")
    rows = [nested_row(m, noise) for m in ("spherical+spherical", "auto") for noise in (0, 0.03)]
    print(markdown_table(["Model", "Noise", "Median", "Slowest"], rows))


if __name__ == "__main__":
    with silenced():
        for part in sys.argv[1:] or ["quality", "speed"]:
            {"quality": quality, "speed": speed}[part]()
