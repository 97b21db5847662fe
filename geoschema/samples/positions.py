"""Where samples lie, once read: apart from their values, and in a known unit."""

from __future__ import annotations

import contextlib

import numpy as np

from geoschema.errors import InputError, note, silenced, warn
from geoschema.geometry.axes import Floats
from geoschema.objects.records.estimate import CrsRecord
from geoschema.options.reading import Reading
from geoschema.samples.columns import coords_flag, is_latitude, is_longitude, length_unit
from geoschema.samples.crs.degrees import are_named_degrees, fit_degrees
from geoschema.samples.crs.projection import project
from geoschema.samples.crs.systems import Crs, check_lengths, metres_in, record_of
from geoschema.samples.roles import Roles, distinct_names
from geoschema.samples.samples import Samples
from geoschema.samples.table import Table
from geoschema.text import listing, quoted

_ENOUGH_TO_TELL = 10


def placed(
    samples: Samples, table: Table, roles: Roles, options: Reading
) -> tuple[Samples, CrsRecord | None]:
    """The samples in the coordinates that they are to be paired in, and the system of those."""
    if roles.coords:
        samples = apart_from_values(samples, table, roles, chosen=bool(options.coords))
    crs = table.crs if _is_in_own_system(table, roles, options) else None
    if table.crs and table.geometry and crs is None and roles.coords and not options.coords:
        way = coords_flag(table.names, list(table.geometry[:2]))
        note(f"{table.label}: its geometry, in {quoted(table.crs.name)}, is not used; see {way}")
    if options.project:
        return _projected(samples, crs, options.project, table.label, on_grid=bool(roles.grid))
    if crs is None:
        return samples, None
    if crs.is_geographic and not are_named_degrees(names := samples.coord_names):
        samples = samples._with(coord_names=("longitude", "latitude", *names[2:]))
    check_lengths(crs, samples.coords, table.label)
    if samples.coords.shape[1] == 3 and crs.is_projected and metres_in(crs) != metres_in(crs, 2):
        warn(f"{table.label}: its heights and its map differ in unit; use --project auto")
    return samples, record_of(crs)


def apart_from_values(samples: Samples, table: Table, roles: Roles, *, chosen: bool) -> Samples:
    """A surface often has its height twice, as z and as a height or a depth. It is then 2-D."""
    columns = dict(zip(distinct_names(table, roles.values), roles.values, strict=True))
    for name, values in zip(samples.names, samples.values.T, strict=True):
        for axis, (coordinate, positions) in enumerate(zip(roles.coords, samples.coords.T)):  # noqa: B905
            if columns.get(name) == coordinate or not (
                _repeats(values, positions) or (axis == 2 and _repeats(values, -positions))
            ):
                continue
            repeated = f"{table.label}: {quoted(name)} repeats {quoted(table.names[coordinate])}"
            if axis < 2 or chosen or not _is_surface(samples):
                warn(f"{repeated}, so it is both a value and a coordinate; see --coords")
                continue
            way = coords_flag(table.names, roles.coords)
            warn(f"{repeated}, which is therefore not taken as z; for 3-D add {way}")
            level = np.ascontiguousarray(samples.coords[:, :2])
            samples = samples._with(coords=level, coord_names=samples.coord_names[:2])
    return samples


def _is_surface(samples: Samples) -> bool:
    """Whether few samples lie above one another, as they do in holes and in blocks."""
    level = samples.coords[:, 0] + 1j * samples.coords[:, 1]
    return samples.holes is None and len(np.unique(level)) > 0.9 * len(level)


def _repeats(values: Floats, positions: Floats) -> bool:
    """Whether two columns differ by no more than rounding. A few rows usually settle it."""
    for rows in (slice(None, None, max(1, len(values) // 1000)), slice(None)):
        known = ~np.isnan(values[rows])
        ours, theirs = values[rows][known], positions[rows][known]
        if len(ours) and np.abs(ours - theirs).max() > np.ptp(theirs) / 200:
            return False
    return len(ours) >= _ENOUGH_TO_TELL and bool(np.ptp(theirs))


def _is_in_own_system(table: Table, roles: Roles, options: Reading) -> bool:
    """A file's system is that of its geometry, and of any columns that copy it."""
    if table.crs is None:
        return False
    if roles.grid:
        return len(roles.grid.shape) > 1 and not (options.grid or options.spacing or options.origin)
    if len(roles.coords) < 2 or not table.geometry:
        return False
    with contextlib.suppress(InputError), silenced():
        rounding = 1e-4 if table.crs.is_geographic else 1.0
        return all(
            ours == own or not (np.abs(table.numbers(ours) - table.numbers(own)) > rounding).any()
            for ours, own in zip(roles.coords[:2], table.geometry[:2], strict=True)
        )
    return False


def _projected(
    samples: Samples, crs: Crs | None, target: str, label: str, *, on_grid: bool
) -> tuple[Samples, CrsRecord]:
    names = samples.coord_names
    if len(names) < 2 or is_latitude(names[0]) or is_longitude(names[1]):
        raise InputError(
            f"{label}: --project needs longitude then latitude, not {listing(names)}; "
            "name the columns with --coords"
        )
    if crs is None and not fit_degrees(samples.coords):
        raise InputError(
            f"{label}: {listing(names[:2])} are too large for longitude and latitude, and no "
            "coordinate reference system is stated for them; leave --project out"
        )
    if crs is None and not are_named_degrees(names):
        note(f"{label}: taking {names[0]} as longitude and {names[1]} as latitude")
    if (
        len(names) == 3
        and (crs is None or crs.is_geographic)
        and length_unit(names[2]) in ("ft", "km")
    ):
        raise InputError(
            f"{label}: beside degrees, --project takes heights in metres, not {quoted(names[2])}; "
            "convert that column, or leave it out of --coords"
        )
    coords, record, degrees = project(samples.coords, crs, target, label, on_grid=on_grid)
    level = ("longitude", "latitude") if degrees else ("x", "y")
    return samples._with(coords=coords, coord_names=(*level, "z")[: len(names)]), record
