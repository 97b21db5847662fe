"""One nested structure of a model, whose coefficient is a number or a matrix."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypedDict, Unpack

from pydantic import Field

from geoschema.deferred import ArrayLike, np
from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats
from geoschema.geometry.ellipsoid import Ellipsoid, within_limits
from geoschema.objects.frozen import LENIENT, Frozen, Open, explained
from geoschema.objects.json_values import Integer, Items
from geoschema.objects.model.shapes import SHAPES, Shape, find_shape

Matrix = Items[Items[float]]
if TYPE_CHECKING:
    # Nearly always a number, so arithmetic needs no cast, and `isinstance` still finds a matrix.
    Coefficient = float | Any
else:
    Coefficient = float | Matrix

# On the scale of correlations, so that variables in any units are judged alike.
_ROUNDING = 1e-9


def as_array(name: str, given: ArrayLike) -> Floats:
    """A finite number, or a square matrix of them. A 1 × 1 matrix is a number."""
    try:
        array = np.asarray(given)
    except ValueError:
        array = np.empty(0)
    square = array.ndim == 2 and array.shape[0] == array.shape[1] > 0
    if array.dtype.kind not in "iuf" or not (square or array.ndim == 0):
        raise OptionError(f"{name} must be a number or a square matrix, not {given!r:.60}")
    if not np.isfinite(array).all():
        raise OptionError(f"{name} must be finite")
    return array.astype(float).reshape(array.shape if array.size > 1 else ())


def stored(array: ArrayLike) -> Coefficient:
    values = np.asarray(array, dtype=float)
    return float(values) if values.ndim == 0 else tuple(map(tuple, values.tolist()))


def matrix_fault(given: ArrayLike, size: int) -> str | None:
    """Why this is no symmetric positive semi-definite matrix of that size, or None if it is."""
    try:
        matrix = np.asarray(given, dtype=float)
    except ValueError:
        matrix = np.empty(0)
    if matrix.shape != (size, size):
        return f"must be a {size} × {size} matrix"
    variances = np.diag(matrix)
    limits = np.outer(np.sqrt(np.abs(variances)), np.sqrt(np.abs(variances)))
    if (np.abs(matrix - matrix.T) > _ROUNDING * limits).any():
        return "is not symmetric"
    if (variances < 0).any():
        return "is not positive semi-definite: its diagonal has a negative entry"
    if (np.abs(matrix) > limits * (1 + _ROUNDING)).any():
        return "is not positive semi-definite: an entry b_ij exceeds √(b_ii·b_jj)"
    correlations = np.divide(matrix, limits, out=np.zeros_like(matrix), where=limits > 0)
    if np.linalg.eigvalsh(correlations)[0] < -_ROUNDING:
        return "is not positive semi-definite: some mix of the variables has a negative variance"
    return None


Positive = Annotated[float, Field(gt=0)]


class Ranges(Open):
    major: Positive
    semi_major: Positive
    minor: Positive


class Rotation(Open):
    dip_azimuth: Annotated[float, Field(ge=0, le=360)]
    dip: Annotated[float, Field(ge=0, le=180)]
    pitch: Annotated[float, Field(ge=0, le=360)]


class Anisotropy(Open):
    ellipsoid_ranges: Ranges
    rotation: Rotation


class ShapeKeywords(TypedDict, total=False):
    alpha: int | None
    order: float | None
    exponent: float | None


class StructureChanges(ShapeKeywords, total=False):
    variogram_type: str
    contribution: Coefficient
    anisotropy: Anisotropy | Mapping[str, Any]


class Structure(Frozen):
    """A shape with its own contribution (partial sill) and ellipsoid of practical ranges.

    >>> Structure.create("spherical", contribution=0.4, range=(20, 10), azimuth=0)
    <Structure spherical 0.4 (20, 10, 10)>
    """

    _interdependent: ClassVar[frozenset[str]] = frozenset(
        {"variogram_type", "contribution", *ShapeKeywords.__annotations__}
    )

    variogram_type: str
    contribution: Coefficient
    anisotropy: Anisotropy
    alpha: Integer | None = None
    order: float | None = None
    exponent: float | None = None

    @classmethod
    def create(
        cls,
        shape: str,
        *,
        contribution: ArrayLike = 1.0,
        range: ArrayLike | Ellipsoid | None = None,
        scale: ArrayLike | Ellipsoid | None = None,
        azimuth: float | None = None,
        **parameter: Unpack[ShapeKeywords],
    ) -> Self:
        """Make a structure. `parameter` is the shape's `alpha`, `order` or `exponent`.

        `range` (default 1) is a number, an `Ellipsoid`, or two or three ranges with the `azimuth`
        of the first. `scale` may stand in for it: the a of exp(−h/a), exp(−h²/a²) and Matérn's
        √(2ν)·h/a. It is converted to the practical range, and not kept.
        """
        kind = find_shape(shape)
        if range is not None and scale is not None:
            raise OptionError("give range or scale, not both")
        ellipsoid = _ellipsoid(range if scale is None else scale, azimuth)
        if scale is not None:
            ellipsoid = ellipsoid.scaled(kind.range_per_scale)
        amount = as_array("contribution", contribution)
        if amount.ndim == 0 and amount <= 0:
            raise OptionError(f"a {kind.name} structure needs a contribution above 0, not {amount}")
        fields = {
            "variogram_type": kind.name,
            "contribution": stored(amount),
            "anisotropy": _anisotropy(within_limits(ellipsoid)),
        }
        with explained(OptionError):
            return cls.model_validate(fields | _checked_parameter(kind, parameter), context=LENIENT)

    def replace(self, **changes: Unpack[StructureChanges]) -> Self:  # type: ignore[override]
        """A checked copy with some fields changed. None removes an optional field.

        Raises
        ------
        OptionError
            For an unknown shape, a parameter that is not the shape's, or a contribution that is
            not above 0 or not positive semi-definite.
        """
        return super().replace(**changes)

    def _check_consistent(self) -> None:
        if (shape := find_shape(self.shape)).name != self.shape:
            raise ValueError(f"variogram_type {self.shape!r} must be spelt {shape.name!r}")
        given = {k: x for k in ShapeKeywords.__annotations__ if (x := getattr(self, k)) is not None}
        for name in _checked_parameter(shape, given).keys() - given.keys():
            raise ValueError(f"a {shape.name} structure needs its {name}")
        if not isinstance(amount := self.contribution, float):
            if fault := matrix_fault(amount, max(len(amount), 2)):
                raise ValueError(f"the contribution {fault}")
        elif amount <= 0:
            raise ValueError(f"a {shape.name} structure needs a contribution above 0, not {amount}")

    @property
    def shape(self) -> str:
        """The name of the shape: Evo's `variogram_type`."""
        return self.variogram_type

    @property
    def is_bounded(self) -> bool:
        """Whether the shape has a sill."""
        return SHAPES[self.shape].is_bounded

    @property
    def parameters(self) -> dict[str, float]:
        """The shape's `alpha`, `order` or `exponent` by name; empty for most shapes."""
        own = SHAPES[self.shape].parameter
        return {own.name: getattr(self, own.name)} if own else {}

    @property
    def ellipsoid(self) -> Ellipsoid:
        """The practical ranges and their rotation."""
        ranges, turn = self.anisotropy.ellipsoid_ranges, self.anisotropy.rotation
        return Ellipsoid(
            (ranges.major, ranges.semi_major, ranges.minor),
            dip_azimuth=turn.dip_azimuth,
            dip=turn.dip,
            pitch=turn.pitch,
        )

    def with_ellipsoid(self, ellipsoid: Ellipsoid) -> Self:
        """A copy with other ranges or angles."""
        if not isinstance(ellipsoid, Ellipsoid):
            raise OptionError(f"with_ellipsoid takes an Ellipsoid, not {ellipsoid!r:.40}")
        old = self.anisotropy
        parts = _anisotropy(within_limits(ellipsoid))
        changed = {name: getattr(old, name).replace(**part) for name, part in parts.items()}
        return self.replace(anisotropy=old.replace(**changed))

    def __str__(self) -> str:
        ellipsoid = self.ellipsoid
        ranges = ellipsoid.ranges[:1] if ellipsoid.is_sphere else ellipsoid.ranges
        amount = f"{self.contribution:.4g}" if isinstance(self.contribution, float) else "matrix"
        own = "".join(f", {name} {value:.3g}" for name, value in self.parameters.items())
        return f"{self.shape} {amount} ({', '.join(f'{length:.5g}' for length in ranges)}{own})"

    def __repr__(self) -> str:
        return f"<Structure {self}>"


def unit_curve(structure: Structure, t: ArrayLike) -> Floats:
    """The shape at lags `t` in units of the range, for a contribution of 1."""
    parameter = next(iter(structure.parameters.values()), math.nan)
    with np.errstate(over="ignore"):
        return SHAPES[structure.shape].curve(np.asarray(t, dtype=float), parameter)


def _ellipsoid(ranges: ArrayLike | Ellipsoid | None, azimuth: float | None) -> Ellipsoid:
    if isinstance(ranges, Ellipsoid):
        if azimuth is not None:
            raise OptionError("an Ellipsoid has its own rotation; leave azimuth out")
        return ranges
    ellipsoid = Ellipsoid(1.0 if ranges is None else ranges)
    if azimuth is not None:
        return Ellipsoid.from_azimuth(ellipsoid.ranges, azimuth=azimuth)
    if ellipsoid.ranges[0] != ellipsoid.ranges[1]:
        # Unrotated means east in Evo and north in GSLIB, so neither is assumed.
        raise OptionError("unequal ranges need a direction: give azimuth, or pass an Ellipsoid")
    return ellipsoid


def _anisotropy(ellipsoid: Ellipsoid) -> dict[str, dict[str, float]]:
    return {
        "ellipsoid_ranges": dict(zip(Ranges.model_fields, ellipsoid.ranges, strict=True)),
        "rotation": dict(zip(Rotation.model_fields, ellipsoid.angles, strict=True)),
    }


def _checked_parameter(shape: Shape, given: Mapping[str, Any]) -> dict[str, float]:
    own = shape.parameter
    for name in given:
        if own is None or name != own.name:
            raise OptionError(f"a {shape.name} structure takes no {name}")
    if own is None:
        return {}
    return {own.name: shape.checked(given.get(own.name, own.default))}
