"""How time and memory grow with the points, and what a billion of them would need.

python -m benchmarks.growth [--scale 0.1]
"""

from __future__ import annotations

import argparse
import math
import tempfile
from collections.abc import Iterator

import numpy as np

import geoschema
from benchmarks.timing import in_fresh_process, machine, markdown_table, peak_memory, seconds, timed
from benchmarks.tools import Run, measure_geoschema
from benchmarks.workloads import LARGE_DENSITY, LARGE_REACH
from geoschema.estimation.cluster.tiles import LARGEST_TILE
from geoschema.pairs.threads import available_threads

BILLION = 1e9
CORES = 256


def growth_rows(runs: dict[int, Run]) -> Iterator[list[str]]:
    previous = None
    for points, run in runs.items():
        pairs = sum(run.counts)
        added = "" if previous is None else f"{_bytes_per_point(runs, previous, points):.0f} B"
        rate = f"{run.seconds / pairs * 1e9:.2f} ns"
        memory = f"{run.megabytes:,.0f} MB"
        yield [f"{points:,}", f"{pairs:,}", seconds(run.seconds), rate, memory, added]
        previous = points


def _bytes_per_point(runs: dict[int, Run], fewer: int, more: int) -> float:
    return (runs[more].megabytes - runs[fewer].megabytes) * 1e6 / (more - fewer)


def whole_grid(shape: tuple[int, ...]) -> list[str]:
    """With the default lags, which reach a third of the diagonal."""
    samples = geoschema.Samples.from_grid(np.random.default_rng(5).normal(size=shape))
    taken, found = timed(lambda: geoschema.estimate(samples))
    pairs = int(found.directions[0].num_pairs.sum())
    return [" × ".join(map(str, shape)), f"{pairs:,}", seconds(taken), f"{peak_memory():,.0f} MB"]


def billion_rows(runs: dict[int, Run]) -> list[list[str]]:
    fewest, *_, most = runs
    reach, density = LARGE_REACH, LARGE_DENSITY
    neighbours = density * 4 / 3 * math.pi * reach**3
    pairs = BILLION * neighbours / 2
    core_seconds = runs[most].seconds * available_threads() / sum(runs[most].counts)
    side = (LARGEST_TILE / density) ** (1 / 3)
    held = density * (side + 2 * reach) ** 3
    per_point = _bytes_per_point(runs, fewest, most)
    base = runs[fewest].megabytes - fewest * per_point / 1e6
    hours = pairs * core_seconds / 3600
    return [
        [
            "Neighbours of a point",
            f"{density:g} a m³ × 4π/3 × ({reach:g} m)³",
            f"{neighbours:,.0f}",
        ],
        ["Pairs", f"10⁹ × {neighbours:,.0f} / 2", f"{pairs:.2g}"],
        ["Search", f"pairs × {core_seconds * 1e9:.1f} ns of one core", f"{hours:.1f} core-hours"],
        [f"Search on {CORES} cores", "if evenly shared", seconds(hours * 3600 / CORES)],
        [
            "Tiles",
            f"10⁹ / {LARGEST_TILE:,}, each {side:.0f} m wide",
            f"{BILLION / LARGEST_TILE:,.0f}",
        ],
        [
            "Points of a tile and its halo",
            f"at most a cube of {side + 2 * reach:.0f} m",
            f"{held:,.0f}",
        ],
        [
            "Memory to search a tile",
            f"{base:.0f} MB + {per_point:.0f} B a point",
            f"{base + held * per_point / 1e6:.0f} MB",
        ],
        [
            "Data in all tiles",
            "32 B a point, halos included",
            f"at most {32 * held / LARGEST_TILE * BILLION / 1e9:.0f} GB",
        ],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the estimator at growing sizes.")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the points")
    scale = parser.parse_args().scale
    with tempfile.TemporaryDirectory() as cache:
        measure_geoschema("survey", 0.5, cache, repeats=0)
        runs = {
            round(1e6 * size * scale): measure_geoschema("large", size * scale, cache, repeats=1)
            for size in (0.1, 1, 10)
        }
    print(f"{machine()}. The large workload at equal density:\n")
    header = ["Points", "Pairs", "Warm", "A pair", "Peak memory", "For each added point"]
    print(markdown_table(header, growth_rows(runs)))

    shapes = [(round(2000 * scale**0.5),) * 2, (round(150 * scale ** (1 / 3)),) * 3]
    grids = [in_fresh_process(whole_grid, shape) for shape in shapes]
    print("\nGrids by FFT, with the default lags:\n")
    print(markdown_table(["Nodes", "Pairs", "Cold", "Peak memory"], grids))

    print("\nA billion points of that density, worked out from the rates above and not run.")
    print("[Clusters](clusters.md#speed) measures the share that moving the data adds.\n")
    print(markdown_table(["Quantity", "Working", "Result"], billion_rows(runs)))


if __name__ == "__main__":
    main()
