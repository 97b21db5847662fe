"""Which job and which data made an output of gamv or gam, and what each curve answers."""

from __future__ import annotations

import contextlib
import math
from pathlib import Path, PureWindowsPath

import numpy as np

from geoschema.errors import GeoschemaError, InputError, silenced, suggest
from geoschema.formats.gslib.gamv.job import CUTOFF, LOGARITHMS, TYPES, Job, Request
from geoschema.formats.gslib.gamv.output import LAST_VALUE_DIGIT, OutputBlock
from geoschema.formats.gslib.gamv.parameters import read_job
from geoschema.formats.gslib.gamv.running import run_gamv_job
from geoschema.preparation.steps.category import code_indicator
from geoschema.preparation.steps.cutoff import cutoff_indicator
from geoschema.preparation.steps.transform import logarithms
from geoschema.samples import Samples
from geoschema.text import counted, listing, quoted

# gamv sums in single precision.
_SAME = 1e-3


def wrong_job() -> str:
    return f"name the parameter file that made it with {suggest('--par', 'convert')}"


def own_job(path: Path, blocks: list[OutputBlock]) -> Path:
    """The output's namesake, or the one job in its folder that names it or gives its values."""
    jobs = {}
    for par in sorted(path.parent.glob("*.[pP][aA][rR]")):
        with contextlib.suppress(InputError):
            jobs[par] = read_job(par)
    makers = [
        par for par, job in jobs.items() if PureWindowsPath(job.output_name).name == path.name
    ]
    if (namesake := path.with_suffix(".par")) in jobs or (namesake.is_file() and not makers):
        return namesake
    makers = makers or [par for par, job in jobs.items() if _gives(job, blocks, path)]
    if len(makers) == 1:
        return makers[0]
    beside = f"; beside it are {listing([par.name for par in makers or jobs])}" if jobs else ""
    raise InputError(
        f"{path}: gamv or gam output records no angles or lag bounds; {wrong_job()}{beside}"
    )


def _gives(job: Job, blocks: list[OutputBlock], path: Path) -> bool:
    """Whether running the job gives a renamed output's values.

    The same shape is no proof, since people edit a job's azimuths between runs.
    """
    try:
        groups = by_request(blocks, job, path)
        with silenced():
            found = run_gamv_job(job.path, keep_sentinels=True)
    except GeoschemaError:
        return False
    pairs = [
        (value, row.value)
        for request, variogram, own in zip(job.requests, found, groups, strict=True)
        if not request.inverted
        for curve, block in zip(variogram.directions, own, strict=True)
        for value, row in zip(curve.value, block.rows[job.first_lag_row :], strict=False)
        if row.pairs
    ]
    ours, theirs = np.reshape(pairs, (-1, 2)).T
    return bool(pairs) and np.allclose(ours, theirs, rtol=_SAME, atol=LAST_VALUE_DIGIT)


def by_request(blocks: list[OutputBlock], job: Job, path: Path) -> list[list[OutputBlock]]:
    rows, count = (job.lags.nlags or 0) + job.first_lag_row, len(job.directions)
    for block in blocks:
        if len(block.rows) != rows:
            cut = block is blocks[-1] and len(block.rows) < rows
            cause = f"it may be cut off, or else {wrong_job()}" if cut else wrong_job()
            raise InputError(
                f"{block.place}: expected {rows} rows under this title, as {job.path} has it, "
                f"found {len(block.rows)}; {cause}"
            )
    if len(blocks) != count * len(job.requests):
        raise InputError(
            f"{path}: expected {count * len(job.requests)} titles, as {job.path} has it, "
            f"found {len(blocks)}; {wrong_job()}"
        )
    for index, block in enumerate(blocks):
        title = TYPES[job.requests[index // count].type][0]
        if block.title != title:
            raise InputError(
                f"{block.place}: expected {title!r}, found {quoted(block.title)}; {wrong_job()}"
            )
    return [blocks[first : first + count] for first in range(0, len(blocks), count)]


def data_variances(samples: Samples, request: Request) -> tuple[float, float]:
    """The variance or covariance after any transform, and √(var tail × var head)."""
    values = samples.values
    present = ~np.isnan(values).any(axis=1)
    if request.threshold is not None:
        indicator = cutoff_indicator if request.type == CUTOFF else code_indicator
        values = indicator(values, request.threshold)
    elif request.type == LOGARITHMS:
        values = logarithms(values, request.place)
    if not present.any():
        raise InputError(
            f"{request.place}: no row has both variables; "
            f"add {suggest('--data-variance', 'convert')}"
        )
    centred = values[present] - values[present].mean(axis=0)
    each = np.nanvar(values, axis=0)
    return float(np.mean(centred[:, 0] * centred[:, -1])), math.sqrt(each[0] * each[-1])


def check_data(samples: Samples, request: Request, block: OutputBlock, data: Path) -> None:
    """The first row pairs each sample with itself, so it shows which data gamv had."""
    if request.type != 1 or request.is_pseudo_cross:
        return
    values, first = samples.values[~np.isnan(samples.values)], block.rows[0]
    count, mean = len(values), values.mean()
    other_mean = abs(first.tail_mean - mean) > 1e-3 * np.abs(values).mean() + LAST_VALUE_DIGIT
    if first.pairs < count or (first.pairs in (count, 2 * count) and other_mean):
        raise InputError(
            f"{first.place}: this row was not made from {data}, which has "
            f"{counted(count, 'value')} of mean {mean:g}; "
            f"add {suggest('--data-variance', 'convert')}"
        )
