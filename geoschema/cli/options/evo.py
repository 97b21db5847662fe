"""The flags that name an Evo workspace, and those that prepare a model for Evo's kriging."""

from __future__ import annotations

from typing import TypedDict

import click

from geoschema.cli.options.groups import one_of
from geoschema.cli.parsing.headings import option_group


class WorkspaceOptions(TypedDict):
    hub: str | None
    org: str | None
    workspace: str | None
    timeout: float


WORKSPACE = option_group(
    "Evo workspace",
    click.option("--hub", metavar="URL", help="The hub's https address. Default: EVO_HUB_URL."),
    click.option("--org", metavar="ID", help="The organisation. Default: EVO_ORG_ID."),
    click.option("--workspace", metavar="ID", help="The workspace. Default: EVO_WORKSPACE_ID."),
    click.option(
        "--timeout", type=float, default=60.0, metavar="S", help="Seconds a request. Default: 60."
    ),
)
_FOR_KRIGING = (
    click.option(
        "--for-kriging",
        is_flag=True,
        help="Make a model variogram 1.1.0, with its modelling space and --data-variance.",
    ),
    click.option(
        "--modelling-space", **one_of("data normalscore", help="{}, where the model lacks it.")
    ),
)
# A command that reads other programs' files has --data-variance already.
KRIGING = option_group("For Evo's kriging", *_FOR_KRIGING)
KRIGING_WITH_VARIANCE = option_group(
    "For Evo's kriging",
    *_FOR_KRIGING,
    click.option(
        "--data-variance", type=float, metavar="V", help="The data's, where the model lacks it."
    ),
)
