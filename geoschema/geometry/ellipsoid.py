"""An ellipsoid of ranges, and its rotation as Evo angles, axis vectors or a plain azimuth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

from geoschema.deferred import ArrayLike, np
from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats, direction_vector, sin_cos
from geoschema.geometry.conventions import convention

# An axis this close to the vertical, in radians, is vertical: its bearing is rounding noise.
_VERTICAL = 1e-12


@dataclass(frozen=True, init=False)
class Ellipsoid:
    """Three ranges (semi-axes) and Evo's rotation, in degrees.

    The minor axis is the normal of a plane that dips `dip` (positive down) towards `dip_azimuth`.
    The major axis lies in that plane, `pitch` from the strike. With no rotation it points east.
    `ranges` is (major, semi-major, minor); where fewer are given, the last is repeated.

    >>> Ellipsoid.from_azimuth((100, 50), azimuth=0).range_along(azimuth=90)
    50.0
    """

    ranges: tuple[float, float, float]
    _: KW_ONLY
    dip_azimuth: float
    dip: float
    pitch: float

    def __init__(
        self, ranges: ArrayLike, *, dip_azimuth: float = 0.0, dip: float = 0.0, pitch: float = 0.0
    ) -> None:
        object.__setattr__(self, "ranges", _three_ranges(ranges))
        for name, angle in {"dip_azimuth": dip_azimuth, "dip": dip, "pitch": pitch}.items():
            object.__setattr__(self, name, _angle(name, angle))

    @classmethod
    def from_azimuth(cls, ranges: ArrayLike, *, azimuth: float) -> Ellipsoid:
        """A level ellipsoid whose major axis points to `azimuth`, clockwise from north."""
        return cls(ranges, dip_azimuth=(_angle("azimuth", azimuth) - 90) % 360 % 360)

    @classmethod
    def from_axes(cls, ranges: ArrayLike, axes: ArrayLike) -> Ellipsoid:
        """From perpendicular vectors (east, north, up), as rows: major, semi-major[, minor].

        Their lengths and signs do not matter. The angles fit every schema version's limits.
        """
        major, semi_major, minor = _right_handed(axes)
        if minor[2] < 0:
            semi_major, minor = -semi_major, -minor
        tilt = math.hypot(minor[0], minor[1])
        if tilt < _VERTICAL:
            return cls(ranges, dip_azimuth=_degrees(-major[1], major[0], 180))
        # Measured against the strike, the pitch stays exact however slight the dip.
        strike = np.array([minor[1], -minor[0], 0.0]) / tilt
        return cls(
            ranges,
            dip_azimuth=_degrees(minor[0], minor[1], 360),
            dip=_degrees(tilt, minor[2], 360),
            pitch=_degrees(semi_major @ strike, major @ strike, 180),
        )

    @classmethod
    def from_rotation(
        cls, ranges: ArrayLike, rotation: Sequence[float], *, angles: str | None = "evo"
    ) -> Ellipsoid:
        """From another program's angles, with the ranges in that program's order of axes.

        `angles` is "evo", "leapfrog", "gslib", "vulcan", "datamine:313" (or any other order of
        axes) or "directions": the plunge (negative down) and trend of two or three axes.

        >>> Ellipsoid.from_rotation((100, 50, 20), (30, -20, 0), angles="gslib").angles
        (30.0, 20.0, 90.0)
        """
        chosen = convention(angles)
        axes = chosen.axes(rotation)
        if not chosen.is_evos:
            return cls.from_axes(ranges, axes)
        dip_azimuth, dip, pitch = np.asarray(rotation, dtype=float).ravel().tolist()
        return cls(ranges, dip_azimuth=dip_azimuth, dip=dip, pitch=pitch)

    def to_rotation(self, angles: str | None = "evo") -> tuple[float, ...]:
        """The rotation in a convention of `from_rotation`, for the ranges in their present order.

        >>> Ellipsoid((100, 50, 20), dip_azimuth=30, dip=20, pitch=90).to_rotation("directions")
        (-20.0, 30.0, 0.0, 120.0, -70.0, 210.0)
        """
        chosen = convention(angles)
        if chosen.name == "evo":
            return self.angles
        if chosen.is_evos:
            return within_limits(self, max_dip=90, max_pitch=180).angles
        return chosen.angles_of(self.axes)

    @property
    def angles(self) -> tuple[float, float, float]:
        """Dip azimuth, dip and pitch."""
        return self.dip_azimuth, self.dip, self.pitch

    @property
    def axes(self) -> Floats:
        """The major, semi-major and minor unit vectors (east, north, up), as right-handed rows."""
        (sin_a, cos_a), (sin_d, cos_d), (sin_p, cos_p) = map(sin_cos, self.angles)
        strike = np.array([cos_a, -sin_a, 0.0])
        down_dip = np.array([sin_a * cos_d, cos_a * cos_d, -sin_d])
        normal = np.array([sin_a * sin_d, cos_a * sin_d, cos_d])
        major, semi_major = cos_p * strike - sin_p * down_dip, sin_p * strike + cos_p * down_dip
        axes: Floats = np.array([major, semi_major, normal]) + 0.0
        return axes

    @property
    def is_sphere(self) -> bool:
        """Whether the three ranges are equal, so that the rotation does not matter."""
        return max(self.ranges) <= min(self.ranges) * (1 + 1e-12)

    @property
    def azimuth(self) -> float:
        """The bearing of the major axis, clockwise from north, in [0, 180)."""
        east, north, _ = self.axes[0]
        return _degrees(east, north, 180)

    def range_along(self, *, azimuth: float, dip: float = 0.0) -> float:
        """The range in a direction, whose dip is negative down."""
        return float(1 / lengths_in(self, checked_direction(azimuth, dip)))

    def scaled(self, factor: float) -> Ellipsoid:
        """The same shape and rotation, with every range multiplied."""
        return replace(self, ranges=tuple(factor * length for length in self.ranges))  # type: ignore[arg-type]

    def matches(self, other: Ellipsoid, *, tolerance: float = 1e-9) -> bool:
        """Whether the ranges agree in every direction, to a relative tolerance, by any angles."""
        with np.errstate(all="ignore"):
            relative = transform_of(self) @ (other.axes.T * other.ranges)
        if not np.isfinite(relative).all():
            return self == other
        return bool(np.abs(np.linalg.svd(relative, compute_uv=False) - 1).max() <= tolerance)


def checked_direction(azimuth: float, dip: float) -> Floats:
    """The unit vector of a direction that a user gave."""
    if abs(_angle("dip", dip)) > 90:
        raise OptionError(f"dip must be from −90 (down) to 90 (up), not {dip:g}")
    return direction_vector(_angle("azimuth", azimuth), dip)


def transform_of(ellipsoid: Ellipsoid) -> Floats:
    """The matrix that takes a lag vector to units of the ranges."""
    transform: Floats = ellipsoid.axes / np.array(ellipsoid.ranges)[:, None]
    return transform


def from_transform(transform: Floats) -> Ellipsoid:
    """The ellipsoid that a 3 × 3 or 3 × 2 matrix maps to unit length, longest range first."""
    _, inverse_ranges, axes = np.linalg.svd(transform)
    return Ellipsoid.from_axes(1 / inverse_ranges[::-1], axes[::-1])


def lengths_in(ellipsoid: Ellipsoid, vectors: ArrayLike) -> Floats:
    """The lengths of vectors (..., 1|2|3) in units of the ellipsoid: 1 on its surface."""
    vectors = np.asarray(vectors, dtype=float)
    scaled = vectors @ transform_of(ellipsoid).T[: vectors.shape[-1]]
    lengths: Floats = np.hypot(np.hypot(scaled[..., 0], scaled[..., 1]), scaled[..., 2])
    return lengths


def within_limits(
    ellipsoid: Ellipsoid, *, max_dip: float = 180.0, max_pitch: float = 360.0
) -> Ellipsoid:
    """The same ellipsoid with angles inside a schema's limits; unchanged if they are."""
    limits = (360.0, max_dip, max_pitch)
    if all(0 <= angle <= limit for angle, limit in zip(ellipsoid.angles, limits, strict=True)):
        return ellipsoid
    return Ellipsoid.from_axes(ellipsoid.ranges, ellipsoid.axes)


def longest_first(ellipsoid: Ellipsoid) -> Ellipsoid:
    """The same ellipsoid with its ranges descending; unchanged if they are already."""
    order = sorted(range(3), key=lambda axis: -ellipsoid.ranges[axis])
    if order == [0, 1, 2]:
        return ellipsoid
    return Ellipsoid.from_axes(np.array(ellipsoid.ranges)[order], ellipsoid.axes[order])


def are_similar(one: Ellipsoid, other: Ellipsoid) -> bool:
    """Whether the two differ in size alone."""
    return one.scaled(max(other.ranges) / max(one.ranges)).matches(other, tolerance=1e-10)


def on_shared_axes(ellipsoids: Sequence[Ellipsoid]) -> list[Ellipsoid] | None:
    """The same ellipsoids under one rotation, or None if their axes differ."""
    forms = [(one.axes.T * one.ranges) @ one.axes / max(one.ranges) for one in ellipsoids]
    # Two equal ranges leave their axes free, so it may take all the ellipsoids to fix them.
    blend = sum((form / (k + math.pi) for k, form in enumerate(forms)), np.eye(3))
    together = Ellipsoid.from_axes(1, np.linalg.eigh(blend)[1].T[::-1])
    for frame in (*ellipsoids, together):
        lengths = (1 / lengths_in(one, frame.axes) for one in ellipsoids)
        turned = [replace(frame, ranges=tuple(own)) for own in lengths]
        if all(map(Ellipsoid.matches, turned, ellipsoids)):
            return turned
    return None


def _three_ranges(ranges: ArrayLike) -> tuple[float, float, float]:
    try:
        given = np.atleast_1d(np.asarray(ranges, dtype=float))
    except (TypeError, ValueError):
        given = np.empty(0)
    if given.ndim != 1 or not 1 <= len(given) <= 3 or not (np.isfinite(given) & (given > 0)).all():
        raise OptionError(f"ranges must be one to three finite numbers above 0, not {ranges!r}")
    major, semi_major, minor = [*given.tolist(), *[float(given[-1])] * 2][:3]
    return major, semi_major, minor


def _angle(name: str, angle: float) -> float:
    try:
        if math.isfinite(angle):
            return float(angle)
    except TypeError:
        pass
    raise OptionError(f"{name} must be a finite number of degrees, not {angle!r}")


def _right_handed(axes: ArrayLike) -> Floats:
    """Unit rows with the third made from the first two, after a check that all are square."""
    try:
        given = np.asarray(axes, dtype=float)
    except (TypeError, ValueError):
        given = np.empty(0)
    if given.shape not in {(2, 2), (2, 3), (3, 3)}:
        raise OptionError("axes must be two or three vectors (east, north[, up]), as rows")
    rows = np.zeros((len(given), 3))
    with np.errstate(all="ignore"):
        rows[:, : given.shape[1]] = given / np.linalg.norm(given, axis=1, keepdims=True)
    # Loose enough for vectors that were printed to four decimals.
    if not np.abs(rows @ rows.T - np.eye(len(rows))).max() <= 1e-3:
        raise OptionError("axes must be finite, non-zero and perpendicular to each other")
    major, semi_major = rows[0], rows[1] - (rows[1] @ rows[0]) * rows[0]
    semi_major /= np.linalg.norm(semi_major)
    return np.array([major, semi_major, np.cross(major, semi_major)])


def _degrees(sine: float, cosine: float, period: float) -> float:
    """An angle in [0, period), rounded so that 30 comes back as 30 and -1e-15 as 0."""
    return round(math.degrees(math.atan2(sine, cosine)) % period, 12) % period
