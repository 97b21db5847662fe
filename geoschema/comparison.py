"""`diff`: whether two objects mean the same, however each is written."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoschema.errors import OptionError, note
from geoschema.formats.reading import only, read_each
from geoschema.formats.shared.file_format import Variogram
from geoschema.formats.shared.import_options import TOLERANCES, VARIANCE, leaving_gaps
from geoschema.geometry.axes import Floats, direction_frame
from geoschema.geometry.conventions import convention
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.evo.tables import GEOMETRY
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.validity import numbered
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.preparation import in_words, preparation, samples_of
from geoschema.storage.atomic import PathLike

_WITH_SENSE = ("cross-covariance", "cross-correlogram")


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


def _same_window(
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
    for column in ("start", "end") * bounded + ("num_pairs", "centroid", "value"):
        left, right = getattr(a, column)[rows], getattr(b, column)[others]
        # Against the largest value, since a covariance passes through zero.
        floor = abs(left).max(initial=0) if column == "value" else 0
        close = np.isclose(left, right, rtol=tolerance, atol=0.01 * tolerance * floor)
        apart = np.flatnonzero(left != right if column == "num_pairs" else ~close)
        if len(apart):
            first, more = apart[0], f" (and {len(apart) - 1} more)" * (len(apart) > 1)
            values = f"{left[first].item():.12g} against {right[first].item():.12g}"
            yield f"{a.label}, lag {rows[first] + 1}{more}: {column} {values}"


def curve_differences(
    a: ExperimentalVariogram, b: ExperimentalVariogram, tolerance: float, *, axes_only: bool
) -> Iterator[str]:
    if (a.measure or a.variogram_type) != (b.measure or b.variogram_type):
        yield f"variogram_type: {a.variogram_type!r} against {b.variogram_type!r}"
    sense, unmatched, lonely = a.measure in _WITH_SENSE, list(b.directions), []
    for curve in a.directions:
        alike = [
            other
            for other in unmatched
            if _same_window(curve, other, tolerance, sense=sense, axes_only=axes_only)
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


@dataclass
class _Term:
    """A structure in the one form that all ways of writing its curve share."""

    label: str
    shape: str
    parameter: float
    contribution: Floats
    ellipsoid: Ellipsoid

    def same_shape(self, other: _Term, tolerance: float) -> bool:
        return self.shape == other.shape and _close(self.parameter, other.parameter, tolerance)

    def same_curve(self, other: _Term, tolerance: float) -> bool:
        matches = self.ellipsoid.matches(other.ellipsoid, tolerance=tolerance + 1e-12)
        return self.same_shape(other, tolerance) and matches


def _close(a: Any, b: Any, tolerance: float) -> bool:
    return bool(np.allclose(a, b, rtol=tolerance + 1e-14, atol=0))


def _terms(model: VariogramModel) -> list[_Term]:
    terms: list[_Term] = []
    for label, structure in numbered(model.structures):
        shape, parameter = structure.shape, next(iter(structure.parameters.values()), 1.0)
        if (shape, parameter) == ("matern", 0.5):
            shape, parameter = "exponential", 1.0
        term = _Term(label, shape, parameter, np.array(structure.contribution), structure.ellipsoid)
        if not structure.is_bounded:
            # Only contribution / range^p matters, and linear is the power p = 1.
            longest = max(term.ellipsoid.ranges)
            term.shape, term.ellipsoid = "power", term.ellipsoid.scaled(1 / longest)
            term.contribution = term.contribution / longest**parameter
        twin = next((other for other in terms if other.same_curve(term, 0)), None)
        if twin is None:
            terms.append(term)
        else:
            twin.contribution = twin.contribution + term.contribution
    return terms


def _amount(value: Any) -> str:
    return f"{float(value):.10g}" if np.ndim(value) == 0 else str(np.array(value).tolist())


def _described(ellipsoid: Ellipsoid, named: str | None) -> str:
    ranges, angles = (
        ", ".join(map("{:.10g}".format, x))
        for x in (ellipsoid.ranges, ellipsoid.to_rotation(named))
    )
    return f"ranges {ranges}" + ("" if ellipsoid.is_sphere else f" at angles {angles}")


def _term_differences(a: _Term, b: _Term, tolerance: float, angles: str | None) -> Iterator[str]:
    if not _close(a.parameter, b.parameter, tolerance):
        yield f"{a.label}: shape parameter {a.parameter:g} against {b.parameter:g}"
    if not _close(a.contribution, b.contribution, tolerance):
        what = "value at distance 1" if a.shape == "power" else "contribution"
        yield f"{a.label}: {what} {_amount(a.contribution)} against {_amount(b.contribution)}"
    if not a.ellipsoid.matches(b.ellipsoid, tolerance=tolerance + 1e-12):
        left, right = (_described(term.ellipsoid, angles) for term in (a, b))
        yield f"{a.label}: {left} against {right}"


def model_differences(
    a: VariogramModel, b: VariogramModel, tolerance: float, angles: str | None = None
) -> Iterator[str]:
    if np.shape(a.sill) != np.shape(b.sill):
        yield "the models have different numbers of variables"
        return
    if a.variables and b.variables and a.variables != b.variables:
        yield f"variables: {a.variables} against {b.variables}"
    radii = [model.distance and model.distance.radius for model in (a, b)]
    if radii[0] != radii[1]:
        names = [f"haversine of radius {radius:g}" if radius else "euclidean" for radius in radii]
        yield f"distance: {names[0]} against {names[1]}"
    if not _close(a.nugget, b.nugget, tolerance):
        yield f"nugget: {_amount(a.nugget)} against {_amount(b.nugget)}"
    left, right = _terms(a), _terms(b)
    # Exact partners first, so that one changed structure does not displace the others.
    for exact in (True, False):
        for term in list(left):
            partners = [
                index
                for index, other in enumerate(right)
                if (term.same_curve(other, tolerance) if exact else term.shape == other.shape)
            ]
            if partners:
                left = [other for other in left if other is not term]
                yield from _term_differences(term, right.pop(partners[0]), tolerance, angles)
    yield from (f"{term.label}: only in the first" for term in left)
    yield from (f"{term.label}: only in the second" for term in right)


# Compared only where both objects state them, since most formats drop them.
_STATED = ("attribute", "domain", "distance_unit", "attribute_unit", "modelling_space")


def _stated_differences(a: Variogram, b: Variogram) -> Iterator[str]:
    for field in _STATED:
        left, right = getattr(a, field, None), getattr(b, field, None)
        if left and right and left != right:
            yield f"{field}: {left!r} against {right!r}"


def _variance_differences(a: Variogram, b: Variogram, tolerance: float) -> Iterator[str]:
    if a.data_variance is not None and b.data_variance is not None:
        left, right = np.array(a.data_variance), np.array(b.data_variance)
        if left.shape != right.shape or not np.allclose(left, right, rtol=tolerance, atol=0):
            yield f"data_variance: {a.data_variance} against {b.data_variance}"


def _note_preparation(a: Variogram, b: Variogram) -> None:
    """It is provenance, and so no difference, but it may be the reason for one."""
    steps = [preparation(obj.record) for obj in (a, b)]
    if steps[0] != steps[1] and all(samples_of(obj.record) for obj in (a, b)):
        apart = [
            {k: v for k, v in own.items() if steps[0].get(k) != steps[1].get(k)} for own in steps
        ]
        first, second = (in_words(own) or "no such step" for own in apart)
        note(f"their samples were prepared differently: {first}, against {second}")


def diff(
    a: Variogram | PathLike,
    b: Variogram | PathLike,
    /,
    *,
    tolerance: float = 1e-6,
    angles: str | None = None,
    **options: Any,
) -> list[str]:
    """The differences in meaning between two objects or files, a line each. Empty if none.

    Name, uuid and provenance do not count, nor does the order of directions or structures, nor
    which angles describe an ellipsoid. `tolerance` is relative. `options` are those of `read`.
    A variance, tolerances or lag bounds that one side does not record are not compared.
    `angles` is the convention in which rotations are printed, and read where a table names none.

    >>> diff(VariogramModel.create("cubic", name="one"), VariogramModel.create("cubic", name="two"))
    []
    """
    if not 0 <= tolerance < math.inf:
        raise OptionError(f"the tolerance must be 0 or more, not {tolerance}")
    convention(angles)
    paths = [item for item in (a, b) if not isinstance(item, Variogram)]
    with leaving_gaps() as gaps:
        from_files = map(only, paths, read_each(paths, angles=angles, spare=["angles"], **options))
    left, right = (next(from_files) if isinstance(x, str | os.PathLike) else x for x in (a, b))
    if isinstance(left, ExperimentalVariogram) and isinstance(right, ExperimentalVariogram):
        found = curve_differences(left, right, tolerance, axes_only=TOLERANCES in gaps)
    elif isinstance(left, VariogramModel) and isinstance(right, VariogramModel):
        found = model_differences(left, right, tolerance, angles)
    else:
        return ["one is an experimental variogram and the other a model"]
    _note_preparation(left, right)
    if gaps:
        note(f"not compared, since a file has no record of it: {'; '.join(sorted(gaps))}")
    variance = [] if VARIANCE in gaps else _variance_differences(left, right, tolerance)
    return [*_stated_differences(left, right), *variance, *found]
