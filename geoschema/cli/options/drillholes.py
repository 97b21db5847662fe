"""The flags that turn drillhole tables into samples, named as the keywords of `read_samples`."""

from __future__ import annotations

from typing import Any

import click

from geoschema.cli.options.groups import Flags, one_of
from geoschema.cli.parsing.headings import option_group

DRILLHOLES: Flags = {
    "collar": {"metavar": "FILE", "help": "The collar table. The samples are then desurveyed."},
    "survey": {"metavar": "FILE", "help": "The table of downhole surveys."},
    "composite": {"type": float, "metavar": "LENGTH", "help": "Composite to this length."},
    "min_assayed": {
        "metavar": "SHARE",
        "help": "Keep a composite if so much of it is assayed. Default: 50%.",
    },
    "desurvey": one_of(
        "minimum-curvature balanced-tangent tangent", help="{}. Default: minimum-curvature."
    ),
    "dip_sign": one_of(
        "positive-down negative-down", help="{}. Default: as most holes have it.", metavar="SIGN"
    ),
    "hole": {"metavar": "COL", "help": "The samples' column of hole ids. Default: found by name."},
    "collar_columns": {
        "metavar": "PART=COL,...",
        "help": "Any of hole, x, y, z, azimuth and dip. Default: found by name.",
    },
    "survey_columns": {
        "metavar": "PART=COL,...",
        "help": "Any of hole, depth, azimuth and dip. Default: found by name.",
    },
    "collar_sheet": {"metavar": "NAME", "help": "The collars' sheet of a workbook."},
    "survey_sheet": {"metavar": "NAME", "help": "The surveys' sheet of a workbook."},
    "collection": {
        "metavar": "NAME",
        "help": "Of an Evo downhole-collection. Default: the one that has the values.",
    },
    "skip_faulty_holes": {"is_flag": True, "help": "Leave out holes with faults, and go on."},
}
BLOBS = option_group(
    "Samples in an Evo object",
    click.option("--blobs", metavar="DIR", help="Look for its blobs here first."),
)


def files_read(data: str, reading: dict[str, Any]) -> list[str]:
    """Those that no output may replace."""
    return [data, *(reading[table] for table in ("collar", "survey") if table in reading)]
