"""The record of a fit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, cast

from geoschema.fitting.checks import curves, numbers
from geoschema.fitting.choice.candidates import Choice, label
from geoschema.fitting.choice.significance import criterion, fits_better
from geoschema.fitting.lags.variograms import InputVariogram
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.descent import parameter_count
from geoschema.geometry.distances import order_of
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.records.fit import (
    CandidateRecord,
    DirectionErrorRecord,
    FitRecord,
    WeightsName,
)

_PREPARATION = ("transform", "cutoff", "category", "cap", "log_offset", "trend")
_TRIFLING = 0.005**2


def record_of(
    options: FitOptions,
    sources: Sequence[InputVariogram],
    choice: Choice,
    shapes: Sequence[Ellipsoid],
    directions: tuple[DirectionErrorRecord, ...],
) -> FitRecord:
    """`shapes` are the structures' ellipsoids as they are written."""
    objective, nest, source = choice.objective, choice.nest, sources[0]
    cautions = [
        *choice.unmended,
        *numbers.cautions(options, sources, choice, shapes),
        *curves.cautions(options, sources, choice),
    ]
    return FitRecord(
        model=options.model,
        weights=cast(
            WeightsName, options.weights if isinstance(options.weights, str) else "function"
        ),
        anisotropy=objective.coverage.anisotropy,
        error=nest.error * objective.error_unit,
        relative_error=math.sqrt(nest.error),
        lags=len(objective.found),
        parameters=parameter_count(objective, nest),
        rows=tuple(sorted(set(objective.found.row.tolist()))),
        measure=source.measure,
        distance=None if order_of(source.distance) == 2 else source.estimate.distance,
        constraints=options.constraints or None,
        runners_up=tuple(
            CandidateRecord(
                model=label(other),
                error=other.error * objective.error_unit,
                parameters=parameter_count(objective, other),
            )
            for other in choice.others
            if math.isfinite(other.error)
        ),
        undetermined=objective.coverage.undetermined,
        directions=directions,
        cautions=tuple(dict.fromkeys(cautions)),
        notes=(*choice.notes, *_passed_over(options, choice), *_residuals(source)) or None,
        min_pairs=options.min_pairs,
        maxlag=options.maxlag,
        guards=options.guards,
        **_preparation(sources),
    )


def _preparation(sources: Sequence[InputVariogram]) -> dict[str, Any]:
    """What was done to the samples, as far as it was the same for every variable."""
    steps = {name: {getattr(each.estimate, name) for each in sources} for name in _PREPARATION}
    common = {name: values.pop() for name, values in steps.items() if len(values) == 1}
    if len(sources) == 1 and (estimate := sources[0].estimate).sources:
        common["samples"] = estimate.replace(sums=None, planes=None, surface=None)
    return common


def _residuals(source: InputVariogram) -> Iterator[str]:
    if trend := source.estimate.trend:
        yield f"the model is fitted to residuals from a {trend} trend, so krige with that trend"


def _passed_over(options: FitOptions, choice: Choice) -> Iterator[str]:
    """The nest that would have been chosen without the guards' sterner test."""
    objective, nest = choice.objective, choice.nest
    size = parameter_count(objective, nest)
    for other in choice.others * (options.guards and bool(nest.parts) and nest.error > _TRIFLING):
        if parameter_count(objective, other) > size:
            better = fits_better(objective, other, nest)
        else:
            unusual = not all(term.is_plain for term in other.terms)
            better = unusual and criterion(objective, other) < criterion(objective, nest)
        if better and other.error < 0.99 * nest.error:
            yield (
                f"{label(other)} misses the lags by {other.error**0.5:.1%} against this model's "
                f"{nest.error**0.5:.1%}, too small a gain for lags that are few and correlated"
            )
            return
