"""The record of a fit."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, cast

from geoschema.diagnostics.misfit import Misfit
from geoschema.fitting.checks import curves, numbers
from geoschema.fitting.choice.candidates import Choice, label
from geoschema.fitting.choice.significance import criterion, fits_better
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.descent import parameter_count
from geoschema.geometry.distances import order_of
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.provenance import covering
from geoschema.objects.records.diagnostic import Diagnostic, record_fields
from geoschema.objects.records.fit import CandidateRecord, FitRecord, WeightsName
from geoschema.options.preparation import Preparation
from geoschema.semivariances.variograms import InputVariogram

_TRIFLING = 0.005**2


def record_of(
    options: FitOptions,
    sources: Sequence[InputVariogram],
    choice: Choice,
    shapes: Sequence[Ellipsoid],
    misfits: Sequence[Misfit],
) -> FitRecord:
    """`shapes` are the structures' ellipsoids as they are written."""
    objective, nest, source = choice.objective, choice.nest, sources[0]
    said = record_fields(
        [
            *choice.notes,
            *_passed_over(options, choice),
            *_residuals(source),
            *objective.coverage.undetermined,
            *choice.unmended,
            *numbers.cautions(options, sources, choice, shapes),
            *curves.cautions(options, sources, choice, misfits),
        ]
    )
    said["notes"] = said["notes"] or None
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
        directions=tuple(one.record for one in misfits if math.isfinite(one.error)),
        min_pairs=options.min_pairs,
        maxlag=options.maxlag,
        guards=options.guards,
        **said,
        **_provenance_fields(sources),
    )


def _provenance_fields(sources: Sequence[InputVariogram]) -> dict[str, Any]:
    """How the samples were read and prepared. In a joint fit, that is alike for all variables."""
    record = sources[0].estimate
    if len(sources) > 1:
        # Caps may differ only where they lowered nothing.
        caps = (one.estimate.cap for one in sources if not one.is_cross and one.caps(one.variable))
        origins = [origin for one in sources for origin in one.provenance.sources]
        known = all(one.provenance.sources for one in sources)
        record = record.replace(
            value=None,
            cap=next(caps, record.cap),
            sources=[covering(origins)] if known else None,
            coincident_pairs=None,
        )
    own = Preparation.steps().keys() & FitRecord.model_fields.keys()
    samples = record.replace(sums=None, planes=None, surface=None) if record.sources else None
    return {name: getattr(record, name) for name in own} | {"samples": samples}


def _residuals(source: InputVariogram) -> Iterator[Diagnostic]:
    if trend := source.estimate.trend:
        yield Diagnostic.note(
            "fit.of-residuals",
            f"the model is fitted to residuals from a {trend} trend, so krige with that trend",
        )


def _passed_over(options: FitOptions, choice: Choice) -> Iterator[Diagnostic]:
    """The nest that would have been chosen without the guards' sterner test."""
    objective, nest = choice.objective, choice.nest
    if not (options.guards and nest.parts and nest.error > _TRIFLING):
        return
    size = parameter_count(objective, nest)
    for other in choice.others:
        if parameter_count(objective, other) > size:
            better = fits_better(objective, other, nest)
        else:
            unusual = not all(term.is_plain for term in other.terms)
            better = unusual and criterion(objective, other) < criterion(objective, nest)
        if better and other.error < 0.99 * nest.error:
            yield Diagnostic.note(
                "fit.passed-over",
                f"{label(other)} misses the lags by {other.error**0.5:.1%} against this model's "
                f"{nest.error**0.5:.1%}, too small a gain for lags that are few and correlated",
                error=other.error**0.5,
            )
            return
