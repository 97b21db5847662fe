"""`geoschema samples`."""

from __future__ import annotations

from typing import Any

import click

from geoschema.cli.options.drillholes import BLOBS, files_read
from geoschema.cli.options.preparation import cap_option
from geoschema.cli.options.samples import sample_options
from geoschema.cli.parsing.headings import option_group
from geoschema.cli.show import show_summary
from geoschema.errors import printable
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
    cap_option,
    click.option("-o", "--output", metavar="OUT.csv", help="Write the table, as .csv or .parquet."),
)
@sample_options
@BLOBS
def command(
    data: str, cap: str | None, output: str | None, reading: dict[str, Any], **chosen: Any
) -> None:
    """Print what is read from DATA: rows, holes, extent, spacing, lengths and statistics.

    With -o the samples are written as they are after desurveying, compositing and capping.
    `estimate` gives the same variogram from that table.

    \b
    Example:
      geoschema samples fixtures/deposit.csv --by domain
      geoschema samples fixtures/deposit.csv --composite 6 --cap 99% -o out/composites.csv
    """
    from geoschema.formats.tables.samples_table import check_samples_path, write_samples
    from geoschema.samples.overview.statistics import capped_samples
    from geoschema.samples.overview.summary import overview_of
    from geoschema.samples.overview.variables import read_variables
    from geoschema.samples.transforms.cap import checked_cap
    from geoschema.storage.atomic import refuse_overwrite

    limit = None if cap is None else checked_cap(cap)
    if output is not None:
        refuse_overwrite([output], files_read(data, reading))
        check_samples_path(output)
    samples = capped_samples(read_variables(data, **{"hole": "auto", **reading}, **chosen), limit)
    show_summary(overview_of(samples))
    if output is not None:
        write_samples(samples, output)
        click.echo(printable(f"wrote {output}: {counted(len(samples), 'row')}"))
