"""One direction of an experimental variogram, with its lags as arrays."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from geoschema.deferred import ArrayLike, NDArray, np
from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats, direction_angles, direction_frame
from geoschema.objects.evo.tables import DIRECTION_TYPES, GEOMETRY, LAGS

# The textbooks' least number for a lag that can be trusted.
FEW_PAIRS = 30


def _floats(name: str, given: ArrayLike) -> Floats:
    try:
        return np.ma.asarray(given, dtype=np.float64).filled(np.nan).copy()
    except (TypeError, ValueError):
        raise OptionError(f"{name} must be an array of numbers") from None


def _float(name: str, given: float | None, default: float) -> float:
    try:
        return default if given is None else float(given)
    except (TypeError, ValueError):
        raise OptionError(f"{name} must be a number, not {given!r:.40}") from None


def _band(name: str, given: float) -> float:
    band = _float(name, given, math.inf)
    return math.inf if math.isnan(band) else band


def _counts(given: ArrayLike) -> NDArray[np.uint64]:
    if isinstance(given, np.ndarray) and given.dtype == np.uint64:
        return given.copy()
    try:
        # Through Python's integers, since a float cannot hold a count above 2^53.
        counts = list(np.asarray(given, dtype=object))
        if all(count == int(count) for count in counts):
            return np.array([int(count) for count in counts], dtype=np.uint64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise OptionError("num_pairs must be an array of whole numbers, none of them negative")


def _degrees(angle: float, digits: int = 1) -> str:
    whole, _, decimals = f"{abs(angle):.1f}".removesuffix(".0").partition(".")
    sign = "−" if round(angle, 1) < 0 else ""
    return f"{sign}{whole.zfill(digits)}{'.' if decimals else ''}{decimals}°"


def direction_label(azimuth: float, dip: float) -> str:
    return f"{_degrees(dip)} → {_degrees(round(azimuth, 1) % 360, 3)}"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class DirectionCurve:
    """A direction and its lags, under the column names of Evo's two tables.

    Angles are degrees: azimuth clockwise from north, dip negative down, tolerances as half-angles.
    Bands are half-widths, and infinite where there is none. A lag is (start, end]; its centroid
    is the mean pair distance, by default the midpoint. The arrays are read-only.

    Without an azimuth or a dip the curve is omnidirectional. With one, it is directional, and
    the tolerances default to 22.5.

    >>> DirectionCurve(azimuth=105, dip=-50, start=[0], end=[10], value=[0.4], num_pairs=[120])
    <DirectionCurve −50° → 105°: 1 lags, 120 pairs>
    """

    direction_type: str
    azimuth: float
    dip: float
    azimuth_tolerance: float
    dip_tolerance: float
    bandwidth: float
    bandheight: float
    start: Floats
    end: Floats
    centroid: Floats
    value: Floats
    num_pairs: NDArray[np.uint64]

    def __init__(
        self,
        *,
        start: ArrayLike,
        end: ArrayLike,
        value: ArrayLike,
        num_pairs: ArrayLike,
        centroid: ArrayLike | None = None,
        direction_type: str | None = None,
        azimuth: float | None = None,
        dip: float | None = None,
        azimuth_tolerance: float | None = None,
        dip_tolerance: float | None = None,
        bandwidth: float = math.inf,
        bandheight: float = math.inf,
    ) -> None:
        if direction_type is None:
            direction_type = "omnidirectional" if azimuth is dip is None else "directional"
        if direction_type not in DIRECTION_TYPES:
            kinds = ", ".join(DIRECTION_TYPES)
            raise OptionError(f"direction_type is {direction_type!r}; use one of {kinds}")
        tolerance = 22.5 if direction_type == "directional" else 90.0
        arrays: dict[str, NDArray[Any]] = {
            "start": _floats("start", start),
            "end": _floats("end", end),
            "value": _floats("value", value),
            "num_pairs": _counts(num_pairs),
        }
        if centroid is not None:
            arrays["centroid"] = _floats("centroid", centroid)
        if any(array.shape != (arrays["start"].size,) for array in arrays.values()):
            shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
            raise OptionError(f"lags need flat arrays of one length; got {shapes}")
        if centroid is None:
            arrays["centroid"] = (arrays["start"] + arrays["end"]) / 2
        for array in arrays.values():
            array.flags.writeable = False
        vars(self).update(
            arrays,
            direction_type=direction_type,
            azimuth=_float("azimuth", azimuth, 0.0),
            dip=_float("dip", dip, 0.0),
            azimuth_tolerance=_float("azimuth_tolerance", azimuth_tolerance, tolerance),
            dip_tolerance=_float("dip_tolerance", dip_tolerance, tolerance),
            bandwidth=_band("bandwidth", bandwidth),
            bandheight=_band("bandheight", bandheight),
        )

    @property
    def is_plane(self) -> bool:
        """Whether the window is a slab: open in every direction but the frame's `up`."""
        return (
            self.direction_type == "directional"
            and min(self.azimuth_tolerance, self.dip_tolerance) >= 90
            and math.isinf(self.bandwidth)
            and math.isfinite(self.bandheight)
        )

    @property
    def label(self) -> str:
        """The direction as geologists say it, dip first: `−50° → 105°`."""
        if self.direction_type != "directional":
            return self.direction_type
        if not math.isfinite(self.azimuth + self.dip):
            return "unknown direction"
        if not self.is_plane:
            return direction_label(self.azimuth, self.dip)
        towards, rise = direction_angles(direction_frame(self.azimuth, self.dip)[2])
        if rise > 89.95:
            return "horizontal plane"
        return f"plane dipping {direction_label(towards, 90 - rise)}"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, DirectionCurve)
            and self.direction_type == other.direction_type
            and all(
                np.array_equal(getattr(self, name), getattr(other, name), equal_nan=True)
                for name in [*GEOMETRY[1:], *LAGS.names]
            )
        )

    def __repr__(self) -> str:
        pairs = sum(self.num_pairs.tolist())
        return f"<DirectionCurve {self.label}: {len(self.start)} lags, {pairs:,} pairs>"
