"""geoschema, the floor and each installed peer on the same inputs, with their counts compared.

    python -m benchmarks.estimator [--scale 0.1]

The whole takes about ten minutes on two cores, nearly all of it in the peers. It ends with
status 1 if any counts differ.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.floor import floor_seconds_per_pair
from benchmarks.timing import machine, markdown_table, seconds
from benchmarks.tools import PEERS, Run, installed_version, measure_geoschema, measure_peer
from benchmarks.workloads import WORKLOADS

# The slower peers get a share of the points: at full size they need hours or tens of gigabytes.
# SciPy's KD-tree only counts pairs. It is here to check the counts where no peer can.
CONTESTS = [
    ("survey", 1.0, ["gstat"]),
    ("drillholes", 1.0, ["gstat", "gstools"]),
    ("grid", 1.0, ["gstat"]),
    ("survey", 0.25, ["gstat", "gstools", "gstlearn", "scikit-gstat"]),
    ("drillholes", 0.25, ["gstat", "gstools", "gstlearn"]),
    ("grid", 0.25, ["gstat", "gstools", "gstlearn"]),
    ("large", 0.25, ["scipy"]),
]
DIFFERENT = "DIFFERENT"


def own_rows(ours: dict[str, Run], scale: float, floor: float) -> Iterator[list[str]]:
    for name, run in ours.items():
        with tempfile.TemporaryDirectory() as empty:
            fresh = measure_geoschema(name, scale, empty, repeats=0)
        pairs = sum(run.counts)
        yield [
            name,
            f"{len(WORKLOADS[name](scale).values):,}",
            f"{pairs:,}",
            seconds(fresh.first_seconds),
            seconds(run.first_seconds),
            seconds(run.seconds),
            f"{run.seconds / pairs * 1e9:.2f} ns",
            f"{run.seconds / pairs / floor:.1f}×",
            f"{run.megabytes:.0f} MB",
        ]


def peer_rows(ours: dict[str, Run], scale: float, cache: str) -> Iterator[list[str]]:
    versions = {peer: installed_version(peer) for peer in PEERS}
    for name, share, peers in CONTESTS:
        own = ours[name] if share == 1 else measure_geoschema(name, scale * share, cache)
        workload = WORKLOADS[name](scale * share)
        for peer in filter(versions.get, peers):
            run = measure_peer(peer, name, scale * share)
            verdict = "equal" if run.counts == own.counts else DIFFERENT
            if peer == "gstat" and workload.azimuths:
                # Its window is a pyramid about our cone, so it must find at least our pairs.
                wider = all(a >= b for a, b in zip(run.counts, own.counts, strict=True))
                more = sum(run.counts) / sum(own.counts) - 1
                verdict = f"{more:.0%} more, in a wider window" if wider else DIFFERENT
            ratio = run.seconds / own.seconds
            yield [
                name,
                f"{len(workload.values):,}",
                f"{peer} {versions[peer]}" + (" (counts only)" if peer == "scipy" else ""),
                seconds(run.seconds),
                seconds(own.seconds),
                f"{ratio:.0f}×" if ratio >= 10 else f"{ratio:.1f}×",
                f"{run.megabytes:.0f} MB",
                f"{own.megabytes:.0f} MB",
                verdict,
            ]


def main() -> int:
    parser = argparse.ArgumentParser(description="Time the estimator beside its peers.")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the points")
    scale = parser.parse_args().scale
    floor = floor_seconds_per_pair()
    print(f"{machine()}. The floor is {floor * 1e9:.2f} ns a pair.\n")
    with tempfile.TemporaryDirectory() as cache:
        measure_geoschema("survey", 0.5, cache, repeats=0)
        ours = {name: measure_geoschema(name, scale, cache) for name in WORKLOADS}
        header = ["Workload", "Points", "Pairs", "Fresh install", "Cold", "Warm", "A pair"]
        header += ["Over the floor", "Peak memory"]
        print(markdown_table(header, own_rows(ours, scale, floor)))
        print(
            "\nFresh install and cold are the first call in a process, imports included, with an "
            "empty and a filled cache of compiled code. Warm is the best of three later calls. "
            "A peer's time leaves out its imports and the loading of its data.\n",
            flush=True,
        )
        rows = list(peer_rows(ours, scale, cache))
    header = ["Workload", "Points", "Peer", "Its time", "Ours, warm", "Ratio", "Its memory"]
    print(markdown_table([*header, "Our memory", "Its counts"], rows))
    return int(any(DIFFERENT in row for row in rows))


if __name__ == "__main__":
    sys.exit(main())
