"""The parameter files of gamv and gam, in which position alone gives meaning."""

from __future__ import annotations

import math
import re
from pathlib import Path

from geoschema.errors import InputError
from geoschema.estimation.directions import MAX_DIRECTIONS, Direction, Omnidirectional
from geoschema.estimation.lags import MAX_LAGS, Lags, lag_bounds
from geoschema.formats.gslib.gamv.job import CATEGORY, CUTOFF, NO_BAND, TYPES, Job, Request
from geoschema.formats.gslib.lines import Lines
from geoschema.formats.gslib.programs import ParameterFile
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.text_files import read_text
from geoschema.samples.grid import Grid

_NAME_END = re.compile(r"  |\t|[-\\]fi")
_MOST_VARIOGRAMS = 1_000
_MOST_CELLS = 10**9


class _Cursor:
    def __init__(self, path: Path) -> None:
        try:
            self.file = ParameterFile(str(path), read_text(path))
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}; give a gamv parameter file") from None
        self.lines, self.index = self.file.lines, -1
        if self.lines.start < 0:
            raise InputError(f"{path}: expected a line START OF PARAMETERS, as gamv's files have")

    @property
    def place(self) -> str:
        return self.lines.place(self.index)

    def advance(self, expected: str) -> str:
        if self.index + 1 == len(self.lines):
            raise InputError(f"{self.place}: expected {expected} next, but the file ends")
        self.index += 1
        return self.lines.line(self.index)

    def file_name(self, expected: str) -> str:
        return _NAME_END.split(self.advance(expected))[0].strip()

    def numbers(self, names: str) -> list[float]:
        self.advance(names)
        return self.again(names)

    def again(self, names: str) -> list[float]:
        """The same line, now that its first numbers have told how many there are."""
        return self.lines.numbers(self.index, names)

    def whole(self, number: float, name: str, least: int, most: int) -> int:
        if not (number.is_integer() and least <= number <= most):
            raise InputError(
                f"{self.place}: expected a whole {name} from {least} to {most:,}, found {number:g}"
            )
        return int(number)

    def count(self, name: str, most: int) -> int:
        return self.whole(self.numbers(name)[0], name, 1, most)


def read_job(path: Path) -> Job:
    cursor = _Cursor(path)
    try:
        return (_gam_job if _is_gam(cursor.lines) else _gamv_job)(path, cursor)
    except InputError:
        if cursor.file.holds_a_model():
            raise InputError(
                f"{path}: this holds a model, and is no gamv job; `geoschema convert` takes it"
            ) from None
        raise


def _is_gam(lines: Lines) -> bool:
    """With no line of coordinates, gam names its output where gamv has its trimming limits."""
    titled = re.search(r"\bgam\b", " ".join(lines.heading), re.IGNORECASE)
    return len(lines.at(3)) < 2 and bool(titled or len(lines.at(5)) > 1)


def _variables(cursor: _Cursor) -> tuple[list[int], tuple[float, float]]:
    """Their columns, and the trimming limits."""
    count = cursor.count("nvar", 18)
    numbers = cursor.again("nvar" + " column" * count)[1:]
    variables = [cursor.whole(number, "column", 1, 9999) for number in numbers]
    low, high = cursor.numbers("tmin tmax")
    if low >= high:
        raise InputError(f"{cursor.place}: expected tmin below tmax, found {low:g} and {high:g}")
    return variables, (low, high)


def _gam_job(path: Path, cursor: _Cursor) -> Job:
    data_name = cursor.file_name("the data file")
    variables, limits = _variables(cursor)
    names = data_name, cursor.file_name("the output file")
    realisation = cursor.count("grid_number", _MOST_CELLS)
    shape, origin, sizes = zip(*(_grid_axis(cursor, axis) for axis in "xyz"), strict=True)
    count, nlag = cursor.numbers("ndir nlag")
    lags = Lags(nlags=cursor.whole(nlag, "nlag", 1, MAX_LAGS))
    count = cursor.whole(count, "ndir", 1, MAX_DIRECTIONS)
    lines = [_grid_line(cursor, sizes, int(nlag)) for _ in range(count)]
    axes = 3 if shape[2] > 1 or any(line.dip for line in lines) else 2
    grid = Grid(shape[:axes], sizes[:axes], origin[:axes])
    asked = _requests(cursor, variables)
    heading = cursor.lines.heading
    return Job(path, heading, *names, limits, lags, [*lines], asked, (), grid, realisation)


def _grid_axis(cursor: _Cursor, axis: str) -> tuple[int, float, float]:
    count, origin, size = cursor.numbers(f"n{axis} {axis}mn {axis}siz")
    if size <= 0 and count != 1:
        raise InputError(f"{cursor.place}: expected a cell size above 0, found {size:g}")
    return cursor.whole(count, f"n{axis}", 1, _MOST_CELLS), origin, size if size > 0 else 1.0


def _grid_line(cursor: _Cursor, sizes: tuple[float, ...], nlag: int) -> Direction:
    """The multiples of a whole offset, each in a lag that no other cell of its line falls in."""
    cells = [cursor.whole(k, "offset", -9999, 9999) for k in cursor.numbers("ixd iyd izd")]
    if not any(cells):
        raise InputError(f"{cursor.place}: expected an offset of at least one cell")
    offset = [count * size for count, size in zip(cells, sizes, strict=True)]
    length, half = math.hypot(*offset), 0.5 / math.gcd(*cells)
    bounds = [((k - half) * length, (k + half) * length) for k in range(1, nlag + 1)]
    # The nearest cell off the line is about this far from it, or further.
    clearance = min(sizes) ** 2 / length
    with at(cursor.place):
        return Direction.along(offset, dtol=clearance / 100, lags=Lags(bounds=bounds))


def _gamv_job(path: Path, cursor: _Cursor) -> Job:
    data_name = cursor.file_name("the data file")
    axes = tuple(cursor.whole(max(k, 0.0), "column", 0, 9999) for k in cursor.numbers("x y z"))
    if not any(axes):
        raise InputError(f"{cursor.place}: expected the column of at least one coordinate")
    variables, limits = _variables(cursor)
    names = data_name, cursor.file_name("the output file")
    nlag = cursor.count("nlag", MAX_LAGS - 1)
    [width] = cursor.numbers("lag")
    with at(cursor.place):
        Lags(lag=width)
    [tolerance] = cursor.numbers("lag_tolerance")
    lags = Lags(lag=width, lag_tolerance=tolerance if tolerance > 0 else None, nlags=nlag + 1)
    with at(cursor.place):
        reach = float(lag_bounds(lags, float, clip=True)[1][-1])
    directions = [_direction(cursor, reach) for _ in range(cursor.count("ndir", MAX_DIRECTIONS))]
    requests = _requests(cursor, variables)
    return Job(path, cursor.lines.heading, *names, limits, lags, directions, requests, axes)


def _direction(cursor: _Cursor, reach: float) -> Direction | Omnidirectional:
    azimuth, across, width, dip, above, height = cursor.numbers("azm atol bandh dip dtol bandv")
    across, above = (angle if angle > 0 else 45.0 for angle in (across, above))
    if min(across, above) >= 90 and min(width, height) >= reach:
        return Omnidirectional()
    with at(cursor.place):
        return Direction(
            azimuth=azimuth,
            dip=dip,
            azimuth_tolerance=across,
            dip_tolerance=above,
            bandwidth=math.inf if width >= NO_BAND else width,
            bandheight=math.inf if height >= NO_BAND else height,
        )


def _requests(cursor: _Cursor, variables: list[int]) -> list[Request]:
    standardize = cursor.numbers("standardize")[0] == 1
    count = cursor.count("nvarg", _MOST_VARIOGRAMS)
    return [_request(cursor, variables, standardize) for _ in range(count)]


def _request(cursor: _Cursor, variables: list[int], standardize: bool) -> Request:
    *ends, signed = cursor.numbers("tail head type")
    tail, head = (variables[cursor.whole(k, "variable", 1, len(variables)) - 1] for k in ends)
    kind = cursor.whole(-signed if signed in (-3, -4) else signed, "type", 1, len(TYPES))
    indicator = kind in (CUTOFF, CATEGORY)
    return Request(
        cursor.place,
        tail,
        tail if indicator else head,
        kind,
        inverted=signed < 0,
        threshold=cursor.again("tail head type cutoff")[3] if indicator else None,
        standardized=standardize and (indicator or (kind == 1 and tail == head)),
    )
