"""The options that say what model is wanted, for every command that fits one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from geoschema.cli.options.angles import angles_option
from geoschema.cli.options.directions import numbers
from geoschema.cli.options.groups import one_of
from geoschema.cli.parsing.headings import option_group

_SHAPES = (
    "spherical exponential gaussian cubic linear spheroidal generalisedcauchy matern "
    "pentaspherical sinehole circular power nugget all auto"
)


def _number_or_word(_: click.Context, __: click.Parameter, text: str | None) -> float | str | None:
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


model_options = option_group(
    "Model",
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
    click.option(
        "--nugget",
        callback=_number_or_word,
        metavar="V|downhole",
        help="Fix the nugget. Default: fitted, and informed by any downhole row.",
    ),
    click.option(
        "--max-structures", type=int, metavar="N", help="For auto and all. Default: 4; in infer, 3."
    ),
    click.option(
        "--anisotropy",
        **one_of("none ranges full", help="{}. Default: the most that the directions determine."),
    ),
    click.option(
        "--rotation",
        callback=lambda _, __, text: numbers("--rotation", text),
        metavar="DIPAZ,DIP,PITCH",
        help="The axes for ranges, in Evo's angles or those of --angles.",
    ),
    angles_option,
    click.option(
        "--shared-rotation/--no-shared-rotation",
        default=None,
        help="One orientation for all structures. Default: unless separate ones fit much better.",
    ),
)
limit_options = option_group(
    "Limits",
    click.option("--min-nugget", type=float, metavar="V", help="Bound it from below."),
    click.option("--max-nugget", type=float, metavar="V", help="Bound it from above."),
    click.option(
        "--sill", callback=_number_or_word, metavar="V|variance", help="Fix the total sill."
    ),
    click.option("--min-sill", type=float, metavar="V", help="Bound it from below."),
    click.option("--max-sill", type=float, metavar="V", help="Bound it from above."),
    _range_option(
        "--range", "Fix the ranges: once for all, or once a structure. 'free' skips one."
    ),
    _range_option("--min-range", "Bound them from below."),
    _range_option("--max-range", "Bound them from above."),
)
