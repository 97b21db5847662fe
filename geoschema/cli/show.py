"""`geoschema show`."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.imports import IMPORTING
from geoschema.cli.parsing.headings import option_group
from geoschema.errors import printable

if TYPE_CHECKING:
    from geoschema.cli.options.imports import ImportFlags
    from geoschema.objects.catalogue import Variogram
    from geoschema.objects.summary import Summary


def _without_stand_ins(summary: Summary, gaps: Collection[str]) -> Summary:
    from geoschema.formats.shared.import_options import TOLERANCES, VARIANCE

    facts = [fact for fact in summary.facts if fact[0] != "data variance" or VARIANCE not in gaps]
    tables = [
        replace(table, title=table.title.partition(";")[0]) if TOLERANCES in gaps else table
        for table in summary.tables
    ]
    return replace(
        summary, facts=[*facts, ("not recorded", "; ".join(sorted(gaps)))], tables=tables
    )


def show_object(obj: Variogram, angles: str | None = None, gaps: Collection[str] = ()) -> None:
    from geoschema.objects.model.summary import summarise
    from geoschema.objects.model.variogram import VariogramModel
    from geoschema.plotting.terminal import sketch

    summary = summarise(obj, angles) if isinstance(obj, VariogramModel) else obj._summary()
    show_summary(_without_stand_ins(summary, gaps) if gaps else summary)
    if picture := sketch(obj):
        click.echo(f"\n{picture}")


def show_summary(summary: Summary) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    click.secho(printable(summary.title), bold=True)
    margin = max(len(name) for name, _ in summary.facts)
    for name, text in summary.facts:
        click.echo(f"  {name:{margin}}  {printable(text)}")
    # Wider than any table, since a number must never be cut to fit.
    console = Console(width=10_000, color_system=None)
    for part in summary.tables:
        columns = [Column(name, justify="right") for name in part.header]
        columns[0].justify = "right" if part.header[0] == "start" else "left"
        table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False)
        for row in part.rows:
            table.add_row(*(Text(printable(cell)) for cell in row))
        with console.capture() as rendered:
            console.print(table)
        click.secho(f"\n{part.title}".rstrip(" ") if part.title else "", bold=True)
        click.echo("\n".join(line.rstrip() for line in rendered.get().splitlines()))


@click.command("show")
@click.argument("path")
@option_group("Everyday", angles_option)
@IMPORTING
def command(path: str, angles: str | None, importing: ImportFlags) -> None:
    """Print a variogram of any format as tables and a small curve.

    \b
    Example:
      geoschema show out/cu.json
    """
    from geoschema.formats.reading import read_each
    from geoschema.formats.shared.import_options import leaving_gaps
    from geoschema.geometry.conventions import convention

    convention(angles)
    with leaving_gaps() as gaps:
        [objects] = read_each([path], angles=angles, spare=["angles"], **importing)
    for number, obj in enumerate(objects):
        if number:
            click.echo()
        show_object(obj, angles, gaps)
