"""`geoschema diff`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.imports import IMPORTING
from geoschema.cli.parsing.headings import option_group
from geoschema.errors import printable

if TYPE_CHECKING:
    from geoschema.cli.options.imports import ImportFlags


@click.command("diff")
@click.argument("a")
@click.argument("b")
@option_group(
    "Everyday",
    click.option("--tolerance", type=float, default=1e-6, show_default=True, help="Relative."),
    click.option(
        "--within",
        metavar="SHARE",
        help="Compare the curves, and let them differ by this share of the sill, such as 5%.",
    ),
    angles_option,
)
@IMPORTING
def command(
    a: str, b: str, tolerance: float, within: str | None, angles: str | None, importing: ImportFlags
) -> None:
    """Compare two variograms of any formats by meaning. Exit 1 if they differ.

    \b
    Example:
      geoschema diff out/cu-model.json out/cu-model.par
    """
    from geoschema.comparison import compare

    differences, agreement = compare(
        a, b, tolerance=tolerance, within=within, angles=angles, **importing
    )
    click.echo(
        "\n".join(printable(line) for line in [*differences, agreement] if line) or "no differences"
    )
    if differences:
        raise SystemExit(1)
