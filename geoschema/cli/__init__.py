"""The command line. Each command is the `command` of the module that bears its name."""

from __future__ import annotations

import importlib
from typing import Any

import click
import cloup

from geoschema.cli.messages import reporting

COMMANDS = ("estimate", "merge", "fit", "validate", "show", "plot", "convert", "diff", "schema")
SETTINGS: dict[str, Any] = {"max_content_width": 100, "align_option_groups": False}


class Commands(click.Group):
    context_class = cloup.Context

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"geoschema.cli.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        with reporting():
            return super().invoke(ctx)


@click.group(cls=Commands, name="geoschema", context_settings=SETTINGS)
@click.version_option(package_name="geoschema")
def main() -> None:
    """Estimate, fit, validate and convert variograms as Seequent Evo objects.

    \b
    Example:
      geoschema estimate fixtures/deposit.csv --value cu -o out/cu.json
      geoschema fit out/cu.json -o out/cu-model.json
    """
