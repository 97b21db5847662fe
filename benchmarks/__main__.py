"""The headline ratios, each measured side by side. All of them take about four minutes.

python -m benchmarks [--wolfpass WP_assay.csv] [ROW ...]
"""

from __future__ import annotations

import argparse
import math
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import commands, packing, sharing
from benchmarks.floor import floor_seconds_per_pair
from benchmarks.timing import Contest, machine, markdown_table
from benchmarks.tools import installed_version, measure_geoschema, measure_peer, measured_pairs


def beside_gstat(cache: str) -> Iterator[Contest]:
    ours, theirs = measure_geoschema("survey", 1, cache, repeats=7), math.nan
    if installed_version("gstat"):
        peer = measure_peer("gstat", "survey", 1)
        if peer.counts != ours.counts:
            raise SystemExit("the pair counts differ from gstat's")
        theirs = peer.seconds
    yield Contest("survey", ours.seconds, "gstat", theirs)


def beside_the_floor(cache: str) -> Iterator[Contest]:
    measure_geoschema("survey", 0.5, cache, repeats=0)
    ours = measure_geoschema("large", 1, cache)
    pairs = sum(ours.counts)
    job = (
        f"large, in {ours.megabytes:.0f} MB, measuring {measured_pairs('large') / pairs:.2f} pairs"
    )
    yield Contest(
        f"{job} for each that counts", ours.seconds, "the floor", pairs * floor_seconds_per_pair()
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, cache = Path(name), str(Path(name, "kernel"))
        rows: dict[str, Callable[[], Iterator[Contest]]] = {
            "everyday": lambda: commands.everyday(folder, given.wolfpass),
            "compiling": partial(commands.compiling, folder),
            "validate": partial(commands.validating, folder),
            "packing": partial(packing.round_trips, folder),
            "sectors": sharing.sectors,
            "directions": sharing.directions,
            "variables": sharing.variables,
            "survey": partial(beside_gstat, cache),
            "large": partial(beside_the_floor, cache),
        }
        parser = argparse.ArgumentParser("python -m benchmarks", description="The headline ratios.")
        parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(rows)}")
        parser.add_argument("--wolfpass", type=Path, help="WP_assay.csv, from Evo's Python SDK")
        given = parser.parse_args()
        if unknown := set(given.rows) - rows.keys():
            parser.error(f"no row {min(unknown)!r}; there are {', '.join(rows)}")
        warnings.filterwarnings("ignore", ".*fewer than 30 pairs")
        print(f"{machine()}\n\n{markdown_table(Contest.HEADER, [])}")
        for row in given.rows or rows:
            for contest in rows[row]():
                print(f"| {' | '.join(contest.cells())} |", flush=True)


if __name__ == "__main__":
    main()
