"""Desurveying and compositing, beside reading the same intervals, and as the holes multiply."""

from __future__ import annotations

import tempfile
import time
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


def write_tables(holes: int, intervals: int, folder: Path) -> dict[str, Path]:
    random, stations = np.random.default_rng(0), 2 + intervals // 15
    names = np.char.add("DH", np.arange(holes).astype(str))
    ends = random.uniform(1, 3, (holes, intervals + 1)).cumsum(axis=1).round(2)
    bends = random.normal(size=(2, holes, stations)).cumsum(axis=2)
    grades = random.lognormal(size=holes * intervals).round(3)
    tables = {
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


def times(holes: int, intervals: int) -> tuple[float, float]:
    """Of reading the assays alone, and of that with desurveying and compositing."""
    with tempfile.TemporaryDirectory() as folder:
        paths = write_tables(holes, intervals, Path(folder))
        return processor_time(paths["assay"]), processor_time(**paths, composite=6)


def main() -> None:
    warnings.simplefilter("ignore")
    rows = []
    for intervals in INTERVALS_A_HOLE:
        holes = MOST_INTERVALS // intervals
        (_, tenth), (read, whole) = times(holes // 10, intervals), times(holes, intervals)
        ratios = [f"{whole / read:.1f}", f"{whole / tenth:.1f}"]
        rows.append([f"{holes:,}", seconds(read), seconds(whole), *ratios])
    print(f"{MOST_INTERVALS:,} intervals; processor time, best of {REPEATS}, on {machine()}.\n")
    header = ["Holes", "Reading the assays", "With desurveying and compositing", "Ratio"]
    print(markdown_table([*header, "Ratio to a tenth of the holes"], rows))


if __name__ == "__main__":
    main()
