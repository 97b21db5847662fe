"""`geoschema pull`."""

from __future__ import annotations

import json
from typing import Unpack

import click

from geoschema.cli.options.evo import WORKSPACE, WorkspaceOptions
from geoschema.cli.parsing.headings import option_group
from geoschema.errors import OptionError, note, printable


@click.command("pull", short_help="Fetch an object from an Evo workspace, or list them.")
@click.argument("target", required=False, metavar="[OBJECT]")
@option_group(
    "Everyday",
    click.option(
        "-o", "--output", metavar="OUT", help="The .json or .zip to write. Default: its own name."
    ),
    click.option("--version-id", metavar="ID", help="An earlier version. Default: the latest."),
    click.option("--json", "as_json", is_flag=True, help="Print the result or the list as JSON."),
)
@WORKSPACE
def command(
    target: str | None,
    output: str | None,
    version_id: str | None,
    as_json: bool,
    **where: Unpack[WorkspaceOptions],
) -> None:
    """Fetch a variogram, a pointset or drillholes from an Evo workspace.

    OBJECT is its path or id. Without one, the objects in the workspace are listed. To sign in,
    set EVO_ACCESS_TOKEN, or EVO_CLIENT_ID, EVO_CLIENT_SECRET and EVO_OAUTH_URL.

    \b
    Example:
      geoschema pull
      geoschema pull variograms/cu-model.json -o theirs/cu-model.json
    """
    from geoschema.workspace.pulling import list_workspace, pull

    if target is not None:
        got = pull(target, output, version_id=version_id, **where)
        line = printable(f"wrote {got.file}: {got.kind} {got.path} (version {got.version_id})")
        click.echo(json.dumps(got.to_document(), indent=2) if as_json else line)
        return
    if output or version_id:
        raise OptionError("name the object to pull; without one, the workspace is only listed")
    listed = list_workspace(**where)
    if as_json:
        click.echo(json.dumps([each.to_document() for each in listed], indent=2))
    elif not listed:
        note("the workspace is empty")
    else:
        rows = [["path", "kind", "modified", "by", "id"]]
        for each in listed:
            cells = (each.path, each.kind, each.modified_at, each.modified_by, each.id)
            rows.append([printable(cell or "-") for cell in cells])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            click.echo("  ".join(map(str.ljust, row, widths)).rstrip())
