"""Desurveying, domains and compositing, beside reading the same assays, and as holes multiply."""

from __future__ import annotations

import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks.timing import machine, markdown_table, seconds
from geoschema import read_samples

MOST_INTERVALS = 1_000_000
INTERVALS_A_HOLE = (200, 20)
REPEATS = 3
ROCKS = np.array(["granite", "shale", "sandstone", "breccia", "dyke"])


def write_tables(holes: int, intervals: int, folder: Path) -> dict[str, Path]:
    random, stations = np.random.default_rng(0), 2 + intervals // 15
    names = np.char.add("DH", np.arange(holes).astype(str))
    ends = random.uniform(1, 3, (holes, intervals + 1)).cumsum(axis=1).round(2)
    bends = random.normal(size=(2, holes, stations)).cumsum(axis=2)
    grades = random.lognormal(size=holes * intervals).round(3)
    units = max(2, intervals // 10)
    contacts = np.sort(random.uniform(0, 1, (holes, units + 1)), axis=1) * ends[:, -1:]
    contacts[:, 0], contacts[:, -1] = 0, ends[:, -1]
    rocks = random.choice(ROCKS, (holes, units))
    tables = {
        "lithology": {
            "hole": names.repeat(units),
            "from": contacts[:, :-1].round(2).ravel(),
            "to": contacts[:, 1:].round(2).ravel(),
            "rock": rocks.ravel(),
        },
        "assay": {
            "hole": names.repeat(intervals),
            "from": ends[:, :-1].ravel(),
            "to": ends[:, 1:].ravel(),
            "cu": pa.array(grades, mask=random.random(len(grades)) < 0.05),
        },
        "collar": {
            "hole": names,
            **{axis: random.uniform(0, 5e3, holes).round(2) for axis in "xyz"},
        },
        "survey": {
            "hole": names.repeat(stations),
            "depth": np.tile(30.0 * np.arange(stations), holes),
            "azimuth": ((random.uniform(0, 360, (holes, 1)) + bends[0]) % 360).round(1).ravel(),
            "dip": (bends[1] - 60).round(1).ravel(),
        },
    }
    plain = pyarrow.csv.WriteOptions(quoting_style="none")
    for name, columns in tables.items():
        pyarrow.csv.write_csv(pa.table(columns), folder / f"{name}.csv", plain)
    return {name: folder / f"{name}.csv" for name in tables}


def processor_time(assay: Path, **options: Any) -> float:
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        read_samples(assay, value="cu", hole="hole", **options)
        times.append(time.process_time() - start)
    return min(times)


def peak_memory(assay: Path, **options: Any) -> int:
    """NumPy's and Python's, with all that Arrow allocated on top."""
    arrow = pa.default_memory_pool()
    before = arrow.total_bytes_allocated()
    tracemalloc.start()
    read_samples(assay, value="cu", hole="hole", **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return int(peak + arrow.total_bytes_allocated() - before)


def costs(holes: int, intervals: int) -> tuple[float, float, float, int]:
    """The time to read the assays, to place and composite them, and that by rock; its memory."""
    with tempfile.TemporaryDirectory() as folder:
        paths = write_tables(holes, intervals, Path(folder))
        by_rock: dict[str, Any] = {"intervals": paths.pop("lithology"), "by": "rock"}
        return (
            processor_time(paths["assay"]),
            processor_time(**paths, composite=6),
            processor_time(**paths, **by_rock, composite=6),
            peak_memory(**paths, **by_rock, composite=6),
        )


def main() -> None:
    warnings.simplefilter("ignore")
    rows = []
    for intervals in INTERVALS_A_HOLE:
        holes = MOST_INTERVALS // intervals
        tenth, (read, placed, by_rock, memory) = (costs(n, intervals) for n in (holes // 10, holes))
        ratios = (placed / read, by_rock / read, by_rock / tenth[2], memory / tenth[3])
        rows.append([f"{holes:,}", seconds(read), *(f"{ratio:.1f}×" for ratio in ratios)])
    print(f"{MOST_INTERVALS:,} intervals; processor time, best of {REPEATS}, on {machine()}.\n")
    header = ["Holes", "Reading the assays", "Placed and composited", "The same, by rock"]
    print(markdown_table([*header, "Time over a tenth's", "Memory over a tenth's"], rows))


if __name__ == "__main__":
    main()
