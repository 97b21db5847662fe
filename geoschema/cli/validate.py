"""`geoschema validate`."""

from __future__ import annotations

import json
from typing import Any

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.groups import one_of
from geoschema.cli.options.samples import TRANSFORMS, sample_options
from geoschema.cli.parsing.headings import option_group


@click.command("validate")
@click.argument("paths", nargs=-1, metavar="PATH...")
@option_group(
    "Everyday",
    click.option("--strict", is_flag=True, help="Warnings fail too."),
    click.option("--json", "as_json", is_flag=True, help="Print the report as JSON."),
    click.option("--ignore", metavar="RULE", multiple=True, help="Leave out a rule. Repeatable."),
)
@option_group(
    "Which files",
    click.option(
        "--skip-others", is_flag=True, help="Pass over named files that are not variograms."
    ),
    click.option("--any-format", is_flag=True, help="Check every format that `convert` reads."),
    angles_option,
    click.option("--staged", is_flag=True, help="For Git hooks: blobs must be in the commit too."),
    click.option("--blobs", metavar="DIR", help="Look for blobs here first."),
    click.option("--no-blobs", is_flag=True, help="Check the JSON alone."),
)
@option_group(
    "Comparing with the samples",
    click.option(
        "--source", metavar="DATA", help="Recompute variograms and cross-validate models on these."
    ),
    click.option(
        "--value", metavar="COL", help="With --source: the column, for other tools' objects."
    ),
    click.option("--value2", metavar="COL", help="Likewise, the second of a cross-variogram."),
    click.option("--transform", **one_of(TRANSFORMS, help="Likewise: {}.")),
    click.option("--by", metavar="COL", help="Likewise, the column that holds a model's domain."),
)
@sample_options
def command(paths: tuple[str, ...], as_json: bool, reading: dict[str, Any], **options: Any) -> None:
    """Check Evo variograms, their blobs and their sense.

    A PATH is a file, a zip, a folder or - for stdin. The exit status is 1 if any is invalid.
    The options for reading samples and tables describe the file of --source.

    \b
    Example:
      geoschema validate out/
      geoschema validate out/cu.json --source fixtures/deposit.csv
    """
    if not paths and not options["staged"]:
        raise click.UsageError("Missing argument 'PATH...'.")
    from geoschema.validator import validate

    given = {name: value for name, value in options.items() if value is not None}
    report = validate(paths, **given, **reading)
    click.echo(json.dumps(report.to_document(), indent=2) if as_json else str(report))
    if not report.valid:
        raise SystemExit(1)
