"""The options of a fit, checked against each other and then against the variograms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from geoschema.errors import FitError, OptionError
from geoschema.fitting.coverage import Coverage
from geoschema.fitting.solver.objective import Nest, Sharing
from geoschema.fitting.structure_limits import (
    ALL,
    AUTO,
    FREE,
    MAX_STRUCTURES,
    Limits,
    Term,
    is_list,
    parse_model,
    range_limits,
)
from geoschema.fitting.weights import DEFAULT, WeightFunction, weight_function
from geoschema.geometry.axes import Floats
from geoschema.geometry.conventions import convention
from geoschema.geometry.distances import order_of
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.structure import as_array, matrix_fault
from geoschema.objects.model.validity import NOT_ON_SPHERE
from geoschema.options.checks import switch
from geoschema.options.constraints import AnisotropyName, Constraints
from geoschema.semivariances.lags import Semivariances
from geoschema.semivariances.variograms import InputVariogram

DOWNHOLE, VARIANCE = "downhole", "variance"
_LIMITS = [name for name, one in Constraints.declared().items() if one.heading == "Limits"]


@dataclass(frozen=True)
class FitOptions:
    """`nugget` is limits, a fixed matrix, or None for the downhole row's.

    A `sill` given as the variance is free until `suited_to` supplies the number.
    """

    model: str
    terms: tuple[Term, ...]
    max_structures: int
    nugget: Limits | Floats | None
    sill: Limits
    anisotropy: AnisotropyName | None
    rotation: Ellipsoid | None
    shared_rotation: bool | None
    constraints: dict[str, Any]
    weights: str | WeightFunction = DEFAULT
    min_pairs: int | None = None
    maxlag: float | None = None
    guards: bool = True
    plane: Ellipsoid | None = None
    """For `infer`: the plane of the two long axes."""

    @classmethod
    def of(
        cls,
        model: str,
        given: Constraints,
        angles: str | None = None,
        *,
        weights: str | WeightFunction = DEFAULT,
        min_pairs: int | None = None,
        maxlag: float | None = None,
        guards: bool = True,
    ) -> FitOptions:
        """From the arguments of `fit`."""
        if not isinstance(model, str):
            raise OptionError(
                f"model must be text such as 'spherical+spherical', not {model!r:.40}"
            )
        model = "".join(model.lower().split())
        weight_function(weights)
        guards = switch("guards", guards)
        options = cls(
            model,
            _terms(model, given),
            _max_structures(model, given.max_structures),
            _nugget(given.nugget, given.min_nugget, given.max_nugget),
            _sill(given.sill, given.min_sill, given.max_sill),
            given.anisotropy,
            _rotation(given.rotation, angles, given.anisotropy),
            given.shared_rotation,
            {name: _plain(x) for name, x in given.given.items() if name != "anisotropy"},
            weights,
            _min_pairs(min_pairs),
            _maxlag(maxlag),
            guards,
        )
        if options.rotation and angles:
            options.constraints["rotation"] = list(options.rotation.angles)
        if options.rotation is None and any(len(set(term.ranges)) > 1 for term in options.terms):
            raise OptionError("a range for each axis needs a rotation that says where the axes lie")
        return options

    @property
    def automatic(self) -> bool:
        return self.model in (AUTO, ALL)

    @property
    def limited(self) -> bool:
        return any(name in self.constraints for name in _LIMITS)

    def sharings(self, coverage: Coverage) -> list[Sharing]:
        if self.shared_rotation or not coverage.turns:
            return ["rotation"]
        return ["rotation", "nothing"] if self.shared_rotation is None else ["nothing"]

    def one_rotation(self, nest: Nest) -> bool:
        """Whether the structures are written on the same axes, whichever is each one's longest."""
        return bool(self.shared_rotation) or (self.guards and nest.sharing != "nothing")

    def suited_to(self, sources: Sequence[InputVariogram], found: Semivariances) -> FitOptions:
        """The options with only the shapes that are valid here. A named invalid one is refused."""
        if self.sill == FREE and self.constraints.get("sill") == VARIANCE:
            if not 0 < (variance := sources[0].variance) < math.inf:
                raise FitError(f"the data_variance is {variance:g}; give the sill as a number")
            return replace(self, sill=Limits(variance, variance)).suited_to(sources, found)
        distance, size = sources[0].distance, found.variable_count
        if self.rotation and order_of(distance) != 2:
            raise OptionError(f"a rotation does not go with {distance.name} distance")
        if size > 1 and self.sill != FREE:
            raise OptionError("the sill of several variables cannot be fixed or bounded")
        spanned = np.linalg.matrix_rank(found.direction, tol=1e-6)
        # Unasked, a shape must be valid in 3-D unless the samples are known to need less.
        dimensions = sources[0].estimate.dimensions or (3 if self.automatic else spanned)
        terms = []
        for term in self.terms:
            obstacle = self._obstacle(term, dimensions, distance.radius)
            if obstacle is None:
                terms.append(term if distance.radius is None else _on_sphere(term, distance.radius))
            elif not self.automatic:
                raise FitError(f"{term} {obstacle}")
        return replace(self, terms=tuple(terms), nugget=_sized(self.nugget, size))

    def _obstacle(self, term: Term, dimensions: int, radius: float | None) -> str | None:
        shape = term.shape
        if radius is not None and not shape.valid_on_sphere(term.parameter):
            return NOT_ON_SPHERE
        if shape.max_dimension < dimensions:
            return f"is valid up to {shape.max_dimension:g}-D, and the samples are {dimensions}-D"
        if not shape.is_bounded and self.sill != FREE:
            return "has no sill to fix or bound; choose a shape that levels off"
        return None


def _plain(value: Any) -> Any:
    if isinstance(value, Ellipsoid):
        return list(value.angles)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(item) for item in value] if is_list(value) else value


def _terms(model: str, given: Constraints) -> tuple[Term, ...]:
    terms = parse_model(model)
    count = None if model in (AUTO, ALL) else len(terms)
    ranges = [given.range, given.min_range, given.max_range]
    if count == 0 and any(value is not None for value in ranges):
        raise OptionError("a pure nugget has no range")
    limits = range_limits(*ranges, structures=count)
    return tuple(replace(term, ranges=limits[k % len(limits)]) for k, term in enumerate(terms))


def _max_structures(model: str, given: Any) -> int:
    if given is None:
        return MAX_STRUCTURES
    if model not in (AUTO, ALL):
        raise OptionError("max_structures goes with the models auto and all, not with a named one")
    if given not in range(1, MAX_STRUCTURES + 1):
        raise OptionError(f"max_structures must be from 1 to {MAX_STRUCTURES}, not {given!r:.40}")
    return int(given)


def _nugget(fixed: Any, low: Any, high: Any) -> Limits | Floats | None:
    if isinstance(fixed, str) and fixed != DOWNHOLE:
        raise OptionError(f"nugget must be a number or {DOWNHOLE!r}, not {fixed!r:.40}")
    if not isinstance(fixed, str | list | tuple | np.ndarray):
        return Limits.of("nugget", fixed, low, high)
    if low is not None or high is not None:
        raise OptionError("give nugget, or min_nugget and max_nugget, not both")
    if isinstance(fixed, str):
        return None
    matrix = as_array("nugget", fixed)
    return matrix if matrix.ndim else Limits.of("nugget", float(matrix), None, None)


def _sill(fixed: Any, low: Any, high: Any) -> Limits:
    if not isinstance(fixed, str):
        return Limits.of("sill", fixed, low, high)
    if fixed != VARIANCE:
        raise OptionError(f"sill must be a number or {VARIANCE!r}, not {fixed!r:.40}")
    if low is not None or high is not None:
        raise OptionError("give sill, or min_sill and max_sill, not both")
    return FREE


def _min_pairs(given: Any) -> int | None:
    if given is not None and not (isinstance(given, Integral) and 0 < int(given) < 2**53):
        raise OptionError(f"min_pairs must be a whole number above 0, not {given!r:.40}")
    return None if given is None else int(given)


def _maxlag(given: Any) -> float | None:
    if given is not None and not (isinstance(given, Real) and 0 < float(given) < math.inf):
        raise OptionError(f"maxlag must be a distance above 0, not {given!r:.40}")
    return None if given is None else float(given)


def _sized(nugget: Limits | Floats | None, size: int) -> Limits | Floats | None:
    if isinstance(nugget, np.ndarray):
        if fault := "must be a number" if size == 1 else matrix_fault(nugget, size):
            raise OptionError(f"the nugget {fault}")
    elif size > 1 and nugget not in (None, FREE):
        if nugget != Limits(0, 0):
            raise OptionError("the nugget of several variables is 0, a matrix or 'downhole'")
        return np.zeros((size, size))
    return nugget


def _rotation(given: Any, angles: Any, anisotropy: AnisotropyName | None) -> Ellipsoid | None:
    convention(angles)
    if given is None:
        return None
    if anisotropy not in (None, "ranges"):
        raise OptionError(f"a rotation gives the axes of anisotropy 'ranges', not {anisotropy!r}")
    if isinstance(given, Ellipsoid):
        return replace(given, ranges=(1.0, 1.0, 1.0))
    return Ellipsoid.from_rotation(1.0, given, angles=angles)


def _on_sphere(term: Term, radius: float) -> Term:
    longest = term.shape.max_range_on_sphere * math.pi * radius
    ranges = tuple(Limits(limits.low, limits.clip(longest)) for limits in term.ranges)
    highest = term.shape.parameter.max_on_sphere if term.shape.parameter else math.inf
    return replace(
        term, ranges=ranges, searched=Limits(term.searched.low, term.searched.clip(highest))
    )
