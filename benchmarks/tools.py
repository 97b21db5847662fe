"""One workload through each estimator, every one in a process of its own."""

from __future__ import annotations

import importlib.metadata
import math
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import best_of, in_fresh_process, peak_memory, timed
from benchmarks.workloads import NLAGS, TOLERANCE, WORKLOADS, Workload

# Tools whose lags are [start, end) get edges this much higher, which makes them (start, end].
_NUDGE = 1e-11

_GSTAT = """
suppressMessages({library(sp); library(gstat)})
given <- commandArgs(TRUE)
points <- read.csv(given[1])
coordinates(points) <- setdiff(names(points), "v")
if (given[2] == "True") gridded(points) <- TRUE
numbers <- as.numeric(given[-(1:2)])
options <- list(v ~ 1, points, cutoff = numbers[1], width = numbers[1] / numbers[2])
if (length(numbers) > 3)
  options <- c(options, list(tol.hor = numbers[3], tol.ver = numbers[3], alpha = numbers[-(1:3)]))
taken <- system.time(found <- do.call(variogram, options))[["elapsed"]]
status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM 0"
cat(taken, gsub("[^0-9]", "", grep("VmHWM", status, value = TRUE)), sprintf("%.0f", found$np))
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    counts: list[int]
    """The pairs in each lag that has any, direction by direction."""
    first_seconds: float = math.nan
    """For geoschema, the first call in the process, imports included."""


def _geoschema(name: str, scale: float, repeats: int) -> Run:
    workload = WORKLOADS[name](scale)
    warnings.filterwarnings("ignore", ".*fewer than 30 pairs")

    def estimate() -> list[int]:
        import geoschema

        directions = [geoschema.Direction(azimuth=azimuth) for azimuth in workload.azimuths]
        found = geoschema.estimate(
            geoschema.Samples(workload.coords, workload.values),
            nlags=NLAGS,
            maxlag=workload.maxlag,
            directions=directions or None,
        )
        return _filled([curve.num_pairs for curve in found.directions])

    first, counts = timed(estimate)
    peak = peak_memory()
    return Run(best_of(repeats, estimate) if repeats else first, peak, counts, first)


def measure_geoschema(name: str, scale: float, cache: str, repeats: int = 3) -> Run:
    """`cache` is the folder for compiled code; an empty one stands for a fresh install."""
    os.environ["NUMBA_CACHE_DIR"] = cache
    return in_fresh_process(_geoschema, name, scale, repeats)


def measured_pairs(name: str) -> int:
    """The pairs whose distance the kernel takes in an omnidirectional search, counted or not."""
    from geoschema import Distance
    from geoschema.pairs.ball.compiled import KernelSearch
    from geoschema.pairs.ball.neighbourhood import Neighbourhood
    from geoschema.pairs.sums import PairJob
    from geoschema.pairs.terms import PairTerm
    from geoschema.pairs.windows import Window

    workload = WORKLOADS[name](1)
    window = Window(np.eye(3), 90, 90, math.inf, math.inf, workload.edges, 0)
    values = workload.values
    job = PairJob(workload.coords, 3, values, values, PairTerm.PRODUCT, (window,), Distance(), 0)
    search = KernelSearch([job], Neighbourhood(job), threads=1)
    search.sum(*search.tasks(1))
    return sum(search.measured)


def _gstat(workload: Workload) -> Run:
    header = ",".join([*"xyz"[: workload.coords.shape[1]], "v"])
    numbers = [workload.maxlag, NLAGS, TOLERANCE, *workload.azimuths]
    with tempfile.TemporaryDirectory() as folder:
        table, script = Path(folder, "points.csv"), Path(folder, "variogram.R")
        rows = np.column_stack([workload.coords, workload.values])
        np.savetxt(table, rows, "%.17g", ",", header=header, comments="")
        script.write_text(_GSTAT)
        command = ["Rscript", script, table, workload.gridded, *numbers]
        printed = subprocess.check_output(list(map(str, command)), text=True)
    taken, kibibytes, *counts = printed.split()
    return Run(float(taken), int(kibibytes) * 1024 / 1e6 or math.nan, list(map(int, counts)))


def _gstools(workload: Workload) -> Run:
    import gstools

    radians = np.radians(workload.azimuths)
    axes = np.column_stack([np.sin(radians), np.cos(radians), 0 * radians])
    cones = {"direction": axes, "angles_tol": math.radians(TOLERANCE)} if len(axes) else {}
    arguments = workload.coords.T, workload.values, workload.edges + _NUDGE
    return _run(lambda: gstools.vario_estimate(*arguments, return_counts=True, **cones)[2])


def _gstlearn(workload: Workload) -> Run:
    import gstlearn

    dimensions = workload.coords.shape[1]
    gstlearn.defineDefaultSpace(gstlearn.ESpaceType.RN, dimensions)
    table = gstlearn.Db()
    for axis, column in enumerate(workload.coords.T):
        table.addColumns(column.copy(), f"x{axis}", gstlearn.ELoc.X, axis)
    table.addColumns(workload.values, "v", gstlearn.ELoc.Z)
    request = gstlearn.VarioParam()
    lags = {"nlag": NLAGS, "dlag": workload.maxlag / NLAGS, "breaks": workload.edges + _NUDGE}
    for azimuth in np.radians(workload.azimuths):
        axis_vector = [math.sin(azimuth), math.cos(azimuth), 0.0]
        request.addDir(gstlearn.DirParam.create(tolang=TOLERANCE, codir=axis_vector, **lags))
    if not workload.azimuths:
        request.addDir(gstlearn.DirParam.create(**lags))

    def estimate() -> list[Any]:
        found = gstlearn.Vario.computeFromDb(request, table)
        return [found.getSwVec(row) for row in range(request.getNDir())]

    return _run(estimate)


def _scikit_gstat(workload: Workload) -> Run:
    import skgstat

    warnings.simplefilter("ignore")
    options = {"bin_func": workload.edges[1:], "maxlag": workload.maxlag, "fit_method": None}

    def estimate() -> Any:
        found = skgstat.Variogram(workload.coords, workload.values, **options)
        assert len(found.experimental) == NLAGS
        return found.bin_count

    return _run(estimate)


def _kd_tree(workload: Workload) -> Run:
    from scipy.spatial import KDTree

    def count() -> Any:
        tree = KDTree(workload.coords)
        return tree.count_neighbors(tree, workload.edges, cumulative=False)[1:] // 2

    return _run(count)


def _run(count: Callable[[], Any]) -> Run:
    taken, counts = timed(count)
    return Run(taken, peak_memory(), _filled(counts))


def _filled(counts: Any) -> list[int]:
    return [int(count) for count in np.hstack(list(counts)) if count > 0]


PEERS = {
    "gstat": _gstat,
    "gstools": _gstools,
    "gstlearn": _gstlearn,
    "scikit-gstat": _scikit_gstat,
    "scipy": _kd_tree,
}


def installed_version(peer: str) -> str | None:
    if peer != "gstat":
        try:
            return importlib.metadata.version(peer)
        except importlib.metadata.PackageNotFoundError:
            return None
    if shutil.which("Rscript") is None:
        return None
    command = ["Rscript", "-e", 'cat(format(packageVersion("gstat")))']
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout or None


def measure_peer(peer: str, name: str, scale: float) -> Run:
    return in_fresh_process(_run_peer, peer, name, scale)


def _run_peer(peer: str, name: str, scale: float) -> Run:
    return PEERS[peer](WORKLOADS[name](scale))
