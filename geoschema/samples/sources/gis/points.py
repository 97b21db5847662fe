"""Points from shapefiles and GeoPackages."""

from __future__ import annotations

import hashlib
import posixpath
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from geoschema.errors import InputError, note
from geoschema.options.reading import TableOptions
from geoschema.samples.crs.systems import geo_library
from geoschema.samples.sources.geometry import with_shapes
from geoschema.samples.sources.gis.local import companions, explained, isolated
from geoschema.samples.table import Table
from geoschema.storage.zips import Zip
from geoschema.text import listing, quoted

SQLITE = b"SQLite format 3\0"
SHAPEFILE = b"\0\0\x27\x0a"
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_geopackage(head: bytes, source: Path | bytes, label: str, options: TableOptions) -> Table:
    if head[68:70] != b"GP":
        raise InputError(f"{label}: an SQLite database, but no GeoPackage; export it as one")
    pyogrio = geo_library("pyogrio", f"{label} is a GeoPackage, which")
    with explained(label, "GeoPackage"):
        parts = {".gpkg": source if isinstance(source, bytes) else source.read_bytes()}
        if not isinstance(source, bytes):  # A running QGIS keeps saved edits in the log.
            for log in companions(source, f"{source.name}-wal").values():
                parts[".gpkg-wal"] = log.read_bytes()
        with isolated(parts) as path:
            if _has_only_tiles(path):
                raise InputError(f"{label}: a GeoPackage of rasters; export one as GeoTIFF")
            layers = pyogrio.list_layers(path).tolist()
            of_points = [name for name, kind in layers if "Point" in str(kind)]
            name = _chosen([name for name, _ in layers], of_points, options.layer, label)
            return _layer(pyogrio, path, label, layer=name)


def _has_only_tiles(path: Path) -> bool:
    import sqlite3

    with closing(sqlite3.connect(path)) as database:
        kinds = {kind for (kind,) in database.execute("SELECT data_type FROM gpkg_contents")}
    return bool(kinds) and kinds <= {"tiles", "2d-gridded-coverage"}


def read_shapefile(path: Path, label: str, options: TableOptions) -> Table:
    _chosen([path.stem], [path.stem], options.layer, label)
    found = companions(path, *(path.stem + ending for ending in PARTS[1:]))
    files = {".shp": path} | {name[-4:]: file for name, file in found.items()}
    with explained(label, "shapefile"):
        parts = {ending: files[ending].read_bytes() for ending in PARTS if ending in files}
    digest = hashlib.sha256(b"".join(parts.values())).hexdigest()
    return replace(_shapefile(parts, label, options), sha256=lambda: digest)


def read_zipped_shapefile(archive: Zip, label: str, options: TableOptions) -> Table:
    stems = [name[:-4] for name in archive.files if name.lower().endswith(".shp")]
    # Byte 32 is the kind of shape: points end in 1, and multipoints in 8.
    names = [posixpath.basename(stem) for stem in stems]
    names = names if len(set(names)) == len(names) else stems
    members = {name.lower(): name for name in archive.files}

    def part(name: str, ending: str) -> bytes | None:
        member = members.get(stems[names.index(name)].lower() + ending)
        return None if member is None else archive.read(member)

    kinds = {name: (part(name, ".shp") or b"")[32:33] for name in names}
    of_points = [name for name in names if kinds[name] and kinds[name][0] % 10 in (1, 8)]
    name = _chosen(names, of_points, options.layer, label)
    parts = {ending: content for ending in PARTS if (content := part(name, ending)) is not None}
    return _shapefile(parts, label, options)


def _shapefile(parts: Mapping[str, bytes], label: str, options: TableOptions) -> Table:
    pyogrio = geo_library("pyogrio", f"{label} is a shapefile, which")
    if lacking := [ending for ending in PARTS[:3] if ending not in parts]:
        raise InputError(f"{label}: its {' and '.join(lacking)} must be beside the .shp; copy all")
    # GDAL reads what is left of a short file, and calls the rest empty.
    shapes, attributes = parts[".shp"], parts[".dbf"]
    rows = int.from_bytes(attributes[4:8], "little")
    start, width = (int.from_bytes(attributes[at : at + 2], "little") for at in (8, 10))
    whole = len(shapes) >= 2 * int.from_bytes(shapes[24:28])
    whole &= len(attributes) >= start + rows * width
    if not shapes.startswith(SHAPEFILE) or not whole or len(parts[".shx"]) != 100 + 8 * rows:
        raise InputError(f"{label}: its parts are cut off or do not match; copy them all again")
    with explained(label, "shapefile"), isolated(parts) as path:
        return _layer(pyogrio, path, label, encoding=options.encoding)


def _chosen(names: Sequence[str], of_points: Sequence[str], wanted: Any, label: str) -> str:
    if wanted is None:
        if len(likely := of_points or names) != 1:
            raise InputError(f"{label}: choose a layer with --layer; there are {listing(likely)}")
        if len(names) > 1:
            note(f"{label}: reading layer {quoted(likely[0])}, the only one of points")
        return likely[0]
    text = str(wanted).strip()
    found = [name for name in names if name == text]
    found += [name for name in names if name.casefold() == text.casefold()]
    found += [name for number, name in enumerate(names, start=1) if str(number) == text]
    if not found:
        raise InputError(f"{label}: no layer {quoted(text)}; --layer takes {listing(names)}")
    return found[0]


def _layer(pyogrio: Any, path: Path, label: str, **reading: Any) -> Table:
    about, rows = pyogrio.read_arrow(path, **reading)
    shapes = None
    if about["geometry_type"] is not None:
        at = rows.column_names.index(about["geometry_name"] or "wkb_geometry")
        shapes, rows = rows.column(at), rows.remove_column(at)
    table = Table.of(label, list(zip(rows.column_names, rows.columns, strict=True)))
    table.locate = lambda row: f"feature {row + 1}"
    return table if shapes is None else with_shapes(table, shapes, about["crs"])
