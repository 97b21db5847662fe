"""`geoschema estimate`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from geoschema.cli.options.directions import (
    DIRECTIONS,
    DISTANCE,
    SURFACE,
    GeometryFlags,
    geometry_keywords,
)
from geoschema.cli.options.groups import flags_of, one_of, parsed_by
from geoschema.cli.options.samples import SAMPLES
from geoschema.cli.parsing.headings import option_group
from geoschema.cli.printing.progress import progress_bar
from geoschema.cli.printing.results import check_outputs, save_results
from geoschema.errors import OptionError
from geoschema.options.checks import flag_numbers
from geoschema.options.labels import Labels
from geoschema.options.preparation import Preparation
from geoschema.options.reading import ReadingKeywords, files_read
from geoschema.storage import as_path

if TYPE_CHECKING:
    from geoschema.estimation.options import EstimateKeywords
    from geoschema.objects.experimental.variogram import ExperimentalVariogram


@click.command("estimate", short_help="Estimate an experimental variogram from samples.")
@click.argument("data")
@option_group(
    "Everyday",
    click.option("-o", "--output", required=True, metavar="OUT.json", help="A .json or .zip file."),
    click.option(
        "--value",
        multiple=True,
        metavar="COL",
        help="The variable. Repeat it for all direct and cross variograms of several.",
    ),
    click.option("--by", metavar="COL", help="One object for each domain in this column."),
    click.option("--plot", metavar="FILE", help="Also draw the result, as .png, .svg or .pdf."),
)
@option_group(
    "Lags",
    click.option("--nlags", type=int, help="Number of lags. Default: 20."),
    click.option(
        "--maxlag",
        metavar="D|P%",
        help="End of the last lag. Default: a third of the bounding-box diagonal.",
    ),
    click.option("--lag", type=float, metavar="W", help="Centre the lags on 0, W, 2W and so on."),
    click.option(
        "--lag-tolerance", type=float, metavar="T", help="Their half-width. Default: W/2."
    ),
    click.option(
        "--edges",
        callback=parsed_by(partial(flag_numbers, "--edges")),
        metavar="E0,E1,...",
        help="The distances between lags.",
    ),
    into="keywords",
)
@DIRECTIONS
@flags_of(Preparation, into="keywords")
@option_group(
    "What is measured",
    click.option("--value2", metavar="COL", help="A second variable, for their cross-variogram."),
    click.option(
        "--estimator",
        default="matheron",
        **one_of(
            "matheron cressie madogram covariance correlogram pairwise-relative general-relative",
            help="{}. Default: matheron.",
        ),
    ),
)
@SURFACE
@DISTANCE
@SAMPLES
@flags_of(Labels, into="keywords")
@option_group(
    "Computation",
    click.option("--sample", type=int, metavar="N", help="A quick look at N rows drawn at random."),
    click.option("--seed", type=int, metavar="S", help="Which rows --sample draws. Default: 0."),
    click.option("--threads", type=int, metavar="N", help="Use at most N cores. Default: all."),
    click.option(
        "--algorithm", default="auto", **one_of("auto full ball fft", help="{}. Default: auto.")
    ),
    click.option(
        "--rules",
        default="geoschema",
        **one_of("geoschema gslib", help="Whose rules count the pairs: {}. Default: geoschema."),
    ),
    into="keywords",
)
@option_group(
    "Computation",
    click.option("--scheduler", metavar="ADDRESS", help="Run on Dask; DATA is a Parquet dataset."),
)
def command(
    data: str,
    output: str,
    value: tuple[str, ...],
    value2: str | None,
    by: str | None,
    plot: str | None,
    estimator: str,
    blobs: str | None,
    scheduler: str | None,
    reading: ReadingKeywords,
    geometry: GeometryFlags,
    keywords: EstimateKeywords,
) -> None:
    """Estimate an experimental variogram from the samples in DATA ("-" for standard input).

    DATA may also be a GSLIB gamv parameter file (.par), which then sets everything. Several results
    are written beside OUT.json, each with its domain or variables added to the name.

    \b
    Examples:
      geoschema estimate fixtures/deposit.csv --value cu -o out/cu.json
      geoschema estimate fixtures/deposit.csv --value cu --maxlag 150 --nlags 10 \\
          --omni --direction 45,0 --downhole hole --by domain -o out/cu.json
    """
    from geoschema.estimation.options import EstimateOptions
    from geoschema.estimation.variograms import estimate_batch
    from geoschema.samples import read_samples

    inputs = [*files_read(data, reading), *filter(None, [geometry.get("axes")])]
    check_outputs(output, plot, inputs)
    if scheduler is None and data.lower().endswith(".par"):
        save_results(_from_gamv_job(data, reading), as_path(output), plot, inputs)
        return
    if value2 is not None and len(value) != 1:
        raise OptionError("--value2 goes with one --value; repeat --value to cross several")
    columns = list(dict.fromkeys([*value, *([] if value2 is None else [value2])]))
    reading["value"] = columns or None
    hole = geometry.get("downhole")
    if hole is not None and reading.setdefault("hole", hole) != hole:
        raise OptionError("--hole and --downhole name different columns; leave --hole out")
    if by is not None:
        reading["by"] = by
    if "category" in keywords:
        reading["categorical"] = True
    keywords |= geometry_keywords(geometry)
    variables = dict(zip(("value", "value2"), columns, strict=False))
    with progress_bar() as progress:
        options = EstimateOptions.of(
            {**keywords, **variables, "estimator": estimator, "progress": progress}
        )
        if scheduler is None:
            samples = read_samples(data, blobs=blobs, **reading)
            options = options.in_dimensions(samples.coords.shape[1])
            found = estimate_batch(samples, options, cross=value2 is not None)
        elif len(value) > 1:
            raise OptionError("--scheduler takes one --value, and optionally --value2")
        else:
            from geoschema.estimation.cluster import estimate_on_cluster

            asked = reading if blobs is None else {**reading, "blobs": blobs}
            found = [("", estimate_on_cluster(data, options, scheduler, asked))]
    save_results(found, as_path(output), plot, inputs)


def _from_gamv_job(data: str, reading: ReadingKeywords) -> list[tuple[str, ExperimentalVariogram]]:
    from geoschema.formats.gslib.gamv.running import run_gamv_job

    context = click.get_current_context()
    flags = {option.name: option.opts[0] for option in context.command.params}
    for name in context.params:
        is_given = context.get_parameter_source(name) is ParameterSource.COMMANDLINE
        if is_given and name not in ("data", "output", "plot", *reading):
            raise OptionError(
                f"{data} is a gamv job, which sets everything; leave {flags[name]} out"
            )
    found = run_gamv_job(data, **reading)
    return [(str(k) if len(found) > 1 else "", one) for k, one in enumerate(found, 1)]
