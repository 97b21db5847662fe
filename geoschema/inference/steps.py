"""One inference from start to finish: prepare, fit, check and record."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from geoschema.errors import InputError, OptionError, note, silenced, warn
from geoschema.estimation.directions import Downhole
from geoschema.estimation.in_memory import estimate_locally
from geoschema.estimation.options import Recipe
from geoschema.estimation.preparation import prepared_points
from geoschema.estimation.prepared.statistics import box_of
from geoschema.estimation.prepared.variables import (
    Points,
    TooFewSamplesError,
    place_of,
    variable_names,
)
from geoschema.fitting import fit
from geoschema.fitting.lags.variograms import InputVariogram
from geoschema.fitting.options import FitOptions
from geoschema.fitting.structure_limits import Limits
from geoschema.inference import cautions
from geoschema.inference.checking.cross_validation import Trial
from geoschema.inference.checking.curves import axis_variograms, misses
from geoschema.inference.checking.doubts import chance_error
from geoschema.inference.following import following
from geoschema.inference.layout import Layout
from geoschema.inference.limits import ModelLimits
from geoschema.inference.selection import Selection, select
from geoschema.inference.uncertainty import uncertainty
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.objects.records.inference import AlternativeRecord, InferenceRecord
from geoschema.pairs.sums import Progress
from geoschema.samples import Samples
from geoschema.samples.crs.degrees import are_named_degrees, degrees_warning

MIN_SAMPLES, MAX_STRUCTURES = 10, 3
_RUNNERS_UP = 4
# About the number of fits in one inference, which is not known beforehand.
_USUAL_FITS = 12


@dataclass(frozen=True, eq=False)
class Inferred:
    model: VariogramModel
    experimental: ExperimentalVariogram


def split_options(given: Mapping[str, Any]) -> tuple[Recipe, FitOptions]:
    """The keywords of `infer`, as those that prepare the samples and those that shape the model."""
    own = {field.name for field in fields(Recipe)} - {"angles"}
    options = FitOptions.of(given)
    if options.shared_rotation is False:
        raise OptionError("infer gives all structures one rotation; fit can give each its own")
    if given["max_structures"] is None:
        options = replace(options, max_structures=MAX_STRUCTURES)
    if isinstance(options.nugget, np.ndarray):
        raise OptionError("infer takes one variable at a time, so the nugget must be a number")
    return Recipe(**{name: given[name] for name in own & given.keys()}), options


def inferred(samples: Samples, recipe: Recipe, options: FitOptions) -> Inferred:
    place = place_of(samples, variable_names(samples, recipe))
    _check_coordinates(samples, place)
    progress, recipe = _Steps(recipe.progress), replace(recipe, progress=None)
    points = prepared_points(samples, recipe)
    limits = _limits(samples, recipe, options, points, place)
    trial, widely = Trial.of(points), cautions.DISAGREES + chance_error(points)

    def bears_out(turned: VariogramModel, sphere: VariogramModel) -> bool:
        curves = axis_variograms(turned, samples, recipe, points, limits.layout)
        own, other = (
            max((one.relative_error for one in misses(model, curves, points)), default=0)
            for model in (turned, sphere)
        )
        return other > max(own, widely)

    scored = recipe.transform == "normal-score"
    selection = select(trial, limits, bears_out, progress.advance, scored=scored)
    experimental = axis_variograms(selection.model, samples, recipe, points, limits.layout)
    if not limits.bind_ranges:
        selection = following(selection, trial, experimental, widely)
    model = selection.model
    if selection.likeliest:
        experimental = axis_variograms(model, samples, recipe, points, limits.layout)
    errors = misses(model, experimental, points)
    intervals, undetermined = uncertainty(selection, limits)
    progress.finish()
    record = InferenceRecord(
        model=options.model,
        anisotropy=selection.chosen.unknowns.anisotropy,
        fitted_to="normal-scores" if selection.fitting.anamorphosis else "values",
        terms=selection.finished.terms,
        neighbours=selection.finished.neighbours,
        twins=limits.layout.twins,
        scale=selection.scale,
        samples=_samples_record(experimental, points),
        constraints=options.constraints or None,
        cross_validation=selection.check.record,
        intervals=tuple(intervals),
        directions=tuple(errors),
        runners_up=tuple(_runners_up(selection)),
        undetermined=tuple(undetermined),
        notes=tuple(cautions.notes(selection, limits)),
        cautions=tuple(cautions.cautions(selection, limits, points, experimental, errors)),
    )
    for say, texts in ((note, record.notes), (warn, record.cautions)):
        for text in texts:
            say(f"{place}{text}")
    model = model.replace(**_labels(experimental, recipe), data_variance=_variance(points))
    return Inferred(model._with_record(inference=record), experimental)


def _check_coordinates(samples: Samples, place: str) -> None:
    if not samples.has_coords:
        raise InputError(
            f"{place}the samples have depths but no coordinates; give --collar and --survey, "
            "or name the coordinates with --coords"
        )
    names = samples.coord_names
    named = len(samples) and are_named_degrees(names)
    if named and degrees_warning(names, box_of(samples.coords), "euclidean"):
        raise InputError(
            f"{place}{' and '.join(names[:2])} are degrees, and a model's ranges must be lengths; "
            "add --project auto, or use estimate --distance haversine and then fit"
        )


def _variance(points: Points) -> float:
    """Summed in an order that the rows' order does not change."""
    return float(np.sort(points.values[:, 0]).var())


def _limits(
    samples: Samples, recipe: Recipe, options: FitOptions, points: Points, place: str
) -> ModelLimits:
    values = points.values[:, 0]
    layout = Layout.of(points.coords, values, options.rotation.axes if options.rotation else None)
    if (count := len(layout.rows)) < MIN_SAMPLES:
        raise TooFewSamplesError(
            f"{place}a model needs samples at {MIN_SAMPLES} places or more, not at {count}"
        )
    if not np.ptp(values[layout.rows]):
        raise TooFewSamplesError(f"{place}every value is the same, so there is nothing to model")
    nugget, sill = options.nugget, options.sill
    if options.constraints.get("sill") == "variance":
        sill = Limits(_variance(points), _variance(points))
    if not isinstance(nugget, Limits):
        with silenced():
            downhole = estimate_locally(samples, replace(recipe, directions=Downhole()))
            found = fit(downhole, "spherical", nugget="downhole").nugget
        note(f"{place}the downhole variogram gives a nugget of {found:.4g}")
        nugget = Limits.of("nugget", found, None, None)
    return ModelLimits(options, nugget, sill, layout)


def _labels(experimental: ExperimentalVariogram, recipe: Recipe) -> dict[str, Any]:
    return {
        "name": recipe.name or f"{experimental.name} model",
        "description": experimental.description,
        "tags": experimental.tags,
        "attribute": experimental.attribute,
        "domain": experimental.domain,
        "modelling_space": InputVariogram(experimental, experimental._recipe).modelling_space,
    }


def _samples_record(experimental: ExperimentalVariogram, points: Points) -> EstimateRecord:
    """The curves' record, less what concerns only them: they may be of a subset."""
    record = experimental._recipe
    whole = {"rows_used": len(points.coords), "sample": None, "seed": None}
    sources = [source.replace(**whole) for source in record.sources or ()]
    unused = dict.fromkeys(["estimator", "sums", "coincident_pairs", "sample_spacing"])
    return record.replace(sources=sources, **unused)


def _runners_up(selection: Selection) -> list[AlternativeRecord]:
    chosen, best = selection.chosen, {}
    for one in sorted(selection.fitting.choice.tried, key=lambda one: -one.aic):
        best[str(one.nest), one.unknowns.anisotropy] = round(one.aic - chosen.aic, 1)
    del best[str(chosen.nest), chosen.unknowns.anisotropy]
    return [
        AlternativeRecord(model=model, anisotropy=anisotropy, aic=aic)
        for (model, anisotropy), aic in sorted(best.items(), key=lambda item: item[1])[:_RUNNERS_UP]
    ]


class _Steps:
    """Reports fits as progress towards a total that grows if there turn out to be more."""

    def __init__(self, report: Progress | None) -> None:
        self._report, self._done = report or (lambda *_: None), 0
        self._report(0, _USUAL_FITS)

    def advance(self) -> None:
        self._done += 1
        self._report(self._done, max(_USUAL_FITS, self._done + 2))

    def finish(self) -> None:
        self._report(*[max(_USUAL_FITS, self._done + 2)] * 2)
