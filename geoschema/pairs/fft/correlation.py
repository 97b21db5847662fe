"""Sums of products of two fields, for many offsets between them at once."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy import fft
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.pairs.sums import Integers
from geoschema.pairs.threads import run_in_order

Spectrum = NDArray[np.complex128]

_SLAB = 1 << 20


class Correlator:
    """Transforms fields of one shape, padded so that no offset up to `reach` wraps round."""

    def __init__(self, shape: Sequence[int], reach: Sequence[int], *, threads: int) -> None:
        self._threads = threads
        # The real transform halves its axis, which gains most on the longest.
        self._real_axis = int(np.argmax(shape))
        self._other_axes = [axis for axis in range(len(shape)) if axis != self._real_axis]
        self._padded = [
            _next_fast_length(size + steps) for size, steps in zip(shape, reach, strict=True)
        ]

    def transform(self, field: Floats) -> Spectrum:
        spectrum = self._along(fft.rfft, field, self._real_axis)
        for axis in self._other_axes:
            spectrum = self._along(fft.fft, spectrum, axis)
        return spectrum

    def at(self, offsets: Integers, product: Spectrum) -> Floats:
        """Σ tail[p] · head[p + offset] for each row of `offsets`, given conj(tail) · head.

        `product` is overwritten.
        """
        for axis in self._other_axes:
            product = self._along(fft.ifft, product, axis)
        sums: Floats = self._along(fft.irfft, product, self._real_axis)[tuple(offsets.T)]
        return sums

    def _along(self, function: Callable[..., Any], array: NDArray[Any], axis: int) -> NDArray[Any]:
        """One axis, in slabs: they spread over the threads, and Ctrl-C is heard between them."""
        size = self._padded[axis]
        if size == 1 and axis != self._real_axis:
            return array
        across = max((a for a in range(array.ndim) if a != axis), key=array.shape.__getitem__)
        slabs = min(math.ceil(array.size / _SLAB), array.shape[across])
        if slabs == 1:
            whole: NDArray[Any] = function(array, size, axis)
            return whole
        shape = list(array.shape)
        shape[axis] = size // 2 + 1 if function is fft.rfft else size
        kind = float if function is fft.irfft else complex
        result = array if function is fft.ifft else np.empty(shape, kind)

        def fill(parts: tuple[NDArray[Any], NDArray[Any]]) -> None:
            function(parts[0], size, axis, out=parts[1])

        sources, targets = (np.array_split(a, slabs, across) for a in (array, result))
        run_in_order(fill, zip(sources, targets, strict=True), threads=self._threads)
        return result


def _next_fast_length(least: int) -> int:
    """The next length with no prime factor above 5. SciPy's takes longer to import than a small
    grid takes to search."""
    odd = (3**threes * 5**fives for threes in range(6) for fives in range(4))
    return int(min(factor << ((least - 1) // factor).bit_length() for factor in odd))
