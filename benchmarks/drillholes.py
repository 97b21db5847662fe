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

HOLES = (500, 5_000, 50_000)
INTERVALS, STATIONS = 200, 15
REPEATS = 3


def write_tables(holes: int, folder: Path) -> dict[str, Path]:
    random = np.random.default_rng(0)
    names = np.char.add("DH", np.arange(holes).astype(str))
    ends = random.uniform(1, 3, (holes, INTERVALS + 1)).cumsum(axis=1).round(2)
    bends = random.normal(size=(2, holes, STATIONS)).cumsum(axis=2)
    grades = random.lognormal(size=holes * INTERVALS).round(3)
    tables = {
        "assay": {
            "hole": names.repeat(INTERVALS),
            "from": ends[:, :-1].ravel(),
            "to": ends[:, 1:].ravel(),
            "cu": pa.array(grades, mask=random.random(len(grades)) < 0.05),
        },
        "collar": {
            "hole": names,
            **{axis: random.uniform(0, 5e3, holes).round(2) for axis in "xyz"},
        },
        "survey": {
            "hole": names.repeat(STATIONS),
            "depth": np.tile(30.0 * np.arange(STATIONS), holes),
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


def main(sizes: tuple[int, ...] = HOLES) -> None:
    warnings.simplefilter("ignore")
    rows, before = [], None
    for holes in sizes:
        with tempfile.TemporaryDirectory() as folder:
            paths = write_tables(holes, Path(folder))
            read, whole = processor_time(paths["assay"]), processor_time(**paths, composite=6)
        ratios = [f"{whole / read:.2f}", f"{whole / before:.1f}" if before else ""]
        rows.append(
            [f"{holes:,}", f"{holes * INTERVALS:,}", seconds(read), seconds(whole), *ratios]
        )
        before = whole
    print(f"Processor time, best of {REPEATS}, on {machine()}.\n")
    header = ["Holes", "Intervals", "Reading the assays", "Reading, desurveying and compositing"]
    print(markdown_table([*header, "Ratio", "To the row above"], rows))


if __name__ == "__main__":
    main()
