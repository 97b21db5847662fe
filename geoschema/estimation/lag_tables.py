"""From the sums of each lag to the Evo object."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from geoschema.estimation.directions import Plane
from geoschema.estimation.estimators import Estimator
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.pairing import scale_factors
from geoschema.estimation.statistics import PointStatistics
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.records.estimate import (
    DistanceRecord,
    EstimateRecord,
    PlaneRecord,
    SourceRecord,
    SumsRecord,
    SurfaceRecord,
)
from geoschema.pairs.sums import PairSums
from geoschema.preparation.replay import source_record
from geoschema.samples import Samples
from geoschema.samples.crs.systems import unit_of_lags
from geoschema.text import label_of

FAR_WIDER = 10
"""A first lag that reaches so many times the spacing of the samples hides the short scale."""


def filled(curve: DirectionCurve, sums: PairSums, estimator: Estimator) -> DirectionCurve:
    pairs = sums.counts.astype(float)
    mean_distance = np.clip(sums.distances / np.maximum(pairs, 1), curve.start, curve.end)
    return replace(
        curve,
        centroid=np.where(pairs > 0, mean_distance, (curve.start + curve.end) / 2),
        value=estimator.values(sums.terms, pairs),
        num_pairs=sums.counts.astype(np.uint64),
    )


def assemble(
    options: EstimateOptions,
    samples: Samples,
    names: tuple[str, ...],
    summary: PointStatistics,
    curves: Sequence[DirectionCurve],
    sums: Sequence[PairSums],
    coincident: int,
) -> ExperimentalVariogram:
    moments = summary.moments.scaled(scale_factors(options, summary.moments))
    cross, labels = len(names) == 2, options.labels
    domain = samples.domain if labels.domain is None else labels.domain
    surface, source = options.surface, used_source(options, samples, summary)
    planes = [
        PlaneRecord(row=row, normal=tuple(direction.normal))
        for row, direction in enumerate(options.asked)
        if isinstance(direction, Plane)
    ]
    record = EstimateRecord.model_validate(
        {
            **options.preparation.given,
            "estimator": options.estimator,
            "rules": options.rules,
            "distance": DistanceRecord.of(options.metric),
            "dimensions": summary.dimensions,
            "value": names[0],
            "value2": names[1] if cross else None,
            "planes": planes or None,
            "surface": surface
            and SurfaceRecord(normal=tuple(surface.normal), sectors=bool(surface.sectors)),
            "sources": [source],
            "coincident_pairs": coincident,
            "sums": sums_record(moments.means.tolist(), sums),
            "sample_spacing": _hidden_spacing(summary.spacing, curves, sums),
        }
    )
    found = ExperimentalVariogram.from_directions(
        [filled(*both, options.formula) for both in zip(curves, sums, strict=True)],
        name=labels.name or _default_name(options, names, domain, source.file),
        description=labels.description,
        tags=labels.tags,
        domain=domain,
        attribute=" × ".join(names),
        data_variance=moments.data_variance,
        variogram_type=("cross-" if cross else "") + options.formula.measure,
        distance_unit=unit_of_lags(source.crs, options.metric.name, options.length_unit),
        attribute_unit=labels.attribute_unit,
    )
    return found._with_record(estimate=record)


def _hidden_spacing(
    spacing: float | None, curves: Sequence[DirectionCurve], sums: Sequence[PairSums]
) -> float | None:
    ends = [curve.end[part.counts > 0] for curve, part in zip(curves, sums, strict=True)]
    shortest = np.concatenate(ends).min(initial=np.inf)
    return spacing if spacing and FAR_WIDER * spacing <= shortest < np.inf else None


def sums_record(means: Sequence[float], sums: Sequence[PairSums]) -> SumsRecord:
    terms = np.vstack([part.terms for part in sums]).T.tolist()
    return SumsRecord(means=tuple(means), terms=tuple(map(tuple, terms)))


def used_source(
    options: EstimateOptions, samples: Samples, summary: PointStatistics
) -> SourceRecord:
    return source_record(samples).replace(
        rows_read=summary.rows_read,
        rows_used=summary.moments.count,
        sample=options.sample,
        seed=None if options.sample is None else options.seed or 0,
        caps=summary.remarks.caps or None,
        neighbour_likeness=summary.remarks.neighbour_likeness,
    )


def _default_name(
    options: EstimateOptions, names: tuple[str, ...], domain: str | None, file: str | None
) -> str:
    """Such as "log cu variogram, oxide (deposit)"."""
    variable, steps = " × ".join(names), options.preparation
    if steps.cutoff is not None:
        variable += f" ≥ {steps.cutoff:g}"
    if steps.category is not None:
        variable += f" = {label_of(steps.category)}"
    words = [
        "standardized" if steps.transform == "standardize" else steps.transform,
        None if steps.cap is None else "capped",
        variable,
        steps.trend and "residual",
        options.formula.measure,
        options.surface and "surface",
    ]
    name = " ".join(word for word in words if word) + (f", {domain}" if domain else "")
    return f"{name} ({PurePath(file).stem})" if file else name
