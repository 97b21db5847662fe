"""`geoschema report`."""

from __future__ import annotations

from typing import Any

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.groups import one_of
from geoschema.cli.options.samples import TRANSFORMS, sample_options
from geoschema.cli.parsing.headings import option_group
from geoschema.errors import printable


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
    click.option("--transform", **one_of(TRANSFORMS, help="Likewise: {}.")),
)
@sample_options
def command(paths: tuple[str, ...], output: str, reading: dict[str, Any], **options: Any) -> None:
    """Report on models and experimental variograms, in one page that opens offline.

    A PATH is a file, a zip or a folder. Each model is shown with the variograms of its variable
    and domain. The options for reading samples and tables describe the file of --source.

    \b
    Example:
      geoschema report out/cu-model.json out/cu.json --source fixtures/deposit.csv -o out/cu.html
    """
    from geoschema.reporting import report

    given = {name: value for name, value in options.items() if value is not None}
    report(*paths, output=output, **given, **reading)
    click.echo(printable(f"wrote {output}"))
