"""`--project`: from longitude and latitude, or from one map, to a map that keeps lengths."""

from __future__ import annotations

from typing import Any

import numpy as np

from geoschema.errors import InputError, OptionError, note, suggest, warn
from geoschema.geometry.axes import Floats
from geoschema.objects.records.estimate import CrsRecord
from geoschema.samples.crs.degrees import MOST_DISTORTION, centre_of, local_distortion, wrapped
from geoschema.samples.crs.systems import Crs, check_lengths, metres_in, offline_pyproj, record_of
from geoschema.text import quoted

_WGS84 = "EPSG:4326"
# Beyond this many cells, pairs are far slower to search than a grid is to transform.
_LARGE_GRID = 10_000
_SLOW_TO_PAIR = 100_000


def project(
    coords: Floats, source: Crs | None, target: str, label: str, *, on_grid: bool
) -> tuple[Floats, CrsRecord, bool]:
    """The new coordinates, their system, and whether they are degrees. No `source` is WGS 84."""
    with offline_pyproj("--project") as pyproj:
        source = pyproj.CRS(_WGS84) if source is None else source
        large = on_grid and len(coords) > _LARGE_GRID
        if target == "auto":
            crs = _local_system(pyproj, _moved(pyproj, coords, source, None, label), label)
        else:
            crs = _coded_system(pyproj, target)
        record = record_of(crs, source)
        if large and target == "auto" and (scaled := _scaled_grid(pyproj, coords, source, label)):
            level, definition = scaled
            name = record.name.replace("azimuthal equidistant", "a grid scaled to metres")
            record = record.model_copy(update={"definition": definition, "name": name})
        else:
            level = _moved(pyproj, coords, source, crs, label)
            check_lengths(crs, level, label)
            slow = on_grid and len(coords) > _SLOW_TO_PAIR
            if slow and not crs.equals(source, ignore_axis_order=True):
                warn(
                    f"{label}: once projected, its {len(coords):,} cells are no grid and are slow "
                    "to pair; take fewer with --window, or estimate with --sample N or a shorter "
                    "--maxlag"
                )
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
            f"{suggest('--distance haversine', 'estimate')}"
        )
    east, north = centre_of(degrees)
    local = pyproj.CRS(f"+proj=aeqd +lon_0={east} +lat_0={north} +datum=WGS84 +units=m")
    name = f"azimuthal equidistant about longitude {east}, latitude {north}"
    return pyproj.CRS.from_json_dict(local.to_json_dict() | {"name": name})


def _scaled_grid(pyproj: Any, coords: Floats, source: Crs, label: str) -> tuple[Floats, str] | None:
    """Each axis times its length on the ground at the centre, if that is true enough all over."""
    low, high = np.array([(column.min(), column.max()) for column in coords.T[:2]]).T
    if not (high > low).all():
        return None
    probes = low + (high - low) * np.indices((3, 3)).reshape(2, -1).T / 2
    start, scales = _moved(pyproj, probes, source, None, label), np.ones(2)
    for axis, step in enumerate(np.diag(high - low) / 1e4):
        end = _moved(pyproj, probes + step, source, None, label)
        azimuths, _, lengths = pyproj.Geod(ellps="WGS84").inv(*start.T, *end.T)
        scales[axis] = lengths[4] / step[axis]
        turn = np.radians(wrapped(azimuths - (90, 0)[axis]))
        if np.abs([lengths[4] / lengths - 1, turn]).max() > MOST_DISTORTION:
            return None
    offsets = coords[:, :2] - probes[4]
    # Rounding in degrees, once multiplied, would hide that the steps are equal.
    for column in offsets.T:
        nodes, index = np.unique(column, return_inverse=True)
        even = np.linspace(nodes[0], nodes[-1], len(nodes))
        if np.allclose(even, nodes, rtol=0, atol=1e-6 * (even[1] - even[0])):
            column[:] = even[index]
    (x, y), (x_shift, y_shift) = scales.tolist(), (-scales * probes[4]).tolist()
    return offsets * scales, f"+proj=affine +s11={x} +s22={y} +xoff={x_shift} +yoff={y_shift}"


def _moved(pyproj: Any, coords: Floats, source: Crs, target: Crs | None, label: str) -> Floats:
    """No `target` is WGS 84."""
    target = pyproj.CRS(_WGS84) if target is None else target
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
