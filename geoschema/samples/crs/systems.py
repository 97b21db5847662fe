"""What a coordinate reference system says: its unit, and how truly it keeps lengths."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from geoschema.errors import MissingExtraError, note, suggest, warn
from geoschema.geometry.axes import Floats
from geoschema.objects.records.estimate import CrsRecord
from geoschema.samples.crs.degrees import MOST_DISTORTION, local_distortion, wrapped
from geoschema.text import quoted

Crs = Any
"""A `pyproj.CRS`."""

INSTALL = "pip install 'geoschema[geo]'"
# Maps of whole continents are made to stay within this.
_TOLERATED = 0.02
_METRES = {
    "m": 1.0,
    "km": 1000.0,
    "ft": 0.3048,
    "ft[US]": 1200 / 3937,
    "ft[Cla]": 0.3047972654,
    "yd": 0.9144,
    "m[Ger]": 1.0000135965,
}


def geo_library(name: str, needed_by: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise MissingExtraError(f"{needed_by} needs the geo extra: {INSTALL}") from None


@contextmanager
def offline_pyproj(needed_by: str) -> Iterator[Any]:
    """pyproj, which for now will not fetch datum grids whatever the user's settings."""
    pyproj = geo_library("pyproj", needed_by)
    before = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield pyproj
    finally:
        pyproj.network.set_network_enabled(before)


def parse_crs(definition: Any, label: str, *, cf: bool = False) -> Crs | None:
    """The system that a file states, as a code, WKT, PROJJSON or `cf` attributes."""
    if not definition:
        return None
    try:
        with offline_pyproj("reading it") as pyproj:
            crs = pyproj.CRS.from_cf(definition) if cf else pyproj.CRS.from_user_input(definition)
    except MissingExtraError as error:
        note(f"{label}: its coordinate reference system is not used, as {error}")
        return None
    except (RuntimeError, KeyError, TypeError, ValueError):
        warn(f"{label}: its coordinate reference system is unknown, so the unit of length is too")
        return None
    # A GeoPackage must name a system, and has these for none.
    return None if crs.name.lower().startswith("undefined") or not crs.axis_info else crs


def metres_in(crs: Crs, axis: int = 0) -> float:
    """The unit of an axis. A height with no unit of its own has the map's, or metres."""
    if axis < len(crs.axis_info):
        return float(crs.axis_info[axis].unit_conversion_factor)
    return 1.0 if crs.is_geographic else metres_in(crs)


def record_of(crs: Crs, projected_from: Crs | None = None) -> CrsRecord:
    own = metres_in(crs)
    known = (unit for unit, metres in _METRES.items() if math.isclose(metres, own, rel_tol=1e-8))
    return CrsRecord(
        name=crs.name,
        definition=_definition(crs),
        unit=None if crs.is_geographic else next(known, None),
        projected_from=None if projected_from is None else _definition(projected_from),
    )


def unit_of_lags(crs: CrsRecord | None, distance: str, given: str | None) -> str | None:
    """The unit that was given, or else the system's, for a distance that is in its lengths."""
    own = None if crs is None or distance in ("ellipsoidal", "haversine", "custom") else crs.unit
    if crs and own and given and given != own:
        warn(
            f"the distances are labelled {given}, but {quoted(crs.name)} is in {own}, and nothing "
            "is converted; leave --distance-unit out"
        )
    return given or own


def _definition(crs: Crs) -> str:
    code = crs.to_authority(min_confidence=90)
    return ":".join(code) if code else str(crs.to_wkt())


def check_lengths(crs: Crs, coords: Floats, label: str) -> None:
    """Warn if lengths in a projected system are not those on the ground at these points."""
    if not crs.is_projected:
        return
    outermost = [*coords[:, :2].argmin(axis=0), *coords[:, :2].argmax(axis=0)]
    points = np.vstack([coords[outermost, :2], coords[:: max(1, len(coords) // 100), :2]])
    steps = np.array([(0, 1), (1, 1), (1, 0), (1, -1)]) / metres_in(crs)
    with offline_pyproj(label) as pyproj:
        try:
            unproject = pyproj.Proj(crs.to_2d())
        except RuntimeError:
            return  # PROJ knows some systems by name without being able to compute them.
        start = unproject(*points.T, inverse=True)
        ends = [unproject(*(points + step).T, inverse=True) for step in steps]
    geod = crs.get_geod()
    azimuths, _, ground = np.array([geod.inv(*start, *end) for end in ends]).swapaxes(0, 1)
    if not (ground > 0).all():
        warn(f"{label}: the coordinates lie outside {quoted(crs.name)}; check the file's system")
        return
    stretch = (np.hypot(*steps.T) * metres_in(crs))[:, np.newaxis] / ground - 1
    if abs(worst := stretch.flat[np.abs(stretch).argmax()]) > _TOLERATED:
        fits = local_distortion(np.column_stack(start)) <= MOST_DISTORTION
        spherical = f"--project EPSG:4326 {suggest('--distance haversine', 'estimate')}"
        remedy = "--project auto" if fits else spherical
        warn(
            f"{label}: in {quoted(crs.name)}, lengths here are up to {abs(worst):.0%} "
            f"{'longer' if worst > 0 else 'shorter'} than on the ground; use {remedy}"
        )
    if (turn := np.abs(wrapped(azimuths[0])).max()) > 10:
        note(f"{label}: azimuths count from the map's y axis, up to {turn:.0f}° from true north")
