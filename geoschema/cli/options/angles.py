"""`--angles`: whose convention a rotation is typed or printed in."""

from __future__ import annotations

import click

from geoschema.cli.options.groups import one_of

# geometry/conventions.py has them too, but it loads NumPy, and `--help` must not.
CONVENTIONS = ("evo", "leapfrog", "gslib", "vulcan", "datamine:313", "directions")

angles_option = click.option(
    "--angles",
    **one_of(
        " ".join(CONVENTIONS),
        help="The convention of rotations: {}. Datamine's axes may have any order. Default: evo.",
    ),
)
