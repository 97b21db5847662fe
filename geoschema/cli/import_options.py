"""The flags that say how to read a variogram file, for every command that reads one."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import click

_FLAGS: dict[str, dict[str, Any]] = {
    "from": {"metavar": "FORMAT", "help": "The input's format. Default: from its content."},
    "select": {"metavar": "N|NAME", "help": "One of the variograms in a file that holds several."},
    "blobs": {"metavar": "DIR", "help": "Look for an Evo object's blobs here first."},
}


def import_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags. Those given reach `command` as `importing`, for `read`."""

    @functools.wraps(command)
    def gathered(*arguments: Any, **options: Any) -> Any:
        given = {"format" if name == "from" else name: options.pop(name) for name in _FLAGS}
        importing = {name: value for name, value in given.items() if value is not None}
        return command(*arguments, importing=importing, **options)

    for name in reversed(_FLAGS):
        click.option(f"--{name.replace('_', '-')}", **_FLAGS[name])(gathered)
    return gathered
