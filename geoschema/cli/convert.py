"""`geoschema convert`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.evo import KRIGING
from geoschema.cli.options.groups import one_of
from geoschema.cli.options.imports import FORMATS, IMPORTING
from geoschema.cli.parsing.headings import option_group
from geoschema.cli.printing.messages import say
from geoschema.errors import InputError, printable
from geoschema.storage import is_folder, named
from geoschema.text import listing

if TYPE_CHECKING:
    from geoschema.cli.options.imports import ImportFlags


@click.command("convert", short_help="Convert a variogram without changing its curve.")
@click.argument("source", metavar="IN...", nargs=-1, required=True)
@option_group(
    "Everyday",
    click.option(
        "-o",
        "--output",
        metavar="OUT",
        required=True,
        help="The file to write, or a folder, as DIR/.",
    ),
    click.option(
        "--to",
        **one_of(
            f"{FORMATS} geostats-jl",
            metavar="FORMAT",
            help="{}. Default: what the ending of OUT says; for a folder, evo.",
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
    source: tuple[str, ...], output: str, to: str | None, importing: ImportFlags, **options: object
) -> None:
    """Convert a variogram to another format, without changing its curve.

    An input that holds several variograms gives a file for each. With -o DIR/, any number of files
    and folders are converted under their own names, and the exit status is 1 if one failed.

    \b
    Example:
      geoschema convert out/cu-model.json -o out/cu-model.par --to gslib
    """
    from geoschema.formats.conversion import convert

    if len(source) == 1 and not (named(output).endswith(("/", os.sep)) or is_folder(source[0])):
        for path in convert(source[0], output, to=to, reading=importing, **options):
            click.echo(printable(f"wrote {path}"))
        return
    from geoschema.formats.folders import convert_all

    counts = {"converted": 0, "failed": 0, "skipped": 0}
    for each in convert_all(source, output, to=to, reading=importing, **options):
        counts["failed" if each.error else "skipped" if each.skipped else "converted"] += 1
        if each.error:
            say("error", each.error)
        else:
            for path in each.outputs:
                click.echo(printable(f"wrote {path}"))
    click.echo(", ".join(f"{count:,} {what}" for what, count in counts.items()))
    if counts["failed"]:
        raise SystemExit(1)
    if not counts["converted"]:
        raise InputError(f"no variogram was found in {listing(source)}")
