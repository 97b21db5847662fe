"""What a user waits for: whole commands, each beside the tool that they would otherwise run."""

from __future__ import annotations

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import geoschema
from benchmarks.timing import Contest, timed
from benchmarks.workloads import Workload, drillholes, survey

_GSTAT = """
suppressMessages({library(sp); library(gstat)})
given <- commandArgs(TRUE)
samples <- read.csv(given[1])
samples <- samples[!is.na(samples[[given[2]]]), ]
coordinates(samples) <- intersect(names(samples), c("X", "Y", "Z"))
write.csv(variogram(as.formula(paste(given[2], "~ 1")), samples), "gstat.csv")
"""
_TURNS = 7


def _runner(folder: Path) -> Callable[..., None]:
    """Runs a command as it would run once installed by pip, which compiles the bytecode."""
    environment = {**os.environ, "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    environment["PYTHONPATH"] = str(Path(geoschema.__file__).parents[1])

    def run(*words: object, fresh: bool = False) -> None:
        cache = tempfile.mkdtemp(dir=folder) if fresh else str(folder / "kernel")
        settings = environment | {"NUMBA_CACHE_DIR": cache}
        subprocess.run(
            list(map(str, words)), env=settings, cwd=folder, check=True, capture_output=True
        )

    return run


def _medians(*commands: Callable[[], None], turns: int = _TURNS) -> list[float]:
    """Taken in turn, after one run each that fills the caches."""
    times = [[timed(command)[0] for command in commands] for _ in range(turns + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def _written(workload: Workload, path: Path) -> Path:
    header = ",".join([*"XYZ"[: workload.coords.shape[1]], "CU_pct"])
    np.savetxt(
        path, np.c_[workload.coords, workload.values], "%.6f", ",", header=header, comments=""
    )
    return path


def _estimates(folder: Path, table: Path, label: str, turns: int) -> Iterator[Contest]:
    run, beside = _runner(folder), "`Rscript` with gstat"
    words = (
        sys.executable,
        "-m",
        "geoschema",
        "estimate",
        table,
        "--value",
        "CU_pct",
        "-o",
        "a.json",
    )
    commands = [partial(run, *words, fresh=True), partial(run, *words)]
    if shutil.which("Rscript"):
        (folder / "gstat.R").write_text(_GSTAT)
        commands.append(partial(run, "Rscript", "gstat.R", table, "CU_pct"))
    first, later, theirs, *_ = *_medians(*commands, turns=turns), np.nan
    yield Contest(f"{label}, first run after install", first, beside, theirs)
    yield Contest(f"{label}, later runs", later, beside, theirs)


def everyday(folder: Path, wolfpass: Path | None) -> Iterator[Contest]:
    """Without the Wolfpass assays, as many seeded drillhole samples stand in for them."""
    table = wolfpass or _written(drillholes(0.2), folder / "holes.csv")
    label = "Wolfpass" if wolfpass else "Seeded drillholes"
    yield from _estimates(folder, table.resolve(), f"`estimate`: {label}, 8,000 samples", _TURNS)


def compiling(folder: Path) -> Iterator[Contest]:
    table = _written(survey(), folder / "survey.csv")
    yield from _estimates(folder, table, "`estimate`: survey, 40,000 samples", 1)


def validating(folder: Path) -> Iterator[Contest]:
    run, create, python = _runner(folder), geoschema.VariogramModel.create, sys.executable
    model = create("spherical", nugget=0.1, range=(90, 40), azimuth=30) + create("exponential")
    geoschema.write(model, folder / "model.json")
    table = _written(drillholes(0.2), folder / "holes.csv")
    run(python, "-m", "geoschema", "estimate", table, "--value", "CU_pct", "-o", "lags.json")
    run(python, "-m", "geoschema", "fit", "lags.json", "-o", "fitted.json")
    schema = (
        Path(__file__).parents[1]
        / "schemas"
        / f"variogram-{model.schema_id.split('/')[3]}.schema.json"
    )
    ours, recorded, theirs = _medians(
        partial(run, python, "-m", "geoschema", "validate", "model.json"),
        partial(run, python, "-m", "geoschema", "validate", "fitted.json"),
        partial(run, python, "-m", "check_jsonschema", "--schemafile", schema, "model.json"),
        turns=3 * _TURNS,
    )
    yield Contest("`validate`: one model", ours, "check-jsonschema", theirs)
    yield Contest(
        "`validate`: one model with the record of its fit", recorded, "check-jsonschema", theirs
    )
