"""`geoschema report`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.samples import SOURCE
from geoschema.cli.parsing.headings import option_group
from geoschema.errors import printable

if TYPE_CHECKING:
    from geoschema.preparation.replay import SourceKeywords


@click.command("report", short_help="Make one HTML page to read, adjust and sign.")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@option_group(
    "Everyday",
    click.option("-o", "--output", metavar="OUT.html", required=True, help="The page to write."),
    click.option("--source", metavar="DATA", help="The samples, to show and to check against."),
    click.option("--title", metavar="TEXT", help="Default: from the variables."),
    angles_option,
    click.option("--blobs", metavar="DIR", help="Look for an Evo object's blobs here first."),
)
@option_group(
    "Other tools' objects",
    click.option("--value", metavar="COL", help="With --source: the column that they describe."),
    click.option("--value2", metavar="COL", help="Likewise, the second of a cross-variogram."),
    into="reading",
)
@SOURCE
def command(
    paths: tuple[str, ...],
    output: str,
    source: str | None,
    title: str | None,
    angles: str | None,
    blobs: str | None,
    reading: SourceKeywords,
) -> None:
    """Report on models and experimental variograms, in one page that opens offline.

    A PATH is a file, a zip or a folder. Each model is shown with the variograms of its variable
    and domain. The options for reading samples and tables describe the file of --source.

    \b
    Example:
      geoschema report out/cu-model.json out/cu.json --source fixtures/deposit.csv -o out/cu.html
    """
    from geoschema.reporting import report

    report(*paths, output=output, source=source, title=title, angles=angles, blobs=blobs, **reading)
    click.echo(printable(f"wrote {output}"))
