"""NetCDF files and xarray objects: each variable is a column."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geoschema.errors import InputError, OptionError, note, suggest
from geoschema.options.reading import TableOptions
from geoschema.samples.cells import Cells
from geoschema.samples.columns import candidates
from geoschema.samples.crs.systems import Crs, geo_library, metres_in, parse_crs
from geoschema.samples.dimensions import (
    PACKING,
    GridAxes,
    axis_in,
    counts_steps,
    meaning_in,
    unpacked,
)
from geoschema.samples.sources.frames import cells_from, one_by_one
from geoschema.samples.sources.geometry import believed, with_geometry
from geoschema.samples.sources.gis.local import explained, isolated
from geoschema.samples.sources.gis.window import cells_within, check_size
from geoschema.samples.table import Table
from geoschema.text import listing, quoted

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
Opened = Callable[[], AbstractContextManager[Any]]


def read_netcdf(source: Path | bytes, label: str, options: TableOptions) -> Table:
    needed_by = f"{label} is a NetCDF file, which"
    xarray = geo_library("xarray", needed_by)
    with explained(label, "NetCDF"):  # Its import can warn of the NumPy that it was built with.
        netcdf = geo_library("netCDF4", needed_by)

    @contextmanager
    def opened() -> Iterator[Any]:
        with explained(label, "NetCDF"), isolated({".nc": source}) as path:
            if _is_cut_off(netcdf, path):
                raise InputError(f"{label}: the file is shorter than its variables; copy it again")
            stored = {"mask_and_scale": False, "decode_times": False, "decode_timedelta": False}
            with xarray.open_dataset(path, engine="netcdf4", cache=False, **stored) as dataset:
                _declare_fill(dataset, netcdf.default_fillvals)
                yield dataset.assign_coords(
                    {n: unpacked(c).variable for n, c in dataset.coords.items() if _is_packed(c)}
                )

    return _table(opened, label, options)


def _declare_fill(dataset: Any, defaults: Mapping[str, Any]) -> None:
    """Masked and unwritten cells hold the format's own fill value, unless another is stated."""
    for variable in dataset.data_vars.values():
        kind, stated = variable.dtype, {"_FillValue", "missing_value", "_Unsigned"}
        if kind.kind in "fiu" and kind.itemsize > 1 and not stated & {*variable.attrs}:
            variable.attrs["_FillValue"] = kind.type(defaults[kind.str[1:]])


def _is_packed(variable: Any) -> bool:
    return bool(PACKING & {*variable.attrs})


def _is_cut_off(netcdf: Any, path: Path) -> bool:
    """The classic formats give zeros for what a short file lacks, unless it is read in memory."""
    content = np.memmap(path, np.uint8, "r")
    if content[:3].tobytes() != b"CDF":
        return False
    # A file of a few kB may not open like this, since the library reads ahead of its header.
    with suppress(OSError), netcdf.Dataset("samples", memory=content) as dataset:
        try:
            for variable in dataset.variables.values():
                variable[(-1,) * variable.ndim] if variable.size else None
        except RuntimeError:
            return True
        return False
    with netcdf.Dataset(path) as dataset:
        return sum(v.size * v.dtype.itemsize for v in dataset.variables.values()) > len(content)


def labelled_table(source: Any, label: str, options: TableOptions) -> Table:
    if not hasattr(source, "data_vars"):
        named = source.name is not None and source.name not in source.coords
        source = source.to_dataset(name=source.name if named else "value")
    return _table(lambda: nullcontext(source), label, options)


def _table(opened: Opened, label: str, options: TableOptions) -> Table:
    with opened() as dataset:
        bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
        keys = [key for key, v in dataset.data_vars.items() if v.ndim and key not in bounds]
        if not keys:
            raise InputError(
                f"{label}: it has no variables outside groups; save the group as a file of its "
                "own, or in Python pass xarray.open_dataset(path, group=NAME)"
            )
        keys, chosen, step = _chosen(dataset, keys, options, label)
        variable = dataset[chosen]
        positions = _positions(dataset, variable)
        spatial = {dim for key in positions for dim in dataset[key].dims}
        part = _step(variable, spatial, step, label)
        crs = _crs(dataset, variable, label)
        if positions or variable.ndim == 1:
            return _as_points(dataset, keys, variable, positions, part, crs, label, options)
        part |= _window(variable.isel(part), options, label)
        axes = GridAxes.of(_in_units_of(crs, _cut(variable, part)), label)
        dims = {key: {*_cut(dataset[key], part).dims} for key in keys}

    def cells_of(index: int) -> Cells:
        if dims[keys[index]] != dims[chosen]:
            both = listing([str(chosen), str(keys[index])])
            raise InputError(f"{label}: {both} have different dimensions; give each its own run")
        with opened() as dataset:
            return cells_from(axes.cells(_cut(dataset[keys[index]], part)).ravel("F"), "", label)

    grid = axes.grid
    if len(grid.shape) > 1:
        crs = believed(crs, np.array([grid.origin]), label)
        grid = replace(grid, geographic=crs.is_geographic) if crs else grid
    names = tuple(map(str, keys))
    return Table(label, names, one_by_one(cells_of), grid.locate, grid=grid, crs=crs)


def _chosen(
    dataset: Any, keys: list[Any], options: TableOptions, label: str
) -> tuple[list[Any], Any, int | None]:
    """The columns, the variable whose cells are the rows, and the step that --band asks for."""
    names, band = list(map(str, keys)), None if options.band is None else str(options.band).strip()
    measured = [k for k in keys if axis_in(dataset, k) not in (0, 1)] or keys
    widest = [k for k in measured if dataset[k].ndim >= min(2, max(dataset[k].ndim for k in keys))]
    wanted = [keys[k] for name in options.wanted_values or () for k in candidates(names, name)]
    step = int(band) if band and band.isdecimal() and len(band) < 10 else None
    # GDAL writes each band as a variable of its own.
    flat = all(dataset[key].ndim <= 2 for key in keys)
    if band is not None and (step is None or flat):
        wanted, step = [widest[k] for k in candidates(list(map(str, widest)), band)], None
        if len(wanted) != 1:
            raise InputError(f"{label}: no band {quoted(band)}; --band takes {listing(names)}")
        return wanted, wanted[0], None
    if wanted or (widest and options.wanted_values):
        return keys, (wanted or widest)[0], step
    if len(widest) == 1 or (widest and dataset[widest[0]].ndim == 1):
        return keys if dataset[widest[0]].ndim == 1 else widest, widest[0], step
    raise OptionError(
        f"{label}: choose a variable with {suggest('--value', 'estimate')}; "
        f"there are {listing(names)}"
    )


def _positions(dataset: Any, variable: Any) -> list[Any]:
    """Other variables that place its cells, for stations and curved grids; none on a plain grid."""
    on_axes = {axis_in(dataset, dim) for dim in variable.dims if dim in variable.coords}
    if {0, 1} <= on_axes:
        return []
    found: dict[str | None, Any] = {}
    for key, other in dataset.variables.items():
        if other.ndim and {*other.dims} <= {*variable.dims} and key != variable.name:
            found.setdefault(meaning_in(dataset, key), key)
    if variable.ndim == 1 and any(found.get(k) in dataset.data_vars for k in ("x", "longitude")):
        return []  # An ordinary table.
    for first, second in (("x", "y"), ("longitude", "latitude")):
        if first in found and second in found:
            return [found[kind] for kind in (first, second, "z") if kind in found]
    return []


def _step(variable: Any, spatial: set[Any], step: int | None, label: str) -> dict[Any, Any]:
    """The index along each dimension that is not the map's, counted as GDAL counts bands."""
    level = spatial or {dim for dim in variable.dims if axis_in(variable, dim) in (0, 1)}
    level = level if spatial or len(level) == 2 else {*variable.dims[-2:]}
    sizes = {dim: size for dim, size in variable.sizes.items() if dim not in level}
    count = math.prod(sizes.values())
    if step is None and (not spatial or count == 1):
        return dict.fromkeys(sizes, 0) if spatial else {}
    if step is None or not 1 <= step <= count:
        along = f" along {listing(list(map(str, sizes)))}" if sizes else ""
        raise InputError(
            f"{label}: {quoted(str(variable.name))} has {count:,} steps{along}; "
            "choose one with --band N, counted from 1"
        )
    return dict(zip(sizes, map(int, np.unravel_index(step - 1, [*sizes.values()])), strict=True))


def _window(variable: Any, options: TableOptions, label: str) -> dict[Any, Any]:
    by_axis = {axis_in(variable, dim): dim for dim in variable.dims}
    if 0 not in by_axis or 1 not in by_axis:
        _refuse_window(options, label)
        check_size(variable.size, label)
        return {}
    dims = [by_axis[0], by_axis[1]]
    nodes = [variable[dim].values for dim in dims]
    if any(along.dtype.kind not in "fiu" for along in nodes) or not variable.size:
        return {}  # `GridAxes` says what is wrong.
    layers = variable.size // math.prod(map(len, nodes))
    return dict(zip(dims, cells_within(nodes, options.window, layers, label), strict=True))


def _refuse_window(options: TableOptions, label: str) -> None:
    if options.window:
        raise OptionError(f"{label} has no dimensions x and y, so --window does not apply")


def _cut(variable: Any, part: dict[Any, Any]) -> Any:
    return variable.isel(part, missing_dims="ignore", drop=True)


def _crs(dataset: Any, variable: Any, label: str) -> Crs | None:
    mapping = str({**variable.encoding, **variable.attrs}.get("grid_mapping", "spatial_ref"))
    name = mapping.partition(":")[0].strip()
    return parse_crs(dataset[name].attrs, label, cf=True) if name in dataset.variables else None


def _in_units_of(crs: Crs | None, variable: Any) -> Any:
    """Models often give kilometres along the axes of a projection that is defined in metres."""
    for dim in variable.dims if crs and crs.is_projected else ():
        units = str(variable[dim].attrs.get("units")).lower()
        if axis_in(variable, dim) in (0, 1) and units.startswith(("km", "kilomet")):
            scaled = variable[dim].values.astype(np.float64) * (1000 / metres_in(crs))
            variable = variable.assign_coords({dim: (dim, scaled, variable[dim].attrs)})
    return variable


def _as_points(
    dataset: Any,
    keys: list[Any],
    variable: Any,
    positions: list[Any],
    part: dict[Any, Any],
    crs: Crs | None,
    label: str,
    options: TableOptions,
) -> Table:
    _refuse_window(options, label)
    model = _cut(variable, part)
    check_size(model.size, label)
    # A series has only its times for coordinates.
    series = all(axis_in(dataset, key) is None for key in keys)
    axes = [
        dim
        for dim in model.dims
        if dim in model.coords
        and (axis_in(model, dim) is not None or (series and counts_steps(model, dim)))
    ]
    keys = [key for key in keys if key not in positions] + ([] if positions else axes)
    fitting = [key for key in keys if {*_cut(dataset[key], part).dims} <= {*model.dims}]
    if len(fitting) < len(keys):
        note(f"{label}: only {listing(list(map(str, fitting)))} have the same rows")

    def spread(key: Any) -> Any:
        values = unpacked(_cut(dataset[key], part)).variable
        return values.set_dims(dict(model.sizes)).transpose(*model.dims).values.ravel()

    table = Table.of(label, [(str(k), cells_from(spread(k), str(k), label)) for k in fitting])
    if not positions:
        return table
    points = np.column_stack([spread(key) for key in positions]).astype(np.float64)
    degrees = meaning_in(dataset, positions[0]) == "longitude"
    crs = None if crs and crs.is_geographic != degrees else crs
    return with_geometry(table, points, crs, degrees=degrees)
