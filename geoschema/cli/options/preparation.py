"""The flags that change the values before they are paired, named as the keywords of `estimate`."""

from __future__ import annotations

import click

from geoschema.cli.options.groups import one_of
from geoschema.cli.options.samples import TRANSFORMS
from geoschema.cli.parsing.headings import option_group

cap_option = click.option(
    "--cap", metavar="V|P%", help="Lower the highest values to V, or to their Pth percentile."
)
PREPARATION = option_group(
    "Preparing the values",
    cap_option,
    click.option("--transform", **one_of(TRANSFORMS, help="{}.")),
    click.option("--log-offset", type=float, metavar="C", help="Take the logarithm of value + C."),
    click.option(
        "--spread-ties",
        is_flag=True,
        help="Rank equal values by their neighbours' mean, for normal scores.",
    ),
    click.option("--cutoff", type=float, help="Use the indicator of value ≥ CUTOFF."),
    click.option("--category", metavar="LABEL", help="Use the indicator of value = LABEL."),
    click.option(
        "--trend", **one_of("linear quadratic", help="Use the residuals from a {} surface.")
    ),
)
