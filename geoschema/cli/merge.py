"""`geoschema merge`."""

from __future__ import annotations

import click

from geoschema.cli.parsing.headings import option_group
from geoschema.cli.printing.results import check_outputs, save_results
from geoschema.storage import as_path


@click.command("merge", short_help="Pool the pairs of several experimental variograms.")
@click.argument("paths", nargs=-1, required=True, metavar="A B [C]...")
@option_group(
    "Everyday",
    click.option("-o", "--output", required=True, metavar="OUT.json", help="A .json or .zip file."),
    click.option("--name", help="The object's name. Default: the names of the parts."),
    click.option("--plot", metavar="FILE", help="Also draw the result, as .png, .svg or .pdf."),
)
def command(paths: tuple[str, ...], output: str, name: str | None, plot: str | None) -> None:
    """Pool the pairs of variograms with the same directions, lags, distance and estimator.

    Pairs between one set of samples and another are not added.

    \b
    Example:
      geoschema estimate fixtures/deposit.csv --value cu --maxlag 150 --by domain -o out/cu.json
      geoschema merge out/cu-oxide.json out/cu-sulphide.json -o out/pooled.json
    """
    from geoschema.estimation.merging import merge_labelled
    from geoschema.formats.reading import read

    check_outputs(output, plot, paths)
    merged = merge_labelled([(path, read(path)) for path in paths], name=name)
    save_results([("", merged)], as_path(output), plot, paths)
