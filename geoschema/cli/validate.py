"""`geoschema validate`."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, TypedDict

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.samples import SOURCE
from geoschema.cli.parsing.headings import option_group

if TYPE_CHECKING:
    from geoschema.preparation.replay import SourceKeywords


class _Files(TypedDict, total=False):
    skip_others: bool
    any_format: bool
    angles: str
    staged: bool
    blobs: str
    no_blobs: bool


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
    into="files",
)
@option_group(
    "Comparing with the samples",
    click.option(
        "--source", metavar="DATA", help="Recompute variograms and cross-validate models on these."
    ),
)
@option_group(
    "Comparing with the samples",
    click.option(
        "--value", metavar="COL", help="With --source: the column, for other tools' objects."
    ),
    click.option("--value2", metavar="COL", help="Likewise, the second of a cross-variogram."),
    click.option("--by", metavar="COL", help="Likewise, the column that holds a model's domain."),
    into="reading",
)
@SOURCE
def command(
    paths: tuple[str, ...],
    strict: bool,
    as_json: bool,
    ignore: tuple[str, ...],
    source: str | None,
    files: _Files,
    reading: SourceKeywords,
) -> None:
    """Check Evo variograms, their blobs and their sense.

    A PATH is a file, a zip, a folder or - for stdin. The exit status is 1 if any is invalid.
    The options for reading samples and tables describe the file of --source.

    \b
    Example:
      geoschema validate out/
      geoschema validate out/cu.json --source fixtures/deposit.csv
    """
    if not paths and "staged" not in files:
        raise click.UsageError("Missing argument 'PATH...'.")
    from geoschema.validator import validate

    report = validate(paths, strict=strict, ignore=ignore, source=source, **files, **reading)
    click.echo(json.dumps(report.to_document(), indent=2) if as_json else str(report))
    if not report.valid:
        raise SystemExit(1)
