"""Flags from the declarations in `geoschema.options`, and flags with fixed values."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any

import click
from click.shell_completion import CompletionItem

from geoschema.cli.parsing.headings import Decorator, option_group, stacked
from geoschema.errors import OptionError
from geoschema.options.definition import Group, Option
from geoschema.text import flag_of


def one_of(names: str | Sequence[str], help: str, metavar: str = "NAME") -> dict[str, Any]:
    """The settings of an option with fixed values, which the library itself checks."""

    values = names.split() if isinstance(names, str) else names

    def complete(_: click.Context, __: click.Parameter, typed: str) -> list[CompletionItem]:
        return [CompletionItem(value) for value in values if value.startswith(typed)]

    listed = f"{', '.join(values[:-1])} or {values[-1]}"
    return {"metavar": metavar, "help": help.format(listed), "shell_complete": complete}


def flags_of(
    group: type[Group],
    *,
    into: str,
    only: Collection[str] | None = None,
    heading: str | None = None,
    suffix: str = "",
) -> Decorator:
    """A flag for each of the group's options. Those given reach the command as the dict `into`.

    `heading` replaces the group's own, and `suffix` follows every heading.
    """
    sections: dict[str, list[Decorator]] = {}
    for name, declared in group.declared().items():
        if declared.help and (only is None or name in only):
            title = (declared.heading or heading or group.heading) + suffix
            sections.setdefault(title, []).append(_flag(name, declared))
    return stacked(*(option_group(title, *flags, into=into) for title, flags in sections.items()))


def _flag(name: str, declared: Option) -> Decorator:
    settings: dict[str, Any] = {"metavar": declared.metavar, "help": declared.help}
    if declared.kind is bool:
        settings |= {"is_flag": True, "default": None}
    elif declared.kind is list:
        settings["multiple"] = True
    elif not declared.choices:
        settings["type"] = declared.kind
    elif declared.metavar:
        settings = one_of(declared.choices, declared.help, declared.metavar)
    else:
        settings["type"] = click.Choice(declared.choices)
    callback = declared.parse and parsed_by(declared.parse)
    return click.option(declared.flag or flag_of(name), name, callback=callback, **settings)


def parsed_by(parse: Callable[[Any], object]) -> Callable[..., object]:
    """A flag's callback. An `OptionError` names the flag itself; click names it for any other."""

    def callback(_: click.Context, __: click.Parameter, given: object) -> object:
        try:
            return None if given in (None, ()) else parse(given)
        except OptionError:
            raise
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    return callback
