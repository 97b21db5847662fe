"""`geoschema fit`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from geoschema.cli.options.groups import flags_of, one_of
from geoschema.cli.options.imports import IMPORTING
from geoschema.cli.options.model import MODEL
from geoschema.cli.parsing.headings import option_group
from geoschema.cli.printing.results import check_outputs, save_picture
from geoschema.cli.show import show_object
from geoschema.errors import OptionError, printable
from geoschema.options.constraints import ConstraintKeywords
from geoschema.options.reading import TABLE_FORM, Reading, files_read
from geoschema.text import flag_of

if TYPE_CHECKING:
    from geoschema.cli.options.imports import ImportFlags
    from geoschema.objects.model.variogram import VariogramModel
    from geoschema.preparation.replay import SourceKeywords


def _without_messages(model: VariogramModel) -> VariogramModel:
    """For the summary. The fit has printed its notes and cautions already."""
    assert model.record and model.record.fit
    return model._with_record(
        fit=model.record.fit.replace(notes=None, cautions=(), undetermined=(), diagnostics=None)
    )


@click.command("fit", short_help="Fit a model to an experimental variogram.")
@click.argument("paths", nargs=-1, required=True, metavar="EXPERIMENTAL...")
@option_group(
    "Everyday",
    click.option("-o", "--output", required=True, metavar="OUT.json", help="A .json or .zip file."),
    click.option("--plot", metavar="FILE", help="Also draw the fit, as .png, .svg or .pdf."),
    click.option("--name", help="The model's name. Default: from the experimental variogram's."),
)
@MODEL
@option_group(
    "Method",
    click.option(
        "--weights",
        default="pairs-over-h2",
        **one_of("pairs-over-h2 pairs equal cressie", help="{}. Default: pairs-over-h2."),
    ),
    click.option("--min-pairs", type=int, metavar="N", help="Leave out the lags with fewer pairs."),
    click.option(
        "--maxlag",
        type=float,
        metavar="H",
        help="Leave out the lags beyond this distance (not a percentage).",
    ),
    click.option(
        "--guards/--no-guards",
        default=True,
        help="Without them, plain least squares: a thin lag or one direction may decide the fit, "
        "and ranges may run far beyond the lags.",
    ),
)
@IMPORTING
@option_group(
    "Normal scores",
    click.option(
        "--source",
        metavar="DATA",
        help="Turn the fit back to the values of these samples. The flags above still describe "
        "EXPERIMENTAL, and those below default to what it records.",
    ),
)
@flags_of(
    Reading,
    into="reading",
    only=Reading.declared().keys() - TABLE_FORM,
    heading="Reading the samples",
    suffix=" of --source",
)
def command(
    paths: tuple[str, ...],
    output: str,
    plot: str | None,
    name: str | None,
    model: str,
    angles: str | None,
    weights: str,
    min_pairs: int | None,
    maxlag: float | None,
    guards: bool,
    source: str | None,
    constraints: ConstraintKeywords,
    importing: ImportFlags,
    reading: SourceKeywords,
) -> None:
    """Fit a model by weighted least squares, with no starting values.

    Give the direct and cross variograms of several variables to fit them together.

    \b
    Example:
      geoschema estimate fixtures/deposit.csv --value cu -o out/cu.json
      geoschema fit out/cu.json --model spherical+spherical -o out/cu-model.json
    """
    from geoschema.fitting import fit
    from geoschema.formats.reading import read_each
    from geoschema.formats.writing import write_checked

    if reading and source is None:
        raise OptionError(
            f"{flag_of(next(iter(reading)))} describes the samples of --source, which is not given"
        )
    check_outputs(output, plot, [*paths, *files_read(source, reading)])
    found: list[Any] = [obj for objects in read_each(paths, **importing) for obj in objects]
    result = fitted = fit(
        found,
        model,
        weights=weights,
        angles=angles,
        min_pairs=min_pairs,
        maxlag=maxlag,
        guards=guards,
        name=name,
        **constraints,
    )
    if source is not None:
        from geoschema.fitting.from_scores import in_values
        from geoschema.preparation.replay import SampleSource

        result = in_values(fitted, SampleSource(source, reading))
    write_checked({output: result})
    show_object(_without_messages(result), angles)
    click.echo("\n" + printable(f"wrote {output}"))
    if plot is not None:
        save_picture([*found, fitted], plot)
