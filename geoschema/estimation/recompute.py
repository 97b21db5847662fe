"""An object's own directions and lags, filled again from its samples."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from geoschema.errors import InputError, OptionError, silenced
from geoschema.estimation.directions import (
    AnyDirection,
    Direction,
    Downhole,
    Omnidirectional,
    Surface,
)
from geoschema.estimation.estimators import ESTIMATORS
from geoschema.estimation.in_memory import estimate_locally
from geoschema.estimation.options import Recipe
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.records.estimate import SourceRecord
from geoschema.samples import Samples, read_samples


def recompute(
    obj: ExperimentalVariogram,
    source: Any,
    *,
    value: str | None = None,
    value2: str | None = None,
    transform: str | None = None,
    **reading: Any,
) -> ExperimentalVariogram:
    """Follow the object's record, or for another tool's object its tables and `variogram_type`.

    `source` is `Samples` or whatever `read_samples` takes. The keywords override the record.
    """
    record = obj._recipe
    if len(record.sources or ()) > 1:
        raise InputError("it was merged from several sets of samples; check each part instead")
    origin = record.sources[0] if record.sources else SourceRecord(rows_read=0, rows_used=0)
    value, value2 = value or record.value or obj.attribute, value2 or record.value2
    if (obj.measure or "").startswith("cross-") and value2 is None:
        raise OptionError("it crosses two variables but does not name both; give value and value2")
    curves = obj.directions
    if not curves or not all(len(curve.start) for curve in curves):
        raise InputError("it has no lags to recompute, or a direction that has none")
    recipe = Recipe(
        directions=Surface(record.surface.normal) if record.surface else [*map(_asked, curves)],
        estimator=record.estimator or _estimator_of(obj),
        distance=record.distance.to_distance() if record.distance else "euclidean",
        transform=transform or record.transform,
        cutoff=record.cutoff,
        category=record.category,
        rules=record.rules,
        sample=origin.sample,
        seed=origin.seed,
        name=obj.name,
        value=value,
        value2=value2,
    )
    samples = source if isinstance(source, Samples) else _read(source, origin, recipe, reading)
    found_hash = samples.source and samples.source.sha256
    if origin.sha256 and found_hash and origin.sha256 != found_hash:
        raise InputError(
            f"it was estimated from {origin.file} with SHA-256 {origin.sha256[:12]}…, but this "
            f"file has {found_hash[:12]}…; give the original file, or estimate again"
        )
    if origin.domain is not None and samples.domain != origin.domain:
        domains = samples.split()
        if origin.domain not in domains:
            raise InputError(f"the samples have no domain {origin.domain!r}")
        samples = domains[origin.domain]
    if value2 is None and len(samples.names) == 1:
        # The reader also finds a column by its number, or under another spelling.
        recipe = replace(recipe, value=None)
    with silenced():
        return estimate_locally(samples, recipe, curves)


def _read(source: Any, origin: SourceRecord, recipe: Recipe, reading: Mapping[str, Any]) -> Samples:
    options = {**(origin.reading or {}), **reading}
    recorded = options.get("value") or []
    wanted = [name for name in (recipe.value, recipe.value2) if name is not None]
    # Other recorded variables stay, since they may have decided which rows were read.
    if not origin.reading or not {*wanted} <= {
        *([recorded] if isinstance(recorded, str) else recorded)
    }:
        options["value"] = wanted or None
    return read_samples(source, **options)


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
