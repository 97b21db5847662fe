"""Which samples a model is of, and in what form."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoschema.errors import InputError, OptionError, silenced
from geoschema.estimation.options import PREPARATION, Recipe
from geoschema.estimation.preparation import prepared_points
from geoschema.estimation.prepared.variables import Points
from geoschema.estimation.recompute import recorded_samples
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.estimate import DistanceRecord, EstimateRecord, SourceRecord
from geoschema.samples import Samples
from geoschema.text import listing, quoted


class UnmatchedError(InputError):
    """A model that nothing ties to these samples."""


@dataclass(frozen=True, eq=False)
class Matched:
    """A model of one variable, its domain's samples, and those as the model describes them."""

    model: VariogramModel
    samples: Samples
    recipe: Recipe
    points: Points


def match(
    model: VariogramModel, source: Any, readings: dict[str, Samples] | None = None, /, **given: Any
) -> Matched:
    """By the model's record, or else by its attribute, domain and modelling space.

    `source` is `Samples` or whatever `read_samples` takes, and `given` overrides the model. The
    file need not be the one that the model came from: new drilling is the best test of all.
    """
    given = {name: setting for name, setting in given.items() if setting is not None}
    given.pop("value2", None)
    record, in_memory = _record_of(model), isinstance(source, Samples)
    asked = given.pop("value", None)
    value = asked or record.value or model.attribute
    if model.variables or not isinstance(model.sill, float):
        model = _of_one_variable(model, value)
    origin = record.sources[0] if record.sources else None
    domain = origin.domain if origin else model.domain
    if not in_memory:
        if domain and not origin and not {"by", "where"} & given.keys():
            raise UnmatchedError(
                f"it is of the domain {quoted(domain)}; say which rows those are with --by COL or "
                "--where COL=VALUE"
            )
        if not (origin and (origin.reading or {}).get("hole")):
            given.setdefault("hole", "auto")
    reading = SourceRecord(rows_read=0, rows_used=0)
    if origin:
        tables = origin.tables and [table.replace(sha256=None) for table in origin.tables]
        reading = reading.replace(reading=origin.reading, tables=tables)
    record = record.replace(value=value, value2=None, sources=[reading])
    with silenced():
        try:
            samples, recipe = recorded_samples(record, source, readings, **given)
        except (InputError, OptionError) as error:
            lacking = f"no column {quoted(value)}" if value else "choose a column with --value"
            if asked or lacking not in str(error):
                raise
            raise UnmatchedError(str(error)) from None
        # Samples that were made from arrays may have no name for their variable.
        named = samples.names != ("value",) and in_memory
        recipe = replace(recipe, value=value) if named else recipe
        samples = _of_domain(samples, domain)
        return Matched(model, samples, recipe, prepared_points(samples, recipe))


def _record_of(model: VariogramModel) -> EstimateRecord:
    """How the model's values were prepared, as far as it says."""
    inference, fit = (getattr(model.record, part, None) for part in ("inference", "fit"))
    if fit and "relative" in (fit.measure or ""):
        raise UnmatchedError(f"it was fitted to a {fit.measure} variogram, which has no units")
    made = inference or fit
    # A model that was adjusted by hand has no fit, and keeps only the record of its samples.
    record = getattr(made, "samples", None) or getattr(model.record, "estimate", None)
    record = record or EstimateRecord()
    if len(record.sources or ()) > 1:
        record = record.replace(sources=None)
    stated = {name: getattr(record, name) for name in PREPARATION}
    stated = {
        name: getattr(fit, name, None) if own is None else own for name, own in stated.items()
    }
    if stated["transform"] is None and model.modelling_space == "normalscore":
        stated["transform"] = "normal-score"
    sphere = model.distance and DistanceRecord(name="haversine", radius=model.distance.radius)
    return record.replace(**stated, distance=sphere, estimator=None, rules="geoschema")


def _of_one_variable(model: VariogramModel, value: str | None) -> VariogramModel:
    names = [name.casefold() for name in model.variables or ()]
    if value is None or value.casefold() not in names:
        choices = listing(model.variables or ())
        raise UnmatchedError(f"it is of several variables; choose one with --value, from {choices}")
    k, shape = names.index(value.casefold()), np.atleast_2d(model.sill).shape
    nugget, *amounts = (
        float(np.broadcast_to(amount, shape)[k, k])
        for amount in (model.nugget, *(structure.contribution for structure in model.structures))
    )
    structures = [
        structure.replace(contribution=amount)
        for structure, amount in zip(model.structures, amounts, strict=True)
        if amount > 0
    ]
    own = {"sill": nugget + sum(amounts), "data_variance": None, "variables": None}
    return model.replace(nugget=nugget, structures=structures, attribute=value, **own)


def _of_domain(samples: Samples, domain: str | None) -> Samples:
    if domain is None or samples.domain == domain or samples.domains is None:
        return samples
    domains = samples.split()
    alike = [name for name in domains if name.casefold() == domain.casefold()]
    if not alike:
        raise UnmatchedError(
            f"it is of the domain {quoted(domain)}, and the samples are of {listing([*domains])}"
        )
    return domains[domain if domain in alike else alike[0]]
