"""The model along a row of an experimental variogram, and how far it is from the lags."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from geoschema.errors import FitError, OptionError, silenced
from geoschema.fitting.lags.semivariances import Semivariances, semivariances_of
from geoschema.fitting.lags.variograms import gather
from geoschema.fitting.misfit import relative_error
from geoschema.geometry.axes import Floats, direction_vector
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.plotting.model_curves import (
    in_measure,
    longest_ellipsoid,
    unit_lags,
)
from geoschema.reporting.subjects import Subject

# The number of one of the model's axes, or lags of length 1 over which the model is averaged.
Along = int | list[list[float]]


def gamma_along(subject: Subject, along: Along, distances: Floats) -> Floats:
    model = subject.model
    assert model is not None
    if model.distance is not None or not model.structures:
        values = model.gamma(distances)
    else:
        lags = longest_ellipsoid(model).axes[[along]] if isinstance(along, int) else np.array(along)
        values = model.gamma_at(lags[:, None] * distances[:, None]).mean(axis=0)
    return values if values.ndim == 1 else values[:, *subject.entry]


def fitted_lags(subject: Subject, obj: ExperimentalVariogram) -> dict[int, Semivariances]:
    """By row, the lags as a fit takes them. A cross-variogram or a madogram has none."""
    if subject.model is None or subject.entry[0] != subject.entry[1]:
        return {}
    try:
        with silenced():
            sources = gather(obj)
            found = semivariances_of(sources, sources[0].distance)
    except FitError:
        return {}
    if fit := subject.model.record and subject.model.record.fit:
        found = found.where(found.within(fit.min_pairs, fit.maxlag))
    return {int(lags.row[0]): lags for lags in map(found.where, found.curves())}


def lines_of(
    subject: Subject, obj: ExperimentalVariogram, curve: DirectionCurve, oriented: bool
) -> list[Along]:
    kind = obj.distance.name if obj.distance else "euclidean"
    if curve.direction_type == "downhole" and subject.hole_lines is not None:
        return [subject.hole_lines.tolist()]
    if not oriented and kind in ("euclidean", "haversine"):
        return list(range(subject.dimensions))
    if not oriented:
        assert subject.model is not None
        axes = longest_ellipsoid(subject.model).axes if subject.model.structures else np.eye(3)
        return [[lag] for lag in unit_lags(obj, axes[: subject.dimensions]).tolist()]
    vector = direction_vector(curve.azimuth, curve.dip)
    if np.any(flat := vector * (np.arange(3) < subject.dimensions)):
        vector = flat / np.linalg.norm(flat)
    return [unit_lags(obj, vector[None]).tolist()]


def measure_scale(obj: ExperimentalVariogram) -> tuple[float, float] | None:
    """The offset and slope that turn γ into these values. A madogram has none."""
    with suppress(OptionError), np.errstate(all="ignore"):
        zero, one = in_measure(obj, np.array([0.0, 1.0])).tolist()
        if math.isfinite(zero + one):
            return zero, one - zero
    return None


def error_of(subject: Subject, curves: list[Along], lags: Semivariances) -> float | None:
    """None where the row has no one direction and the model is not the same along all."""
    first, *others = (gamma_along(subject, along, lags.distance) for along in curves)
    error = relative_error(lags, first)
    return error if math.isfinite(error) and np.allclose(others or first, first, atol=0) else None
