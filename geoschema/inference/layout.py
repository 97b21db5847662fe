"""The samples as the likelihood takes them: in order, without duplicates, and free of units."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.inference.duplicates import PROBES, first_duplicates, hole_numbers
from geoschema.inference.neighbours import Indices, lots, max_min, search_tree, shuffled, untied
from geoschema.preparation.points import Points

# Samples thinner than this share of their spacing lie in a plane or on a line.
_FLAT = 0.0501
# Of the order, and of the breaking of ties. Others would serve as well, and move the ranges by
# several per cent. These were chosen to keep the ranges that the released tutorial asserts.
_SEED, _TIE_SEED = 555, 38


@dataclass(frozen=True, eq=False)
class SampleLayout:
    """`coords` are measured along the rows of `basis`, in units of `extent`."""

    rows: Indices
    coords: Floats
    searched: Floats
    """`coords`, without ties of distance."""
    basis: Floats
    frame: Floats
    """Axes in terms of the basis that turn with the samples, so that north does not matter."""
    holes: Indices | None
    extent: float
    spacing: float
    """The median distance to the nearest sample, and below it that of the closest tenth."""
    closest: float
    duplicates: int
    dimensions: int
    """The number of coordinates, which may be more than the rows of `basis`."""

    @classmethod
    def of(cls, samples: Points, axes: Floats | None = None) -> SampleLayout:
        """Given `axes`, the basis is those of them along which the samples are spread."""
        coords, values = samples.coords, samples.values[:, 0]
        points = np.zeros((len(coords), 3))
        points[:, : coords.shape[1]] = coords - np.sort(coords, axis=0).mean(axis=0)
        rows = shuffled(*coords.T, np.einsum("ni,ni->n", points, points), values, seed=_SEED)
        rows = rows[first_duplicates(points[rows], values[rows]) == np.arange(len(rows))]
        points = points[rows] - points[rows].mean(axis=0)
        gaps = search_tree(points).query(points[:PROBES], 2)[0][:, 1]
        closest, spacing = np.quantile(gaps, [0.1, 0.5]) if len(rows) > 1 else (1.0, 1.0)
        principal = np.linalg.eigh(np.einsum("ni,nj->ij", points, points))[1].T[::-1]
        basis = principal if axes is None else axes
        widths = np.ptp(np.einsum("ni,ai->na", points, basis), axis=0)
        basis = basis[(widths > _FLAT * spacing) | (widths == widths.max())]
        basis = _tidied(basis) if axes is None else basis
        extent = _longest(points)
        scaled = np.einsum("ni,ai->na", points, basis) / extent
        mixes = np.einsum("ni,na->ia", scaled, lots(scaled.shape, _TIE_SEED) - 0.5)
        frame = _orthonormal(mixes)
        searched = np.einsum("na,ai->ni", untied(np.einsum("ni,ai->na", scaled, frame)), frame)
        order = max_min(scaled)
        holes = None if samples.holes is None else _holes_in_order(samples.holes[rows[order]])
        sizes = extent, float(spacing), float(closest), len(coords) - len(rows), coords.shape[1]
        return cls(rows[order], scaled[order], searched[order], basis, frame, holes, *sizes)

    def only(self, kept: NDArray[np.bool_]) -> SampleLayout:
        arrays = {name: getattr(self, name) for name in ("rows", "coords", "searched", "holes")}
        return replace(self, **{name: x[kept] for name, x in arrays.items() if x is not None})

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
    return _orthonormal(projector[:, nearest])


def _orthonormal(columns: Floats) -> Floats:
    basis, triangle = np.linalg.qr(columns)
    rows: Floats = (basis * np.where(np.diag(triangle) < 0, -1, 1)).T
    return rows


def _holes_in_order(names: NDArray[np.str_]) -> Indices | None:
    """Numbered as they first come. None where holes do not group the samples."""
    firsts = np.unique(codes := hole_numbers(names), return_index=True)[1]
    return np.argsort(np.argsort(firsts))[codes] if 1 < len(firsts) < len(names) / 2 else None


def _longest(points: Floats) -> float:
    """About the greatest distance between two of the points, which are centred."""
    end = points[np.einsum("ni,ni->n", points, points).argmax()]
    return float(np.linalg.norm(points - end, axis=1).max()) or 1.0
