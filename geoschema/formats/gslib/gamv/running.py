"""Running a gamv or gam job with our estimator."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from geoschema.errors import InputError, OptionError, note, warn
from geoschema.estimation.variograms import estimate
from geoschema.formats.gslib.gamv.job import CROSS, LOGARITHMS, Job, Request
from geoschema.formats.gslib.gamv.parameters import read_job
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.options.reading import ReadingKeywords, TableOptions
from geoschema.samples import Samples, read_samples
from geoschema.samples.grid import Grid
from geoschema.samples.sources import read_table
from geoschema.storage import is_url, named


def run_gamv_job(
    path: str | os.PathLike[str], **reading: Unpack[ReadingKeywords]
) -> list[ExperimentalVariogram]:
    """A variogram for each one that the job asks for. `reading` adds to its own settings."""
    if is_url(path):
        raise InputError(
            f"{named(path)}: a gamv job names its data file, which is never fetched; copy both here"
        )
    job = read_job(Path(path))
    for name in ("coords", "trim", "grid", "spacing", "origin"):
        if name in reading:
            raise OptionError(f"{path} is a {job.program} job, which sets that; leave --{name} out")
    for request in job.requests:
        if request.is_pseudo_cross:
            raise InputError(
                f"{request.place}: type {request.type} with two variables is a pseudo-cross "
                "variogram, which geoschema does not estimate; type 2 is the cross-variogram"
            )
    data = job.find_data()
    if data is None:
        raise InputError(
            f"{path}: its data file {job.data_name!r:.200} is neither beside it nor in the "
            "current folder; correct the first line after START"
        )
    loaded: dict[tuple[int, int, bool], Samples] = {}
    found = []
    for request in job.requests:
        key = (request.tail, request.head, request.type == LOGARITHMS)
        if key not in loaded:
            loaded[key] = samples_for(job, request, data, {**reading})
        found.append(_estimate(job, request, loaded[key]))
    return found


def samples_for(job: Job, request: Request, data: Path, reading: dict[str, Any]) -> Samples:
    """The request's one or two variables, trimmed as gamv trims them."""
    low, high = job.limits
    if request.type == LOGARITHMS:
        low = max(low, math.nextafter(1e-20, 1))
    value = list(dict.fromkeys([request.tail, request.head]))
    reading = reading | {"value": value, "trim": (low, math.nextafter(high, -math.inf))}
    if job.grid:
        return _cells(job, job.grid, data, reading)
    axes = tuple(column for column in job.axes if column)
    samples = read_samples(data, coords=axes, **reading)
    if job.axes[: len(axes)] == axes:
        return samples
    # A section such as x, 0, z keeps each axis in its place. No reading option says that, so
    # the options are not recorded: they would read other samples.
    coords = np.zeros((len(samples), 3))
    coords[:, np.flatnonzero(job.axes)] = samples.coords
    source = samples.source and replace(samples.source, options={})
    return samples._with(coords=coords, coord_names=("x", "y", "z"), source=source)


def _cells(job: Job, grid: Grid, data: Path, reading: dict[str, Any]) -> Samples:
    """The file's only grid, or one of those that follow each other in it."""
    form = {name: reading.pop(name) for name in TableOptions.declared() if name in reading}
    table, size = read_table(data, **form), math.prod(grid.shape)
    reading |= {"grid": grid.shape, "spacing": grid.spacing, "origin": grid.origin}
    if len(table) < size * job.realisation:
        raise InputError(
            f"{data}: grid {job.realisation} of {job.path} needs {size * job.realisation:,} rows, "
            f"and there are {len(table):,}"
        )
    if len(table) == size:
        return read_samples(data, **reading, **form)
    note(f"{data}: taking grid {job.realisation}, of {size:,} among its {len(table):,} rows")
    rows = slice(size * (job.realisation - 1), size * job.realisation)
    columns = [table.find(str(number)) for number in reading.pop("value")]
    cells = {table.names[k]: table.numbers(k)[rows] for k in columns}
    return read_samples(cells, value=list(cells), **reading)


def note_inverted(request: Request) -> None:
    if request.inverted:
        measure = request.options["estimator"]
        note(f"{request.place}: type -{request.type} is stored as the {measure}, right way up")


def _estimate(job: Job, request: Request, samples: Samples) -> ExperimentalVariogram:
    note_inverted(request)
    absent = np.isnan(samples.values)
    if request.type != CROSS and (absent.any(axis=1) != absent.all(axis=1)).any():
        warn(
            f"{request.place}: only rows with both variables are paired, "
            "whereas GSLIB also pairs a row that has just the one it needs"
        )
    return estimate(
        samples,
        value=samples.names[0],
        value2=samples.names[-1],
        directions=job.directions_of(request),
        nlags=None if job.grid else job.lags.nlags,
        lag=job.lags.lag,
        lag_tolerance=job.lags.lag_tolerance,
        **job.options(request),
    )
