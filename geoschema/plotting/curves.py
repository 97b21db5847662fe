"""Which curves to draw, experimental or of a model, how far, and which of their lags are thin."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from geoschema.errors import OptionError
from geoschema.geometry.axes import AXES, Floats, direction_angles
from geoschema.objects.experimental.curve import FEW_PAIRS, DirectionCurve, direction_label
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.composition import leading_ellipsoid
from geoschema.objects.model.variogram import VariogramModel

# Beside lags of thousands of pairs, one of a hundred comes from a handful of samples.
THIN_SHARE = 0.05
# A curve that takes less of its axis than this is squeezed.
SQUEEZED = 0.25
# The row and column of a model's matrices that a curve shows.
Entry = tuple[int, int]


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
    filled = curve.num_pairs > 0
    distances = np.concatenate([curve.end[filled], curve.centroid[filled]])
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


def default_maxlag(model: VariogramModel) -> float:
    """Far enough to see the sill, or a few swings of a hole effect."""
    reaches = [
        max(structure.ellipsoid.ranges) * (4 if structure.shape == "sinehole" else 1.3)
        for structure in model.structures
    ]
    return max(reaches, default=1.0)


def in_measure(obj: ExperimentalVariogram, gamma: Floats) -> Floats:
    """The model on the scale of the experimental values: the inverse of what a fit does."""
    measure = (obj.measure or "variogram").removeprefix("cross-")
    if measure == "covariance":
        return obj.data_variance - gamma
    if obj.measure == "correlogram":
        return 1 - gamma / obj.data_variance
    if measure in ("madogram", "correlogram"):
        raise OptionError(f"a model cannot be drawn over a {obj.measure}; plot them separately")
    return gamma


def has_axis(curve: DirectionCurve) -> bool:
    angled = np.isfinite(curve.azimuth + curve.dip)
    return bool(curve.direction_type == "directional" and not curve.is_plane and angled)


def axis_label(axis: Floats) -> str:
    """Plunge → trend of the axis's lower end."""
    azimuth, dip = direction_angles(np.round(-axis if axis[2] > 1e-9 else axis, 9))
    return direction_label(azimuth % 180 if dip == 0 else azimuth, dip)


def unit_lags(obj: ExperimentalVariogram, axes: Floats) -> Floats:
    """Vectors of length 1 in the distance that the lags measure; ranges are plain lengths."""
    if obj.distance is None or obj.distance.name in ("haversine", "custom"):
        return axes
    return axes / obj.distance.between(np.zeros_like(axes), axes)[:, None]


def own_curves(model: VariogramModel, lags: Floats) -> list[tuple[str, Floats]]:
    """γ along the model's three axes, or one unlabelled curve."""
    if model.is_isotropic:
        return [("", model.gamma(lags))]
    curves: list[tuple[str, Floats]] = []
    for name, axis in zip(AXES, leading_ellipsoid(model).axes, strict=True):
        values = model.gamma_at(lags[:, None] * axis)
        if curves and np.allclose(values, curves[-1][1], rtol=1e-9, atol=0):
            # One curve would hide the other.
            curves[-1] = (f"{curves[-1][0]} and {name}", values)
        else:
            curves.append((f"{name} {axis_label(axis)}", values))
    return curves
