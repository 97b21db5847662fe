"""`geoschema samples`."""

from __future__ import annotations

import click

from geoschema.cli.options.groups import flags_of
from geoschema.cli.options.samples import SAMPLES
from geoschema.cli.parsing.headings import option_group
from geoschema.cli.show import show_summary
from geoschema.errors import printable
from geoschema.options.preparation import Preparation, PreparationKeywords
from geoschema.options.reading import Reading, ReadingKeywords, files_read
from geoschema.text import counted


@click.command("samples", short_help="Describe samples, and write them as they are prepared.")
@click.argument("data")
@option_group(
    "Everyday",
    click.option(
        "--value",
        multiple=True,
        metavar="COL",
        help="A variable. Repeatable. Default: every column of numbers.",
    ),
    click.option("--by", metavar="COL", help="Statistics and caps for each domain in this column."),
    click.option("-o", "--output", metavar="OUT.csv", help="Write the table, as .csv or .parquet."),
)
@flags_of(Preparation, into="steps", only=Preparation.adjustments(), heading="Everyday")
@SAMPLES
def command(
    data: str,
    value: tuple[str, ...],
    by: str | None,
    output: str | None,
    blobs: str | None,
    reading: ReadingKeywords,
    steps: PreparationKeywords,
) -> None:
    """Print what is read from DATA: rows, holes, extent, spacing, statistics, length and metal.

    With -o the samples are written as they are after desurveying, compositing and capping.
    `estimate` gives the same variogram from that table.

    \b
    Example:
      geoschema samples fixtures/deposit.csv --by domain
      geoschema samples fixtures/deposit.csv --composite 6 --cap 99% -o out/composites.csv
    """
    from geoschema.formats.tables.samples_table import check_samples_path, write_samples
    from geoschema.preparation.capped_samples import adjusted_samples
    from geoschema.samples.overview import overview_of, read_variables
    from geoschema.storage.atomic import refuse_overwrite

    preparation = Preparation.of(steps)
    if output is not None:
        refuse_overwrite([output], files_read(data, reading))
        check_samples_path(output)
    options = Reading.of({"hole": "auto", **reading, "value": value, "by": by})
    read = read_variables(data, options, blobs)
    samples = adjusted_samples(read, preparation)
    show_summary(overview_of(read, samples if preparation.given else None))
    if output is not None:
        write_samples(samples, output)
        click.echo(printable(f"wrote {output}: {counted(len(samples), 'row')}"))
