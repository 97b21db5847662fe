"""`geoschema estimate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from geoschema.cli.options.directions import (
    DIRECTIONS,
    DISTANCE,
    SURFACE,
    numbers,
    take_axes,
    take_directions,
    take_distance,
)
from geoschema.cli.options.drillholes import BLOBS, files_read
from geoschema.cli.options.groups import one_of
from geoschema.cli.options.labels import LABELS, tags_of
from geoschema.cli.options.preparation import PREPARATION
from geoschema.cli.options.samples import sample_options
from geoschema.cli.parsing.headings import option_group
from geoschema.cli.printing.progress import progress_bar
from geoschema.cli.printing.results import check_outputs, save_results
from geoschema.errors import OptionError
from geoschema.text import flag_of

if TYPE_CHECKING:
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
    click.option("--edges", metavar="E0,E1,...", help="The distances between lags."),
)
@DIRECTIONS
@PREPARATION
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
@sample_options
@BLOBS
@LABELS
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
    click.option("--scheduler", metavar="ADDRESS", help="Run on Dask; DATA is a Parquet dataset."),
)
def command(
    data: str, output: str, plot: str | None, reading: dict[str, Any], **flags: Any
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
    inputs = [*files_read(data, reading), *filter(None, [flags["axes"]])]
    check_outputs(output, plot, inputs)
    if flags["scheduler"] is None and data.lower().endswith(".par"):
        found = _from_gamv_job(data, reading, flags)
    else:
        found = _from_samples(data, reading, flags)
    save_results(found, Path(output), plot, inputs)


def _from_samples(
    data: str, reading: dict[str, Any], flags: dict[str, Any]
) -> list[tuple[str, ExperimentalVariogram]]:
    from geoschema.estimation.batch import estimate_batch
    from geoschema.estimation.options import Recipe
    from geoschema.samples import read_samples

    values, value2, scheduler = flags.pop("value"), flags.pop("value2"), flags.pop("scheduler")
    if value2 is not None and len(values) != 1:
        raise OptionError("--value2 goes with one --value; repeat --value to cross several")
    columns = list(dict.fromkeys([*values, *([] if value2 is None else [value2])]))
    if flags["downhole"] not in (None, reading.get("hole", flags["downhole"])):
        raise OptionError("--hole and --downhole name different columns; leave --hole out")
    chosen = {"value": columns or None, "hole": flags["downhole"]}
    chosen |= {name: flags.pop(name) for name in ("by", "blobs")}
    reading |= {name: given for name, given in chosen.items() if given is not None}
    if flags["category"] is not None:
        reading["categorical"] = True
    flags["directions"], flags["distance"] = take_directions(flags), take_distance(flags)
    flags["axes"] = take_axes(flags["axes"])
    flags["edges"], flags["tags"] = numbers("--edges", flags["edges"]), tags_of(flags.pop("tag"))
    flags |= dict(zip(("value", "value2"), columns, strict=False))
    with progress_bar() as progress:
        recipe = Recipe(**flags, progress=progress)
        if scheduler is None:
            samples = read_samples(data, **reading)
            recipe = recipe.in_dimensions(samples.coords.shape[1])
            return estimate_batch(samples, recipe, cross=value2 is not None)
        if len(values) > 1:
            raise OptionError("--scheduler takes one --value, and optionally --value2")
        from geoschema.estimation.cluster import estimate_on_cluster

        return [("", estimate_on_cluster(data, recipe, scheduler, reading))]


def _from_gamv_job(
    data: str, reading: dict[str, Any], flags: dict[str, Any]
) -> list[tuple[str, ExperimentalVariogram]]:
    from geoschema.formats.gslib.gamv.running import run_gamv_job

    context = click.get_current_context()
    for name in flags:
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise OptionError(
                f"{data} is a gamv job, which sets everything; leave {flag_of(name)} out"
            )
    found = run_gamv_job(data, **reading)
    return [(str(k) if len(found) > 1 else "", one) for k, one in enumerate(found, 1)]
