"""What each distance means for the extent of the samples and for rounding error."""

from __future__ import annotations

import math

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance, matrix_of


def embedded(coords: Floats, distance: Distance) -> Floats:
    """The points, placed so that two never differ along any axis by more than their distance.

    A custom distance gives no such bound; its points are returned as they are.
    """
    if distance.name == "ellipsoidal":
        return coords @ matrix_of(distance)[:, : coords.shape[1]].T
    if distance.radius is None:
        return coords
    longitude, latitude = np.radians(coords).T
    level = np.cos(latitude)
    on_sphere = [level * np.cos(longitude), level * np.sin(longitude), np.sin(latitude)]
    return np.column_stack([distance.radius * axis for axis in on_sphere])


def diagonal(embedded_box: Floats, distance: Distance) -> float:
    """The distance across the bounding box."""
    low, high = embedded_box
    if distance.name == "ellipsoidal":
        return math.dist(low, high)
    if distance.radius is not None:
        return 2 * distance.radius * math.asin(min(1, math.dist(low, high) / 2 / distance.radius))
    return float(distance.between([low], [high])[0])


def coordinate_tie(coords: Floats) -> float:
    """How far rounding can move a separation."""
    return 8 * float(np.finfo(float).eps * np.abs(coords).max(initial=0))


def distance_tie(coords: Floats, distance: Distance) -> float:
    """How far rounding can move a distance."""
    if distance.ranges is not None:
        return coordinate_tie(coords) / min(distance.ranges)
    if distance.radius is not None:
        return math.radians(coordinate_tie(coords)) * distance.radius
    return coordinate_tie(coords)
