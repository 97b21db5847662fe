"""The options that say what model is wanted, for every command that fits one."""

from __future__ import annotations

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.groups import flags_of, one_of
from geoschema.cli.parsing.headings import option_group, stacked
from geoschema.options.constraints import Constraints

_SHAPES = (
    "spherical exponential gaussian cubic linear spheroidal generalisedcauchy matern "
    "pentaspherical sinehole circular power nugget all auto"
)
_MODEL = click.option(
    "--model",
    default="auto",
    **one_of(
        _SHAPES,
        metavar="SHAPE[+SHAPE]...",
        help="{} (the default: the best that Evo can hold). Join up to four shapes with +; "
        "matern:1.5 fixes a parameter.",
    ),
)
MODEL = stacked(
    option_group(Constraints.heading, _MODEL),
    flags_of(Constraints, into="constraints"),
    option_group(Constraints.heading, angles_option),
)
