"""`geoschema push`."""

from __future__ import annotations

import json
from typing import Unpack

import click

from geoschema.cli.options.evo import KRIGING_WITH_VARIANCE, WORKSPACE, WorkspaceOptions
from geoschema.cli.parsing.headings import option_group
from geoschema.errors import printable

_FORESEEN = {"created": "would create", "updated": "would update"}


class _PushOptions(WorkspaceOptions):
    into: str | None
    dry_run: bool
    replace_version: tuple[str, ...]
    strict: bool
    blobs: str | None
    approximate: bool
    for_kriging: bool
    modelling_space: str | None
    data_variance: float | None


@click.command("push", short_help="Send variograms to an Evo workspace.")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@option_group(
    "Everyday",
    click.option(
        "--into", metavar="NAME", help="A folder in Evo, or one object's path, ending in .json."
    ),
    click.option("--dry-run", is_flag=True, help="Say what would happen, and send nothing."),
    click.option(
        "--replace-version",
        metavar="ID",
        multiple=True,
        help="Push over this version, which is someone else's. Repeatable.",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
)
@option_group(
    "Before sending",
    click.option("--strict", is_flag=True, help="Warnings fail too."),
    click.option("--blobs", metavar="DIR", help="Look for blobs here first."),
    click.option("--approximate", is_flag=True, help="Send the nearest model that Evo holds."),
)
@KRIGING_WITH_VARIANCE
@WORKSPACE
def command(paths: tuple[str, ...], as_json: bool, **options: Unpack[_PushOptions]) -> None:
    """Send variograms to an Evo workspace: create each, add a version, or leave it unchanged.

    A PATH is a file, a zip or a folder. Nothing is sent unless all are valid and none would
    replace someone else's change. To sign in, set EVO_ACCESS_TOKEN, or EVO_CLIENT_ID,
    EVO_CLIENT_SECRET and EVO_OAUTH_URL.

    \b
    Example:
      geoschema push out/cu.json out/cu-model.json --into variograms
    """
    from geoschema.workspace.pushing import push

    results = push(paths, **options)
    if as_json:
        click.echo(json.dumps([each.to_document() for each in results], indent=2))
    else:
        for each in results:
            action = str(each.action)
            if options["dry_run"] and action in _FORESEEN:
                line = f"{_FORESEEN[action]} {each.path} from {each.file}"
            else:
                line = f"{action} {each.path} (version {each.version_id})"
            click.echo(printable(line))
    if any(each.action == "conflict" for each in results):
        raise SystemExit(1)
