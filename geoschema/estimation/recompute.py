"""An object's own directions and lags, filled again from its samples."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from geoschema.errors import InputError, silenced
from geoschema.estimation.directions import (
    AnyDirection,
    Direction,
    Downhole,
    Omnidirectional,
    Surface,
)
from geoschema.estimation.estimators import ESTIMATORS
from geoschema.estimation.in_memory import estimate_locally
from geoschema.estimation.options import RECORDED, Recipe
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.records.estimate import EstimateRecord, SourceRecord, TableRecord
from geoschema.samples import Samples, read_samples
from geoschema.storage.line_endings import same_but_for_line_endings


def recompute(
    obj: ExperimentalVariogram,
    source: Any,
    readings: dict[str, Samples] | None = None,
    /,
    *,
    value: str | None = None,
    value2: str | None = None,
    **given: Any,
) -> ExperimentalVariogram:
    """Follow the object's record, or for another tool's object its tables and `variogram_type`.

    `source` is `Samples` or whatever `read_samples` takes. The keywords override the record.
    `readings` keeps what was read, for further objects with the same source.
    """
    record = obj._recipe
    cross, named = (obj.measure or "").startswith("cross-"), (obj.attribute or "").split(" × ")
    if cross and record.value2 is None and len(named) == 2:
        value, value2 = value or named[0], value2 or named[1]
    value, value2 = value or record.value or obj.attribute, value2 or record.value2
    if cross and value2 is None:
        raise InputError("it crosses two variables; name them with --value and --value2")
    if not (curves := obj.directions) or not all(len(curve.start) for curve in curves):
        raise InputError("it has no lags to recompute, or a direction that has none")
    given = {"estimator": record.estimator or _estimator_of(obj), **given}
    samples, recipe = recorded_samples(
        record, source, readings, value=value, value2=value2, **given
    )
    asked = Surface(record.surface.normal) if record.surface else [*map(_asked, curves)]
    with silenced():
        return estimate_locally(samples, replace(recipe, directions=asked, name=obj.name), curves)


def recorded_samples(
    record: EstimateRecord, source: Any, readings: dict[str, Samples] | None = None, /, **given: Any
) -> tuple[Samples, Recipe]:
    """The samples of a record's domain, and the options that prepare them as it says.

    `given` overrides the record's variables, preparation and reading, and has the collar and
    survey tables. Files that are not the recorded ones are refused.
    """
    if len(record.sources or ()) > 1:
        raise InputError("it was merged from several sets of samples; check each part instead")
    origin = record.sources[0] if record.sources else SourceRecord(rows_read=0, rows_used=0)
    settings = {
        name: setting
        for name in (*RECORDED, "value", "value2")
        for setting in (getattr(record, name), given.pop(name, None))
        if setting is not None
    }
    distance = record.distance.to_distance() if record.distance else "euclidean"
    recipe = Recipe(distance=distance, sample=origin.sample, seed=origin.seed, **settings)
    samples, readings = source, {} if readings is None else readings
    if not isinstance(source, Samples):
        _check_tables_given(origin, given)
        options = _reading(origin, recipe, given)
        if (key := repr(sorted(options.items()))) not in readings:
            readings[key] = read_samples(source, **options)
        samples = readings[key]
    if samples.source is not None:
        _check_file(origin, samples.source.sha256, source, "this file")
        tables = {table.role: table for table in samples.source.tables}
        for table in origin.tables or ():
            if table.role in tables:
                found = tables[table.role].sha256
                _check_file(table, found, given.get(table.role), f"this {table.role} table")
    if origin.domain is not None and samples.domain != origin.domain:
        if origin.domain not in (domains := samples.split()):
            raise InputError(f"the samples have no domain {origin.domain!r}")
        samples = domains[origin.domain]
    if recipe.value2 is None and len(samples.names) == 1:
        # The reader also finds a column by its number, or under another spelling.
        recipe = replace(recipe, value=None)
    return samples, recipe


def _check_tables_given(origin: SourceRecord, given: Mapping[str, Any]) -> None:
    files = {table.role: table.file for table in origin.tables or ()}
    if lacking := [role for role in files if given.get(role) is None]:
        flags = " ".join(f"--{role} {files[role] or 'FILE'}" for role in lacking)
        raise InputError(f"its samples were desurveyed; add {flags}")
    for role in ("collar", "survey") if origin.reading is not None else ():
        if role not in files and given.get(role) is not None:
            raise InputError(f"it was estimated with no {role} table; leave --{role} out")


def _check_file(
    recorded: SourceRecord | TableRecord, found: str | None, source: Any, what: str
) -> None:
    if not (expected := recorded.sha256) or found in (None, expected):
        return
    if not same_but_for_line_endings(source, expected):
        raise InputError(
            f"it was estimated from {recorded.file} with SHA-256 {expected[:12]}…, but {what} "
            f"has {str(found)[:12]}…; give the original file, or estimate again"
        )


def _reading(origin: SourceRecord, recipe: Recipe, given: Mapping[str, Any]) -> dict[str, Any]:
    options = {**(origin.reading or {}), **given}
    recorded = options.get("value") or []
    known = {*([recorded] if isinstance(recorded, str) else recorded)}
    wanted = [name for name in (recipe.value, recipe.value2) if name is not None]
    # Other recorded variables stay, since they may have decided which rows were read.
    return options if origin.reading and {*wanted} <= known else options | {"value": wanted or None}


def _asked(curve: DirectionCurve) -> AnyDirection:
    if curve.direction_type != "directional":
        return Downhole() if curve.direction_type == "downhole" else Omnidirectional()
    window = ("azimuth", "dip", "azimuth_tolerance", "dip_tolerance", "bandwidth", "bandheight")
    return Direction(**{column: getattr(curve, column) for column in window})


def _estimator_of(obj: ExperimentalVariogram) -> str:
    measure = (obj.measure or "").removeprefix("cross-")
    if "cressie" in obj.variogram_type.lower():
        return "cressie"
    for name, estimator in ESTIMATORS.items():
        if estimator.measure == measure:
            return name
    raise InputError(f"its variogram_type {obj.variogram_type!r} is no measure that we can compute")
