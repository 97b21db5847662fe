"""`geoschema plot`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from geoschema.cli.options.imports import IMPORTING
from geoschema.cli.parsing.headings import option_group
from geoschema.cli.printing.results import save_picture

if TYPE_CHECKING:
    from geoschema.cli.options.imports import ImportFlags
    from geoschema.plotting.style import StyleKeywords


@click.command("plot", short_help="Draw variograms, models and surfaces.")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@option_group(
    "Everyday",
    click.option("-o", "--output", metavar="OUT", required=True, help="A .png, .svg or .pdf file."),
)
@option_group(
    "Everyday",
    click.option("--maxlag", type=float, metavar="D", help="Where the distance axis ends."),
    click.option("--panels", is_flag=True, help="A panel for each direction, not one for all."),
    click.option(
        "--split-scales/--no-split-scales",
        default=None,
        help="Directions whose lags differ much in scale get their own distance axes. Default: on.",
    ),
    click.option("--model-numbers", is_flag=True, help="Print the model's numbers on the figure."),
    click.option("--min-pairs", type=int, metavar="N", help="Leave out lags with fewer pairs."),
    click.option(
        "--value-limits",
        metavar="LO,HI",
        help="The ends of the vertical axis, or of a surface's colours.",
    ),
    into="style",
)
@option_group(
    "Curves",
    click.option("--color", multiple=True, help="Of the curves. Repeat it to give one each."),
    click.option("--point-size", type=float, metavar="PT", help="Default: 5."),
    click.option("--line-width", type=float, metavar="PT", help="Default: 1.2; 0 for no segments."),
    click.option("--text-size", type=float, metavar="PT", help="Of the pair counts. Default: 7."),
    click.option(
        "--counts/--no-counts", default=None, help="Pair counts as text. Default: if one curve."
    ),
    click.option("--histogram/--no-histogram", default=None, help="Pair counts as bars. Likewise."),
    click.option("--histogram-color", metavar="COLOR", help="Default: that of the curve."),
    into="style",
)
@option_group(
    "Surfaces",
    click.option("--colormap", metavar="NAME", help="Of a surface. Default: viridis."),
    click.option(
        "--range-model", metavar="SHAPE", help="On a surface, draw this shape's fitted range."
    ),
    click.option("--range-color", metavar="COLOR", help="Of that range curve. Default: white."),
    into="style",
)
@IMPORTING
def command(
    paths: tuple[str, ...], output: str, importing: ImportFlags, style: StyleKeywords
) -> None:
    """Draw experimental variograms, models over them, or a variogram surface.

    \b
    Example:
      geoschema plot out/cu.json out/cu-model.json -o out/cu.png
    """
    from geoschema.formats.reading import read_each
    from geoschema.plotting import check_plot_path
    from geoschema.storage.atomic import refuse_overwrite

    check_plot_path(output)
    refuse_overwrite([output], paths)
    objects = [obj for found in read_each(paths, **importing) for obj in found]
    save_picture(objects, output, style)
