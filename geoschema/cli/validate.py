"""`geoschema validate`."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, TypedDict

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.samples import SOURCE
from geoschema.cli.parsing.headings import option_group

if TYPE_CHECKING:
    from geoschema.preparation.replay import SourceKeywords


_FORMS = ("text", "json", "github", "sarif", "junit")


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
    click.option("--ignore", metavar="RULE", multiple=True, help="Leave out a rule. Repeatable."),
    click.option(
        "--error", metavar="RULE", multiple=True, help="Make a rule an error. Repeatable."
    ),
    click.option(
        "--policy", metavar="FILE", help="A JSON Schema that each document must also meet."
    ),
    click.option("--fix", is_flag=True, help="Mend, in place, what has exactly one right answer."),
)
@option_group(
    "The report",
    click.option("--output-format", type=click.Choice(_FORMS), help="Default: text."),
    click.option("--json", "as_json", is_flag=True, help="The same as --output-format json."),
    click.option("--quiet", is_flag=True, help="Print only the files that have findings."),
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
    ignore: tuple[str, ...],
    error: tuple[str, ...],
    policy: str | None,
    fix: bool,
    output_format: str | None,
    as_json: bool,
    quiet: bool,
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
    if as_json and output_format not in (None, "json"):
        raise click.UsageError(f"--json cannot go with --output-format {output_format}.")
    if source is None and "numpy" not in sys.modules:
        # Nothing here multiplies matrices, and idle threads would spin while NumPy loads.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from geoschema.validator import validate

    report = validate(
        paths,
        strict=strict,
        ignore=ignore,
        error=error,
        policy=policy,
        fix=fix,
        source=source,
        **files,
        **reading,
    )
    if (form := "json" if as_json else output_format or "text") == "text":
        click.echo(report.text(quiet))
    else:
        from geoschema.validation.output_forms import render

        click.echo(render(report, form, quiet=quiet))
    if not report.valid:
        raise SystemExit(1)
