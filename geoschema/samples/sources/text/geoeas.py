"""GSLIB's Geo-EAS files: a title, a count, a name a line, then Fortran free-format records."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterator, Mapping

import pyarrow as pa

from geoschema.columns import to_arrow
from geoschema.errors import InputError, note, warn
from geoschema.numerals import is_missing, is_number, plain_number
from geoschema.options.reading import TableOptions
from geoschema.samples.cells import Cells, Spelling
from geoschema.samples.grid import Grid
from geoschema.samples.sources.text.decoding import lines_of
from geoschema.samples.table import Table
from geoschema.text import counted

_COUNT = re.compile(r"\s*([1-9][0-9]{0,3})(?=[\s,;]|$)(.*)", re.DOTALL)
_SIZES = re.compile(r"\(\s*(\d{1,9})\s*x\s*(\d{1,9})\s*x\s*(\d{1,9})\s*\)")
_SEPARATOR = re.compile(r"\s*,\s*|\s+")
_REPEAT = re.compile(r"([1-9][0-9]{0,3})\*(.*)")
_DECIMAL_COMMAS = re.compile(r"[^.]*\d,\d+\s+[-+\d][^.]*|[^.]*\d\s+[-+]?\d+,\d[^.]*")


def read_geoeas(data: bytes, label: str, options: TableOptions) -> Table | None:
    """The table, or None if the text is not of this kind."""
    lines = lines_of(data, label)
    head = list(itertools.islice(lines, 2))
    if len(head) == 2 and not _COUNT.match(head[1]):  # Blank lines may precede the title.
        while len(head) < 20 and not head[-2].strip() and not _COUNT.match(head[-1]):
            head.append(next(lines, "?"))
    match = _COUNT.match(head[-1]) if len(head) > 1 else None
    if match is None:
        return None
    count = int(match[1])
    names = [line.strip().rstrip(",;").strip() for line in itertools.islice(lines, count)]
    first = next((line for line in lines if line.strip()), "")
    if match[2].strip() and any(_COUNT.match(name) for name in names[:1]):
        return None  # A table whose rows begin with their number.
    numeric = [_is_record(name) for name in names]
    if len(names) < count or any(numeric) or (first and not _is_record(first)):
        if match[2].strip() or not names or numeric[0] or len(_items(names[0])) > 8:
            return None
        if any(len(_items(name)) > 1 and numeric[1:2] == [True] for name in names[:1]):
            return None  # A year under a title, then a table's header.
        raise InputError(
            f"{label}, line {len(head)}: a GSLIB file that announces {counted(count, 'column')} "
            "must name each on a line of its own and then give numbers; correct the count"
        )
    if not first and match[2].strip():
        return None
    evident = bool(_DECIMAL_COMMAS.fullmatch(first)) and len(first.split()) == count
    commas = options.decimal == "comma" if options.decimal else evident
    records = _Records(data, label, len(head) + count, count, commas=commas)
    spelling = Spelling("comma" if commas else "point", assumed=False, certain=True)
    grid = _grid(match[2]) or _grid_in_title(head[-2], label)
    return Table(label, tuple(names), records.fetch, records.locate, spelling, grid=grid)


def _items(line: str) -> list[str]:
    if "," not in line and "*" not in line:
        return line.split()
    items = []
    for item in _SEPARATOR.split(line.strip().removesuffix(",").rstrip()):
        repeat = _REPEAT.fullmatch(item)
        items += [repeat[2]] * int(repeat[1]) if repeat else [item]
    return items


def _is_record(line: str) -> bool:
    items = [item for item in _items(line[:2000]) if not is_missing(item)]
    return 2 * sum(map(is_number, items)) > len(items)


def _grid(text: str) -> Grid | None:
    """Later builds follow the count with nx ny nz, then the origin and the cell size."""
    numbers = list(itertools.takewhile(lambda n: n is not None, map(plain_number, _items(text))))
    given = [number for number in numbers if number is not None]
    if len(given) < 3 or not all(count >= 1 and count.is_integer() for count in given[:3]):
        return None
    axes = 2 if given[2] == 1 else 3
    shape = tuple(int(count) for count in given[:axes])
    return Grid(shape, given[6:][:axes], given[3:][:axes]) if len(given) >= 9 else Grid(shape)


def _grid_in_title(title: str, label: str) -> Grid | None:
    """SGeMS writes `name (20x12x1)`, and its kin `20 12 1`, perhaps with a cell size and origin."""
    if sizes := _SIZES.search(title):
        return _grid(" ".join(sizes.groups()))
    items = _items(title)
    numbers = [number for item in items if (number := plain_number(item)) is not None]
    if len(numbers) < len(items) or not (grid := _grid(" ".join(items[:3]))):
        return None
    # Programs differ on which comes first, but no cell size is zero or less.
    positive = [part for part in (numbers[3:6], numbers[6:9]) if len(part) == 3 and min(part) > 0]
    if len(numbers) == 9 and len(positive) == 1:
        return Grid(grid.shape, positive[0][: len(grid.shape)])
    if len(numbers) > 3:
        note(f"{label}: only the numbers of cells are taken from its title; see --spacing")
    return grid


class _Records:
    def __init__(self, data: bytes, label: str, skip: int, count: int, *, commas: bool) -> None:
        self.data, self.label, self.skip, self.count = data, label, skip, count
        self.split = str.split if commas else _items

    def fetch(self, numbers: Collection[int], texts: Collection[int]) -> Mapping[int, Cells]:
        columns: dict[int, list[str]] = {k: [] for k in (*numbers, *texts)}
        surplus = []
        for line, items in self._records():
            for k, cells in columns.items():
                cells.append(items[k])
            if len(items) > self.count and is_number(items[self.count]):
                surplus.append(line)
        if surplus:
            warn(
                f"{self.label}, line {surplus[0]}: {counted(len(surplus), 'record')} with more "
                f"than {self.count} numbers; the surplus is dropped, as GSLIB does"
            )
        return {k: pa.chunked_array([to_arrow(cells, pa.string())]) for k, cells in columns.items()}

    def locate(self, row: int) -> str:
        return f"line {next(itertools.islice(self._records(), row, None))[0]}"

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        record: list[str] = []
        start = 0
        lines = enumerate(lines_of(self.data, self.label), start=1)
        for number, line in itertools.islice(lines, self.skip, None):
            items = self.split(line)
            if not any(items):
                continue
            # GSLIB would fill a short record from the next one, and lose that.
            if record and len(items) >= self.count:
                raise self._short(start, record, "write the missing ones")
            start = start if record else number
            record += items
            if len(record) >= self.count:
                yield start, record
                record = []
        if record:
            raise self._short(start, record, "the file seems cut off, so copy it again")

    def _short(self, line: int, record: list[str], way_out: str) -> InputError:
        return InputError(
            f"{self.label}, line {line}: {counted(len(record), 'number')}, but the header "
            f"announces {self.count}; {way_out}"
        )
