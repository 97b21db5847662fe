"""A model's values at distances, at lag vectors and between points."""

from __future__ import annotations

from collections.abc import Callable

from geoschema.deferred import ArrayLike, np
from geoschema.errors import InputError, OptionError, warn
from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance
from geoschema.geometry.ellipsoid import Ellipsoid, checked_direction, lengths_in
from geoschema.objects.model.documents import NestedModel
from geoschema.objects.model.shapes import SHAPES
from geoschema.objects.model.structure import unit_curve

# Pairs evaluated at once between point sets, which keeps temporaries small beside the result.
_PAIRS_AT_ONCE = 1 << 16


def at_distances(
    model: NestedModel, distances: ArrayLike, azimuth: float | None, dip: float | None
) -> Floats:
    if azimuth is None and dip is None and not model.is_isotropic:
        raise OptionError("this model is anisotropic; give the azimuth (and dip) to follow")
    direction = checked_direction(*(0.0 if angle is None else angle for angle in (azimuth, dip)))
    lags = np.abs(_numbers("distances", distances))
    return _total(model, np.sign(lags), lambda ellipsoid: lags * lengths_in(ellipsoid, direction))


def at_vectors(model: NestedModel, lag_vectors: ArrayLike) -> Floats:
    if model.distance is not None:
        raise OptionError("lags on a sphere are no vectors; evaluate between points instead")
    vectors = _numbers("lag vectors", lag_vectors)
    if vectors.ndim == 0 or not 1 <= vectors.shape[-1] <= 3:
        raise OptionError(f"lag vectors must have the shape (..., 1|2|3), not {vectors.shape}")
    apart = np.sign(np.abs(vectors).max(axis=-1))
    return _total(model, apart, lambda ellipsoid: lengths_in(ellipsoid, vectors))


def between_points(model: NestedModel, a: ArrayLike, b: ArrayLike | None) -> Floats:
    first = _points(model, a)
    second = first if b is None else _points(model, b)
    if first.shape[-1] != second.shape[-1]:
        raise OptionError(f"points of {first.shape[-1]} and {second.shape[-1]} coordinates")
    rows, columns = np.atleast_2d(first), np.atleast_2d(second)
    _warn_of_dimension(model, np.concatenate([rows, columns]))
    result = np.empty((len(rows), len(columns), *np.shape(model.sill)))
    step = max(1, _PAIRS_AT_ONCE // max(1, len(columns)))
    for start in range(0, len(rows), step):
        block = rows[start : start + step, None]
        if model.distance is None:
            result[start : start + step] = at_vectors(model, columns - block)
        else:
            arcs = _arcs(*np.broadcast_arrays(block, columns), radius=model.distance.radius)
            result[start : start + step] = at_distances(model, arcs, None, None)
    return result.reshape(first.shape[:-1] + second.shape[:-1] + np.shape(model.sill))[()]


def _total(model: NestedModel, apart: Floats, in_ranges: Callable[[Ellipsoid], Floats]) -> Floats:
    """`apart` is 1 where the nugget applies, 0 at zero lag and NaN at an unknown one."""
    sill = np.asarray(model.sill)
    total: Floats = np.multiply.outer(apart, np.broadcast_to(model.nugget, sill.shape))
    for structure in model.structures:
        curve = unit_curve(structure, in_ranges(structure.ellipsoid))
        total = total + np.multiply.outer(curve, structure.contribution)
    return total


def _arcs(a: Floats, b: Floats, *, radius: float) -> Floats:
    arcs = Distance.haversine(radius).between(a.reshape(-1, 2), b.reshape(-1, 2))
    # Longitudes 0 and 360 are one place, though rounding parts them; no nugget lies between.
    return np.where(arcs < 1e-14 * radius, 0.0, arcs).reshape(a.shape[:-1])


def _numbers(name: str, given: ArrayLike) -> Floats:
    try:
        return np.ma.asarray(given, dtype=float).filled(np.nan)
    except (TypeError, ValueError):
        raise OptionError(f"{name} must be numbers, not {given!r:.60}") from None


def _points(model: NestedModel, given: ArrayLike) -> Floats:
    points = _numbers("points", given)
    if points.ndim not in (1, 2) or not 1 <= points.shape[-1] <= 3:
        raise OptionError(f"give one point, or points as (n, 1|2|3), not the shape {points.shape}")
    if model.distance is not None and (points.shape[-1] != 2 or (abs(points[..., 1]) > 90).any()):
        raise InputError("points on a sphere are (longitude, latitude), with latitude within ±90")
    return points


def _warn_of_dimension(model: NestedModel, points: Floats) -> None:
    points = points[np.isfinite(points).all(axis=1)]
    for name in {structure.shape for structure in model.structures}:
        limit = SHAPES[name].max_dimension
        if limit < min(points.shape) and limit < np.linalg.matrix_rank(points - points[0]):
            warn(f"the {name} shape is valid up to {limit:g}-D, and these points fill more")
