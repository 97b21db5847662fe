"""The command line. Each command is the `command` of the module that bears its name."""

from __future__ import annotations

import atexit
import gc
import importlib
from typing import Any

import click

from geoschema import __version__
from geoschema.cli.parsing.arguments import CommandLine
from geoschema.cli.parsing.headings import with_headings
from geoschema.cli.parsing.job_file import offer_config, with_job_file
from geoschema.cli.printing.messages import reporting
from geoschema.errors import offering

COMMANDS = (
    "samples",
    "infer",
    "estimate",
    "merge",
    "fit",
    "validate",
    "show",
    "plot",
    "report",
    "convert",
    "diff",
    "push",
    "pull",
    "schema",
    "compile",
)
SETTINGS: dict[str, Any] = {"max_content_width": 100}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"geoschema.cli.{cmd_name}").command
        return with_headings(offer_config(command))

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, words = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            words = with_job_file(CommandLine.of(command, words), COMMANDS).words()
            ctx.with_resource(offering({flag for one in command.params for flag in one.opts}))
        return name, command, words

    def main(self, *arguments: Any, **options: Any) -> Any:
        if not arguments and options.get("args") is None:  # The process is ours alone.
            # Python's searches for garbage among all that was imported, on the way and at the
            # end, would each add a tenth or more to the time of a small `estimate`.
            gc.set_threshold(100_000)
            atexit.register(gc.freeze)
        # Click would expand every word on Windows; CommandLine expands only the paths.
        return super().main(*arguments, **{**options, "windows_expand_args": False})

    def invoke(self, ctx: click.Context) -> Any:
        with reporting():
            return super().invoke(ctx)


@click.group(cls=Commands, name="geoschema", context_settings=SETTINGS)
@click.version_option(__version__)
def main() -> None:
    """Estimate, fit, validate and convert variograms as Seequent Evo objects.

    \b
    Example:
      geoschema infer fixtures/deposit.csv --value cu -o out/cu-model.json
      geoschema validate out/cu-model.json --source fixtures/deposit.csv
    """
