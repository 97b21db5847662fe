"""The lags of experimental variograms as flat arrays of semivariances."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from geoschema.deferred import Mask
from geoschema.errors import FitError, note, warn
from geoschema.geometry.axes import Floats, direction_vector
from geoschema.geometry.distances import Distance, matrix_of
from geoschema.objects.experimental.curve import FEW_PAIRS, DirectionCurve
from geoschema.semivariances.variograms import InputVariogram

Indices = NDArray[np.intp]

# Beyond this, weighted squares of values would overflow.
_LARGEST = 1e120


@dataclass(frozen=True)
class Semivariances:
    """One entry a lag. `direction` is a unit vector, or zero for a row that has none.

    `first` and `second` number the lag's two variables, and `row` its direction in its object.
    `sizes` is what a misfit is measured against: the value, or for two variables their typical one.
    """

    distance: Floats
    value: Floats
    sizes: Floats
    pairs: Floats
    direction: Floats
    downhole: Mask
    row: Indices
    first: Indices
    second: Indices

    @classmethod
    def of(
        cls,
        distance: Floats,
        value: Floats,
        *,
        pairs: Floats | float = 1.0,
        direction: Floats | float = 0.0,
        downhole: bool = False,
        row: int = 0,
        variables: tuple[int, int] = (0, 0),
    ) -> Semivariances:
        count = len(distance)
        return cls(
            distance,
            value,
            value,
            np.full(count, pairs),
            np.full((count, 3), direction),
            *(np.full(count, label) for label in (downhole, row, *variables)),
        )

    @classmethod
    def joined(cls, parts: Sequence[Semivariances]) -> Semivariances:
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    def where(self, kept: Mask) -> Semivariances:
        return Semivariances(*(getattr(self, field.name)[kept] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.distance)

    def within(self, min_pairs: int | None, maxlag: float | None) -> Mask:
        return (self.pairs >= (min_pairs or 0)) & (self.distance <= (maxlag or np.inf))

    def complete(self, kept: Mask) -> Semivariances:
        """The kept lags, which must still hold something of every variable and pair of them."""
        used, size = self.where(kept), self.variable_count
        if len(set(used.variograms)) < size * (size + 1) // 2:
            raise FitError("the variograms of a joint fit must have the same kinds of direction")
        if len(set(used.first[(used.first == used.second) & (used.value > 0)])) < size:
            raise FitError(
                "the rows to fit are nowhere above 0; are the values constant along them?"
            )
        return used

    def rows(self) -> list[Mask]:
        return [self.row == row for row in np.unique(self.row)]

    def curves(self) -> list[Mask]:
        """The lags of each row of each variogram."""
        keys = (self.first * self.variable_count + self.second) * (self.row.max() + 1) + self.row
        return [keys == key for key in np.unique(keys)]

    @property
    def variograms(self) -> Indices:
        """A number for each pair of variables."""
        return self.second * (self.second + 1) // 2 + self.first

    @property
    def filled(self) -> Mask:
        """The lags with enough pairs to be trusted, or where none has, the fullest."""
        return np.asarray(self.pairs >= min(FEW_PAIRS, self.pairs.max()))

    @property
    def first_filled(self) -> float:
        return float(self.distance[self.filled].min())

    @property
    def highest(self) -> Floats:
        """Each variable's highest value at a filled lag."""
        own = (
            self.where((self.first == k) & (self.second == k)) for k in range(self.variable_count)
        )
        return np.array([lags.value[lags.filled].max() for lags in own])

    @property
    def oriented(self) -> Mask:
        return np.asarray(self.direction.any(axis=1))

    @cached_property
    def variable_count(self) -> int:
        return int(self.second.max()) + 1

    @cached_property
    def levels(self) -> Floats:
        """The typical size of each variable's own variogram."""
        own = [(self.first == k) & (self.second == k) for k in range(self.variable_count)]
        return np.array([np.abs(self.value[lags]).mean() for lags in own])


def semivariances_of(sources: Sequence[InputVariogram], distance: Distance) -> Semivariances:
    """Every lag that has pairs. Under an ellipsoidal distance, directions are in its space."""
    parts = []
    for source in sources:
        rows = [_row(source, curve, row, distance) for row, curve in enumerate(source.curves)]
        if not sum(map(len, rows)):
            raise FitError(
                f"{source.label} has no pairs in any lag, so there is nothing to fit; "
                "estimate it with longer lags or wider tolerances"
            )
        parts += rows
    found = Semivariances.joined(parts)
    for source in sources:
        first, second = source.variables
        own = (found.first == first) & (found.second == second)
        if first == second and not found.value[own].max() > 0:
            raise FitError(
                f"{source.label} is nowhere above 0, so there is nothing to fit; "
                "are the values constant?"
            )
    typical = np.sqrt(found.levels[found.first] * found.levels[found.second])
    return replace(found, sizes=np.where(found.first == found.second, found.value, typical))


def _row(
    source: InputVariogram, curve: DirectionCurve, row: int, distance: Distance
) -> Semivariances:
    filled = curve.num_pairs > 0
    if not np.isfinite(curve.value[filled] + curve.centroid[filled]).all():
        raise FitError(f"{source.label}, {curve.label}: a lag with pairs is not a finite number")
    used = filled & (curve.centroid > 0)
    if (np.abs(curve.value[used]) > _LARGEST).any():
        raise FitError(f"{source.label}, {curve.label}: a lag's value is too large to fit")
    if used.sum() < filled.sum():
        note(f"{curve.label}: the lag at distance 0 is left out, since every model is 0 there")
    direction = np.zeros(3)
    if distance.name != "haversine" and used.any() and _follows_one_line(curve, used):
        _warn_of_wedge(source, curve, used)
        direction = direction_vector(curve.azimuth, curve.dip)
        # Whatever the row's axis, its pairs lie in the line or plane of the samples.
        direction[source.estimate.dimensions or 3 :] = 0
        if distance.name == "ellipsoidal":
            direction = matrix_of(distance) @ direction
        direction /= np.linalg.norm(direction) or 1
    return Semivariances.of(
        curve.centroid[used],
        source.semivariances(curve.value[used]),
        pairs=curve.num_pairs[used].astype(float),
        direction=direction,
        downhole=curve.direction_type == "downhole",
        row=row,
        variables=source.variables,
    )


def _follows_one_line(curve: DirectionCurve, used: Mask) -> bool:
    """Whether the window keeps pairs near the row's axis, rather than all round a plane."""
    if curve.direction_type != "directional" or curve.is_plane:
        return False
    if not np.isfinite([curve.azimuth, curve.dip]).all():
        return False
    sideways, upwards = _limits(curve, used)
    # A level row needs no limit on dip in 2-D data, nor a vertical one on azimuth in GSLIB.
    return bool(sideways or (upwards and abs(curve.dip) == 90))


def _limits(curve: DirectionCurve, used: Mask) -> tuple[bool, bool]:
    """Whether the window is closed to the side of its axis, and above it."""
    # Tools write "no band" as any large number.
    narrow = float(curve.centroid[used].max()) / 2
    return (
        curve.azimuth_tolerance < 90 or curve.bandwidth <= narrow,
        curve.dip_tolerance < 90 or curve.bandheight <= narrow,
    )


def _warn_of_wedge(source: InputVariogram, curve: DirectionCurve, used: Mask) -> None:
    estimate = source.estimate
    if estimate.dimensions == 3 and estimate.rules != "gslib" and not all(_limits(curve, used)):
        warn(
            f"{curve.label} is a wedge that holds pairs at right angles to it, but is fitted as "
            "a line; estimate it with both tolerances below 90"
        )
