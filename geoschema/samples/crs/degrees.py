"""Whether coordinates are degrees, and what to do if they are. This needs no GIS library."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geoschema.errors import suggest
from geoschema.geometry.axes import Floats
from geoschema.samples.columns import is_latitude, is_longitude

MOST_DISTORTION = 0.01


def fit_degrees(points: Floats) -> bool:
    """Whether the first two columns could be longitude and latitude."""
    return not (np.abs(points[:, :2]) > (360, 90)).any()


def centre_of(points: Floats) -> tuple[float, float]:
    """The middle of the ranges of longitude and latitude, also across the 180th meridian."""
    longitude, latitude = points[:, 0], points[:, 1]
    mean = np.degrees(np.angle(np.exp(1j * np.radians(longitude)).sum()))
    east = wrapped(longitude - mean)
    middle = wrapped(mean + (east.min() + east.max()) / 2), (latitude.min() + latitude.max()) / 2
    return round(float(middle[0]), 5), round(float(middle[1]), 5)


def wrapped(longitude: Floats) -> Floats:
    return (longitude + 180) % 360 - 180


def local_distortion(points: Floats) -> float:
    """The most that an azimuthal equidistant map about their centre stretches a length."""
    east, north = np.radians(centre_of(points))
    longitude, latitude = np.radians(points[:, :2]).T
    cosines = np.sin(north) * np.sin(latitude)
    cosines += np.cos(north) * np.cos(latitude) * np.cos(longitude - east)
    arc = np.arccos(np.clip(cosines.min(), -1, 1))
    return float(1 / np.sinc(arc / np.pi) - 1)


def are_named_degrees(names: Sequence[str]) -> bool:
    return any(map(is_longitude, names)) and any(map(is_latitude, names))


def degrees_warning(names: Sequence[str], box: Floats, distance: str) -> str | None:
    """What to say if `distance` would take degrees as lengths. `box` is lows, then highs."""
    if len(names) < 2 or distance in ("haversine", "custom"):
        return None
    corners = box[:, [1, 0] if is_latitude(names[0]) else [0, 1]]
    named = are_named_degrees(names)
    if not fit_degrees(corners) or not (named or _seem_degrees(corners)):
        return None
    remedy = (
        f"use --project auto, or for no directions {suggest('--distance haversine', 'estimate')}"
    )
    if len(names) > 2:
        remedy = "use --project auto"
    # A box across the 180th meridian seems to go round the world.
    if np.ptp(corners[:, 0]) < 350 and not _projects(corners):
        remedy = f"use {suggest('--distance haversine', 'estimate')}"
    verdict = f"{'look like' if named else 'may be'} longitude and latitude"
    verdict = "are in degrees" if names[0].endswith("longitude") else verdict
    return (
        f"{' and '.join(names[:2])} {verdict}, but {distance} distance takes degrees as lengths; "
        f"{'' if named else 'if so '}{remedy}"
    )


def _projects(corners: Floats) -> bool:
    (west, south), (east, north) = corners
    outline = [(x, y) for x in (west, (west + east) / 2, east) for y in (south, north)]
    return local_distortion(np.array(outline)) <= MOST_DISTORTION


def _seem_degrees(corners: Floats) -> bool:
    """A local grid starts near zero, whereas a site in degrees is small and lies far from it."""
    extent = np.ptp(corners, axis=0)
    remote = np.abs(corners).min(axis=0).max() > 10 * extent.max()
    return bool(remote and extent.all() and (corners.round(2) != corners).any())
