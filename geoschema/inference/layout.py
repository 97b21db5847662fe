"""The samples as the likelihood takes them: shuffled, without duplicates, and free of units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.inference.duplicates import PROBES, first_duplicates
from geoschema.inference.neighbours import Indices, search_tree, shuffled, untied

# Samples thinner than this share of their spacing lie in a plane or on a line.
_FLAT = 0.0501


@dataclass(frozen=True, eq=False)
class SampleLayout:
    """`coords` are measured along the rows of `basis`, in units of `extent`."""

    rows: Indices
    coords: Floats
    searched: Floats
    """`coords`, without ties of distance."""
    basis: Floats
    extent: float
    spacing: float
    """The median distance to the nearest sample, and below it that of the closest tenth."""
    closest: float
    duplicates: int
    dimensions: int
    """The number of coordinates, which may be more than the rows of `basis`."""

    @classmethod
    def of(cls, coords: Floats, values: Floats, axes: Floats | None = None) -> SampleLayout:
        """Given `axes`, the basis is those of them along which the samples are spread."""
        rows = shuffled(coords, values)
        points = np.zeros((len(rows), 3))
        points[:, : coords.shape[1]] = coords[rows] - coords[rows[0]]
        kept = first_duplicates(points, values[rows]) == np.arange(len(points))
        rows, points = rows[kept], points[kept] - points[kept].mean(axis=0)
        gaps = search_tree(points).query(points[:PROBES], 2)[0][:, 1]
        closest, spacing = np.quantile(gaps, [0.1, 0.5]) if len(rows) > 1 else (1.0, 1.0)
        principal = np.linalg.eigh(np.einsum("ni,nj->ij", points, points))[1].T[::-1]
        frame = principal if axes is None else axes
        widths = np.ptp(np.einsum("ni,ai->na", points, frame), axis=0)
        basis = frame[(widths > _FLAT * spacing) | (widths == widths.max())]
        basis = _tidied(basis) if axes is None else basis
        extent = _longest(points)
        scaled = np.einsum("ni,ai->na", points, basis) / extent
        duplicates = len(coords) - len(rows)
        sizes = extent, float(spacing), float(closest), duplicates, coords.shape[1]
        return cls(rows, scaled, untied(scaled), basis, *sizes)

    def width_along(self, direction: Floats | None) -> float:
        """How far the samples reach along a unit vector (east, north, up), or along any."""
        if direction is None:
            return self.extent
        along = np.einsum("na,a->n", self.coords, self.basis @ direction)
        return float(np.ptp(along)) * self.extent


def _tidied(span: Floats) -> Floats:
    """Unit rows with the same span, as near to east, north and up as it allows."""
    projector = span.T @ span
    nearest = np.sort(np.argsort(-np.diag(projector).round(9), kind="stable")[: len(span)])
    basis, triangle = np.linalg.qr(projector[:, nearest])
    tidy: Floats = (basis * np.sign(np.diag(triangle))).T
    return tidy


def _longest(points: Floats) -> float:
    """About the greatest distance between two of the points, which are centred."""
    end = points[np.einsum("ni,ni->n", points, points).argmax()]
    return float(np.linalg.norm(points - end, axis=1).max()) or 1.0
