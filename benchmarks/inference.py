"""How good and how quick `infer` is, beside gstlearn: `python -m benchmarks.inference [PART]...`.

The parts are `accuracy`, `gstlearn` and `million`, and by default all three are run.
"""

from __future__ import annotations

import statistics
import sys
import time
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

import geoschema
from benchmarks.deposits import KINDS, Deposit, deposit, excess_error
from benchmarks.timing import in_fresh_process, machine, markdown_table, peak_memory, seconds, timed
from geoschema.errors import silenced
from geoschema.geometry.axes import Floats

# gstlearn's fit of the sixth deposit did not end within half a minute.
SEEDS, PEER_SEEDS = range(24), range(5)


class Curve:
    """Stands in for a model where only γ at lag vectors is known."""

    def __init__(self, gamma_at: Callable[[Floats], Floats], structures: Any = ()) -> None:
        self.gamma_at, self.structures = gamma_at, structures


def skewed(plain: Deposit) -> tuple[Floats, Any]:
    """Lognormal grades with a coefficient of variation of 1.3, and their exact variogram."""
    truth = plain.truth

    def gamma_at(lags: Floats) -> Floats:
        return np.asarray(np.e**2 - np.exp(2 - truth.gamma_at(lags) / truth.sill))

    return np.exp((plain.values - 10) / np.sqrt(truth.sill)), Curve(gamma_at, truth.structures)


def processor_time(function: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    with silenced():
        result = function()
    return time.process_time() - start, result


def inferred(found: Deposit, values: Floats) -> tuple[float, geoschema.VariogramModel]:
    samples = geoschema.Samples(found.coords, values, holes=found.holes)
    return processor_time(lambda: geoschema.infer(samples))


def percentages(errors: list[float]) -> list[str]:
    return [f"{statistics.median(errors):.1%}", f"{max(errors):.1%}"]


def held(model: geoschema.VariogramModel, truth: geoschema.VariogramModel) -> list[bool]:
    """Whether the intervals hold the true nugget, longest range and major axis."""
    record = model.record and model.record.inference
    intervals = {one.name.split(" of ")[0]: one for one in (record.intervals if record else ())}
    found, true = model.structures[-1].ellipsoid, truth.structures[-1].ellipsoid
    off = np.degrees(np.arccos(min(1, abs(found.axes[0] @ true.axes[0]))))
    numbers = {"nugget": truth.nugget, "major range": true.ranges[0], "major axis": off}
    return [
        name in intervals and intervals[name].low <= number <= (intervals[name].high or np.inf)
        for name, number in numbers.items()
    ]


def accuracy() -> str:
    rows = []
    for kind, lognormal in product(KINDS, (False, True)):
        errors, times, inside = [], [], []
        for seed in SEEDS:
            found = deposit(seed, kind)
            values, truth = skewed(found) if lognormal else (found.values, found.truth)
            duration, model = inferred(found, values)
            errors.append(excess_error(model, truth, found.coords))
            times.append(duration)
            inside += [] if lognormal else [held(model, truth)]
        counts = ", ".join(str(sum(column)) for column in zip(*inside, strict=True))
        name = f"{kind}{', lognormal' * lognormal}"
        rows.append([name, *percentages(errors), counts, seconds(statistics.median(times))])
    header = ["Deposits", "Median excess", "Worst", "Held: nugget, range, axis", "Median time"]
    return markdown_table(header, rows)


def by_gstlearn(found: Deposit) -> Any:
    """Its automatic fit of a nugget and its default structure to 13 directions of 15 lags."""
    import gstlearn

    gstlearn.defineDefaultSpace(gstlearn.ESpaceType.RN, 3)
    table, request = gstlearn.Db(), gstlearn.VarioParam()
    for axis, column in enumerate(found.coords.T):
        table.addColumns(column.copy(), f"x{axis}", gstlearn.ELoc.X, axis)
    table.addColumns(found.values, "v", gstlearn.ELoc.Z)
    lag = float(np.linalg.norm(np.ptp(found.coords, axis=0))) / 3 / 15
    for way in (way for way in product((-1.0, 0.0, 1.0), repeat=3) if way > (0, 0, 0)):
        unit = np.divide(way, np.linalg.norm(way)).tolist()
        request.addDir(gstlearn.DirParam.create(nlag=15, dlag=lag, tolang=22.5, codir=unit))
    model = gstlearn.Model()
    shapes = gstlearn.ECov.fromKeys(["NUGGET", "SPHERICAL"])
    model.fit(gstlearn.Vario.computeFromDb(request, table), shapes)
    return model


def beside_gstlearn() -> str:
    results: dict[str, list[tuple[float, float]]] = {"geoschema": [], "gstlearn": []}
    for seed in PEER_SEEDS:
        found = deposit(seed, "drillholes")
        duration, theirs = processor_time(lambda: by_gstlearn(found))  # noqa: B023
        with silenced():
            imported: Any = geoschema.from_tool(theirs)
        runs = inferred(found, found.values), (duration, imported)
        for own, (taken, model) in zip(results.values(), runs, strict=True):
            own.append((taken, excess_error(model, found.truth, found.coords)))
    medians = {tool: statistics.median(t for t, _ in own) for tool, own in results.items()}
    rows = [
        [
            tool,
            *percentages([error for _, error in own]),
            seconds(medians[tool]),
            f"{medians[tool] / medians['geoschema']:.2f}",
        ]
        for tool, own in results.items()
    ]
    return markdown_table(["Tool", "Median excess", "Worst", "Median time", "Ratio"], rows)


def _million() -> list[str]:
    """Lognormal grades from a sum of random waves, in 10,000 holes of 100 samples."""
    rng = np.random.default_rng(0)
    collars = np.repeat(rng.uniform(0, 5000, (10_000, 2)), 100, axis=0)
    coords = np.column_stack([collars, np.tile(np.arange(0.0, -200, -2), 10_000)])
    field = np.zeros(len(coords))
    for wave in rng.normal(size=(100, 3)) / np.abs(rng.normal(size=(100, 1))) * (0.01, 0.02, 0.06):
        field += np.cos(coords @ wave + rng.uniform(0, 2 * np.pi))
    grades = np.exp(0.8 * field / field.std() + rng.normal(0, 0.4, len(field)))
    holes = np.repeat([f"DH{number:05}" for number in range(10_000)], 100)
    samples = geoschema.Samples(coords, grades, holes=holes)
    del collars, coords, field, grades, holes
    with silenced():
        duration, _ = timed(lambda: geoschema.infer(samples))
    return [f"{len(samples):,}", seconds(duration), f"{peak_memory():.0f} MB"]


def million() -> str:
    return markdown_table(["Samples", "Time", "Peak memory"], [in_fresh_process(_million)])


PARTS = {"accuracy": accuracy, "gstlearn": beside_gstlearn, "million": million}

if __name__ == "__main__":
    print(machine())
    for part in sys.argv[1:] or PARTS:
        print(f"\n{PARTS[part]()}", flush=True)
