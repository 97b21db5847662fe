"""One inference from start to finish: prepare, fit, check and record."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoschema.diagnostics.misfit import chance_error
from geoschema.errors import InputError, OptionError, note, silenced
from geoschema.estimation.directions import Downhole
from geoschema.estimation.in_memory import estimate_locally, prepared_points
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.statistics import box_of
from geoschema.fitting import fit
from geoschema.fitting.options import FitOptions
from geoschema.fitting.structure_limits import Limits
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.inference import cautions
from geoschema.inference.checking.cross_validation import Trial
from geoschema.inference.checking.curves import axis_variograms, compared
from geoschema.inference.checking.scores import recorded_scores
from geoschema.inference.layout import SampleLayout
from geoschema.inference.limits import ModelLimits
from geoschema.inference.orientation import axes_source
from geoschema.inference.selection import Selection
from geoschema.inference.uncertainty import uncertainty
from geoschema.numerals import number_list
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.diagnostic import Diagnostic, record_fields, say
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.objects.records.inference import AlternativeRecord, InferenceRecord, IntervalRecord
from geoschema.options.constraints import Constraints
from geoschema.pairs.sums import Progress
from geoschema.preparation.points import Points
from geoschema.preparation.variable import TooFewSamplesError, place_of
from geoschema.samples import Samples
from geoschema.samples.crs.degrees import are_named_degrees, degrees_warning

MIN_SAMPLES, MAX_STRUCTURES = 10, 3
_RUNNERS_UP = 4
# About the number of fits in one inference, which is not known beforehand.
_USUAL_FITS = 7


@dataclass(frozen=True, eq=False)
class Inferred:
    model: VariogramModel
    experimental: ExperimentalVariogram


def fit_options(keywords: Mapping[str, Any]) -> FitOptions:
    """From those of the keywords of `infer` that shape the model."""
    constraints = Constraints.of(keywords)
    options = FitOptions.of(keywords["model"], constraints, keywords.get("angles"))
    if options.shared_rotation is False:
        raise OptionError("infer gives all structures one rotation; fit can give each its own")
    if constraints.max_structures is None:
        options = replace(options, max_structures=MAX_STRUCTURES)
    if isinstance(options.nugget, np.ndarray):
        raise OptionError("infer takes one variable at a time, so the nugget must be a number")
    if (plane := keywords.get("plane_dip")) is None:
        return options
    if len(angles := number_list(plane, "--plane-dip DIPAZ,DIP")) != 2 or not 0 <= angles[1] <= 90:
        raise OptionError(
            f"--plane-dip takes a dip direction and a dip from 0 to 90, not {plane!r:.40}"
        )
    if options.rotation or options.anisotropy not in (None, "full"):
        other = "--rotation" if options.rotation else f"--anisotropy {options.anisotropy}"
        raise OptionError(f"--plane-dip and {other} each settle the axes; give only one")
    return replace(
        options,
        plane=Ellipsoid(1, dip_azimuth=angles[0], dip=angles[1]),
        constraints=options.constraints | {"plane_dip": angles},
    )


def inferred(samples: Samples, estimating: EstimateOptions, options: FitOptions) -> Inferred:
    place = place_of(samples, estimating.variables_in(samples))
    _check_coordinates(samples, place)
    progress, estimating = _FitCounter(estimating.progress), replace(estimating, progress=None)
    points = prepared_points(samples, estimating)
    limits = _limits(samples, estimating, options, points, place)
    scored = estimating.preparation.transform == "normal-score"
    selection = Selection(points.values[:, 0], limits, progress.advance, scored=scored)
    model, chosen = selection.model, selection.chosen
    check = Trial.of(points).run(model)
    experimental = axis_variograms(model, samples, estimating, points, limits.layout)
    misfits = compared(model, experimental, points)
    spread = [*uncertainty(selection, check)]
    progress.finish()
    said = [
        *cautions.notes(selection),
        *(one for one in spread if isinstance(one, Diagnostic)),
        *cautions.cautions(selection, check, points, experimental, misfits),
    ]
    record = InferenceRecord(
        model=options.model,
        anisotropy=chosen.unknowns.anisotropy,
        fitted_to="normal-scores" if selection.anamorphosis else "values",
        terms=chosen.likelihood.terms,
        neighbours=chosen.likelihood.neighbours,
        axes_from=axes_source(selection),
        twins=limits.layout.duplicates,
        samples=_samples_record(experimental, points),
        constraints=options.constraints or None,
        cross_validation=check.record,
        intervals=tuple(one for one in spread if isinstance(one, IntervalRecord)),
        directions=tuple(one.record for one in misfits if one.is_well_filled),
        runners_up=tuple(_runners_up(selection)),
        chance_error=round(chance_error(points.values), 6),
        **record_fields(said),
    )
    if selection.anamorphosis:
        scores = limits.model(chosen.nest, 1.0)
        record = record.replace(normal_scores=recorded_scores(scores, model, points.values[:, 0]))
    say(said, place)
    model = model.replace(**_labels(experimental, estimating), data_variance=_variance(points))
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
    samples: Samples, estimating: EstimateOptions, options: FitOptions, points: Points, place: str
) -> ModelLimits:
    values = points.values[:, 0]
    layout = SampleLayout.of(points, options.rotation.axes if options.rotation else None)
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
            downhole = estimate_locally(samples, replace(estimating, directions=Downhole()))
            found = fit(downhole, "spherical", nugget="downhole").nugget
        note(f"{place}the downhole variogram gives a nugget of {found:.4g}")
        nugget = Limits.of("nugget", found, None, None)
    return ModelLimits(options, nugget, sill, layout)


def _labels(experimental: ExperimentalVariogram, estimating: EstimateOptions) -> dict[str, Any]:
    return {
        "name": estimating.labels.name or f"{experimental.name} model",
        "description": experimental.description,
        "tags": experimental.tags,
        "attribute": experimental.attribute,
        "domain": experimental.domain,
        "modelling_space": experimental._provenance.modelling_space,
    }


def _samples_record(experimental: ExperimentalVariogram, points: Points) -> EstimateRecord:
    """The curves' record, less what concerns only them: they may be of a subset."""
    record = experimental._estimate
    whole = {"rows_used": len(points.coords), "sample": None, "seed": None}
    sources = [source.replace(**whole) for source in record.sources or ()]
    unused = dict.fromkeys(["estimator", "sums", "coincident_pairs", "sample_spacing"])
    return record.replace(sources=sources, **unused)


def _runners_up(selection: Selection) -> list[AlternativeRecord]:
    chosen, best = selection.chosen, {}
    for one in sorted(selection.search.tried, key=lambda one: -one.aic):
        best[str(one.nest), one.unknowns.anisotropy] = round(one.aic - chosen.aic, 1)
    del best[str(chosen.nest), chosen.unknowns.anisotropy]
    return [
        AlternativeRecord(model=model, anisotropy=anisotropy, aic=aic)
        for (model, anisotropy), aic in sorted(best.items(), key=lambda item: item[1])[:_RUNNERS_UP]
    ]


class _FitCounter:
    """Reports fits as progress towards a total that grows if there turn out to be more."""

    def __init__(self, report: Progress | None) -> None:
        self._report, self._done = report or (lambda *_: None), 0
        self._report(0, _USUAL_FITS)

    def advance(self) -> None:
        self._done += 1
        self._report(self._done, max(_USUAL_FITS, self._done + 2))

    def finish(self) -> None:
        self._report(*[max(_USUAL_FITS, self._done + 2)] * 2)
