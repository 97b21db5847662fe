"""Which samples a model is of, and in what form."""

from __future__ import annotations

from dataclasses import dataclass

from geoschema.errors import silenced, suggest
from geoschema.estimation.in_memory import prepared_points
from geoschema.estimation.options import EstimateOptions
from geoschema.geometry.distances import Distance
from geoschema.objects.model.composition import distance_of, of_variable
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.provenance import Difference
from geoschema.preparation.points import Points
from geoschema.preparation.replay import SampleSource, UnmatchedError
from geoschema.samples import Samples
from geoschema.samples.roles import NoValueChosenError
from geoschema.samples.table import NoSuchColumnError
from geoschema.text import listing, quoted


@dataclass(frozen=True, eq=False)
class Matched:
    """A model of one variable, its domain's samples, and those as the model describes them."""

    model: VariogramModel
    samples: Samples
    options: EstimateOptions
    points: Points
    differences: list[Difference]
    """What was done to the model's samples and not to these, or the other way round."""


def match(model: VariogramModel, source: SampleSource) -> Matched:
    """By the model's record, or else by its attribute, domain and modelling space.

    The file need not be the one that the model came from: new drilling is the best test of all.
    """
    provenance, given, fit = model._provenance, source.given, model.record and model.record.fit
    if fit and "relative" in (fit.measure or ""):
        raise UnmatchedError(f"it was fitted to a {fit.measure} variogram, which has no units")
    value = given.get("value") or provenance.record.value or model.attribute
    if model.variables or not isinstance(model.sill, float):
        model = _of_one_variable(model, value)
    selects = provenance.sources or source.in_memory or {"by", "where"} & given.keys()
    if provenance.domain and not selects:
        raise UnmatchedError(
            f"it is of the domain {quoted(provenance.domain)}; say which rows those are with "
            f"{suggest('--by COL', 'validate')} or --where COL=VALUE"
        )
    with silenced():
        try:
            replayed = source.replay(provenance, [value] if value else [], exact=False)
        except (NoSuchColumnError, NoValueChosenError) as error:
            if "value" in given or getattr(error, "column", None) != value:
                raise
            raise UnmatchedError(str(error)) from None
        samples, differences = replayed.samples, replayed.differences
        # The reader has found its one column already, and arrays may have no name for theirs.
        found = samples.names == ("value",) if source.in_memory else len(samples.names) == 1
        options = EstimateOptions(
            value=None if found else value,
            preparation=replayed.preparation,
            distance=distance_of(model) or Distance(),
            **{name: given[name] for name in ("estimator", "rules") if name in given},
        )
        points = prepared_points(samples, options)
    if drawn := provenance.source.sample:
        differences = [*differences, Difference("sample", drawn, None, True)]
    return Matched(model, samples, options, points, differences)


def _of_one_variable(model: VariogramModel, value: str | None) -> VariogramModel:
    names = [name.casefold() for name in model.variables or ()]
    if value is None or value.casefold() not in names:
        choices = listing(model.variables or ())
        raise UnmatchedError(f"it is of several variables; choose one with --value, from {choices}")
    return model.replace(**of_variable(model, names.index(value.casefold())))
