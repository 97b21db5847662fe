"""How two experimental variograms differ."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from geoschema.geometry.axes import Floats, direction_frame
from geoschema.objects.evo.tables import GEOMETRY
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram

WITH_SENSE = ("cross-covariance", "cross-correlogram")


def _window_forms(curve: DirectionCurve) -> list[Floats]:
    """The cone and the band as quadratic forms, which are equal whichever angles describe them."""
    frame = direction_frame(*np.nan_to_num([curve.azimuth, curve.dip]))
    angles = np.nan_to_num([curve.azimuth_tolerance, curve.dip_tolerance], nan=90)
    cone = np.where(angles >= 90, 0, np.tan(np.radians(angles.clip(1e-12, 90))) ** -2)
    band = np.maximum([curve.bandwidth, curve.bandheight], 1e-100) ** -2.0
    along = -1.0 if cone.any() else 0.0
    return [frame.T @ np.diag(weights) @ frame for weights in ([along, *cone], [0.0, *band])]


def _axis(curve: DirectionCurve) -> Floats:
    axis: Floats = direction_frame(*np.nan_to_num([curve.azimuth, curve.dip]))[0]
    return axis


def same_window(
    a: DirectionCurve, b: DirectionCurve, tolerance: float, *, sense: bool, axes_only: bool
) -> bool:
    if a.direction_type != b.direction_type or (sense and _axis(a) @ _axis(b) < 0):
        return False
    if axes_only and a.direction_type == "directional":
        return bool(np.linalg.norm(np.cross(_axis(a), _axis(b))) <= 4 * tolerance + 1e-12)
    return a.direction_type != "directional" or all(
        abs(left - right).max() <= (4 * tolerance + 1e-12) * abs(left).max()
        for left, right in zip(_window_forms(a), _window_forms(b), strict=True)
    )


def _window_difference(a: DirectionCurve, b: DirectionCurve) -> str:
    sides = [(name, getattr(a, name), getattr(b, name)) for name in GEOMETRY[1:]]
    changed = [f"{name} {left:g} against {right:g}" for name, left, right in sides if left != right]
    return f"{a.label}: {', '.join(changed)}"


def _lag_differences(a: DirectionCurve, b: DirectionCurve, tolerance: float) -> Iterator[str]:
    # An empty lag says nothing, and some formats leave it out.
    rows, others = (np.flatnonzero(curve.num_pairs) for curve in (a, b))
    if len(rows) != len(others):
        yield f"{a.label}: {len(rows)} lags with pairs against {len(others)}"
        return
    rows, others = rows[np.argsort(a.centroid[rows])], others[np.argsort(b.centroid[others])]
    # A source with no lag bounds is read with each lag starting and ending at its distance.
    bounded = all((curve.start < curve.end).any() for curve in (a, b))
    bounds = ("start", "end") if bounded else ()
    for column in (*bounds, "num_pairs", "centroid", "value"):
        left, right = getattr(a, column)[rows], getattr(b, column)[others]
        # Against the largest value, since a covariance passes through zero.
        floor = abs(left).max(initial=0) if column == "value" else 0
        close = np.isclose(left, right, rtol=tolerance, atol=0.01 * tolerance * floor)
        apart = np.flatnonzero(left != right if column == "num_pairs" else ~close)
        if len(apart):
            first, more = apart[0], f" (and {len(apart) - 1} more)" if len(apart) > 1 else ""
            values = f"{left[first].item():.12g} against {right[first].item():.12g}"
            yield f"{a.label}, lag {rows[first] + 1}{more}: {column} {values}"


def curve_differences(
    a: ExperimentalVariogram, b: ExperimentalVariogram, tolerance: float, *, axes_only: bool
) -> Iterator[str]:
    if (a.measure or a.variogram_type) != (b.measure or b.variogram_type):
        yield f"variogram_type: {a.variogram_type!r} against {b.variogram_type!r}"
    sense, unmatched, lonely = a.measure in WITH_SENSE, list(b.directions), []
    for curve in a.directions:
        alike = [
            other
            for other in unmatched
            if same_window(curve, other, tolerance, sense=sense, axes_only=axes_only)
        ]
        if not alike:
            lonely.append(curve)
            continue
        found = [list(_lag_differences(curve, other, tolerance)) for other in alike]
        best = min(range(len(alike)), key=lambda index: len(found[index]))
        unmatched.remove(alike[best])
        yield from found[best]
    for curve in lonely:
        namesake = next((other for other in unmatched if other.label == curve.label), None)
        if namesake is None:
            yield f"{curve.label}: only in the first"
        else:
            unmatched.remove(namesake)
            yield _window_difference(curve, namesake)
            yield from _lag_differences(curve, namesake, tolerance)
    yield from (f"{curve.label}: only in the second" for curve in unmatched)
