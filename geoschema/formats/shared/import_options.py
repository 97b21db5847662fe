"""What the user supplies because a source does not record it. Nothing is made up."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from geoschema.errors import InputError, OptionError, suggest
from geoschema.formats.shared.file_format import Variogram, refuse_unused
from geoschema.geometry.axes import Floats
from geoschema.numerals import number_list
from geoschema.options.reading import TableOptions
from geoschema.samples import Table
from geoschema.samples.sources import open_table
from geoschema.storage import is_stand_in
from geoschema.text import listing

Numbers = str | float | Sequence[float]

VARIANCE, TOLERANCES = "the data variance", "the directions' tolerances and bands"
_GAPS: ContextVar[set[str] | None] = ContextVar("gaps", default=None)
_CHECKING = ContextVar("checking", default=False)


@contextmanager
def leaving_gaps(*, checking: bool = False) -> Iterator[set[str]]:
    """Read with stand-ins for what is unrecorded, and collect which: never for writing.

    checking: the objects are only to be validated.
    """
    gaps: set[str] = set()
    tokens = _GAPS.set(gaps), _CHECKING.set(checking)
    try:
        yield gaps
    finally:
        _GAPS.reset(tokens[0])
        _CHECKING.reset(tokens[1])


def is_checking() -> bool:
    return _CHECKING.get()


def left_as_gap(what: str) -> bool:
    if (gaps := _GAPS.get()) is not None:
        gaps.add(what)
    return gaps is not None


def numbers_of(flag: str, given: Numbers) -> list[float]:
    numbers = number_list(given, flag)
    if not all(map(math.isfinite, numbers)):
        raise OptionError(f"{flag} takes finite numbers, not {given!r:.60}")
    return numbers


def variances(
    given: Numbers | None, names: Sequence[str], source: str, *, sets_values: bool = False
) -> list[float]:
    """The data variance of each of the variograms in `names`."""
    if given is None and (is_checking() or not sets_values) and left_as_gap(VARIANCE):
        return [1.0] * len(names)
    found = [] if given is None else numbers_of("--data-variance", given)
    if len(found) == len(names):
        return found
    usage = "V" if len(names) == 1 else f"V1,V2,… for {listing(names)}"
    if given is not None:
        raise OptionError(f"{source}: expected --data-variance {usage}, not {given!r:.60}")
    raise InputError(
        f"{source} does not record the variance of the data, which Evo requires; "
        f"add {suggest(f'--data-variance {usage}', 'convert')}"
    )


@dataclass(frozen=True)
class ImportOptions:
    """The options of a tabular import."""

    data_variance: Numbers | None = None
    variogram_type: str | None = None
    angle_tolerance: Numbers | None = None
    edges: Numbers | None = None
    lag_width: float | None = None
    angles: str | None = None

    def refuse_for_model(self) -> None:
        given = {name: value for name, value in vars(self).items() if value is not None}
        refuse_unused(given, ["angles"], "reading a model")

    def lag_edges(self, distances: Floats) -> Floats | None:
        """The edges given, or those of equal lags from 0 to past the last of `distances`."""
        from geoschema.estimation.lags import MAX_LAGS, Lags

        if self.lag_width is None:
            edges = None if self.edges is None else numbers_of("--edges", self.edges)
            return None if edges is None else np.array(Lags(edges=edges).edges)
        if self.edges is not None:
            raise OptionError("--edges and --lag-width each set the lags; give only one")
        width, reach = numbers_of("--lag-width", self.lag_width)[0], np.fmax.reduce(distances)
        if not width > 0 or not reach <= width * MAX_LAGS:
            raise OptionError(f"--lag-width must be above 0, and make at most {MAX_LAGS:,} lags")
        return width * np.arange(max(math.ceil(reach / width * (1 - 1e-12)), 1) + 1.0)

    def tolerances(self, source: str, hint: str = "") -> dict[str, float]:
        if self.angle_tolerance is None:
            if left_as_gap(TOLERANCES):
                return {"azimuth_tolerance": 22.5, "dip_tolerance": 22.5}
            raise InputError(
                f"{source} does not record its directions' tolerances; "
                f"add {suggest('--angle-tolerance AZTOL,DIPTOL', 'convert')} as half-angles{hint}"
            )
        angles = numbers_of("--angle-tolerance", self.angle_tolerance)
        if len(angles) > 2 or min(angles, default=0) <= 0:
            raise OptionError(f"--angle-tolerance takes one or two angles above 0, not {angles}")
        return {"azimuth_tolerance": angles[0], "dip_tolerance": angles[-1]}

    def window(self, source: str, azimuth: float, dip: float) -> dict[str, Any]:
        """For a program that gives an axis even to a direction that is open all round."""
        tolerances = self.tolerances(source)
        if min(tolerances.values()) >= 90:
            return {}
        return {"azimuth": azimuth % 360, "dip": dip, **tolerances}


def table_reader(
    convert: Callable[[Table, ImportOptions], Sequence[Variogram]],
    *,
    with_angles: bool = False,
    tidied: Callable[[Path], bytes | None] = lambda _: None,
) -> Callable[..., Sequence[Variogram]]:
    """A format's `read`, which declares the options of `ImportOptions` and of the table reader.

    tidied: the text to read in the file's place, if it is not a plain table.
    """
    supplied, form = [field.name for field in fields(ImportOptions)], [*TableOptions.declared()]
    if not with_angles:
        supplied.remove("angles")

    def read(path: Path, **options: object) -> Sequence[Variogram]:
        given: dict[str, Any] = {name: options.get(name) for name in supplied}
        # Unlike a file, a stream may have no end, so it is read within the limit of an object.
        content = tidied(path) or (path.read_bytes() if is_stand_in(path) else path)
        table = open_table(content, TableOptions.of(options), str(path))
        return convert(table, ImportOptions(**given))

    keywords = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in supplied + form]
    read.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    return read
