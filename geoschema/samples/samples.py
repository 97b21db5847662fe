"""Located measurements, as the estimator takes them."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoschema.deferred import Floats, Mask
from geoschema.errors import InputError, OptionError
from geoschema.objects.records.estimate import CrsRecord, FileRecord, TableRecord
from geoschema.samples.dimensions import on_grid
from geoschema.samples.grid import Grid
from geoschema.text import label_of, listing, matching_labels

Texts = NDArray[np.str_]
NO_COORDINATES = "no coordinates"
_TIMES = (date, time, timedelta, np.datetime64, np.timedelta64)
_PER_SAMPLE = ("coords", "values", "holes", "depths", "domains", "intervals", "_rows", "_assayed")


@dataclass(frozen=True)
class SourceFile:
    """A file's name and SHA-256 (None for a frame), and the keywords that read it again."""

    name: str | None
    sha256: str | None
    options: Mapping[str, Any]
    crs: CrsRecord | None = None
    """The system of the coordinates, where the file states one or they were projected."""
    tables: tuple[TableRecord, ...] = ()
    """The collar and survey tables that placed the samples."""
    interval_tables: tuple[FileRecord, ...] = ()


class Samples:
    """Values at points, with x east, y north and z up. Immutable.

    `coords` is (n,) or (n, 1|2|3) and `values` is (n,) or (n, k), with NaN, None or a mask for
    a missing value. Rows without coordinates are dropped and counted in `dropped`.

    `holes` and `domains` are kept as text, "" where there is none. `depths` are distances along
    the hole to the middle of each sample. `categories` maps the name of a variable to its labels,
    which that variable's values then index; one column of text values is coded that way for you.

    >>> Samples([[0, 0], [1, 0], [None, 2]], [0.4, 0.7, 0.1], names=["cu"])
    Samples(2 in 2-D: cu)
    """

    coords: Floats
    values: Floats
    names: tuple[str, ...]
    coord_names: tuple[str, ...]
    holes: Texts | None
    depths: Floats | None
    domains: Texts | None
    categories: Mapping[str, tuple[str, ...]]
    dropped: Mapping[str, int]
    """The number of rows left out, by reason. Rows that only lack a value are still here."""
    source: SourceFile | None = None
    domain: str | None = None
    """The domain that `split` chose."""
    has_coords: bool = True
    """False for assay intervals without coordinates: `coords` then holds the depths."""
    intervals: Floats | None = None
    """The from and to of each drillhole sample that was read with them."""
    _rows: NDArray[np.intp] | None = None
    _assayed: Floats | None = None
    """The length of each composite that has a value, for each variable."""
    _earlier: Mapping[str, Mapping[tuple[str, str | None], tuple[float, float]]] = {}
    """At each stage before this one, the length and the metal by variable and domain."""
    _headings: Mapping[str, str] = {}
    """The names of the columns that `hole` and `by` found."""

    def __init__(
        self,
        coords: ArrayLike,
        values: ArrayLike,
        *,
        names: str | Sequence[str] | None = None,
        coord_names: Sequence[str] | None = None,
        holes: ArrayLike | None = None,
        depths: ArrayLike | None = None,
        domains: ArrayLike | None = None,
        categories: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        points = _columns("coords", coords)
        if not 1 <= points.shape[1] <= 3:
            raise InputError(f"coords must have a row a sample and 1 to 3 columns: {points.shape}")
        labels = None
        if _is_text(values):
            values, labels = code_labels(_labels(values))
        measured = _columns("values", values)
        count = measured.shape[1]
        unnamed = ["value"] if count == 1 else [f"value{k + 1}" for k in range(count)]
        names = _names("names", names, unnamed)
        coded = {names[0]: labels} if labels else dict(categories or {})
        arrays = {
            "coords": points,
            "values": measured,
            "holes": None if holes is None else _labels(holes),
            "depths": None if depths is None else _columns("depths", depths).ravel(),
            "domains": None if domains is None else _labels(domains),
        }
        for name, array in arrays.items():
            if array is not None and len(array) != len(points):
                raise InputError(f"coords has {len(points)} rows but {name} has {len(array)}")
        vars(self).update(
            arrays,
            names=names,
            coord_names=_names("coord_names", coord_names, list("xyz"[: points.shape[1]])),
            categories={name: tuple(labels) for name, labels in coded.items()},
            dropped={},
        )
        if (unknown := np.isnan(points)).any():
            vars(self).update(vars(self._keep(np.all(~unknown, axis=1), NO_COORDINATES)))
        self._lock()

    @classmethod
    def from_grid(
        cls,
        array: ArrayLike,
        *,
        spacing: ArrayLike = 1.0,
        origin: ArrayLike = 0.0,
        name: str = "value",
    ) -> Samples:
        """The cells of `array[ix, iy, iz]`, whose indices rise east, north and up.

        `spacing` is the cell size and `origin` the centre of the first cell, each one number or
        one an axis. NaN or a mask marks a hole. An xarray array goes by the names and the
        coordinates of its dimensions instead.

        >>> Samples.from_grid([[1, 2], [3, 4]], spacing=(10, 5)).coords.tolist()
        [[0.0, 0.0], [10.0, 0.0], [0.0, 5.0], [10.0, 5.0]]
        """
        array, grid = on_grid(array, spacing, origin)
        cells = _floats("the grid", array)
        if not 1 <= cells.ndim <= 3 or not cells.size:
            raise InputError(f"a grid must have 1 to 3 axes and some cells, not {cells.shape}")
        grid = grid or Grid(cells.shape, spacing, origin)
        return cls(grid.centres(), cells.ravel("F"), names=name, coord_names=grid.names)

    @property
    def rows_read(self) -> int:
        """The rows there were before any was dropped."""
        return len(self) + sum(self.dropped.values())

    def split(self) -> dict[str, Samples]:
        """The samples of each domain, by its name. Rows that have no domain are in none."""
        if self.domains is None:
            raise OptionError("these samples have no domains; name their column with --by")
        labelled = self._keep(self.domains != "", "no domain")
        return {
            name: labelled._keep(labelled.domains == name, "another domain")._with(domain=name)
            for name in np.unique(self.domains).tolist()
            if name
        }

    def indicator(self, name: str, category: str | float) -> Floats:
        """1 where variable `name` is `category`, 0 where it is another, NaN where it is missing."""
        if name not in self.names:
            raise OptionError(f"no variable {name!r}; there are {listing(self.names)}")
        column = self.values[:, self.names.index(name)]
        codes = np.unique(column[~np.isnan(column)]).tolist()
        known = self.categories.get(name)
        labels = {known[int(code)] if known else label_of(code): code for code in codes}
        wanted = [labels[label] for label in matching_labels(label_of(category), list(labels))]
        if not wanted:
            raise InputError(f"{name} is never {category!r}; it has {listing(list(labels))}")
        return np.where(np.isnan(column), np.nan, np.isin(column, wanted))

    def _table_rows(self) -> NDArray[np.intp]:
        """Where each sample was among the rows that were given."""
        return np.arange(len(self)) if self._rows is None else self._rows

    def _keep(self, rows: Mask, reason: str) -> Samples:
        if rows.all():
            return self
        arrays = {name: getattr(self, name) for name in _PER_SAMPLE} | {"_rows": self._table_rows()}
        lost = self.dropped.get(reason, 0) + int((~rows).sum())
        kept = {name: array[rows] for name, array in arrays.items() if array is not None}
        return self._with(**kept, dropped={**self.dropped, reason: lost})

    def _with(self, **changes: object) -> Samples:
        changed = copy.copy(self)
        vars(changed).update(changes)
        changed._lock()
        return changed

    def _lock(self) -> None:
        for name in _PER_SAMPLE:
            if (array := getattr(self, name)) is not None:
                array.flags.writeable = False

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Samples cannot be changed; make new ones")

    def __len__(self) -> int:
        return len(self.coords)

    def __repr__(self) -> str:
        return f"Samples({len(self)} in {self.coords.shape[1]}-D: {', '.join(self.names)})"


def checked_samples(given: object) -> Samples:
    if not isinstance(given, Samples):
        raise OptionError(
            f"samples must be Samples, not {type(given).__name__}; "
            "make them with read_samples(source, value=…) or Samples(coords, values)"
        )
    return given


def code_labels(labels: Texts) -> tuple[Floats, tuple[str, ...]]:
    """Each label's place among the sorted distinct ones (NaN for ""), and those."""
    distinct = np.unique(labels[labels != ""])
    codes = np.where(labels == "", np.nan, np.searchsorted(distinct, labels))
    return codes, tuple(distinct.tolist())


def _is_text(values: Any) -> bool:
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return False
    if array.ndim != 1 or array.dtype.kind not in "OUT":
        return False
    # A stray word among numbers is a mistake to report, not a set of categories.
    cells = [cell for cell in _cells(values) if label_of(cell)]
    return bool(cells) and all(isinstance(cell, str) for cell in cells) and not _numeric(cells)


def _numeric(cells: Sequence[str]) -> bool:
    return any(cell.strip().lstrip("+-").replace(".", "", 1).isdecimal() for cell in set(cells))


def _cells(given: Any) -> list[Any]:
    cells: list[Any] = np.ma.asarray(given, dtype=object).ravel().tolist()
    return cells


def _labels(given: Any) -> Texts:
    if type(given) is np.ndarray and given.dtype.kind == "U":
        return given.copy().ravel()
    return np.array([label_of(cell) for cell in _cells(given)], dtype=np.str_)


def _floats(name: str, given: Any) -> Floats:
    array = np.empty(0)
    try:
        # np.ma looks into every item of a list, which is slow, so only masked arrays go that way.
        array = given if np.ma.isMaskedArray(given) else np.asarray(given)
        if array.dtype.kind in "cmM":
            raise TypeError(f"they are {array.dtype}")
        numbers: Floats = np.ma.filled(array.astype(np.float64, order="C"), np.nan)
    except (TypeError, ValueError, OverflowError) as error:
        dated = array.dtype.kind in "mM" or any(isinstance(cell, _TIMES) for cell in array.flat)
        hint = "; turn dates and times into a number of days" if dated else ""
        raise InputError(f"{name} must be an array of real numbers: {error}{hint}") from None
    if np.isinf(numbers).any():
        row = np.argwhere(np.isinf(np.atleast_1d(numbers)))[0, 0]
        raise InputError(f"{name} is infinite at index {row}; use NaN for a missing number")
    return numbers


def _columns(name: str, given: Any) -> Floats:
    numbers = _floats(name, given)
    if numbers.ndim not in (1, 2) or numbers.shape[1:] == (0,):
        hint = "; for a grid use Samples.from_grid" if numbers.ndim > 2 else ""
        raise InputError(f"{name} must have one row a sample, not shape {numbers.shape}{hint}")
    return numbers[:, np.newaxis] if numbers.ndim == 1 else numbers


def _names(option: str, given: str | Sequence[str] | None, default: list[str]) -> tuple[str, ...]:
    names = default if given is None else [given] if isinstance(given, str) else list(given)
    if len(names) != len(default) or len(set(names)) != len(names):
        raise OptionError(f"{option} must be {len(default)} different names, not {names}")
    return tuple(map(str, names))
