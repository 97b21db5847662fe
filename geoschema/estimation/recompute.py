"""An object's own directions and lags, filled again from its samples."""

from __future__ import annotations

from dataclasses import replace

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
from geoschema.estimation.merging import merge
from geoschema.estimation.options import EstimateOptions
from geoschema.objects.evo.tables import GEOMETRY
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.provenance import Difference, Provenance
from geoschema.preparation.replay import Replayed, SampleSource


def recompute(
    obj: ExperimentalVariogram, source: SampleSource
) -> tuple[ExperimentalVariogram, list[Difference]]:
    """Follow the object's record, or for another tool's object its tables and `variogram_type`.

    Also gives what samples in memory did not share with the record.
    """
    record, curves, given = obj._estimate, obj.directions, source.given
    if len(origins := record.sources or ()) > 1:
        if len({origin.sha256 for origin in origins}) > 1 or origins[0].sha256 is None:
            raise InputError("it was merged from more than one file; check each part instead")
        parts = [obj._with_record(estimate=record.replace(sources=[one])) for one in origins]
        found = [recompute(part, source) for part in parts]
        with silenced():
            return merge(part for part, _ in found), [one for _, each in found for one in each]
    value, value2 = given.get("value"), given.get("value2")
    cross, named = (obj.measure or "").startswith("cross-"), (obj.attribute or "").split(" × ")
    if cross and record.value2 is None and len(named) == 2:
        value, value2 = value or named[0], value2 or named[1]
    value, value2 = value or record.value or obj.attribute, value2 or record.value2
    if cross and value2 is None:
        raise InputError("it crosses two variables; name them with --value and --value2")
    if not curves or not all(len(curve.start) for curve in curves):
        raise InputError("it has no lags to recompute, or a direction that has none")
    if all((curve.start == curve.end).all() for curve in curves):
        raise InputError("its lags have no width; convert it again with --edges or --lag-width")
    estimator = given.get("estimator") or record.estimator or _estimator_of(obj)
    replayed, options = as_estimated(obj._provenance, source, value, value2)
    asked = Surface(record.surface.normal) if record.surface else [*map(_asked, curves)]
    options = replace(options, directions=asked, estimator=estimator)
    with silenced():
        return estimate_locally(replayed.samples, options, curves), replayed.differences


def as_estimated(
    provenance: Provenance, source: SampleSource, value: str | None, value2: str | None = None
) -> tuple[Replayed, EstimateOptions]:
    """The very samples of an estimate, and the options that prepare them as it did."""
    variables = [name for name in (value, value2) if name is not None]
    stated = replace(provenance, domain_label=None)  # A label alone selects no rows.
    replayed, record = source.replay(stated, variables, exact=True), provenance.record
    # The reader also finds a column by its number, or under another spelling.
    alone = value2 is None and len(replayed.samples.names) == 1
    return replayed, EstimateOptions(
        value=None if alone else value,
        value2=value2,
        preparation=replayed.preparation,
        distance=record.distance.to_distance() if record.distance else "euclidean",
        estimator=record.estimator or "matheron",
        rules=source.given.get("rules", record.rules),
        sample=provenance.source.sample,
        seed=provenance.source.seed,
    )


def _asked(curve: DirectionCurve) -> AnyDirection:
    if curve.direction_type != "directional":
        return Downhole() if curve.direction_type == "downhole" else Omnidirectional()
    return Direction(**{column: getattr(curve, column) for column in GEOMETRY[1:]})


def _estimator_of(obj: ExperimentalVariogram) -> str:
    measure = (obj.measure or "").removeprefix("cross-")
    if "cressie" in obj.variogram_type.lower():
        return "cressie"
    for name, estimator in ESTIMATORS.items():
        if estimator.measure == measure:
            return name
    raise InputError(f"its variogram_type {obj.variogram_type!r} is no measure that we can compute")
