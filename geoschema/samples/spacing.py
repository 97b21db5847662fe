"""How closely samples lie."""

from __future__ import annotations

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.samples.samples import Texts

_PROBES = 41
_SEARCHED = 20_000
# No grid or hole lies across this unit vector, so positions along it order the points uniquely.
_ASKEW = np.array([0.6180339887, 0.5497762541, 0.5619432697])


def closest_spacing(coords: Floats) -> float | None:
    """The median distance from a sample to the nearest at another place, to three digits.

    It is taken at some forty samples, whose choice does not depend on the order of the rows.
    """
    if len(coords) < 2 or not coords.shape[1]:
        return None
    along = sum(column * share for column, share in zip(coords.T, _ASKEW, strict=False))
    rows = np.arange(len(coords))
    if (spare := len(coords) - max(_SEARCHED, int(4 * len(coords) ** (2 / 3)))) > 0:
        # A slab through the middle is enough, and spares sorting everything.
        ends = [spare // 2, len(coords) - 1 - spare // 2]
        low, high = np.partition(along, ends)[ends]
        rows = np.flatnonzero((along >= low) & (along <= high))
    rows = rows[np.argsort(np.take(along, rows))]
    points, places = coords[rows], np.take(along, rows)
    probes = np.unique((np.arange(_PROBES) + 0.5) * len(rows) // _PROBES).astype(int)
    spacing = float(np.median([_nearest(points, places, probe) for probe in probes.tolist()]))
    return float(f"{spacing:.3g}") if np.isfinite(spacing) else None


def _nearest(points: Floats, places: Floats, row: int) -> float:
    def least(start: int, end: int) -> float:
        steps = points[max(start, 0) : end] - points[row]
        squares = np.einsum("ij,ij->i", steps, steps)
        return float(np.sqrt(squares[squares > 0].min(initial=np.inf)))

    bound = least(row - 200, row + 200)
    return min(bound, least(*np.searchsorted(places, [places[row] - bound, places[row] + bound])))


def hole_spacing(coords: Floats, holes: Texts) -> float | None:
    """The median distance from a sample to the nearest in another hole, to three digits."""
    coords, codes = coords[holes != ""], np.unique(holes[holes != ""], return_inverse=True)[1]
    if not codes.any():
        return None
    order = np.lexsort((*coords.T, codes))
    nearest = []
    for probe in order[((np.arange(_PROBES) + 0.5) * len(order) // _PROBES).astype(int)]:
        steps = coords - coords[probe]
        nearest.append(np.einsum("ij,ij->i", steps, steps)[codes != codes[probe]].min())
    return float(f"{np.median(np.sqrt(nearest)):.3g}")
