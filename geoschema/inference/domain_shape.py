"""The plane of a flat domain, such as a lens or a vein, from where its samples lie."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.inference.layout import SampleLayout

# A domain is flat if it is so many times as wide as it is thick, without its outermost tenth.
_FLAT, _KEPT = 4, 0.9
# In degrees. A shallow pattern of holes is level, and a row of holes holds them in its plane.
_LEVEL, _GLANCING = 20, 15


@dataclass(frozen=True, eq=False)
class Plane:
    """`axes` are rows in the layout's basis, and the last is the pole."""

    axes: Floats
    flatness: float = 0.0
    """The logarithm of a domain's width over its thickness."""


def plane_of_domain(layout: SampleLayout) -> Plane | None:
    """None unless the samples are flat, and in a way that the drilling does not explain."""
    # Without holes that cross it, a flat cloud may be a hillside or one section.
    if len(layout.basis) < 3 or (holes := layout.holes) is None:
        return None
    variances, axes = principal_axes(layout.coords)
    is_level = angle_between(axes[2], layout.basis[:, 2]) < _LEVEL
    if is_level or not 0 < variances[2] * _FLAT**2 <= variances[1]:
        return None
    centres = np.column_stack([np.bincount(holes, x) / np.bincount(holes) for x in layout.coords.T])
    along = layout.coords - centres[holes]
    across, lengths = np.abs(np.einsum("ni,i->n", along, axes[2])), np.linalg.norm(along, axis=1)
    glancing = across.sum() < math.sin(math.radians(_GLANCING)) * lengths.sum()
    if glancing and np.median(lengths) > math.sqrt(variances[1]) / 2:
        return None
    return Plane(axes, math.log(variances[1] / variances[2]) / 2)


def angle_between(one: Floats, other: Floats) -> float:
    """Of two axes, in degrees."""
    return math.degrees(math.acos(min(1.0, abs(float(one @ other)))))


def principal_axes(points: Floats) -> tuple[Floats, Floats]:
    """The falling variances and the axes of the cloud, without the points that lie far out."""
    kept = points
    for _ in range(4):
        centred = kept - (centre := kept.mean(axis=0))
        variances, axes = np.linalg.eigh(np.einsum("ni,nj->ij", centred, centred) / len(kept))
        along = np.einsum("ni,ia->na", points - centre, axes)
        distances = (along**2 / np.maximum(variances, 1e-18)).sum(axis=1)
        kept = points[distances <= np.quantile(distances, _KEPT)]
    return variances[::-1], axes.T[::-1]
