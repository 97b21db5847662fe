"""Which lags rest on few pairs, and which directions can share a distance axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.semivariances.lags import FEW_PAIRS

# Beside lags of thousands of pairs, one of a hundred comes from a handful of samples.
THIN_SHARE = 0.05
# A curve that takes less of its axis than this is squeezed.
SQUEEZED = 0.25


def thin_lags(curve: DirectionCurve) -> NDArray[np.bool_]:
    """The lags that have pairs, but too few to trust."""
    filled = curve.num_pairs > 0
    typical = np.median(curve.num_pairs[filled]) if filled.any() else 0
    return filled & (curve.num_pairs < max(FEW_PAIRS, THIN_SHARE * typical))


def reach_of(curve: DirectionCurve) -> float:
    """Where the last lag ends."""
    distances = np.concatenate([curve.end, curve.centroid])
    return float(distances[np.isfinite(distances)].max(initial=0))


def filled_reach(curve: DirectionCurve) -> float:
    """Where the last lag with pairs ends. Short holes leave most of a vertical's lags empty."""
    distances = np.concatenate(
        [column[curve.num_pairs > 0] for column in (curve.end, curve.centroid)]
    )
    return float(distances[np.isfinite(distances)].max(initial=0)) or reach_of(curve)


def scale_groups(reaches: Sequence[float]) -> list[list[int]]:
    """The places of the reaches that can share an axis, with the longest group first.

    >>> scale_groups([50, 1400, 900, 45])
    [[1, 2], [0, 3]]
    """
    groups: list[list[int]] = []
    for place in sorted(range(len(reaches)), key=lambda place: -reaches[place]):
        if not groups or 0 < reaches[place] < SQUEEZED * reaches[groups[-1][0]]:
            groups.append([])
        groups[-1].append(place)
    return [sorted(group) for group in groups]
