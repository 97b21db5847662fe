"""Which curves of a model to draw, and how far."""

from __future__ import annotations

import numpy as np

from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats, direction_angles
from geoschema.objects.experimental.curve import DirectionCurve, direction_label
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.composition import leading_ellipsoid
from geoschema.objects.model.variogram import VariogramModel

# The row and column of a model's matrices that a curve shows.
Entry = tuple[int, int]
AXES = ("major", "semi-major", "minor")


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
