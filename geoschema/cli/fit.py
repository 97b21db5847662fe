"""`geoschema fit`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click
import cloup

from geoschema.cli.options.directions import numbers
from geoschema.cli.options.groups import one_of
from geoschema.cli.options.imports import import_options
from geoschema.cli.results import check_outputs, save_picture
from geoschema.cli.show import show_object
from geoschema.errors import printable

_SHAPES = (
    "spherical exponential gaussian cubic linear spheroidal generalisedcauchy matern "
    "pentaspherical sinehole circular power nugget all auto"
)


def _nugget(_: click.Context, __: click.Parameter, text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def _ranges(_: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> Any:
    try:
        entries = [[None if x == "free" else float(x) for x in text.split(",")] for text in texts]
    except ValueError:
        raise click.BadParameter("give numbers or 'free', with commas between axes") from None
    if len(entries) == 1 and len(entries[0]) == 1:
        return entries[0][0]
    return entries or None


def _range_option(flag: str, text: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option(flag, multiple=True, callback=_ranges, metavar="R[,R2,R3]", help=text)


@cloup.command("fit", short_help="Fit a model to an experimental variogram.")
@click.argument("paths", nargs=-1, required=True, metavar="EXPERIMENTAL...")
@cloup.option_group(
    "Everyday",
    click.option("-o", "--output", required=True, metavar="OUT.json", help="A .json or .zip file."),
    click.option(
        "--model",
        default="auto",
        **one_of(
            _SHAPES,
            metavar="SHAPE[+SHAPE]...",
            help="{} (the default: the best that Evo can hold). Join up to four shapes with +; "
            "matern:1.5 fixes a parameter.",
        ),
    ),
    click.option("--nugget", callback=_nugget, metavar="V|downhole", help="Fix the nugget."),
    click.option("--plot", metavar="FILE", help="Also draw the fit, as .png, .svg or .pdf."),
    click.option("--name", help="The model's name. Default: from the experimental variogram's."),
)
@cloup.option_group(
    "Method",
    click.option(
        "--weights",
        default="pairs-over-h2",
        **one_of("pairs-over-h2 pairs equal cressie", help="{}. Default: pairs-over-h2."),
    ),
    click.option("--max-structures", type=int, metavar="N", help="For auto and all. Default: 4."),
    click.option(
        "--anisotropy",
        **one_of("none ranges full", help="{}. Default: the most that the directions determine."),
    ),
    click.option(
        "--rotation", metavar="DIPAZ,DIP,PITCH", help="Evo's angles: the axes for ranges."
    ),
    click.option(
        "--shared-rotation/--no-shared-rotation",
        default=None,
        help="One orientation for all structures. Default: unless separate ones fit much better.",
    ),
)
@cloup.option_group(
    "Limits",
    click.option("--min-nugget", type=float, metavar="V", help="Bound it from below."),
    click.option("--max-nugget", type=float, metavar="V", help="Bound it from above."),
    click.option("--sill", type=float, metavar="V", help="Fix the total sill."),
    click.option("--min-sill", type=float, metavar="V", help="Bound it from below."),
    click.option("--max-sill", type=float, metavar="V", help="Bound it from above."),
    _range_option(
        "--range", "Fix the ranges: once for all, or once a structure. 'free' skips one."
    ),
    _range_option("--min-range", "Bound them from below."),
    _range_option("--max-range", "Bound them from above."),
)
@import_options
def command(
    paths: tuple[str, ...],
    output: str,
    rotation: str | None,
    plot: str | None,
    importing: dict[str, Any],
    **options: Any,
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

    check_outputs(output, plot, paths)
    found: list[Any] = [obj for objects in read_each(paths, **importing) for obj in objects]
    model = fit(found, rotation=numbers("--rotation", rotation), **options)
    write_checked({output: model})
    show_object(model)
    click.echo("\n" + printable(f"wrote {output}"))
    if plot is not None:
        save_picture([*found, model], plot)
