"""What one pair adds to the sums of its lag."""

from __future__ import annotations

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats

NEGLIGIBLE = 1e-20
"""A divisor this small counts as zero."""


class PairTerm(IntEnum):
    """With x the first variable at a pair's tail and y the second at its head:"""

    PRODUCT = 0
    """Δfirst · Δsecond"""
    ROOT = 1
    """√|x − y|"""
    ABSOLUTE = 2
    """|x − y|"""
    RATIO = 3
    """(2(x − y) / (x + y))². A pair with a negligible x + y is not counted at all."""
    RELATIVE = 4
    """(x − y)², x + y"""
    MOMENTS = 5
    """xy, x, y, x², y²"""

    @property
    def width(self) -> int:
        """How many numbers a pair adds."""
        return {PairTerm.RELATIVE: 2, PairTerm.MOMENTS: 5}.get(self, 1)

    def is_oriented(self, *, cross: bool) -> bool:
        return self is PairTerm.MOMENTS or (cross and self is not PairTerm.PRODUCT)


def pair_terms(
    term: PairTerm, tail: tuple[Floats, Floats], head: tuple[Floats, Floats]
) -> tuple[Floats, NDArray[np.bool_]]:
    """The terms of pairs, shape (width, pairs), and which of the pairs count.

    `tail` and `head` hold the first and the second variable at that end of each pair.
    """
    x, y = tail[0], head[1]
    counted = np.ones(np.broadcast_shapes(x.shape, y.shape), bool)
    match term:
        case PairTerm.PRODUCT:
            terms = [(head[0] - tail[0]) * (head[1] - tail[1])]
        case PairTerm.ROOT:
            terms = [np.sqrt(np.abs(x - y))]
        case PairTerm.ABSOLUTE:
            terms = [np.abs(x - y)]
        case PairTerm.RATIO:
            counted = np.abs(x + y) > NEGLIGIBLE
            terms = [(2 * (x - y) / np.where(counted, x + y, 1.0)) ** 2]
        case PairTerm.RELATIVE:
            terms = [(x - y) ** 2, x + y]
        case PairTerm.MOMENTS:
            terms = [x * y, x, y, x * x, y * y]
    return (np.array(terms) if len(terms) > 1 else terms[0][None]), counted
