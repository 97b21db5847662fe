"""`geoschema schema`."""

from __future__ import annotations

import click


@click.command("schema")
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """Print a self-contained JSON Schema, or without NAME list them.

    A NAME without its version means the latest.

    \b
    Example:
      geoschema schema variogram
    """
    from geoschema.formats.evo.json_schemas import GENERATORS, schema_text

    click.echo("\n".join(GENERATORS) if name is None else schema_text(name).rstrip().encode())
