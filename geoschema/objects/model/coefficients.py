"""Nuggets, contributions and sills: a number for one variable, a matrix for several."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats
from geoschema.objects.json_values import Items

Matrix = Items[Items[float]]
Coefficient = float | Matrix

# On the scale of correlations, so that variables in any units are judged alike.
_ROUNDING = 1e-9


def as_array(name: str, given: ArrayLike) -> Floats:
    """A finite number, or a square matrix of them. A 1 × 1 matrix is a number."""
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.empty(0)
    square = array.ndim == 2 and array.shape[0] == array.shape[1] > 0
    if array.dtype.kind not in "iuf" or not (square or array.ndim == 0):
        raise OptionError(f"{name} must be a number or a square matrix, not {given!r:.60}")
    if not np.isfinite(array).all():
        raise OptionError(f"{name} must be finite")
    return array.astype(float).reshape(array.shape if array.size > 1 else ())


def stored(array: ArrayLike) -> Coefficient:
    values = np.asarray(array, dtype=float)
    return float(values) if values.ndim == 0 else tuple(map(tuple, values.tolist()))


def matrix_fault(given: ArrayLike, size: int) -> str | None:
    """Why this is no symmetric positive semi-definite matrix of that size, or None if it is."""
    try:
        matrix = np.asarray(given, dtype=float)
    except ValueError:
        matrix = np.empty(0)
    if matrix.shape != (size, size):
        return f"must be a {size} × {size} matrix"
    variances = np.diag(matrix)
    limits = np.outer(np.sqrt(np.abs(variances)), np.sqrt(np.abs(variances)))
    if (np.abs(matrix - matrix.T) > _ROUNDING * limits).any():
        return "is not symmetric"
    if (variances < 0).any():
        return "is not positive semi-definite: its diagonal has a negative entry"
    if (np.abs(matrix) > limits * (1 + _ROUNDING)).any():
        return "is not positive semi-definite: an entry b_ij exceeds √(b_ii·b_jj)"
    correlations = np.divide(matrix, limits, out=np.zeros_like(matrix), where=limits > 0)
    if np.linalg.eigvalsh(correlations)[0] < -_ROUNDING:
        return "is not positive semi-definite: some mix of the variables has a negative variance"
    return None
