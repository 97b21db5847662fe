"""From a table to `Samples`: choose the columns, select the rows, settle what is missing."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
import pyarrow as pa

from geoschema.deferred import Floats
from geoschema.errors import InputError
from geoschema.options.definition import spelt_out
from geoschema.options.reading import Reading, ReadingKeywords
from geoschema.samples.drillholes.assays import Assays
from geoschema.samples.positions import apart_from_values, placed
from geoschema.samples.roles import distinct_names
from geoschema.samples.rows import RowReader
from geoschema.samples.samples import Samples, SourceFile
from geoschema.samples.sentinels import warn_of_origin
from geoschema.samples.sources import open_table
from geoschema.samples.sources.arrays import as_matrix
from geoschema.samples.table import Table
from geoschema.storage import Blobs, recorded_name
from geoschema.text import counted, listing


@spelt_out(ReadingKeywords, Reading)
def read_samples(
    source: Any, *, blobs: Blobs | None = None, **options: Unpack[ReadingKeywords]
) -> Samples:
    """Read samples from a path, "-" for stdin, an open file, a frame or a dict of arrays.

    A file's format is recognised from its content. Columns go by name, in any case, or by number
    from 1.

    Parameters
    ----------
    source : path, "-", file, frame or dict
    blobs : path, optional
        A folder in which to look for an Evo object's blobs.
    value : column or list of columns, optional
        The variables. With `categorical`, their cells are read as labels.
    coords : list of columns, optional
        x east, y north and z up. By default they are found by their usual names.
    hole, depth : column, optional
        Hole ids, and the distance along the hole as one column or as from and to. Given `hole`,
        the depths are found by their usual names.
    by : column, optional
        The domains, for `Samples.split`.
    where : str, list of str or dict, optional
        Keeps the rows that meet these conditions, as in "domain=oxide", "rock!=till" or
        {"cu>=": 0.1}.
    group : str, list of str or dict, optional
        Joins codes of the `by` column into one domain, as in {"west": ["A", "B"]}.
    missing : str, float or a list of them, optional
        More numbers or words that mean no value. An undeclared -999 or 1e31 is an error unless
        `keep_sentinels`.
    trim : (low, high), optional
        Values outside are missing.
    below_detection : {"half", "limit", "zero", "missing"}, optional
        What "<0.01" becomes. Without it, that is an error.
    negative_limits : bool, optional
        Reads -0.01 as "<0.01".
    grid, spacing, origin : up to three numbers each, optional
        `grid` = (nx, ny, nz) makes the rows cells, x changing fastest. `spacing` is the cell size
        and `origin` the centre of the first cell.
    sheet, header_line, delimiter, decimal, encoding : optional
        Overrule what is detected of a table's form.
    layer, band : str or int, optional
        One of the layers of a GIS file, or of the bands of a raster.
    window : (xmin, ymin, xmax, ymax), optional
        The part of a raster to read.
    project : str or int, optional
        "auto" or a code such as "EPSG:32632". Takes longitude and latitude, or a file's own
        system, to that map.
    collar, survey : as `source`, optional
        The tables by which drillhole intervals are placed, with `collar_sheet` and `survey_sheet`
        in a workbook. `collar_columns` and `survey_columns` name what is not found, as in
        {"z": "Top"}.
    intervals : as `source`, or a list of them, optional
        From-to tables such as lithology, whose columns serve `by`, `where` and `value`. The assays
        are split at their contacts. `intervals_columns` and `intervals_sheet` are as for collars.
    desurvey : {"minimum-curvature", "balanced-tangent", "tangent"}, optional
    dip_sign : {"positive-down", "negative-down", "all-down", "from-vertical"}, optional
        By default, as most holes have it.
    angle_unit : {"degrees", "radians", "gons"}, optional
        Of azimuths and dips. By default, as their headings say, or else degrees.
    use_collar_direction : bool
        Take a collar's azimuth and dip as a station at depth 0, where the survey has none.
    overlaps : {"first", "mean"}, optional
        What a length that several rows describe becomes. Without it, that is an error.
    unassayed : float, optional
        The grade of blank and unsampled length.
    composite : float, optional
        A length, in the unit of the depths, to average the intervals to. The share `min_assayed`
        of it must have a value: by default a half, or half of an intercept that is shorter.
    composite_from : {"collar", "contact"}, optional
        "contact" divides each run of a domain equally, and is the default with `intervals`.
    collection : str, optional
        Chooses in an Evo downhole-collection.
    skip_faulty_holes, skip_faulty_rows : bool
        Leave out the holes with faults, or only the rows at fault, and go on.

    Returns
    -------
    Samples

    Examples
    --------
    >>> read_samples({"East": [0, 1, 2], "North": [5, 5, 6], "Cu": [1, -99, 3]}, missing=-99)
    Samples(3 in 2-D: Cu)
    """
    return read_with(source, Reading.of(options), blobs)


def read_with(source: Any, options: Reading, blobs: Blobs | None = None) -> Samples:
    table = open_table(source, options.checked(), blobs=blobs)
    if table.headerless and not (options.value or options.coords or options.grid):
        table = as_matrix(table, options)
    return _read(table, options, whole=True)


def read_part(part: pa.Table, options: Reading, label: str) -> Samples:
    """Read one part of a data set, as `read_samples` would, except that it may hold nothing."""
    return _read(open_table(part, options, label), options, whole=False)


def _read(table: Table, options: Reading, *, whole: bool) -> Samples:
    assays = Assays(table, options, whole=whole)
    reader = RowReader(assays.table, assays.options, assays.roles, whole=whole)
    samples, crs = _samples(reader), None
    if whole:
        samples = assays.finished(samples, reader)
        samples, crs = placed(samples, assays.table, assays.roles, assays.options)
        crs = crs or assays.crs
    else:  # One part cannot decide for all to leave z out, so this only warns.
        apart_from_values(samples, assays.table, assays.roles, chosen=True)
    digest = table.sha256()
    name = recorded_name(table.label) if digest else None
    recorded = replace(options, **assays.implied).recorded
    source = SourceFile(name, digest, recorded, crs, assays.records, assays.logs.records)
    return samples._with(source=source)


def _samples(reader: RowReader) -> Samples:
    table, roles = reader.table, reader.roles
    depths = _depths(reader)
    coords, coord_names = _coordinates(reader, depths)
    columns, categories = reader.variables()
    # The values may all be in interval tables, and come later.
    columns = columns or {"": np.full(len(coords), np.nan)}
    samples = Samples(
        coords,
        np.column_stack([*columns.values()]),
        names=[*columns],
        coord_names=coord_names,
        holes=None if reader.holes is None else reader.holes.texts,
        depths=depths,
        domains=None if reader.domains is None else reader.domains.texts,
        categories=categories,
    )
    if reader.whole and not len(samples):
        empty = np.array(coord_names)[np.isnan(coords).all(axis=0)].tolist()
        cause = f"no number in {listing(empty)}" if empty else "no row has them all"
        raise InputError(
            f"{table.label}: the coordinates are {listing(coord_names)}, but {cause}; "
            "name the ones to use with --coords"
        )
    if reader.whole:
        reader.numbers.mention_unmatched([*roles.numbers, *roles.labels])
    unselected = 0 if reader.rows is None else int((~reader.rows).sum())
    dropped = {"not selected": unselected} if unselected else {}
    located = bool(roles.coords or roles.grid)
    return samples._with(dropped={**dropped, **samples.dropped}, has_coords=located)


def _coordinates(reader: RowReader, depths: Floats | None) -> tuple[Floats, list[str]]:
    table, roles = reader.table, reader.roles
    if roles.grid:
        cells, shape = math.prod(roles.grid.shape), " × ".join(map(str, roles.grid.shape))
        if cells != len(table):
            raise InputError(
                f"{table.label}: a grid of {shape} has {cells:,} cells, but there are "
                f"{counted(len(table), 'row')}; check --grid, and keep one realisation a file"
            )
        return reader.selected(roles.grid.centres()), roles.grid.names
    if not roles.coords and depths is not None:
        return depths, ["depth"]
    coords = np.column_stack([reader.numbers.positions(column) for column in roles.coords])
    warn_of_origin(coords, reader.numbers.place)
    return coords, distinct_names(table, roles.coords)


def _depths(reader: RowReader) -> Floats | None:
    if not reader.roles.depths:
        return None
    ends = [reader.numbers.positions(column) for column in reader.roles.depths]
    top, bottom = ends[0], ends[-1]
    if (backwards := np.flatnonzero(bottom < top)).size:
        row = backwards[0]
        raise InputError(
            f"{reader.numbers.place(row)}: the interval runs back from {top[row]:g} to "
            f"{bottom[row]:g}; correct it, name the columns with --depth FROM,TO, or leave it out "
            "with --skip-faulty-rows"
        )
    return (top + bottom) / 2
