"""`--angles`: whose convention a rotation is typed or printed in."""

from __future__ import annotations

import click

from geoschema.cli.options.groups import one_of
from geoschema.errors import note

# geometry/conventions.py has them too, but it loads NumPy, and `--help` must not.
CONVENTIONS = ("evo", "leapfrog", "gslib", "vulcan", "datamine:313", "directions")


def _say_if_never_run(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    program = (name or "").strip().partition(":")[0].title()
    if program in ("Vulcan", "Datamine"):
        note(f"{program}'s angles agree with its documents and published examples; it was not run")
    return name


angles_option = click.option(
    "--angles",
    callback=_say_if_never_run,
    **one_of(
        CONVENTIONS,
        help="The convention of rotations: {}. Datamine's axes may have any order. Default: evo.",
    ),
)
