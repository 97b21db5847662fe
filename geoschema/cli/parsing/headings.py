"""Help that lists options under headings."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

Function = TypeVar("Function", bound=Callable[..., Any])

Context = click.Context

_WIDEST_FLAG, _NARROWEST_TEXT = 30, 40


def option_group(title: str, *options: Callable[[Any], Any]) -> Callable[[Function], Function]:
    """One decorator for several of `click.option`, which the help lists under the title."""

    def add(function: Function) -> Function:
        added = vars(function).setdefault("__click_params__", [])
        before = len(added)
        for option in reversed(options):
            option(function)
        for parameter in added[before:]:
            parameter.heading = title
        return function

    return add


def heading_of(parameter: click.Parameter) -> str | None:
    """The title that `option_group` gave it."""
    return getattr(parameter, "heading", None)


class _HeadedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in sorted(self.get_params(ctx), key=lambda each: not heading_of(each)):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                sections.setdefault(heading_of(parameter) or "Other options", []).append(row)
        for title, rows in sections.items():
            with formatter.section(title):
                # Longer flags get a line of their own, so that the text keeps a readable width.
                most = min(_WIDEST_FLAG, formatter.width - _NARROWEST_TEXT)
                widest = max((len(flag) for flag, _ in rows if len(flag) <= most), default=1)
                formatter.write_dl(rows, col_max=widest)


def with_headings(command: click.Command) -> click.Command:
    """The command, with a help that shows the headings of its options if they have any."""
    if not any(map(heading_of, command.params)):
        return command
    kept = ("callback", "params", "help", "short_help", "epilog", "context_settings")
    return _HeadedCommand(command.name, **{name: getattr(command, name) for name in kept})
