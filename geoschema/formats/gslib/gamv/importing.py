"""The output of gamv or gam, with the geometry of its job and the variance of its data."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from geoschema.errors import InputError, note, silenced, warn
from geoschema.estimation.directions import rows_of
from geoschema.estimation.estimators import ESTIMATORS
from geoschema.formats.gslib.gamv.companion import Companion, find_companion, fingerprint
from geoschema.formats.gslib.gamv.job import CORRELOGRAM, COVARIANCE, CROSS, Job, Request
from geoschema.formats.gslib.gamv.matching import (
    by_request,
    check_data,
    data_variances,
    own_job,
    wrong_job,
)
from geoschema.formats.gslib.gamv.output import (
    LAST_DISTANCE_DIGIT,
    LAST_VALUE_DIGIT,
    NAME_WIDTH,
    OutputBlock,
    read_blocks,
)
from geoschema.formats.gslib.gamv.parameters import read_job
from geoschema.formats.gslib.gamv.running import note_inverted, samples_for
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.import_options import Numbers, is_checking, left_as_gap, variances
from geoschema.formats.shared.lag_rows import lag_columns
from geoschema.formats.shared.text_files import read_text
from geoschema.geometry.axes import Floats
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.storage import as_input, as_path


def read_output(
    path: Path, par: str | os.PathLike[str] | None, data_variance: Numbers | None
) -> list[ExperimentalVariogram]:
    blocks, par = read_blocks(path), as_input(par)
    if par is None:
        try:
            par = own_job(path, blocks)
        except InputError:
            if is_checking():
                return _without_job(blocks)
            raise
        note(f"{path}: taking its geometry from {par}")
    job = read_job(as_path(par))
    groups = by_request(blocks, job, path)
    companion = find_companion(job.heading, str(par))
    if companion and companion.output == fingerprint(read_text(path)):
        return [_as_written(job, groups[0], companion, data_variance)]
    if companion:
        warn(f"{path} has changed since geoschema wrote it, so only gamv's lines of {par} count")
    names = [f"{own[0].title} {' × '.join(dict.fromkeys(own[0].names))}" for own in groups]
    data = job.find_data()
    stated: list[Any] = [None] * len(groups)
    if data_variance is not None or not (data or all(r.standardized for r in job.requests)):
        source = f"{path} (whose data file {job.data_name!r:.200} is not at hand)"
        inverted = any(r.inverted and r.type == COVARIANCE for r in job.requests)
        stated, data = variances(data_variance, names, source, sets_values=inverted), None
    elif data:
        note(f"{path}: taking the variance from {data}")
    return [
        _imported(job, request, own, name, variance, data)
        for request, own, name, variance in zip(job.requests, groups, names, stated, strict=True)
    ]


def _without_job(blocks: list[OutputBlock]) -> list[ExperimentalVariogram]:
    """Enough to validate: each lag at its distance, and stand-ins for the directions."""
    left_as_gap("the job")
    curves: dict[tuple[str, ...], list[DirectionCurve]] = {}
    for number, block in enumerate(blocks):
        filled = [row[1:4] for row in block.rows if row.pairs and row.distance]
        distance, value, pairs = np.reshape(filled, (-1, 3)).T
        curve = DirectionCurve(
            azimuth=number / len(blocks), start=distance, end=distance, value=value, num_pairs=pairs
        )
        curves.setdefault((block.title, *block.names), []).append(curve)
    return [
        ExperimentalVariogram.from_directions(
            own, name=" ".join(dict.fromkeys(key)), data_variance=1.0, variogram_type=key[0]
        )
        for key, own in curves.items()
    ]


def _curve(
    job: Job,
    block: OutputBlock,
    request: Request,
    window: dict[str, Any],
    start: Floats,
    end: Floats,
) -> dict[str, Any]:
    """The keywords of a `DirectionCurve`: pairs counted once, and no row for distance zero."""
    doubled = window.get("azimuth_tolerance", 90) >= 90 and request.type != CROSS and not job.grid
    rows = block.rows[job.first_lag_row :][: len(start)]
    if len(rows) != len(start) or len(end) != len(start):
        raise InputError(f"{block.place}: expected {len(start)} lags; {wrong_job()}")
    for row, low, high in zip(rows, start, end, strict=True):
        # gamv sums in single precision.
        slack = LAST_DISTANCE_DIGIT + 1e-4 * high
        if row.pairs and not low - slack <= row.distance <= high + slack:
            raise InputError(
                f"{row.place}: expected a distance from {low:g} to {high:g}, "
                f"found {row.distance:g}; {wrong_job()}"
            )
        # With two variables, trimming can take away one order of a pair and leave the other.
        if doubled and row.pairs % 2 and request.tail == request.head:
            raise InputError(
                f"{row.place}: expected an even count, since gamv doubles this direction, "
                f"found {row.pairs}; {wrong_job()}"
            )
    pairs = np.array([(row.pairs + 1) // 2 if doubled else row.pairs for row in rows])
    means, values = [row.distance for row in rows], [row.value for row in rows]
    return window | lag_columns(start, end, means, values, pairs)


def _as_written(
    job: Job, blocks: list[OutputBlock], companion: Companion, data_variance: Numbers | None
) -> ExperimentalVariogram:
    request, fields = job.requests[0], dict[str, Any](companion.fields)
    if len(companion.curves) != len(blocks) or not {"name", "data_variance"} <= fields.keys():
        raise InputError(f"{job.path}: geoschema's line does not fit the rest; convert again")
    if data_variance is not None:
        [fields["data_variance"]] = variances(data_variance, ["it"], str(job.path))
    curves = [
        _curve(job, block, request, dict(stated), np.array(stated.start), np.array(stated.end))
        for block, stated in zip(blocks, companion.curves, strict=True)
    ]
    with at(str(job.path)):
        directions = [DirectionCurve(**curve) for curve in curves]
        found = ExperimentalVariogram.from_directions(directions, **fields)
    record = EstimateRecord(**request.options)
    return found._with_record(estimate=record) if companion.gslib_rules else found


def _imported(
    job: Job,
    request: Request,
    blocks: list[OutputBlock],
    name: str,
    variance: Any,
    data: Path | None,
) -> ExperimentalVariogram:
    curves = [
        _curve(job, block, request, rows_of(direction)[0], *job.bounds(direction))
        for block, direction in zip(blocks, job.directions_of(request), strict=True)
    ]
    cross = request.tail != request.head
    names: tuple[str, ...] = tuple(dict.fromkeys(blocks[0].names))
    if request.threshold is not None or max(map(len, names)) >= NAME_WIDTH:
        names = ()  # Renamed or cut short by gamv.
    spread = None if cross else variance
    if data:
        with silenced():
            samples = samples_for(job, request, data, {"keep_sentinels": True})
        if not job.grid:
            check_data(samples, request, blocks[0], data)
        names = samples.names
        variance, spread = data_variances(samples, request)
    if job.grid:
        _check_gams_faults(request)
    note_inverted(request)
    if request.inverted:
        top = spread if request.type == COVARIANCE else 1.0
        if top is None:
            raise InputError(f"{request.place}: type -3 of two variables needs the data file")
        curves = [curve | {"value": top - curve["value"]} for curve in curves]
    largest = max(np.fmax.reduce(np.abs(curve["value"]), initial=0) for curve in curves)
    if largest < 100 * LAST_VALUE_DIGIT:
        warn(f"{blocks[0].place}: gamv's five decimals leave little of values this small")
    measure = ESTIMATORS[request.options["estimator"]].measure
    prefix = "pseudo-cross-" if request.is_pseudo_cross else "cross-" if cross else ""
    with at(blocks[0].place):
        found = ExperimentalVariogram.from_directions(
            [DirectionCurve(**curve) for curve in curves],
            name=" ".join(name.split()),
            data_variance=1.0 if request.standardized else variance,
            variogram_type=prefix + measure,
            attribute=" × ".join(names) or None,
        )
    return found._with_record(estimate=EstimateRecord(**job.options(request)))


def _check_gams_faults(request: Request) -> None:
    """What gam 2.9's source gets wrong."""
    instead = "`geoschema estimate` runs the job rightly"
    if request.inverted and request.type == CORRELOGRAM:
        raise InputError(f"{request.place}: gam computes nothing for type -4; {instead}")
    if request.standardized and request.threshold is not None:
        warn(f"{request.place}: gam 2.9 standardises an indicator by a wrong variance; {instead}")
