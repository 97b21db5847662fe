"""What must be known of all the points before any is paired. Summaries of parts combine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance
from geoschema.geometry.extent import embedded
from geoschema.preparation.points import Points, Remarks
from geoschema.samples.spacing import closest_spacing


@dataclass(frozen=True, eq=False)
class Moments:
    count: int
    means: Floats
    """Of each of one or two variables."""
    covariances: Floats
    """Their covariance matrix, divided by `count`."""
    remainders: Floats | float = 0.0
    """What rounding took from the means. It shows when parts with values like 1e9 ± 1 combine."""

    @classmethod
    def _about(cls, base: Floats, offsets: Floats, count: int, covariances: Floats) -> Moments:
        means = base + offsets
        return cls(count, means, covariances, offsets - (means - base))

    @classmethod
    def of(cls, values: Floats) -> Moments:
        # Measured from the first row, a constant variable has a variance of exactly zero.
        shifted = np.ascontiguousarray((values - values[0]).T)
        offsets = shifted.mean(axis=1)
        centred = shifted - offsets[:, None]
        covariances = np.array([[np.mean(a * b) for b in centred] for a in centred])
        return cls._about(values[0], offsets, len(values), covariances)

    @classmethod
    def pooled(cls, parts: Sequence[Moments]) -> Moments:
        counts = [part.count for part in parts]
        shifts = np.array([part.means - parts[0].means + part.remainders for part in parts])
        offsets = np.average(shifts, axis=0, weights=counts)
        about_all = [
            part.covariances + np.outer(shift, shift)
            for part, shift in zip(parts, shifts - offsets, strict=True)
        ]
        covariances = np.average(about_all, axis=0, weights=counts)
        return cls._about(parts[0].means, offsets, sum(counts), covariances)

    @property
    def data_variance(self) -> float:
        return float(self.covariances[0, -1])

    def scaled(self, factors: Floats) -> Moments:
        return Moments(
            self.count, self.means * factors, self.covariances * np.outer(factors, factors)
        )


@dataclass(frozen=True, eq=False)
class PointStatistics:
    moments: Moments
    least_value: float
    box: Floats
    """The lowest and the highest corner of the coordinates, as rows."""
    embedded_box: Floats
    """The same, of the points as `space.embedded` places them."""
    dropped: Mapping[str, int]
    spacing: float | None = None
    """How closely the points lie. Of parts, which may interleave, it is only an upper limit."""
    remarks: Remarks = field(default_factory=Remarks)
    """These are about all the points, so those of parts do not combine."""

    @classmethod
    def of(cls, points: Points, distance: Distance) -> PointStatistics:
        placed = embedded(points.coords, distance)
        return cls(
            Moments.of(points.values),
            float(points.values.min()),
            box_of(points.coords),
            box_of(placed),
            points.dropped,
            None if distance.name == "custom" else closest_spacing(placed),
            points.remarks,
        )

    @classmethod
    def pooled(
        cls, parts: Sequence[PointStatistics], dropped: Mapping[str, int]
    ) -> PointStatistics:
        return cls(
            Moments.pooled([part.moments for part in parts]),
            min(part.least_value for part in parts),
            box_of(np.vstack([part.box for part in parts])),
            box_of(np.vstack([part.embedded_box for part in parts])),
            dropped,
            min((part.spacing for part in parts if part.spacing), default=None),
        )

    @property
    def dimensions(self) -> int:
        return len(self.box[0])

    @property
    def rows_read(self) -> int:
        return self.moments.count + sum(self.dropped.values())


def box_of(coords: Floats) -> Floats:
    # Column by column, which is many times faster than reducing along the rows.
    return np.array([(column.min(), column.max()) for column in coords.T]).T
