"""The flags that say how to read a variogram file, for every command that reads one."""

from __future__ import annotations

from geoschema.cli.options.groups import Command, Flags, one_of, with_flags
from geoschema.cli.options.samples import TABLE_FLAGS

FORMATS = "evo inline-json csv parquet gslib gstat sgems datamine pest geostatspy"

_FLAGS: Flags = {
    "format": {
        "flag": "--from",
        **one_of(
            f"{FORMATS} leapfrog varcalc",
            metavar="FORMAT",
            help="{}. Default: from the input's content.",
        ),
    },
    "select": {
        "metavar": "N|NAME",
        "help": "One of a file's several variograms, by its place from 1 or its name.",
    },
    "matrix": {"is_flag": True, "help": "Read a cokriging job as one model of all its variables."},
    "blobs": {"metavar": "DIR", "help": "Look for an Evo object's blobs here first."},
    "par": {
        "metavar": "FILE",
        "help": "The job that made a gamv or gam output. Default: sought beside it.",
    },
    "data_variance": {
        "metavar": "V[,V...]",
        "help": "The data's variance, where the file lacks it; one for each variogram.",
    },
    "variogram_type": {"metavar": "TYPE", "help": "What a table's values are, such as covariance."},
    "angle_tolerance": {
        "metavar": "AZTOL[,DIPTOL]",
        "help": "The half-angles of a table's directions. One number sets both.",
    },
    "edges": {"metavar": "E0,E1,...", "help": "The lag edges of a table that has none."},
    "lag_width": {"metavar": "W", "type": float, "help": "Or the width of its equal lags from 0."},
}


def import_options(command: Command) -> Command:
    """Add the flags. Those given reach `command` as `importing`, for `read`."""
    return with_flags(command, {"Reading variograms": _FLAGS, **TABLE_FLAGS}, "importing")
