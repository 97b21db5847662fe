"""From a table to `Samples`: choose the columns, select the rows, settle what is missing."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, Unpack

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from geoschema.deferred import Floats, Mask
from geoschema.errors import InputError, note, warn
from geoschema.numerals import is_missing, plain_number
from geoschema.options.definition import spelt_out
from geoschema.options.reading import Reading, ReadingKeywords
from geoschema.samples.cells import read_labels
from geoschema.samples.drillholes.assays import Assays
from geoschema.samples.missing_values import NumberReader
from geoschema.samples.positions import apart_from_values, placed
from geoschema.samples.roles import Roles, distinct_names
from geoschema.samples.samples import Samples, SourceFile, Texts, code_labels
from geoschema.samples.sentinels import warn_of_origin
from geoschema.samples.sources import open_table
from geoschema.samples.sources.arrays import as_matrix
from geoschema.samples.table import NoSuchLabelError, Table
from geoschema.storage import Blobs, recorded_name
from geoschema.text import counted, listing, matching_labels, quoted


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
        Keeps the rows with these labels, as in "domain=oxide".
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
    desurvey : {"minimum-curvature", "balanced-tangent", "tangent"}, optional
    dip_sign : {"positive-down", "negative-down"}, optional
        By default, as most holes have it.
    composite : float, optional
        A length, in the unit of the depths, to average the intervals to. The share `min_assayed`
        (0.5) of it must have a value.
    collection : str, optional
        Chooses in an Evo downhole-collection.
    skip_faulty_holes : bool
        Leave out holes with faults, and go on.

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
    assays = Assays(table, options)
    reader = _Reader(assays.table, options, assays.roles, whole=whole)
    samples, crs = reader.samples(), None
    if whole:
        samples = assays.finished(samples, reader.rows)
        samples, crs = placed(samples, assays.table, assays.roles, assays.options)
        crs = crs or assays.crs
    else:  # One part cannot decide for all to leave z out, so this only warns.
        apart_from_values(samples, assays.table, assays.roles, chosen=True)
    digest = table.sha256()
    name = recorded_name(table.label) if digest else None
    return samples._with(source=SourceFile(name, digest, options.recorded, crs, assays.records))


class _Reader:
    def __init__(self, table: Table, options: Reading, roles: Roles, *, whole: bool) -> None:
        self.table, self.options, self.roles, self.whole = table, options, roles, whole
        labels = roles.labels + (roles.values if options.categorical else [])
        table.load([*roles.coords, *roles.depths, *roles.values], labels)
        if whole and not len(table):
            raise InputError(f"{table.label}: there are no rows of data")
        self.rows = self._selection() if roles.where else None
        self.numbers = NumberReader(table, options, self.rows)

    def samples(self) -> Samples:
        table, roles = self.table, self.roles
        depths = self._depths()
        coords, coord_names = self._coordinates(depths)
        names = distinct_names(table, roles.values)
        columns, categories = [], {}
        for name, column in zip(names, roles.values, strict=True):
            if self.options.categorical:
                values, categories[name] = code_labels(self._categories(column))
            else:
                values = self.numbers.values(column)
            if self.whole and np.isnan(values).all():
                raise InputError(
                    f"{table.label}: column {quoted(name)} has no numeric values in the "
                    f"{counted(len(values), 'row')} read; check --value, --missing and --trim"
                )
            columns.append(values)
        samples = Samples(
            coords,
            np.column_stack(columns),
            names=names,
            coord_names=coord_names,
            holes=None if roles.hole is None else self._labels(roles.hole),
            depths=depths,
            domains=None if roles.by is None else self._labels(roles.by),
            categories=categories,
        )
        if self.whole and not len(samples):
            empty = np.array(coord_names)[np.isnan(coords).all(axis=0)].tolist()
            cause = f"no number in {listing(empty)}" if empty else "no row has them all"
            raise InputError(
                f"{table.label}: the coordinates are {listing(coord_names)}, but {cause}; "
                "name the ones to use with --coords"
            )
        if self.whole:
            self.numbers.mention_unmatched(roles.columns)
        unselected = 0 if self.rows is None else int((~self.rows).sum())
        dropped = {"not selected": unselected} if unselected else {}
        located = bool(roles.coords or roles.grid)
        return samples._with(dropped={**dropped, **samples.dropped}, has_coords=located)

    def _selection(self) -> Mask:
        table = self.table
        rows = np.ones(len(table), dtype=bool)
        for column, choices in self.roles.where.items():
            distinct, codes = read_labels(table.cells(column))
            labels = distinct.tolist()
            matches = [matching_labels(wanted, labels) for wanted in choices]
            if self.whole and [] in matches:
                raise NoSuchLabelError(
                    f"{table.label}: column {quoted(table.names[column])} is never "
                    f"{quoted(choices[matches.index([])])}; it has {listing(labels)}"
                )
            rows &= np.isin(distinct, [label for match in matches for label in match])[codes]
        if self.whole and not rows.any():
            raise NoSuchLabelError(f"{table.label}: no row meets every --where at once")
        return rows

    def _coordinates(self, depths: Floats | None) -> tuple[Floats, list[str]]:
        table, roles = self.table, self.roles
        if roles.grid:
            cells, shape = math.prod(roles.grid.shape), " × ".join(map(str, roles.grid.shape))
            if cells != len(table):
                raise InputError(
                    f"{table.label}: a grid of {shape} has {cells:,} cells, but there are "
                    f"{counted(len(table), 'row')}; check --grid, and keep one realisation a file"
                )
            return self._selected(roles.grid.centres()), roles.grid.names
        if not roles.coords and depths is not None:
            return depths, ["depth"]
        coords = np.column_stack([self.numbers.positions(column) for column in roles.coords])
        warn_of_origin(coords, self.numbers.place)
        return coords, distinct_names(table, roles.coords)

    def _depths(self) -> Floats | None:
        if not self.roles.depths:
            return None
        ends = [self.numbers.positions(column) for column in self.roles.depths]
        top, bottom = ends[0], ends[-1]
        if (backwards := np.flatnonzero(bottom < top)).size:
            row = backwards[0]
            raise InputError(
                f"{self.numbers.place(row)}: the interval runs back from {top[row]:g} to "
                f"{bottom[row]:g}; correct it, or name the columns with --depth FROM,TO"
            )
        return (top + bottom) / 2

    def _labels(self, column: int) -> Texts:
        """A text column, with "" for what means no value."""
        labels, codes = read_labels(self.table.cells(column))
        codes = self._selected(codes)
        distinct = labels[np.bincount(codes, minlength=len(labels)) > 0].tolist()
        absent = [text for text in distinct if text and is_missing(text)]
        if absent:
            note(f"{listing(absent)} in {self.table.names[column]} is read as missing")
        spellings = Counter(text.casefold() for text in distinct if text not in absent)
        if alike := [text for text in distinct if spellings[text.casefold()] > 1]:
            warn(f"{listing(alike)} in {self.table.names[column]} differ only in case: kept apart")
        declared = self.options.missing_words
        absent += [text for text in distinct if text.lower() in declared]
        return np.where(np.isin(labels, absent), "", labels).take(codes)

    def _categories(self, column: int) -> Texts:
        """Texts, among which numeric codes are missing by the same rules as any value."""
        labels = self._labels(column)
        distinct, rows = np.unique(labels, return_inverse=True)
        codes = np.array([plain_number(label) for label in distinct.tolist()], dtype=float)[rows]
        numeric = ~np.isnan(codes)
        labels[numeric & np.isnan(self.numbers.without_missing(codes, column, "label"))] = ""
        return labels

    def _selected(self, array: NDArray[Any]) -> NDArray[Any]:
        return array if self.rows is None else array[self.rows]
