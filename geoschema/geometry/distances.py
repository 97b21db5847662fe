"""How far apart two samples are."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from geoschema.deferred import np
from geoschema.errors import InputError, OptionError
from geoschema.geometry.axes import Floats
from geoschema.geometry.ellipsoid import Ellipsoid, transform_of

DistanceName = Literal[
    "euclidean", "ellipsoidal", "haversine", "manhattan", "chebyshev", "minkowski", "custom"
]
EARTH_RADIUS_KM = 6371.0

_ORDERS = {"euclidean": 2.0, "manhattan": 1.0, "chebyshev": math.inf}
_PARAMETERS = {
    "haversine": ("radius",),
    "minkowski": ("p",),
    "ellipsoidal": ("ranges", "rotation"),
    "custom": ("label",),
}


@dataclass(frozen=True, repr=False)
class Distance:
    """The distance that lags measure. Directions always use the coordinates as they are.

    >>> Distance("manhattan").between([[0, 0]], [[3, 4]]).tolist()
    [7.0]
    >>> Distance.haversine().between([[0, 0]], [[359, 0]]).round(3).tolist()
    [111.195]
    """

    name: DistanceName = "euclidean"
    radius: float | None = field(default=None, kw_only=True)
    p: float | None = field(default=None, kw_only=True)
    ranges: Sequence[float] | None = field(default=None, kw_only=True)
    rotation: Sequence[float] | None = field(default=None, kw_only=True)
    label: str | None = field(default=None, kw_only=True)
    function: Callable[..., Any] | None = field(default=None, kw_only=True, compare=False)
    vectorized: bool = field(default=False, kw_only=True, compare=False)

    def __post_init__(self) -> None:
        if self.name not in get_args(DistanceName) or (self.name == "custom" and not self.label):
            known = ", ".join(get_args(DistanceName)[:-1])
            raise OptionError(f"unknown distance {self.name!r}; choose from {known}")
        if self.name == "haversine" and self.radius is None:
            object.__setattr__(self, "radius", EARTH_RADIUS_KM)
        if self.name == "ellipsoidal" and self.rotation is None:
            object.__setattr__(self, "rotation", (0.0, 0.0, 0.0))
        for owner, parameters in _PARAMETERS.items():
            for parameter in parameters:
                if (getattr(self, parameter) is None) == (owner == self.name):
                    verb = "needs" if owner == self.name else "takes no"
                    raise OptionError(f"{self.name} distance {verb} {parameter}")
        if self.name != "custom" and (self.function or self.vectorized):
            raise OptionError(f"{self.name} distance takes no function; use Distance.custom")
        if self.radius is not None:
            object.__setattr__(self, "radius", _numbers("radius", self.radius, (1,), above=0)[0])
        if self.p is not None:
            object.__setattr__(self, "p", _numbers("p", self.p, (1,))[0])
            if self.p < 1:
                raise OptionError(f"p must be at least 1 to give a distance, not {self.p:g}")
        if self.ranges is not None:
            ranges = _numbers("ranges", self.ranges, (2, 3), above=0)
            object.__setattr__(self, "ranges", (*ranges, ranges[-1])[:3])
            object.__setattr__(self, "rotation", _numbers("rotation", self.rotation, (3,)))

    @classmethod
    def haversine(cls, radius: float = EARTH_RADIUS_KM) -> Distance:
        """Great-circle distance between (longitude, latitude) in degrees, in the radius's unit."""
        return cls("haversine", radius=radius)

    @classmethod
    def minkowski(cls, p: float) -> Distance:
        """(|Δx|ᵖ + |Δy|ᵖ + |Δz|ᵖ)^(1/p), for p ≥ 1."""
        return cls("minkowski", p=p)

    @classmethod
    def ellipsoidal(
        cls, ranges: Sequence[float], *, rotation: Sequence[float] = (0.0, 0.0, 0.0)
    ) -> Distance:
        """Distance in units of an ellipsoid, whose surface is at 1.

        `ranges` are the major, semi-major and minor semi-axes; with two, the last serves twice.
        `rotation` is Evo's (dip_azimuth, dip, pitch): unrotated, the major axis points east.
        """
        return cls("ellipsoidal", ranges=ranges, rotation=rotation)

    @classmethod
    def custom(
        cls, function: Callable[..., Any], *, vectorized: bool = False, label: str | None = None
    ) -> Distance:
        """`function(a, b)` of two points, or with `vectorized` of two (m, d) arrays of points.

        It must be symmetric. Objects record only `label`, by default the function's name.
        """
        if not callable(function):
            raise OptionError(f"a distance is a name, a Distance or a function, not {function!r}")
        label = label or getattr(function, "__name__", type(function).__name__)
        return cls("custom", label=label, function=function, vectorized=vectorized)

    def between(self, a: Any, b: Any) -> Floats:
        """The distances between the rows of two (m, d) arrays. A single point meets every row."""
        a, b = _rows(a, b, (2,) if self.name == "haversine" else (1, 2, 3))
        if self.name == "custom":
            return self._call(a, b)
        if self.radius is not None:
            return _great_circle(a, b, self.radius)
        separations = b - a
        if self.name == "ellipsoidal":
            separations = separations @ matrix_of(self)[:, : separations.shape[1]].T
        if order_of(self) in (None, 2):
            found = np.sqrt(np.einsum("ij,ij->i", separations, separations))
        elif self.name == "minkowski":
            # Scaled by the longest component, so that a large p cannot overflow.
            longest = np.abs(separations).max(axis=1, initial=np.finfo(float).tiny)
            found = longest * np.linalg.norm(separations / longest[:, None], self.p, axis=1)
        else:
            found = np.linalg.norm(separations, order_of(self), axis=1)
        return np.asarray(found)

    def _call(self, a: Floats, b: Floats) -> Floats:
        if self.function is None:
            raise OptionError(f"the distance {self.label!r} was a Python function; pass it again")
        given = self.function(a, b) if self.vectorized else list(map(self.function, a, b))
        try:
            found = np.asarray(given, float)
        except (TypeError, ValueError):
            found = np.array(np.nan)
        if found.shape != (len(a),) or not np.all(found >= 0):
            raise InputError(f"the distance {self.label!r} must give one number ≥ 0 for each pair")
        return found

    def __repr__(self) -> str:
        parameters = "".join(f", {name}={value!r}" for name, value in parameters_of(self).items())
        return f"Distance({self.name!r}{parameters})"

    def __str__(self) -> str:
        parameters = ", ".join(f"{name} {value}" for name, value in parameters_of(self).items())
        return f"{self.name} ({parameters})" if parameters else self.name


def parameters_of(distance: Distance) -> dict[str, Any]:
    """The numbers that, with its name, define a distance."""
    return {name: getattr(distance, name) for name in _PARAMETERS.get(distance.name, ())}


def order_of(distance: Distance) -> float | None:
    """The p of a distance of Minkowski's family; None for the others."""
    return _ORDERS.get(distance.name, distance.p)


def ellipsoid_of(distance: Distance) -> Ellipsoid:
    """The ellipsoid on which an ellipsoidal distance is 1."""
    assert distance.ranges is not None and distance.rotation is not None
    dip_azimuth, dip, pitch = distance.rotation
    return Ellipsoid(distance.ranges, dip_azimuth=dip_azimuth, dip=dip, pitch=pitch)


def matrix_of(distance: Distance) -> Floats:
    """For an ellipsoidal distance, the 3 × 3 M for which it is the length of M · separation."""
    return transform_of(ellipsoid_of(distance))


def _rows(a: Any, b: Any, widths: tuple[int, ...]) -> Sequence[Floats]:
    try:
        rows = np.broadcast_arrays(*np.atleast_2d(np.asarray(a, float), np.asarray(b, float)))
        if rows[0].ndim == 2 and rows[0].shape[1] in widths:
            return rows
    except (TypeError, ValueError):
        pass
    raise OptionError(f"give two arrays of points of one shape (m, {'|'.join(map(str, widths))})")


def _great_circle(a: Floats, b: Floats, radius: float) -> Floats:
    longitude_sine, latitude_sine = np.sin(np.radians(b - a) / 2).T
    cosines = np.cos(np.radians(a[:, 1])) * np.cos(np.radians(b[:, 1]))
    half_chord = np.sqrt(latitude_sine**2 + cosines * longitude_sine**2)
    arc: Floats = 2 * radius * np.arcsin(np.minimum(half_chord, 1))
    return arc


def _numbers(
    name: str, given: Any, sizes: tuple[int, ...], *, above: float = -math.inf
) -> tuple[float, ...]:
    try:
        numbers = tuple(np.asarray(given, float).ravel().tolist())
    except (TypeError, ValueError):
        numbers = ()
    if len(numbers) not in sizes or not all(above < number < math.inf for number in numbers):
        count = "a finite number" if sizes == (1,) else f"{' or '.join(map(str, sizes))} numbers"
        bound = f" above {above:g}" if above > -math.inf else ""
        raise OptionError(f"{name} must be {count}{bound}, not {given!r}")
    return numbers
