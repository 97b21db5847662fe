"""What a job's data file adds to its output: the variance, and a check that the two agree."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from geoschema.errors import InputError
from geoschema.formats.gslib.gamv.job import (
    CUTOFF,
    LOGARITHMS,
    Request,
)
from geoschema.formats.gslib.gamv.output import LAST_VALUE_DIGIT, Block
from geoschema.samples import Samples
from geoschema.samples.transforms import code_indicator, cutoff_indicator, transformed
from geoschema.text import counted


def data_variances(samples: Samples, request: Request) -> tuple[float, float]:
    """The variance or covariance after any transform, and √(var tail × var head)."""
    values = samples.values
    present = ~np.isnan(values).any(axis=1)
    if request.threshold is not None:
        indicator = cutoff_indicator if request.type == CUTOFF else code_indicator
        values = indicator(values, request.threshold)
    elif request.type == LOGARITHMS:
        values = transformed(values, "log", request.place)
    if not present.any():
        raise InputError(f"{request.place}: no row has both variables; add --data-variance")
    centred = values[present] - values[present].mean(axis=0)
    each = np.nanvar(values, axis=0)
    return float(np.mean(centred[:, 0] * centred[:, -1])), math.sqrt(each[0] * each[-1])


def check_data(samples: Samples, request: Request, block: Block, data: Path) -> None:
    """The first row pairs each sample with itself, so it shows which data gamv had."""
    if request.type != 1 or request.is_pseudo_cross:
        return
    values, first = samples.values[~np.isnan(samples.values)], block.rows[0]
    count, mean = len(values), values.mean()
    other_mean = abs(first.tail_mean - mean) > 1e-3 * np.abs(values).mean() + LAST_VALUE_DIGIT
    if first.pairs < count or (first.pairs in (count, 2 * count) and other_mean):
        raise InputError(
            f"{first.place}: this row was not made from {data}, which has "
            f"{counted(count, 'value')} of mean {mean:g}; add --data-variance"
        )
