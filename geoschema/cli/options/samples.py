"""The flags that say how to read a sample file, for every command that reads one."""

from __future__ import annotations

import click

from geoschema.cli.options.drillholes import DRILLHOLES
from geoschema.cli.options.groups import Command, Flags, with_flags

TRANSFORMS = "log normal-score standardize"

_FLAGS: Flags = {
    "coords": {"metavar": "X,Y[,Z]", "help": "Coordinate columns. Default: found by name."},
    "depth": {
        "metavar": "COL|FROM,TO",
        "help": "Columns of the distance along the hole. Default: found by name.",
    },
    "where": {
        "metavar": "COL=VALUE",
        "multiple": True,
        "help": "Use only these rows. Repeat for more values or columns.",
    },
    "missing": {
        "metavar": "V",
        "multiple": True,
        "help": "A number or word that means no value. Repeatable.",
    },
    "trim": {"metavar": "LO,HI", "help": "Values below LO or above HI are missing."},
    "keep_sentinels": {"is_flag": True, "help": "Take -999, 1e31 and the like as true values."},
    "below_detection": {
        "type": click.Choice(["half", "limit", "zero", "missing"]),
        "help": "What a value such as <0.01 becomes.",
    },
    "grid": {"metavar": "NX,NY[,NZ]", "help": "The rows are grid cells, x changing fastest."},
    "spacing": {"metavar": "DX[,DY[,DZ]]", "help": "Cell size of a grid. Default: 1."},
    "origin": {"metavar": "X,Y[,Z]", "help": "Centre of a grid's first cell. Default: 0."},
}
_FORM: Flags = {
    "sheet": {"metavar": "NAME", "help": "Sheet of a workbook, by name or number."},
    "header_line": {
        "metavar": "N",
        "type": int,
        "help": "Line of the column names, 0 for none. Default: detected.",
    },
    "delimiter": {"metavar": "CHAR", "help": "A character, 'tab' or 'blank'. Default: detected."},
    "decimal": {"type": click.Choice(["point", "comma"]), "help": "Default: detected."},
    "encoding": {"metavar": "NAME", "help": "Such as cp1250. Default: detected."},
}
_GIS: Flags = {
    "layer": {"metavar": "NAME", "help": "Layer of a GeoPackage or a zip, by name or number."},
    "band": {"metavar": "N", "help": "Band of a raster, by number from 1 or by name."},
    "window": {"metavar": "XMIN,YMIN,XMAX,YMAX", "help": "Read only this part of a raster."},
    "project": {
        "metavar": "auto|EPSG:N",
        "help": "Project longitude and latitude. auto is a local map in metres.",
    },
}
TABLE_FLAGS = {"The form of a table": _FORM}


def sample_options(command: Command) -> Command:
    """Add the reading flags. Those given reach `command` as `reading`, for `read_samples`."""
    groups = {"Reading samples": _FLAGS, "Drillholes": DRILLHOLES, "Maps and GIS files": _GIS}
    return with_flags(command, groups | TABLE_FLAGS, "reading")


def source_options(command: Command) -> Command:
    """The same for `--source`, on a command whose table flags describe another file."""
    groups = {
        "Reading the samples of --source": _FLAGS,
        "Drillholes of --source": DRILLHOLES,
        "Maps and GIS files of --source": _GIS,
    }
    return with_flags(command, groups, "reading")
