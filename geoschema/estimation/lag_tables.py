"""From the sums of each lag to the Evo object."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from geoschema.estimation.directions import Plane
from geoschema.estimation.estimators import Estimator
from geoschema.estimation.options import RECORDED, Recipe
from geoschema.estimation.pairing import scale_factors
from geoschema.estimation.prepared.statistics import Summary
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
from geoschema.samples.crs.systems import unit_of_lags
from geoschema.samples.labels import label_of
from geoschema.samples.samples import Source

FAR_WIDER = 10
"""A first lag that reaches so many times the spacing of the samples hides the short scale."""


@dataclass(frozen=True)
class Origin:
    """Which variables of which samples were paired."""

    names: tuple[str, ...]
    source: Source | None
    domain: str | None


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
    recipe: Recipe,
    origin: Origin,
    summary: Summary,
    curves: Sequence[DirectionCurve],
    sums: Sequence[PairSums],
    coincident: int,
) -> ExperimentalVariogram:
    moments = summary.moments.scaled(scale_factors(recipe, summary.moments))
    cross = len(origin.names) == 2
    attribute = " × ".join(origin.names)
    domain = origin.domain if recipe.domain is None else recipe.domain
    surface, crs = recipe.surface, origin.source.crs if origin.source else None
    planes = [
        PlaneRecord(row=row, normal=tuple(direction.normal))
        for row, direction in enumerate(recipe.asked)
        if isinstance(direction, Plane)
    ]
    record = EstimateRecord.model_validate(
        {
            **{name: getattr(recipe, name) for name in RECORDED},
            "distance": DistanceRecord.of(recipe.metric),
            "dimensions": summary.dimensions,
            "value": origin.names[0],
            "value2": origin.names[1] if cross else None,
            "planes": planes or None,
            "surface": surface
            and SurfaceRecord(normal=tuple(surface.normal), sectors=bool(surface.sectors)),
            "sources": [source_record(recipe, origin, summary)],
            "coincident_pairs": coincident,
            "sums": sums_record(moments.means.tolist(), sums),
            "sample_spacing": _hidden_spacing(summary.spacing, curves, sums),
        }
    )
    found = ExperimentalVariogram.from_directions(
        [filled(*both, recipe.formula) for both in zip(curves, sums, strict=True)],
        name=recipe.name or _default_name(recipe, origin, domain),
        description=recipe.description,
        tags=dict(recipe.tags) if recipe.tags else None,
        domain=domain,
        attribute=attribute,
        data_variance=moments.data_variance,
        variogram_type=("cross-" if cross else "") + recipe.formula.measure,
        distance_unit=unit_of_lags(crs, recipe.metric.name, recipe.length_unit),
        attribute_unit=recipe.attribute_unit,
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


def source_record(recipe: Recipe, origin: Origin, summary: Summary) -> SourceRecord:
    source = origin.source or Source(None, None, {})
    return SourceRecord(
        file=source.name,
        sha256=source.sha256,
        reading=dict(source.options) or None,
        domain=origin.domain,
        rows_read=summary.rows_read,
        rows_used=summary.moments.count,
        sample=recipe.sample,
        seed=None if recipe.sample is None else recipe.seed or 0,
        crs=source.crs,
        tables=source.tables or None,
        caps=summary.remarks.caps or None,
        neighbour_likeness=summary.remarks.neighbour_likeness,
    )


def _default_name(recipe: Recipe, origin: Origin, domain: str | None) -> str:
    """Such as "log cu variogram, oxide (deposit)"."""
    variable = " × ".join(origin.names)
    if recipe.cutoff is not None:
        variable += f" ≥ {recipe.cutoff:g}"
    if recipe.category is not None:
        variable += f" = {label_of(recipe.category)}"
    transform = {"standardize": "standardized"}.get(recipe.transform or "", recipe.transform)
    variable = ("capped " if recipe.cap is not None else "") + variable
    residual = recipe.trend and "residual"
    words = [transform, variable, residual, recipe.formula.measure, recipe.surface and "surface"]
    name = " ".join(word for word in words if word) + (f", {domain}" if domain else "")
    file = origin.source and origin.source.name
    return f"{name} ({PurePath(file).stem})" if file else name
