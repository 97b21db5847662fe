"""Samples as runs along their holes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance, order_of
from geoschema.geometry.extent import distance_tie
from geoschema.pairs.downhole import position_in_hole
from geoschema.pairs.sums import Integers
from geoschema.preparation.points import Points
from geoschema.preparation.variable import TooFewSamplesError


@dataclass(frozen=True, eq=False)
class HoleRuns:
    """The points that lie in a hole, sorted by hole and then along it."""

    rows: Integers
    codes: Integers
    coords: Floats
    """Depths as one column, where there are any."""
    distance: Distance

    @classmethod
    def of(cls, points: Points, distance: Distance, place: str) -> HoleRuns:
        if points.holes is None:
            raise OptionError(
                "a downhole direction needs hole ids: read_samples(hole=…) or Samples(holes=…)"
            )
        known, coords = points.holes != "", points.coords
        if points.depths is not None:
            if order_of(distance) is None:
                raise OptionError(
                    f"downhole lags follow the depths, so they cannot use {distance.name} "
                    "distance; ask for downhole separately"
                )
            known &= ~np.isnan(points.depths)
            coords, distance = points.depths[:, None], Distance()
        rows = np.flatnonzero(known)
        codes = np.unique(points.holes[rows], return_inverse=True)[1].astype(np.int64)
        if len(rows) < 2 or codes.max() + 1 == len(rows):
            lacking = "" if points.depths is None else " with depths"
            raise TooFewSamplesError(
                f"{place}no hole has two samples{lacking}; check the hole column"
            )
        order = np.lexsort(
            (*coords[rows].T, position_in_hole(coords[rows], codes, distance), codes)
        )
        return cls(rows[order], codes[order], coords[rows[order]], distance)

    def spacing(self, place: str) -> float:
        """The median distance from a sample to the next in its hole."""
        above = np.flatnonzero(self.codes[:-1] == self.codes[1:])
        steps = self.distance.between(self.coords[above], self.coords[above + 1])
        tie = distance_tie(self.coords, self.distance)
        steps = steps[steps > tie]
        if not len(steps):
            raise TooFewSamplesError(
                f"{place}each hole's samples are all at one place; give their depths"
            )
        return _rounded(float(np.median(steps)), tie)


def _rounded(length: float, tie: float) -> float:
    """The shortest decimal within `tie`. Lags multiply the spacing, and its rounding error too."""
    decimals = (float(f"{length:.{digits}g}") for digits in range(1, 18))
    return next(decimal for decimal in decimals if abs(decimal - length) <= tie)
