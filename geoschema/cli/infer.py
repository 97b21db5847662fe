"""`geoschema infer`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from geoschema.cli.options.groups import flags_of
from geoschema.cli.options.model import MODEL
from geoschema.cli.options.samples import SAMPLES
from geoschema.cli.parsing.headings import option_group
from geoschema.cli.printing.progress import progress_bar
from geoschema.cli.printing.results import check_outputs, save_picture
from geoschema.cli.show import show_object
from geoschema.errors import printable, silenced
from geoschema.options.constraints import ConstraintKeywords
from geoschema.options.labels import Labels
from geoschema.options.preparation import Preparation
from geoschema.options.reading import ReadingKeywords, files_read
from geoschema.storage import as_path

if TYPE_CHECKING:
    from geoschema.estimation.options import EstimateKeywords
    from geoschema.inference.steps import Inferred
    from geoschema.objects.catalogue import Variogram
    from geoschema.samples import Samples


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
@flags_of(Preparation, into="keywords")
@MODEL
@option_group(
    "Model",
    click.option(
        "--plane-dip",
        metavar="DIPAZ,DIP",
        help="Fix the plane of the long axes, and find the plunge.",
    ),
)
@SAMPLES
@flags_of(Labels, into="keywords")
@option_group(
    "Computation",
    click.option("--threads", type=int, metavar="N", help="Use at most N cores. Default: all."),
    into="keywords",
)
def command(
    data: str,
    output: str,
    value: tuple[str, ...],
    by: str | None,
    plot: str | None,
    report: str | None,
    model: str,
    angles: str | None,
    plane_dip: str | None,
    blobs: str | None,
    reading: ReadingKeywords,
    constraints: ConstraintKeywords,
    keywords: EstimateKeywords,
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
    from geoschema.estimation.options import EstimateOptions
    from geoschema.geometry.ellipsoid import Ellipsoid
    from geoschema.inference.infer_model import infer_batch
    from geoschema.inference.steps import fit_options
    from geoschema.samples import read_samples

    inputs = files_read(data, reading)
    check_outputs(output, plot, inputs)
    Ellipsoid(1).to_rotation(angles)  # Refuses angles that cannot show the result.
    if report is not None:
        from geoschema import reporting
        from geoschema.storage.atomic import refuse_overwrite

        reporting.check_report_path(report)
        refuse_overwrite([report], inputs)
    reading.setdefault("hole", "auto")
    reading["categorical"] = "category" in keywords
    reading |= {"value": list(dict.fromkeys(value)) or None, "by": by}
    with progress_bar("fitting models") as progress:
        estimating = EstimateOptions.of({**keywords, "progress": progress})
        fitting = fit_options(
            {**constraints, "model": model, "angles": angles, "plane_dip": plane_dip}
        )
        samples = read_samples(data, blobs=blobs, **reading)
        found = infer_batch(samples, estimating, fitting)
    paths = _save(found, samples, as_path(output), plot, inputs, angles)
    if report is not None:
        with silenced():
            reporting.report(*paths, output=report, source=samples, angles=angles)
        click.echo(printable(f"wrote {report}"))


def _save(
    labelled: list[tuple[str, Inferred]],
    samples: Samples,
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
        [] if plot is None else paths_for(as_path(plot), labels) if any(labels) else [as_path(plot)]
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
        save_picture([one.experimental, one.model, *_of_scores(one, samples)], str(picture))
    return paths


def _of_scores(found: Inferred, samples: Samples) -> list[Variogram]:
    """The curves of the normal scores and their model, if they are what was fitted."""
    from geoschema.inference.checking.matching import match
    from geoschema.inference.checking.scores import score_variograms
    from geoschema.preparation.replay import SampleSource

    if (scores := found.model.normal_score_model) is None:
        return []
    curves = score_variograms(match(found.model, SampleSource(samples)), scores)
    return [curves.replace(distance_unit=found.experimental.distance_unit), scores]
