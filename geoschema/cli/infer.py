"""`geoschema infer`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geoschema.cli.options.drillholes import BLOBS, files_read
from geoschema.cli.options.labels import LABELS, tags_of
from geoschema.cli.options.model import limit_options, model_options
from geoschema.cli.options.preparation import PREPARATION
from geoschema.cli.options.samples import sample_options
from geoschema.cli.parsing.headings import option_group
from geoschema.cli.printing.progress import progress_bar
from geoschema.cli.printing.results import check_outputs, save_picture
from geoschema.cli.show import show_object
from geoschema.errors import printable, silenced

if TYPE_CHECKING:
    from geoschema.inference.steps import Inferred


@click.command("infer", short_help="Find a model from samples in one step.")
@click.argument("data")
@option_group(
    "Everyday",
    click.option("-o", "--output", required=True, metavar="OUT.json", help="A .json or .zip file."),
    click.option(
        "--value", multiple=True, metavar="COL", help="The variable. Repeat it for a model of each."
    ),
    click.option("--by", metavar="COL", help="One model for each domain in this column."),
    click.option("--plot", metavar="FILE", help="Also draw the result, as .png, .svg or .pdf."),
    click.option("--report", metavar="FILE.html", help="Also write a page to read and adjust."),
)
@PREPARATION
@model_options
@limit_options
@sample_options
@BLOBS
@LABELS
@option_group(
    "Computation",
    click.option("--threads", type=int, metavar="N", help="Use at most N cores. Default: all."),
)
def command(
    data: str,
    output: str,
    plot: str | None,
    report: str | None,
    reading: dict[str, Any],
    **flags: Any,
) -> None:
    """Find a nested, oriented model from the samples in DATA ("-" for standard input).

    The experimental variograms along its axes and down the holes are written beside it, as
    OUT-experimental.json. Several models each have their domain or variable added to the name.
    All structures share one rotation, and auto nests at most three by default.

    \b
    Examples:
      geoschema infer fixtures/deposit.csv --value cu -o out/cu-model.json
      geoschema infer fixtures/deposit.csv --value cu --by domain --cap 99.5% \\
          --model spherical+spherical -o out/cu-model.json
    """
    from geoschema.geometry.ellipsoid import Ellipsoid
    from geoschema.inference.batch import infer_batch
    from geoschema.inference.steps import split_options
    from geoschema.samples import read_samples

    inputs = files_read(data, reading)
    check_outputs(output, plot, inputs)
    Ellipsoid(1).to_rotation(flags["angles"])  # Refuses angles that cannot show the result.
    if report is not None:
        from geoschema import reporting
        from geoschema.storage.atomic import refuse_overwrite

        reporting.check_report_path(report)
        refuse_overwrite([report], inputs)
    reading.setdefault("hole", "auto")
    reading["categorical"] = flags["category"] is not None
    reading |= {name: flags.pop(name) for name in ("by", "blobs")}
    reading["value"] = list(dict.fromkeys(flags.pop("value"))) or None
    flags["tags"] = tags_of(flags.pop("tag"))
    with progress_bar("fitting models") as progress:
        recipe, options = split_options(flags | {"progress": progress})
        samples = read_samples(data, **reading)
        found = infer_batch(samples, recipe, options)
    paths = _save(found, Path(output), plot, inputs, flags["angles"])
    if report is not None:
        with silenced():
            reporting.report(*paths, output=report, source=samples, angles=flags["angles"])
        click.echo(printable(f"wrote {report}"))


def _save(
    labelled: list[tuple[str, Inferred]],
    output: Path,
    plot: str | None,
    inputs: list[str],
    angles: str | None,
) -> list[Path]:
    from geoschema.formats.writing import paths_for, write_checked
    from geoschema.storage.atomic import refuse_overwrite

    labels, results = zip(*labelled, strict=True)
    both = [part for label in labels for part in (label, f"{label}-experimental".lstrip("-"))]
    paths = paths_for(output, both) if any(labels) else [output, *paths_for(output, both[1:])]
    pictures = (
        [] if plot is None else paths_for(Path(plot), labels) if any(labels) else [Path(plot)]
    )
    refuse_overwrite([*paths, *pictures], inputs)
    objects = [part for one in results for part in (one.model, one.experimental)]
    write_checked(dict(zip(paths, objects, strict=True)))
    for one in results:
        show_object(one.model, angles)
        click.echo()
    for path in paths:
        click.echo(printable(f"wrote {path}"))
    for picture, one in zip(pictures, results, strict=False):
        save_picture([one.experimental, one.model], str(picture))
    return paths
