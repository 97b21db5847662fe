"""The indicator of one label or code."""

from __future__ import annotations

import numpy as np

from geoschema.errors import InputError, OptionError
from geoschema.geometry.axes import Floats
from geoschema.options.preparation import Preparation
from geoschema.preparation.variable import TooFewSamplesError, Variable, place_of

ON_ALL_ROWS = True


def apply(variable: Variable, preparation: Preparation) -> Variable:
    samples, category = variable.samples, preparation.category
    assert category is not None
    if not variable.rounds_codes or variable.name in samples.categories:
        try:
            return variable.becoming(samples.indicator(variable.name, category))
        except InputError as never_seen:
            raise TooFewSamplesError(f"{place_of(samples)}{never_seen}") from None
    try:
        return variable.becoming(code_indicator(variable.values, float(category)))
    except ValueError:
        raise OptionError(f"the values are numbers, so category cannot be {category!r}") from None


def code_indicator(values: Floats, code: float) -> Floats:
    """As gamv has a category: both numbers are first rounded to whole ones."""
    return np.where(np.isnan(values), np.nan, np.trunc(values + 0.5) == np.trunc(code + 0.5))
