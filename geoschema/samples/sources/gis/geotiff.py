"""GeoTIFF, and Surfer's binary grids: each band is a column of a grid."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geoschema.errors import InputError, OptionError, note, warn
from geoschema.geometry.axes import Floats
from geoschema.options.reading import TableOptions
from geoschema.samples.cells import Cells
from geoschema.samples.columns import candidates
from geoschema.samples.crs.systems import geo_library, parse_crs
from geoschema.samples.grid import Grid
from geoschema.samples.sources.frames import one_by_one
from geoschema.samples.sources.geometry import believed, number_cells, with_geometry
from geoschema.samples.sources.gis.local import companions, explained, isolated
from geoschema.samples.sources.gis.window import cells_within, check_size
from geoschema.samples.table import Table
from geoschema.text import listing, quoted

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_DRIVERS = {**dict.fromkeys(_TIFF, "GTiff"), b"DSBB": "GSBG", b"DSRB": "GS7BG"}


def driver_of(head: bytes) -> str | None:
    return _DRIVERS.get(head[:4]) if b"\0" in head else None


def read_geotiff(head: bytes, source: Path | bytes, label: str, options: TableOptions) -> Table:
    driver = driver_of(head)
    kind = "GeoTIFF" if driver == "GTiff" else "binary Surfer grid"
    rasterio = geo_library("rasterio", f"{label} is a {kind}, which")
    files = {".tif": source, **({} if isinstance(source, bytes) else _companions(source))}

    @contextmanager
    def opened() -> Iterator[Any]:
        with (
            explained(label, kind),
            isolated(files) as path,
            rasterio.open(path, driver=driver) as raster,
        ):
            yield raster

    with opened() as raster:
        bands = _bands(raster, options, label)
        transform, width, height = raster.transform, raster.width, raster.height
        crs = parse_crs(raster.crs and raster.crs.to_wkt(version="WKT2_2019"), label)
    if transform.is_identity:
        warn(f"{label}: it has no cell size or position, so cells count as 1; see --spacing")
        transform, crs = rasterio.Affine(1, 0, -0.5, 0, -1, height - 0.5), None
    turned = bool(transform.b or transform.d)
    if turned:
        if options.window:
            raise OptionError(f"{label} is rotated, so --window does not apply")
        check_size(width * height, label)
        columns, rows = slice(0, width), slice(0, height)
    else:
        x = transform.c + transform.a * (np.arange(width) + 0.5)
        y = transform.f + transform.e * (np.arange(height) + 0.5)
        columns, rows = cells_within([x, y], options.window, 1, label)
    rising = np.s_[:: -1 if transform.e < 0 else 1, :: -1 if transform.a < 0 else 1]
    at = np.arange(height)[rows][rising[0]], np.arange(width)[columns][rising[1]]

    def cells_of(index: int) -> Cells:
        band = list(bands.values())[index]
        with opened() as raster:
            window = rasterio.windows.Window.from_slices(rows, columns)
            stored = raster.read(band, window=window)
            if stored.dtype.kind == "c":
                raise InputError(f"{label}: band {band} is complex; save its amplitude instead")
            values = stored * np.float64(raster.scales[band - 1]) + raster.offsets[band - 1]
            shown = raster.read_masks(band, window=window)
            # Where there is a mask, GDAL passes over the value for no data.
            values[(shown == 0) | (stored == _nodata(raster, band))] = np.nan
        return number_cells(values[rising].ravel())

    def locate(cell: int) -> str:
        row, column = divmod(cell, len(at[1]))
        return f"row {at[0][row] + 1}, column {at[1][column] + 1}"

    table = Table(label, tuple(bands), one_by_one(cells_of), locate)
    if turned:
        note(f"{label}: the raster is rotated, so its cells are paired as points, which is slower")
        across, down = (steps.ravel() + 0.5 for steps in np.meshgrid(at[1], at[0]))
        return with_geometry(table, np.column_stack(_at(transform, across, down)), crs)
    corners = np.array([[end(x[columns]), end(y[rows])] for end in (np.min, np.max)])
    crs = believed(crs, corners, label)
    spacing, degrees = [abs(transform.a), abs(transform.e)], bool(crs and crs.is_geographic)
    grid = Grid((len(at[1]), len(at[0])), spacing, corners[0].tolist(), degrees)
    return replace(table, grid=grid, crs=crs)


def _at(transform: Any, across: Floats, down: Floats) -> tuple[Floats, Floats]:
    a, b, c, d, e, f = transform[:6]
    return a * across + b * down + c, d * across + e * down + f


def _nodata(raster: Any, band: int) -> Any:
    value = raster.nodatavals[band - 1]
    return np.nan if value is None else value


def _companions(path: Path) -> dict[str, Path]:
    """The world file, metadata and mask beside a raster, by the endings that GDAL will ask for."""
    ours = {f"{path.stem}{ending}": ending for ending in (".tfw", ".tifw", ".wld")}
    ours |= {f"{path.name}{ending}": f".tif{ending}" for ending in (".aux.xml", ".msk")}
    found = {}
    for name, file in companions(path, *ours).items():
        with explained(str(file), "file"), file.open("rb") as content:
            # GDAL would open a mask of any format, and some formats are lists of addresses.
            if name.endswith(".msk") and content.read(4) not in _TIFF:
                raise InputError(f"{file}: this mask is no TIFF; remove it or save it again")
        found[ours[name]] = file
    return found


def _bands(raster: Any, options: TableOptions, label: str) -> dict[str, int]:
    """The number of each band that is to be a column, by its name."""
    described = list(raster.descriptions)
    names = [
        name if name and described.count(name) == 1 else f"band {number}"
        for number, name in enumerate(described, start=1)
    ]
    names = ["value"] if names == ["band 1"] else names
    bands = {name: number for number, name in enumerate(names, start=1)}
    if options.band is None and options.wanted_values:
        return bands
    if options.band is None:
        found = [k for k, colour in enumerate(raster.colorinterp) if colour.name != "alpha"]
    else:
        found = candidates(names, str(options.band))
    if len(found) != 1:
        cause = "several bands" if options.band is None else f"no band {quoted(str(options.band))}"
        raise InputError(f"{label}: {cause}; choose one with --band N, among {listing(names)}")
    return {names[found[0]]: found[0] + 1}
