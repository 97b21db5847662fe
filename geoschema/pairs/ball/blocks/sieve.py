"""Which separations lie in which of several windows, by one product of matrices.

Without its tie, a window's cone and its band are each a quadratic form of the separation. That
settles all pairs but those at the very boundary, which are left to the window itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.sums import Integers
from geoschema.pairs.windows import GslibWindow, Window

_ROWS, _COLUMNS = np.triu_indices(3)
_WINDOWS_AT_ONCE, _COLUMNS_AT_ONCE = 4, 8192


class Sieve:
    def __init__(self, windows: Sequence[Window]) -> None:
        self._windows = windows
        cones, bands, self._limits = [], [], []
        for window in windows:
            per_azimuth, per_dip, per_width, per_height = np.square(window.factors)
            cones.append(_form(window, np.array([-1, per_azimuth, per_dip])))
            bands.append(_form(window, np.array([0, per_width, per_height])))
            self._limits.append(1 / (per_width + per_height) if bands[-1].any() else None)
        self._cones, self._bands = np.array(cones), np.array(bands)

    def inside(self, separations: Floats) -> Iterator[Integers]:
        """For each window, which of the separations, shape (3, m), it holds."""
        if all(isinstance(window, GslibWindow) for window in self._windows):
            yield from (np.flatnonzero(window.holds(separations.T)) for window in self._windows)
            return
        products = np.empty((len(_ROWS), separations.shape[1]))
        for product, one, other in zip(products, _ROWS, _COLUMNS, strict=True):
            np.multiply(separations[one], separations[other], out=product)
        tie, longest = (
            self._windows[0].tie,
            float(np.sqrt(sum(products[k].max() for k in (0, 3, 5)))),
        )
        margin = 4 * tie * (longest + tie) + 1e-14 * longest**2

        for row, window in enumerate(self._windows):
            if row % _WINDOWS_AT_ONCE == 0:
                cones = _times(self._cones[row : row + _WINDOWS_AT_ONCE], products)
            excess = cones[row % _WINDOWS_AT_ONCE]
            if (limit := self._limits[row]) is not None:
                excess = np.maximum(excess, _times(self._bands[row, None], products)[0] - limit)
            held = np.flatnonzero(excess <= margin)
            close = np.flatnonzero(excess.take(held) >= -margin)
            if len(close):
                held = np.delete(held, close[~window.holds(separations[:, held[close]].T)])
            yield held


def _times(forms: Floats, products: Floats) -> Floats:
    """`forms @ products`, in parts too small for BLAS to start threads that would hinder ours."""
    found = np.empty((len(forms), products.shape[1]))
    for start in range(0, products.shape[1], _COLUMNS_AT_ONCE):
        part = slice(start, start + _COLUMNS_AT_ONCE)
        np.matmul(forms, products[:, part], out=found[:, part])
    return found


def _form(window: Window, weights: Floats) -> Floats:
    """Coefficients of xx, xy, … zz in a weighted sum of the squares along, beside and above."""
    scaled = weights / (np.abs(weights).sum() or 1)
    matrix = window.frame.T * scaled @ window.frame
    form: Floats = matrix[_ROWS, _COLUMNS] * np.where(_ROWS == _COLUMNS, 1, 2)
    return form
