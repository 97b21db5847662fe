"""How the rows of a file become samples: the keywords of `read_samples`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal, Self, TypedDict

from geoschema.errors import OptionError
from geoschema.numerals import Mark, plain_number
from geoschema.options import reading_checks as checks
from geoschema.options.definition import Group, Step, grouped, option
from geoschema.text import flag_of, label_of

Column = str | int
TABLE, MAPS, DRILLHOLES = "The form of a table", "Maps and GIS files", "Drillholes"
DOWNWARD = {"positive-down": 1, "negative-down": -1}
DIP_SIGNS = (*DOWNWARD, "all-down", "from-vertical")
ANGLE_UNITS = ("degrees", "radians", "gons")
METHODS = ("minimum-curvature", "balanced-tangent", "tangent")
_POLICIES = ("half", "limit", "zero", "missing")
_ORIGINS = ("collar", "contact")
_OVERLAPS = ("first", "mean")
_MARKS = ("point", "comma")
_NEEDS = {
    "survey": "collar",
    "collar_columns": "collar",
    "collar_sheet": "collar",
    "survey_columns": "survey",
    "survey_sheet": "survey",
    "min_assayed": "composite",
    "composite_from": "composite",
    "intervals_columns": "intervals",
    "intervals_sheet": "intervals",
    "group": "by",
}


class TableKeywords(TypedDict, total=False):
    sheet: str | int | None
    header_line: int | None
    delimiter: str | None
    decimal: Mark | None
    encoding: str | None
    layer: str | int | None
    band: str | int | None
    window: str | Sequence[float] | None


class ReadingKeywords(TableKeywords, total=False):
    value: Column | Sequence[Column] | None
    coords: str | Sequence[Column] | None
    hole: Column | None
    depth: Column | Sequence[Column] | None
    by: Column | None
    where: str | Sequence[str] | Mapping[str, Any] | None
    categorical: bool
    missing: str | float | Sequence[str | float] | None
    trim: str | Sequence[float] | None
    keep_sentinels: bool
    below_detection: Literal["half", "limit", "zero", "missing"] | None
    negative_limits: bool
    grid: str | Sequence[int] | None
    spacing: str | float | Sequence[float] | None
    origin: str | float | Sequence[float] | None
    project: str | int | None
    collar: Any
    survey: Any
    composite: float | None
    min_assayed: float | str | None
    desurvey: Literal["minimum-curvature", "balanced-tangent", "tangent"] | None
    dip_sign: Literal["positive-down", "negative-down", "all-down", "from-vertical"] | None
    collar_columns: str | Mapping[str, Column] | None
    survey_columns: str | Mapping[str, Column] | None
    collar_sheet: str | int | None
    survey_sheet: str | int | None
    collection: str | None
    skip_faulty_holes: bool
    skip_faulty_rows: bool
    angle_unit: Literal["degrees", "radians", "gons"] | None
    use_collar_direction: bool
    intervals: Any
    intervals_columns: str | Mapping[str, Column] | None
    intervals_sheet: str | int | Sequence[str | int] | None
    group: str | Sequence[str] | Mapping[str, Any] | None
    composite_from: Literal["collar", "contact"] | None
    unassayed: float | None
    overlaps: Literal["first", "mean"] | None


@grouped
class _RowOptions(Group):
    """Which columns and rows are read, and what is missing. An empty help is a command's own."""

    heading = "Reading samples"

    value: Sequence[str] = option("COL", "", check=checks.texts, default=())
    coords: Sequence[str] = option(
        "X,Y[,Z]",
        "Coordinate columns. Default: found by name.",
        check=partial(checks.parts, "--coords X,Y[,Z]", (1, 2, 3)),
        default=(),
    )
    hole: str | None = option(
        "COL",
        "The samples' column of hole ids. Default: found by name.",
        check=label_of,
        heading=DRILLHOLES,
    )
    depth: Sequence[str] = option(
        "COL|FROM,TO",
        "Columns of the distance along the hole. Default: found by name.",
        check=partial(checks.parts, "--depth COL or FROM,TO", (1, 2)),
        default=(),
    )
    by: str | None = option("COL", "", check=label_of)
    where: Mapping[str, list[str]] | None = option(
        "COL=VALUE",
        "Use only these rows; also !=, <, <=, > and >=. Repeat for more values or columns.",
        list,
        check=checks.conditions,
        step=Step(
            "rows",
            "a selection of rows",
            "kept the rows where {}",
            ["domain=oxide", "z>=270"],
            True,
        ),
    )
    group: Mapping[str, list[str]] | None = option(
        "NAME=A,B,C",
        "Join these codes of the column of domains into one. Repeatable.",
        list,
        check=checks.groups,
        step=Step("rows", "a group of codes", "joined codes into {}", ["oxide=oxide,sulphide"]),
    )
    categorical: bool = option(None, "", bool, check=bool, default=False)
    missing: Sequence[str] = option(
        "V",
        "A number or word that means no value. Repeatable.",
        list,
        check=checks.missing,
        default=(),
    )
    trim: Sequence[float] = option(
        "LO,HI",
        "Values below LO or above HI are missing.",
        check=checks.trim,
        step=Step("rows", "trimming", "trimmed the values to the limits {}", ["0.6,9"], True),
        default=(),
    )
    keep_sentinels: bool = option(
        None, "Take -999, 1e31 and the like as true values.", bool, check=bool, default=False
    )
    below_detection: str | None = option(
        None,
        "What a value such as <0.01 becomes.",
        choices=_POLICIES,
        check=partial(checks.choice, "--below-detection", _POLICIES),
        step=Step(
            "values",
            "a rule for detection limits",
            "read values below detection as {}",
            ["zero"],
            demanded=True,
            partwise=True,
        ),
    )
    negative_limits: bool = option(
        None,
        "Read -0.01 as <0.01.",
        bool,
        check=bool,
        step=Step(
            "values",
            "negative detection limits",
            "read negative values as limits of detection",
            [True],
            partwise=True,
        ),
        default=False,
    )
    grid: Sequence[int] = option(
        "NX,NY[,NZ]", "The rows are grid cells, x changing fastest.", check=checks.grid, default=()
    )
    spacing: Sequence[float] = option(
        "DX[,DY[,DZ]]",
        "Cell size of a grid. Default: 1.",
        check=partial(checks.numbers, "--spacing DX[,DY[,DZ]]", (1, 2, 3)),
        default=(),
    )
    origin: Sequence[float] = option(
        "X,Y[,Z]",
        "Centre of a grid's first cell. Default: 0.",
        check=partial(checks.numbers, "--origin X,Y[,Z]", (1, 2, 3)),
        default=(),
    )
    project: str | None = option(
        "auto|EPSG:N",
        "Project longitude and latitude. auto is a local map in metres.",
        check=checks.system,
        heading=MAPS,
    )

    @property
    def missing_words(self) -> set[str]:
        return {word.lower() for word in self.missing if plain_number(word) is None}

    @property
    def missing_numbers(self) -> list[float]:
        return [number for word in self.missing if (number := plain_number(word)) is not None]


_of_table, _of_map, _of_holes = (
    partial(option, heading=heading) for heading in (TABLE, MAPS, DRILLHOLES)
)


@grouped
class TableOptions(Group):
    """What overrules the detection of a table's form."""

    sheet: str | int | None = _of_table("NAME", "Sheet of a workbook, by name or number.")
    header_line: int | None = _of_table(
        "N",
        "Line of the column names, 0 for none. Default: detected.",
        int,
        check=checks.header_line,
    )
    delimiter: str | None = _of_table(
        "CHAR", "A character, 'tab' or 'blank'. Default: detected.", check=checks.delimiter
    )
    decimal: Mark | None = _of_table(
        None,
        "Default: detected.",
        choices=_MARKS,
        check=partial(checks.choice, "--decimal", _MARKS),
    )
    encoding: str | None = _of_table(
        "NAME", "Such as cp1250. Default: detected.", check=checks.encoding
    )
    layer: str | int | None = _of_map("NAME", "Layer of a GeoPackage or a zip, by name or number.")
    band: str | int | None = _of_map("N", "Band of a raster, by number from 1 or by name.")
    window: Sequence[float] | None = _of_map(
        "XMIN,YMIN,XMAX,YMAX",
        "Read only this part of a raster.",
        check=checks.window,
        step=Step("rows", "a window", "kept the cells within {}"),
    )

    @property
    def sheet_flag(self) -> str:
        """For messages, since the sheet of a drillhole table has a flag of its own."""
        return "--sheet"

    @property
    def separator(self) -> str | None:
        if self.delimiter is None:
            return None
        return checks.DELIMITERS.get(str(self.delimiter), str(self.delimiter))

    @property
    def wanted_values(self) -> Sequence[str]:
        """In a raster, the variable that is asked for decides the grid."""
        return getattr(self, "value", ())


# Where a command reads other tables than the samples, these flags describe those.
TABLE_FORM = [name for name, one in TableOptions.declared().items() if one.heading == TABLE]


@grouped
class Reading(TableOptions, _RowOptions):
    """Each keyword of `read_samples` in one plain form. The order of the fields is the record's."""

    collar: Any = _of_holes("FILE", "The collar table. The samples are then desurveyed.")
    survey: Any = _of_holes("FILE", "The table of downhole surveys.")
    intervals: Sequence[Any] = _of_holes(
        "FILE",
        "A from-to table, such as lithology, whose columns give domains. Repeatable.",
        list,
        check=checks.tables,
        default=(),
    )
    collar_columns: Mapping[str, str] | None = _of_holes(
        "PART=COL,...",
        "Any of hole, x, y, z, azimuth, dip and length. Default: found by name.",
        check=partial(checks.columns, "collar"),
    )
    survey_columns: Mapping[str, str] | None = _of_holes(
        "PART=COL,...",
        "Any of hole, depth, azimuth and dip. Default: found by name.",
        check=partial(checks.columns, "survey"),
    )
    intervals_columns: Mapping[str, str] | None = _of_holes(
        "PART=COL,...",
        "Any of hole, from and to. Default: found by name.",
        check=partial(checks.columns, "intervals"),
    )
    collar_sheet: str | int | None = _of_holes("NAME", "The collars' sheet of a workbook.")
    survey_sheet: str | int | None = _of_holes("NAME", "The surveys' sheet of a workbook.")
    intervals_sheet: Sequence[str] = _of_holes(
        "NAME", "The sheet of each --intervals, in turn.", list, check=checks.texts, default=()
    )
    collection: str | None = _of_holes(
        "NAME", "Of an Evo downhole-collection. Default: the one that has the values."
    )
    desurvey: str | None = _of_holes(
        "NAME",
        "{}. Default: minimum-curvature.",
        choices=METHODS,
        check=partial(checks.choice, "--desurvey", METHODS),
    )
    dip_sign: str | None = _of_holes(
        "SIGN",
        "{}. Default: as most holes have it.",
        choices=DIP_SIGNS,
        check=partial(checks.choice, "--dip-sign", DIP_SIGNS),
    )
    angle_unit: str | None = _of_holes(
        "UNIT",
        "Of azimuths and dips: {}. Default: as the headings say, or degrees.",
        choices=ANGLE_UNITS,
        check=partial(checks.choice, "--angle-unit", ANGLE_UNITS),
    )
    use_collar_direction: bool = _of_holes(
        None,
        "Begin a hole along its collar's azimuth and dip, where no station is at depth 0.",
        bool,
        check=bool,
        default=False,
    )
    overlaps: str | None = _of_holes(
        None,
        "Where intervals overlap, take the first in the file, or their mean.",
        choices=_OVERLAPS,
        check=partial(checks.choice, "--overlaps", _OVERLAPS),
        step=Step(
            "values",
            "a rule for overlaps",
            "took the {} of overlapping intervals",
            demanded=True,
        ),
    )
    unassayed: float | None = _of_holes(
        "GRADE",
        "Give blank and unsampled length this background grade.",
        float,
        check=checks.unassayed,
        step=Step("values", "a background grade", "gave unassayed length a grade of {}", [0.05]),
    )
    composite: float | None = _of_holes(
        "LENGTH",
        "Composite to this length.",
        float,
        check=checks.composite,
        step=Step("values", "composites", "composited to a length of {}", [6, 10]),
    )
    composite_from: str | None = _of_holes(
        None,
        "contact divides each run of a domain equally. Default: contact with --intervals.",
        choices=_ORIGINS,
        check=partial(checks.choice, "--composite-from", _ORIGINS),
        step=Step(
            "values",
            "composites from contacts",
            "began the composites at each {}",
            ["contact"],
            idle="collar",
        ),
    )
    min_assayed: float | None = _of_holes(
        "SHARE",
        "Keep a composite if so much of LENGTH is assayed. Unless it is given, 50% of the lesser "
        "of LENGTH and an intercept.",
        check=checks.min_assayed,
        step=Step(
            "rows",
            "a least assayed share",
            "kept composites with {} or more assayed",
            [0.9],
            idle=0.5,
        ),
    )
    skip_faulty_holes: bool = _of_holes(
        None, "Leave out holes with faults, and go on.", bool, check=bool, default=False
    )
    skip_faulty_rows: bool = _of_holes(
        None, "Leave out only the rows at fault, and go on.", bool, check=bool, default=False
    )

    def checked(self) -> Self:
        """Itself, if its options go together. A record's do not until its tables are added."""
        if self.coords and (self.grid or self.spacing or self.origin):
            raise OptionError("--coords cannot go with --grid, --spacing or --origin")
        given = self.given
        for name, needed in _NEEDS.items():
            if name in given and needed not in given:
                raise OptionError(f"{flag_of(name)} applies only with {flag_of(needed)}")
        if self.unassayed is not None and (self.trim or self.categorical):
            cause = "trimmed values would get it too" if self.trim else "labels have no grade"
            raise OptionError(f"--unassayed cannot be used here, as {cause}")
        return self

    @property
    def recorded(self) -> dict[str, Any]:
        """What was given, but for the tables, which are recorded by their hashes."""
        return {name: setting for name, setting in self.given.items() if name not in checks.PARTS}


def files_read(data: object, reading: Mapping[str, object]) -> list[str]:
    """The samples' file and its drillhole tables, which no output may replace."""
    given = (data, *(one for role in checks.PARTS for one in checks.tables(reading.get(role))))
    return [os.fspath(one) for one in given if isinstance(one, str | os.PathLike)]
