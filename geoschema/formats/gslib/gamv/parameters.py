"""gamv's parameter file, in which position alone gives meaning."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from geoschema.errors import InputError
from geoschema.estimation.directions import MAX_DIRECTIONS, Direction, Omnidirectional
from geoschema.estimation.lags import MAX_LAGS, Lags, lag_bounds
from geoschema.formats.gslib.programs import ParameterFile
from geoschema.formats.shared.foreign_structures import at
from geoschema.formats.shared.text_files import read_text
from geoschema.geometry.axes import Floats

NO_BAND = 1e21
_NAME_END = re.compile(r"  |\t|[-\\]fi")
_MOST_VARIOGRAMS = 1_000

# By gamv's type: the title in its output, and our estimator.
TYPES = {
    1: ("Semivariogram", "matheron"),
    2: ("Cross Semivariogram", "matheron"),
    3: ("Covariance", "covariance"),
    4: ("Correlogram", "correlogram"),
    5: ("General Relative", "general-relative"),
    6: ("Pairwise Relative", "pairwise-relative"),
    7: ("Variogram of Logarithms", "matheron"),
    8: ("Semimadogram", "madogram"),
    9: ("Indicator 1/2 Variogram", "matheron"),
    10: ("Indicator 1/2 Variogram", "matheron"),
}
CROSS, COVARIANCE, LOGARITHMS, CUTOFF, CATEGORY = 2, 3, 7, 9, 10


@dataclass(frozen=True)
class Request:
    """One variogram of a job. `tail` and `head` are columns of the data file, counted from 1."""

    place: str
    tail: int
    head: int
    type: int
    inverted: bool
    """Types −3 and −4, which gamv prints upside down, to look like a variogram."""
    threshold: float | None
    standardized: bool

    @property
    def is_pseudo_cross(self) -> bool:
        return self.tail != self.head and self.type in (1, LOGARITHMS)

    @property
    def recipe(self) -> dict[str, Any]:
        """Keywords of `estimate`, which are fields of its record too."""
        transform = "log" if self.type == LOGARITHMS else None
        return {
            "rules": "gslib",
            "estimator": TYPES[self.type][1],
            "transform": "standardize" if self.standardized else transform,
            "cutoff": self.threshold if self.type == CUTOFF else None,
            "category": self.threshold if self.type == CATEGORY else None,
        }


@dataclass(frozen=True)
class Job:
    path: Path
    heading: list[str]
    data_name: str
    output_name: str
    axes: list[int]
    """The columns of x, y and z, with 0 for one that is absent."""
    limits: tuple[float, float]
    lags: Lags
    directions: list[Direction | Omnidirectional]
    requests: list[Request]

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        return lag_bounds(self.lags, float, clip=True)

    def find_data(self) -> Path | None:
        """Beside the job, from the current folder as gamv has it, or by its bare name."""
        name = PureWindowsPath(self.data_name)
        folder, relative = self.path.parent, Path(name.as_posix())
        places = (folder / relative, relative, folder / name.name)
        return next((place for place in places if _is_file(place)), None)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # A name too long for the file system.
        return False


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
        return _job(path, cursor)
    except InputError:
        if cursor.file.holds_a_model():
            raise InputError(
                f"{path}: this holds a model, and is no gamv job; `geoschema convert` takes it"
            ) from None
        raise


def _job(path: Path, cursor: _Cursor) -> Job:
    heading = cursor.lines.heading
    data_name = cursor.file_name("the data file")
    axes = [cursor.whole(max(k, 0.0), "column", 0, 9999) for k in cursor.numbers("x y z")]
    if not any(axes):
        raise InputError(f"{cursor.place}: expected the column of at least one coordinate")
    count = cursor.count("nvar", 18)
    numbers = cursor.again("nvar" + " column" * count)[1:]
    variables = [cursor.whole(number, "column", 1, 9999) for number in numbers]
    low, high = cursor.numbers("tmin tmax")
    if low >= high:
        raise InputError(f"{cursor.place}: expected tmin below tmax, found {low:g} and {high:g}")
    output_name = cursor.file_name("the output file")
    nlag = cursor.count("nlag", MAX_LAGS - 1)
    [width] = cursor.numbers("lag")
    with at(cursor.place):
        Lags(lag=width)
    [tolerance] = cursor.numbers("lag_tolerance")
    lags = Lags(lag=width, lag_tolerance=tolerance if tolerance > 0 else None, nlags=nlag + 1)
    with at(cursor.place):
        reach = float(lag_bounds(lags, float, clip=True)[1][-1])
    directions = [_direction(cursor, reach) for _ in range(cursor.count("ndir", MAX_DIRECTIONS))]
    standardize = cursor.numbers("standardize")[0] == 1
    count = cursor.count("nvarg", _MOST_VARIOGRAMS)
    requests = [_request(cursor, variables, standardize) for _ in range(count)]
    return Job(path, heading, data_name, output_name, axes, (low, high), lags, directions, requests)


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
