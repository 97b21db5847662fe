"""Groups of options, which the help lists under headings."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

_WIDEST_FLAG, _NARROWEST_TEXT = 30, 40


def stacked(*decorators: Decorator) -> Decorator:
    """As if each stood on a line of its own."""
    return lambda function: functools.reduce(lambda f, add: add(f), reversed(decorators), function)


def option_group(title: str, *options: Decorator, into: str | None = None) -> Decorator:
    """One decorator for several of `click.option`, which the help lists under the title.

    With `into`, those that are given reach the command in one dict of that name, which several
    groups may share.
    """

    def add(function: Callable[..., Any]) -> Callable[..., Any]:
        parameters = vars(function).setdefault("__click_params__", [])
        before = len(parameters)
        stacked(*options)(function)
        for parameter in (added := parameters[before:]):
            parameter.heading = title
        return function if into is None else _gathering(function, added[::-1], into)

    return add


def _gathering(
    command: Callable[..., Any], options: list[click.Option], into: str
) -> Callable[..., Any]:
    @functools.wraps(command)
    def gathered(**flags: object) -> Any:
        given: Any = flags.setdefault(into, {})
        for option in options:
            value = flags.pop(str(option.name))
            # False is a setting only where a flag such as --no-counts has to ask for it.
            if value not in (None, ()) and (value is not False or option.secondary_opts):
                given[option.name] = value
        return command(**flags)

    return gathered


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
