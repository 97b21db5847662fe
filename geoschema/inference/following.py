"""Ranges that follow a curve which reaches the sill long before the likeliest model does.

Layers make γ climb past the variance across them. The likelihood takes that for a long range,
where anyone who fits by eye would end the range at the sill.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoschema.geometry.axes import Floats, direction_frame
from geoschema.inference.checking.cross_validation import Trial
from geoschema.inference.checking.curves import OVERSHOOT, errors_by_row, peak
from geoschema.inference.selection import Selection
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel

# The miss of the curve must fall to this share. The squared error of kriging may rise by the
# next factor, and claimed / actual may be off by the last.
_NEARER, _PRICE, _CLAIM = 0.85, 1.03, 1.25
# The lengths that are tried, as shares of the last lag.
_LENGTHS = np.geomspace(1, 0.05, 100)


def following(
    selection: Selection, trial: Trial, experimental: ExperimentalVariogram, widely: float
) -> Selection:
    """The selection itself, unless a `widely` missed curve can be followed at little cost."""
    model, before = selection.model, selection.check
    if model.is_isotropic or not model.is_bounded:
        return selection
    errors = errors_by_row(model, experimental, trial.points)
    curves, sill = experimental.directions, float(np.sum(model.sill))
    axes = [row for row in errors if curves[row].direction_type == "directional"]
    missed = [row for row in axes if errors[row] > widely]
    row = max(missed, key=lambda row: peak(curves[row]), default=None)
    if row is None or peak(curves[row]) < OVERSHOOT * sill:
        return selection
    shorter = _nearest(model, curves[row], sill)
    left = errors_by_row(shorter, experimental, trial.points)
    if left[row] > _NEARER * errors[row] or sum(left.values()) > sum(errors.values()):
        return selection
    check = trial.run(shorter)
    off, was_off = (max(one.variance_ratio, 1 / one.variance_ratio) for one in (check, before))
    if check.mse > _PRICE * before.mse or off > max(_CLAIM, was_off):
        return selection
    return replace(selection, model=shorter, check=check, likeliest=model)


def _nearest(model: VariogramModel, curve: DirectionCurve, sill: float) -> VariogramModel:
    """The cut model that best fits the curve as far as the sill. Short lags count for most."""
    assert curve.azimuth is not None and curve.dip is not None
    way = direction_frame(curve.azimuth, curve.dip)[0]
    filled = (curve.num_pairs > 0) & (curve.centroid > 0)
    lags, pairs, value = curve.centroid[filled], curve.num_pairs[filled], curve.value[filled]
    wanted = np.where(lags < lags[value.argmax()], np.minimum(value, sill), sill)
    return min(
        (_cut(model, way, length) for length in (_LENGTHS * lags[-1]).tolist()),
        key=lambda one: pairs / lags @ (one.gamma_at(lags[:, None] * way) - wanted) ** 2,
    )


def _cut(model: VariogramModel, way: Floats, length: float) -> VariogramModel:
    """No range along that axis is longer than this, and the axes keep their order."""
    structures = []
    for one in model.structures:
        own = one.ellipsoid.ranges[np.abs(one.ellipsoid.axes @ way).argmax()]
        a, b, c = (min(reach, length) if reach <= own else reach for reach in one.ellipsoid.ranges)
        structures.append(one.with_ellipsoid(replace(one.ellipsoid, ranges=(a, b, c))))
    return model.replace(structures=structures)
