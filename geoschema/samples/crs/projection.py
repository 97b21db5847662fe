"""`--project`: from longitude and latitude, or from one map, to a map that keeps lengths."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from geoschema.errors import InputError, OptionError, note
from geoschema.geometry.axes import Floats
from geoschema.objects.records.crs import CrsRecord
from geoschema.samples.crs.degrees import MOST_DISTORTION, centre_of, local_distortion, wrapped
from geoschema.samples.crs.systems import Crs, check_lengths, metres_in, offline_pyproj, record_of
from geoschema.text import quoted

_WGS84 = "EPSG:4326"
# Beyond this many cells, pairs are far slower to search than a grid is to transform.
_LARGE_GRID = 100_000


def project(
    coords: Floats, source: Crs | None, target: str, label: str, *, on_grid: bool
) -> tuple[Floats, CrsRecord, bool]:
    """The new coordinates, their system, and whether they are degrees. No `source` is WGS 84."""
    with offline_pyproj("--project") as pyproj:
        source = pyproj.CRS(_WGS84) if source is None else source
        if target == "auto":
            degrees = _moved(pyproj, coords, source, pyproj.CRS(_WGS84), label)
            crs = _local_system(pyproj, degrees, label)
        else:
            crs = _coded_system(pyproj, target)
        record = record_of(crs, source)
        plain = source.is_geographic and not source.is_derived
        large = target == "auto" and on_grid and plain and len(coords) > _LARGE_GRID
        if large and (scaled := _scaled_grid(crs, coords)):
            level, definition, name = scaled
            record = record.model_copy(update={"definition": definition, "name": name})
        else:
            level = _moved(pyproj, coords, source, crs, label)
            check_lengths(crs, level, label)
    note(f"{label}: projected from {source.name} to {record.name}")
    heights = coords[:, 2:] * (metres_in(source, 2) / metres_in(crs.to_2d(), 2))
    if heights.size:
        unit = "metres" if metres_in(source, 2) == 1 else f"units of {metres_in(source, 2):g} m"
        note(f"{label}: z is taken to be in {unit}")
    return np.hstack([level, heights]), record, bool(crs.is_geographic)


def _coded_system(pyproj: Any, code: str) -> Crs:
    try:
        crs = pyproj.CRS(code)
    except RuntimeError:
        raise OptionError(f"--project {code}: no such system; check it, or use auto") from None
    if not crs.is_projected and not crs.is_geographic:
        raise OptionError(f"--project {code}: {quoted(crs.name)} is no map; use auto")
    return crs.to_2d()


def _local_system(pyproj: Any, degrees: Floats, label: str) -> Crs:
    if (stretch := local_distortion(degrees)) > MOST_DISTORTION:
        amount = f"{stretch:.1%}" if stretch < 1 else "over 100%"
        raise InputError(
            f"{label}: over so wide an area a flat map would stretch lengths by {amount}; "
            "select a region, or replace --project auto with --project EPSG:4326 "
            "--distance haversine"
        )
    east, north = centre_of(degrees)
    local = pyproj.CRS(f"+proj=aeqd +lon_0={east} +lat_0={north} +datum=WGS84 +units=m")
    name = f"azimuthal equidistant about longitude {east}, latitude {north}"
    return pyproj.CRS.from_json_dict(local.to_json_dict() | {"name": name})


def _scaled_grid(local: Crs, degrees: Floats) -> tuple[Floats, str, str] | None:
    """Degrees times their lengths at the centre, if that is true enough. A grid stays regular."""
    east, north = centre_of(degrees)
    edges = np.radians([degrees[:, 1].min(), degrees[:, 1].max()])
    if np.abs(math.cos(math.radians(north)) / np.cos(edges) - 1).max() > MOST_DISTORTION:
        return None
    geod = local.get_geod()
    squeeze = 1 - geod.es * math.sin(math.radians(north)) ** 2
    across = math.radians(geod.a / math.sqrt(squeeze))
    scales = np.array([across * math.cos(math.radians(north)), across * (1 - geod.es) / squeeze])
    offsets = np.column_stack([wrapped(degrees[:, 0] - east), degrees[:, 1] - north])
    # Rounding in the degrees, once multiplied, would hide that the steps are equal.
    for column in offsets.T:
        nodes, index = np.unique(column, return_inverse=True)
        even = np.linspace(nodes[0], nodes[-1], len(nodes))
        column[:] = (even if np.allclose(even, nodes, rtol=0, atol=1e-10) else nodes)[index]
    x, y = scales.tolist()
    definition = f"+proj=affine +s11={x} +s22={y} +xoff={-east * x} +yoff={-north * y}"
    return offsets * scales, definition, f"equirectangular about longitude {east}, latitude {north}"


def _moved(pyproj: Any, coords: Floats, source: Crs, target: Crs, label: str) -> Floats:
    try:
        transformer = pyproj.Transformer.from_crs(source.to_2d(), target, always_xy=True)
        moved = np.column_stack(transformer.transform(coords[:, 0], coords[:, 1]))
    except RuntimeError:
        moved = np.array([np.nan])
    if not np.isfinite(moved).all():
        raise InputError(
            f"{label}: the coordinates cannot be taken from {quoted(source.name)} to "
            f"{quoted(target.name)}; check both, or leave --project out"
        )
    return moved
