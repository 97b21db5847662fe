"""The one table reader. A file's format is recognised from its content, never its name."""

from __future__ import annotations

import gzip
import hashlib
import io
import os
import posixpath
import re
import sys
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from geoschema.errors import InputError, OptionError
from geoschema.options.reading import TableKeywords, TableOptions
from geoschema.samples.sources.arrays import array_table, read_npy
from geoschema.samples.sources.evo import read_evo
from geoschema.samples.sources.frames import frame_table, read_arrow, read_parquet
from geoschema.samples.sources.geojson import read_geojson
from geoschema.samples.sources.gis import open_gis, read_gis, read_zipped_gis, refuse_unused
from geoschema.samples.sources.text.decoding import as_utf8
from geoschema.samples.sources.text.delimited import read_delimited
from geoschema.samples.sources.text.geoeas import read_geoeas
from geoschema.samples.sources.text.grids import read_esri, read_surfer
from geoschema.samples.sources.workbook.sheets import read_workbook
from geoschema.samples.table import Table
from geoschema.storage import Blobs, as_path, is_stdin, is_url, named, whole
from geoschema.storage.atomic import PathLike
from geoschema.storage.containers import ZIP_SIGNATURES, BlobPlace, ObjectSource, blob_folders
from geoschema.storage.json_reader import parse_json
from geoschema.storage.limits import LimitError
from geoschema.storage.zips import Zip, ZipError
from geoschema.text import listing

_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|html|kml|VRTDataset)\b", re.IGNORECASE)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def read_table(source: Any, *, label: str | None = None, **options: Unpack[TableKeywords]) -> Table:
    """Read a path, "-" for stdin, an open file, bytes, an array, a frame or a dict of arrays.

    `label` is the source's name in messages.
    """
    return open_table(source, TableOptions.of(options), label)


def open_table(
    source: Any, options: TableOptions, label: str | None = None, *, blobs: Blobs | None = None
) -> Table:
    if isinstance(source, Table):
        return source
    if is_url(source):
        with _explained(named(source)):
            source = whole(named(source))
    if (table := open_gis(source, options, label)) is not None:
        return table
    if isinstance(source, np.ndarray):
        return array_table(label or "the array", source)
    if (table := frame_table(source, label or "the table")) is not None:
        return table
    data, name, path = _content(source)
    # Hashing releases the interpreter, so it overlaps the parsing.
    pool = ThreadPoolExecutor(1)
    digest = pool.submit(lambda: hashlib.sha256(data).hexdigest())
    pool.shutdown(wait=False)
    beside = ObjectSource(name, data, blob_folders(path.parent if path else Path(), blobs))
    table = _recognised(data, label or name, beside, options)
    if not table.names:
        raise InputError(f"{table.label}: there are no columns")
    table.sha256 = digest.result
    return table


@contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{path}: {cause.lower()}; check the path of the file") from None


def _content(source: Any) -> tuple[bytes, str, Path | None]:
    if isinstance(source, bytes):
        return source, "the data", None
    if is_stdin(source):
        return sys.stdin.buffer.read(), "stdin", None
    if isinstance(source, str | os.PathLike):
        path = as_path(source)
        with _explained(path):
            return path.read_bytes(), str(path), path
    if hasattr(source, "read"):
        name = getattr(source, "name", None)  # A temporary file has a number, or None.
        name = named(str(name)) if isinstance(name, str | os.PathLike) else "the data"
        try:
            content = source.read()
        except UnicodeError:
            raise InputError(f"{name}: not in the encoding it was opened with; use 'rb'") from None
        return content.encode() if isinstance(content, str) else content, name, None
    raise OptionError(
        f"cannot read a table from a {type(source).__name__}; give a path, a frame or a dict"
    )


def _recognised(data: bytes, label: str, blobs: ObjectSource, options: TableOptions) -> Table:
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.decompress(data)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{label}: damaged or cut-off gzip ({error}); copy it again") from None
    if data.startswith(ZIP_SIGNATURES):
        return _zipped(data, label, blobs.folders, options)
    if data.startswith(_OLD_WORKBOOK):
        return read_workbook(data, label, options)
    if (table := read_gis(data, label, options)) is not None:
        return table
    refuse_unused(options, label)
    if data.startswith(b"PAR1") and not data[4:5].isalnum() and data[4:5] not in b",;\t |":
        return read_parquet(data, label)
    if data.startswith((b"ARROW1\0", b"\xff\xff\xff\xff")):
        return read_arrow(data, label)
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, label)
    data = as_utf8(data, label, options.encoding)
    if _JSON.match(data):
        return _json_table(data, label, blobs)
    if options.header_line is None and options.delimiter is None:
        if _MARKUP.match(data):
            raise InputError(
                f"{label}: XML or HTML, which is not read; export points as CSV or GeoPackage, "
                "and a raster as GeoTIFF"
            )
        for reader in (read_esri, read_surfer, read_geoeas):
            if (table := reader(data, label, options)) is not None:
                return table
    return read_delimited(data, label, options)


def _zipped(
    data: bytes, label: str, folders: tuple[BlobPlace, ...], options: TableOptions
) -> Table:
    """A workbook, an Evo object with its blobs, shapefiles, or one zipped file of any kind."""
    try:
        archive = Zip(io.BytesIO(data))
        documents = archive.documents or archive.files
        if "[Content_Types].xml" in archive.files or "content.xml" in archive.files:
            return read_workbook(data, label, options)
        if (table := read_zipped_gis(archive, label, options)) is not None:
            return table
        if len(documents) != 1 or documents[0].lower().endswith(".zip"):
            raise InputError(f"{label}: the zip holds {listing(documents)}; unpack the one to read")
        content = archive.read(documents[0])
    except (ZipError, LimitError) as error:
        raise InputError(f"{label}: {error}") from None
    blobs = ObjectSource(label, content, folders, archive, posixpath.dirname(documents[0]))
    return _recognised(content, label, blobs, options)


def _json_table(data: bytes, label: str, blobs: ObjectSource) -> Table:
    try:
        document = parse_json(data)
    except InputError as error:
        raise InputError(f"{label}: broken JSON, {error}") from None
    fields = document if isinstance(document, dict) else {}
    if fields.get("type") == "FeatureCollection":
        return read_geojson(fields, label)
    if (table := read_evo(fields, label, blobs.read_blob)) is not None:
        return table
    if "variogram" in str(fields.get("schema")):
        raise InputError(f"{label}: a variogram, not samples; `geoschema show` or `fit` takes it")
    raise InputError(
        f"{label}: JSON, but neither a GeoJSON FeatureCollection nor an Evo pointset, "
        "downhole-intervals or downhole-collection"
    )
