"""The two sections that are made of samples: what they are like, and the cross-validation."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.inference.checking.cross_validation import CrossValidation
from geoschema.objects.provenance import Provenance
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.options.preparation import Preparation
from geoschema.preparation.points import Points
from geoschema.preparation.replay import source_record
from geoschema.reporting.figures import samples as pictures
from geoschema.reporting.figures.charts import MOST_DOTS, Chart, figure
from geoschema.samples import Samples
from geoschema.samples.overview import overview_of
from geoschema.text import counted, sentence, words

_LAYOUT = ("extent", "spacing", "lengths")
_QUANTILES = {"Minimum": 0, "Lower quartile": 0.25, "Median": 0.5, "Upper quartile": 0.75}
_QUANTILES |= {"99th percentile": 0.99, "Maximum": 1}


def _statistics(values: Floats) -> dict[str, str]:
    mean, variance = values.mean(), values.var()
    quantiles = np.quantile(values, list(_QUANTILES.values()))
    # Laboratories report a few small negative assays, but scores and residuals have no CV.
    positive = mean > 0 and values.min() > -mean / 2
    return {
        "Count": f"{len(values):,}",
        "Mean": figure(mean if abs(mean) > 1e-9 * math.sqrt(variance) else 0),
        "Variance": figure(variance),
        "CV": f"{math.sqrt(variance) / mean:.2f}" if positive else "–",
        **dict(zip(_QUANTILES, map(figure, quantiles), strict=True)),
    }


@dataclass(frozen=True)
class SampleSection:
    """`statistics` has a column for the values as modelled, and as read if those differ."""

    locations: list[Chart]
    key: list[tuple[str, str]]
    summary: str
    histogram: Chart
    statistics: dict[str, dict[str, str]]
    steps: list[str]
    layout: list[tuple[str, str]]

    @classmethod
    def of(
        cls, samples: Samples, name: str, preparation: Preparation, points: Points
    ) -> SampleSection:
        source = source_record(samples).replace(caps=points.remarks.caps or None)
        provenance = Provenance(
            EstimateRecord.model_validate({"sources": [source], **preparation.given})
        )
        values = points.values[:, 0]
        read = samples.values[points.rows, samples.names.index(name)]
        statistics = {"Modelled": _statistics(values)}
        changed = not np.array_equal(read, values)
        if changed and name not in samples.categories:
            heading = "Composites" if provenance.reading.composite else "As read"
            statistics = {heading: _statistics(read), **statistics}
        rows = counted(len(values) + sum(points.dropped.values()), "row")
        steps = [*map(sentence, provenance.describe()), f"Used {len(values):,} of {rows}."]
        steps += [f"Left out {counted(n, 'row')}: {why}." for why, n in points.dropped.items()]
        if not points.remarks.caps:
            steps.append("No value was capped.")
        summary = counted(len(values), "sample")
        if points.holes is not None:
            summary += f" in {counted(len(set(np.unique(points.holes)) - {''}), 'hole')}"
        if len(values) > MOST_DOTS:
            summary += f", of which {MOST_DOTS:,} are drawn, chosen at random"
        label = f"{name}, as modelled" if changed else name
        return cls(
            *pictures.locations(points.coords, values, samples.coord_names),
            f"{summary}. Colours are of {label}, with the highest on top.",
            pictures.histogram("Histogram", values, label),
            statistics,
            steps,
            [(words(x), text) for x, text in overview_of(samples).facts if x in _LAYOUT],
        )


@dataclass(frozen=True)
class CrossValidationSection:
    """`figures` are each a name, a value, and what it would be for a perfect model."""

    method: str
    charts: list[Chart]
    figures: list[tuple[str, str, str]]

    @classmethod
    def of(cls, found: CrossValidation) -> CrossValidationSection:
        others = "in other holes" if found.holes else "at other places"
        method = (
            f"Each of {counted(len(found.actual), 'sample')} was estimated by ordinary kriging "
            f"from up to {found.neighbours} samples {others}."
        )
        charts = [
            pictures.actual_against_estimated(found.actual, found.estimated, found.slope),
            pictures.standardised_errors(found.errors, found.variances),
        ]
        ratio, slope = (
            f"{x:.2f}" if math.isfinite(x) else "n/a" for x in (found.variance_ratio, found.slope)
        )
        figures = [
            ("Mean error", figure(found.errors.mean()), "near 0"),
            ("Mean squared error", figure(found.mse), "low"),
            ("As a share of the variance", f"{found.relative_mse:.1%}", "low"),
            ("Claimed ÷ actual error variance", ratio, "near 1"),
            ("Slope of actual on estimated", slope, "near 1"),
        ]
        return cls(method, charts, figures)
