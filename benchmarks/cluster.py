"""Two Dask worker processes beside one, and the share of their time that moves the data.

python -m benchmarks.cluster [--scale 1] [--repeats 2]
"""

from __future__ import annotations

import argparse
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from dask.utils import key_split
from distributed import Client, LocalCluster

import geoschema
from benchmarks.timing import machine, markdown_table, seconds, timed
from benchmarks.workloads import LARGE_REACH, NLAGS, large
from geoschema.errors import silenced

FILES = 4
STAGES = ("Reading", "Sharing out", "Sending", "Searching")
_STAGE_OF_TASK = {"load": "Reading", "survey": "Reading", "sum_tile": "Searching"}


@dataclass(frozen=True)
class Run:
    workers: int
    seconds: float
    spent: Counter[str]
    """The workers' seconds in each stage, by their own clocks."""
    pairs: list[int]

    def row(self, alone: Run) -> list[str]:
        shares = [self.spent[stage] / (self.seconds * self.workers) for stage in STAGES]
        percentages = [f"{share:.1%}" for share in (*shares, max(0, 1 - sum(shares)))]
        ratio = f"{alone.seconds / self.seconds:.2f}×"
        return [str(self.workers), seconds(self.seconds), ratio, *percentages]


def write_dataset(folder: Path, scale: float) -> Path:
    """In random order, the worst case: every file has points of every tile."""
    points = large(scale)
    folder.mkdir()
    for number, rows in enumerate(np.array_split(np.arange(len(points.values)), FILES)):
        columns = dict(zip("xyz", points.coords[rows].T, strict=True))
        pq.write_table(
            pa.table({**columns, "v": points.values[rows]}), folder / f"{number}.parquet"
        )
    return folder


def _clocks(client: Any) -> Counter[str]:
    metrics = client.run(lambda dask_worker: dict(dask_worker.digests_total))
    spent = Counter[str]()
    for key, value in (item for worker in metrics.values() for item in worker.items()):
        if isinstance(key, tuple) and key[-1] == "seconds":
            if key[0] == "execute" and key[-2] in ("thread-cpu", "thread-noncpu"):
                spent[_STAGE_OF_TASK.get(key_split(key[-3]), "Sharing out")] += value
            elif key[0] == "gather-dep":
                spent["Sending"] += value
    return spent


def measure(client: Any, dataset: Path) -> Run:
    before = _clocks(client)
    options: dict[str, Any] = {"value": "v", "maxlag": LARGE_REACH, "nlags": NLAGS}
    with silenced():
        taken, found = timed(lambda: geoschema.estimate(dataset, scheduler=client, **options))
    pairs = found.directions[0].num_pairs.tolist()
    return Run(len(client.nthreads()), taken, _clocks(client) - before, pairs)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time one and two Dask workers.")
    parser.add_argument("--scale", type=float, default=1.0, help="millions of points")
    parser.add_argument("--repeats", type=int, default=2)
    given = parser.parse_args()
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    best = []
    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(n_workers=1, **local) as cluster,
        Client(cluster) as client,
    ):
        dataset = write_dataset(Path(folder, "points"), given.scale)
        small = write_dataset(Path(folder, "warm-up"), 0.3)
        for workers in (1, 2):
            cluster.scale(workers)
            client.wait_for_workers(workers)
            measure(client, small)  # Loads the kernel in each worker.
            runs = [measure(client, dataset) for _ in range(given.repeats)]
            best.append(min(runs, key=lambda run: run.seconds))
    if best[0].pairs != best[1].pairs:
        raise SystemExit("one worker and two counted different pairs")
    size = f"{given.scale * 1e6:,.0f} points and {sum(best[0].pairs):,} pairs"
    print(f"{machine()}. {size}, best of {given.repeats}.\n")
    header = ["Workers", "Time", "Speed-up", *STAGES, "Waiting"]
    print(markdown_table(header, [run.row(best[0]) for run in best]))


if __name__ == "__main__":
    main()
