"""How two models differ."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.validity import numbered
from geoschema.objects.model.variogram import VariogramModel


@dataclass
class _Summand:
    """A structure in the one form that all ways of writing its curve share."""

    label: str
    shape: str
    parameter: float
    contribution: Floats
    ellipsoid: Ellipsoid

    def same_shape(self, other: _Summand, tolerance: float) -> bool:
        return self.shape == other.shape and _close(self.parameter, other.parameter, tolerance)

    def same_curve(self, other: _Summand, tolerance: float) -> bool:
        matches = self.ellipsoid.matches(other.ellipsoid, tolerance=tolerance + 1e-12)
        return self.same_shape(other, tolerance) and matches


def _close(a: Any, b: Any, tolerance: float) -> bool:
    return bool(np.allclose(a, b, rtol=tolerance + 1e-14, atol=0))


def _terms(model: VariogramModel) -> list[_Summand]:
    terms: list[_Summand] = []
    for label, structure in numbered(model.structures):
        shape, parameter = structure.shape, next(iter(structure.parameters.values()), 1.0)
        if (shape, parameter) == ("matern", 0.5):
            shape, parameter = "exponential", 1.0
        term = _Summand(
            label, shape, parameter, np.array(structure.contribution), structure.ellipsoid
        )
        if not structure.is_bounded:
            # Only contribution / range^p matters, and linear is the power p = 1.
            longest = max(term.ellipsoid.ranges)
            term.shape, term.ellipsoid = "power", term.ellipsoid.scaled(1 / longest)
            term.contribution = term.contribution / longest**parameter
        same = next((other for other in terms if other.same_curve(term, 0)), None)
        if same is None:
            terms.append(term)
        else:
            same.contribution = same.contribution + term.contribution
    return terms


def _amount(value: Any) -> str:
    return f"{float(value):.10g}" if np.ndim(value) == 0 else str(np.array(value).tolist())


def _described(ellipsoid: Ellipsoid, named: str | None) -> str:
    ranges, angles = (
        ", ".join(map("{:.10g}".format, x))
        for x in (ellipsoid.ranges, ellipsoid.to_rotation(named))
    )
    return f"ranges {ranges}" + ("" if ellipsoid.is_sphere else f" at angles {angles}")


def _term_differences(
    a: _Summand, b: _Summand, tolerance: float, angles: str | None
) -> Iterator[str]:
    if not _close(a.parameter, b.parameter, tolerance):
        yield f"{a.label}: shape parameter {a.parameter:g} against {b.parameter:g}"
    if not _close(a.contribution, b.contribution, tolerance):
        what = "value at distance 1" if a.shape == "power" else "contribution"
        yield f"{a.label}: {what} {_amount(a.contribution)} against {_amount(b.contribution)}"
    if not a.ellipsoid.matches(b.ellipsoid, tolerance=tolerance + 1e-12):
        left, right = (_described(term.ellipsoid, angles) for term in (a, b))
        yield f"{a.label}: {left} against {right}"


def basis_differences(a: VariogramModel, b: VariogramModel, *, ordered: bool) -> Iterator[str]:
    """In the variables and the distance, which the curves are of."""
    if np.shape(a.sill) != np.shape(b.sill):
        yield "the models have different numbers of variables"
        return
    arranged = list if ordered else sorted
    if a.variables and b.variables and arranged(a.variables) != arranged(b.variables):
        yield f"variables: {a.variables} against {b.variables}"
    radii = [model.distance and model.distance.radius for model in (a, b)]
    if radii[0] != radii[1]:
        names = [f"haversine of radius {radius:g}" if radius else "euclidean" for radius in radii]
        yield f"distance: {names[0]} against {names[1]}"


def model_differences(
    a: VariogramModel, b: VariogramModel, tolerance: float, angles: str | None = None
) -> Iterator[str]:
    yield from basis_differences(a, b, ordered=True)
    if np.shape(a.sill) != np.shape(b.sill):
        return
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
