"""The files of GIS programs, recognised here and read by the libraries of the `geo` extra.

Those libraries take addresses as well as paths, and follow references from file to file. So each
is given only a file whose first bytes were checked, and no companion file that could point away.
"""

from __future__ import annotations

import hashlib
import os
from pathlib import Path
from typing import Any

from geoschema.errors import InputError, OptionError
from geoschema.options.reading import TableOptions
from geoschema.samples.dimensions import is_labelled
from geoschema.samples.sources.gis import geotiff, netcdf, points
from geoschema.samples.sources.gis.local import companions
from geoschema.samples.table import Table
from geoschema.storage import as_path
from geoschema.storage.zips import Zip

_HEAD = 128
_APPLIES_TO = {
    "sheet": "a workbook",
    "layer": "a GeoPackage or a zip of shapefiles",
    "band": "a raster",
    "window": "a raster",
}


def refuse_unused(options: TableOptions, label: str, *used: str) -> None:
    """Refuse the options that choose a part of some other kind of file."""
    for name, kind in _APPLIES_TO.items():
        if name not in used and getattr(options, name) is not None:
            flag = options.sheet_flag if name == "sheet" else f"--{name}"
            raise OptionError(f"{label} is not {kind}, so {flag} does not apply")


def open_gis(source: Any, options: TableOptions, label: str | None) -> Table | None:
    """An xarray object or the path of a GIS file, which may be too large to load; else None."""
    if is_labelled(source):
        label = label or "the array"
        refuse_unused(options, label, "band", "window")
        return netcdf.labelled_table(source, label, options)
    if not isinstance(source, str | os.PathLike) or source == "-":
        if not isinstance(source, str | bytes) and not hasattr(source, "read"):
            refuse_unused(options, label or "the table", "sheet")
        return None
    path = as_path(source)
    try:
        if path.suffix.lower() in points.PARTS[1:] and companions(path, f"{path.stem}.shp"):
            raise InputError(f"{path}: this is one part of a shapefile; give the .shp beside it")
        if not path.is_file():  # A pipe can be read only once.
            return None
        with path.open("rb") as file:
            head = file.read(_HEAD)
    except (OSError, ValueError):
        return None
    return _read(head, path, label or str(path), options)


def read_gis(data: bytes, label: str, options: TableOptions) -> Table | None:
    """A GIS file that is in memory already, or None."""
    return _read(data[:_HEAD], data, label, options)


def read_zipped_gis(archive: Zip, label: str, options: TableOptions) -> Table | None:
    """A shapefile from a zip, or None if it holds none."""
    if not any(name.lower().endswith(".shp") for name in archive.files):
        return None
    refuse_unused(options, label, "layer")
    return points.read_zipped_shapefile(archive, label, options)


def _read(head: bytes, source: Path | bytes, label: str, options: TableOptions) -> Table | None:
    if geotiff.driver_of(head):
        refuse_unused(options, label, "band", "window")
        table = geotiff.read_geotiff(head, source, label, options)
    elif head.startswith(netcdf.SIGNATURES):
        refuse_unused(options, label, "band", "window")
        table = netcdf.read_netcdf(source, label, options)
    elif head.startswith(points.SQLITE):
        refuse_unused(options, label, "layer")
        table = points.read_geopackage(head, source, label, options)
    elif head.startswith(points.SHAPEFILE):
        refuse_unused(options, label, "layer")
        if isinstance(source, bytes):
            raise InputError(f"{label}: a shapefile is several files; give its path, or zip them")
        return points.read_shapefile(source, label, options)
    else:
        return None
    if not isinstance(source, bytes):
        table.sha256 = lambda: _digest(source)
    return table


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
