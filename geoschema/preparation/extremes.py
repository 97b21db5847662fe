"""A few very high values that make most of the variance."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.preparation.variable import Variable
from geoschema.samples import Samples
from geoschema.text import number_text

_FEW = 10
_LEAST_VALUES = 30


def of_extremes(variable: Variable, rows: NDArray[np.intp]) -> Diagnostic | None:
    """The variable's values are those of its samples' `rows`, as they will be paired."""
    found, share = _dominant(variable.values)
    if not len(found):
        return None
    samples = variable.samples
    column = samples.values[:, samples.names.index(variable.name)]
    listed = "; ".join(
        f"{number_text(column[row])} {_whereabouts(samples, row)}" for row in rows[found].tolist()
    )
    subject = f"the {len(found)} largest values" if len(found) > 1 else "the largest value"
    # Among few values, the 99th percentile lies between the largest two.
    percentile = 99 if len(variable.values) > 200 else 95
    return Diagnostic.caution(
        "values.extreme",
        f"{subject} of {variable.name} {'make' if len(found) > 1 else 'makes'} {share:.0%} of its "
        f"variance: {listed}\nif that is no mistake, use --cap {percentile}%, --estimator cressie "
        "or --transform normal-score",
        count=len(found),
        share=share,
    )


def _dominant(values: Floats) -> tuple[NDArray[np.intp], float]:
    """The fewest of the largest values that make over half of the variance, and their share.

    There are none if that takes more than ten values, or more than one in a hundred.
    """
    none = np.zeros(0, np.intp), 0.0
    if len(values) < _LEAST_VALUES:
        return none
    few, centred = min(_FEW, max(1, len(values) // 100)), values - values.mean()
    total = float(np.square(centred).sum())
    if not few * centred.max() ** 2 > total / 2 > 0:
        return none
    largest = np.argpartition(values, -few)[-few:]
    largest = largest[np.lexsort((largest, -values[largest]))]
    shares = np.cumsum(np.maximum(centred[largest], 0) ** 2) / total
    count = int(np.searchsorted(shares, 0.5, side="right")) + 1
    return (largest[:count], float(shares[count - 1])) if count <= few else none


def _whereabouts(samples: Samples, row: int) -> str:
    if samples.holes is not None and samples.depths is not None and samples.holes[row]:
        return f"in hole {samples.holes[row]} at {number_text(samples.depths[row])}"
    point = ", ".join(number_text(number, 9) for number in samples.coords[row])
    return f"in data row {samples._table_rows()[row] + 1} (at {point})"
