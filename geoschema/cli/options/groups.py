"""Options under headings, and options whose values the help lists and the shell completes."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click
from click.shell_completion import CompletionItem

from geoschema.cli.parsing.headings import option_group
from geoschema.text import flag_of

Command = Callable[..., Any]
Flags = dict[str, dict[str, Any]]


def one_of(names: str, help: str, metavar: str = "NAME") -> dict[str, Any]:
    """The settings of an option with fixed values, which the library itself checks."""

    values = names.split()

    def complete(_: click.Context, __: click.Parameter, typed: str) -> list[CompletionItem]:
        return [CompletionItem(value) for value in values if value.startswith(typed)]

    listed = f"{', '.join(values[:-1])} or {values[-1]}"
    return {"metavar": metavar, "help": help.format(listed), "shell_complete": complete}


def with_flags(command: Command, groups: dict[str, Flags], keyword: str) -> Command:
    """Add flags by heading, and pass those that were given as one dict. `flag` respells one."""

    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        values = {name: options.pop(name) for flags in groups.values() for name in flags}
        given = {
            name: value
            for name, value in values.items()
            if value is not None and value is not False and value != ()
        }
        return command(*arguments, **{keyword: given}, **options)

    for title, flags in reversed(groups.items()):
        option_group(title, *(_option(name, **flags[name]) for name in flags))(gathered)
    return gathered


def _option(name: str, flag: str | None = None, **settings: Any) -> Callable[[Command], Command]:
    return click.option(flag or flag_of(name), name, **settings)
