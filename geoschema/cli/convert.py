"""`geoschema convert`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.evo import KRIGING
from geoschema.cli.options.groups import one_of
from geoschema.cli.options.imports import FORMATS, IMPORTING
from geoschema.cli.parsing.headings import option_group
from geoschema.errors import printable

if TYPE_CHECKING:
    from geoschema.cli.options.imports import ImportFlags


@click.command("convert", short_help="Convert a variogram without changing its curve.")
@click.argument("source", metavar="IN")
@option_group(
    "Everyday",
    click.option("-o", "--output", metavar="OUT", required=True, help="The file to write."),
    click.option(
        "--to",
        **one_of(
            f"{FORMATS} geostats-jl",
            metavar="FORMAT",
            help="{}. Default: what the ending of OUT says.",
        ),
    ),
    click.option(
        "--approximate", is_flag=True, help="Write the nearest model that the target holds."
    ),
    angles_option,
)
@option_group(
    "For one format",
    click.option(
        "--schema-version",
        **one_of("1.0.1 1.1.0 1.2.0", help="For an Evo model: {}.", metavar="X.Y.Z"),
    ),
    click.option(
        "--template",
        metavar="PAR",
        help="For gslib: copy this .par with the new model, in place of --select's.",
    ),
    click.option("--dimensions", type=int, metavar="2|3", help="For geostats-jl."),
)
@KRIGING
@IMPORTING
def command(
    source: str, output: str, to: str | None, importing: ImportFlags, **options: object
) -> None:
    """Convert a variogram to another format, without changing its curve.

    An input that holds several variograms gives a file for each.

    \b
    Example:
      geoschema convert out/cu-model.json -o out/cu-model.par --to gslib
    """
    from geoschema.formats.conversion import convert

    for path in convert(source, output, to=to, reading=importing, **options):
        click.echo(printable(f"wrote {path}"))
