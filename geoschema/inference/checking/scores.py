"""The fit of the normal scores behind a model of values: its record, and its curves."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.inference.checking.curves import axis_variograms
from geoschema.inference.checking.matching import Matched
from geoschema.inference.layout import SampleLayout
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.normal_scores import scores_record
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.normal_scores import NormalScoresRecord
from geoschema.options.preparation import Preparation
from geoschema.preparation.steps.transform import normal_scores


def recorded_scores(
    standardized: VariogramModel, turned: VariogramModel, values: Floats
) -> NormalScoresRecord:
    """From a fit of scores of variance 1. Ties leave those of `--transform` with less."""
    variance = float(np.sort(normal_scores(values)).var())
    return scores_record((standardized * variance).replace(data_variance=variance), turned)


def score_variograms(matched: Matched, scores: VariogramModel) -> ExperimentalVariogram:
    """Of the normal scores, with the directions and lags of the model's own `axis_variograms`."""
    samples, options, points = matched.samples, matched.options, matched.points
    before = options.preparation
    if before.trend or before.is_indicator:
        # These steps do not come before a transform, so their results stand in for the values.
        values = np.full_like(samples.values, np.nan)
        values[points.rows] = points.values
        samples, before = samples._with(values=values), Preparation()
    spread = scores._provenance.preparation.spread_ties
    scored = replace(before, transform="normal-score", log_offset=None, spread_ties=spread)
    layout = SampleLayout.of(points)
    options = replace(options, preparation=scored)
    return axis_variograms(matched.model, samples, options, points, layout)
