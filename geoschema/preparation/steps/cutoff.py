"""The indicator of values at or above a cutoff."""

from __future__ import annotations

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.options.preparation import Preparation
from geoschema.preparation.variable import Variable

ON_ALL_ROWS = True


def apply(variable: Variable, preparation: Preparation) -> Variable:
    assert preparation.cutoff is not None
    return variable.becoming(cutoff_indicator(variable.values, preparation.cutoff))


def cutoff_indicator(values: Floats, cutoff: float) -> Floats:
    return np.where(np.isnan(values), np.nan, values >= cutoff)
