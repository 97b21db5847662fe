"""Handing each format only the options that it declares."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from geoschema.errors import OptionError


def accepted(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return dict(options)
    named = {name for name, item in parameters.items() if item.kind is item.KEYWORD_ONLY}
    return {name: value for name, value in options.items() if name in named}


def refuse_unused(options: Mapping[str, Any], used: Mapping[str, Any], doing: str) -> None:
    """An option that had no effect must not pass for one that did."""
    for name in options:
        if name not in used:
            raise OptionError(f"--{name.replace('_', '-')} does not apply to {doing}")
