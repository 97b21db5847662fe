"""A command's words, sorted into options and inputs, and the wildcards in its paths."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, cast

import click

from geoschema.storage import is_url, named

_PATH_METAVAR = re.compile(r"(FILE|DIR|PATH|DATA|IN|OUT|PAR)\b")
_NAME_METAVAR = re.compile(r"\[?(NAME|OBJECT)\b")


def takes_path(parameter: click.Parameter) -> bool:
    """Told by the word that stands for its value in the help."""
    metavar = parameter.metavar or str(parameter.name).upper()
    if isinstance(parameter, click.Argument):
        return not isinstance(parameter.type, click.Choice) and not _NAME_METAVAR.match(metavar)
    return isinstance(parameter.type, click.Path) or bool(_PATH_METAVAR.match(metavar))


def _may_be_path(parameter: click.Parameter) -> bool:
    return takes_path(parameter) or takes_either(parameter)


def takes_either(parameter: click.Parameter) -> bool:
    """As --axes, which takes three angles or a model's file."""
    return (parameter.metavar or "").endswith(("|MODEL", "|FILE"))


def options_of(command: click.Command) -> dict[str, click.Option]:
    options = (each for each in command.params if isinstance(each, click.Option))
    return {flag: option for option in options for flag in (*option.opts, *option.secondary_opts)}


@dataclass(frozen=True, eq=False, repr=False)
class CommandLine:
    """Each option with its words, in order. An unknown one is None, and left for click to name."""

    command: click.Command
    options: list[tuple[click.Option | None, list[str]]]
    inputs: list[str]

    @classmethod
    def of(cls, command: click.Command, given: Sequence[str]) -> CommandLine:
        known, line, words = options_of(command), cls(command, [], []), iter(given)
        for word in words:
            if word == "--":
                line.inputs.extend(words)
            elif word == "-" or not word.startswith("-"):
                line.inputs.append(word)
            elif (option := known.get(word)) is None or option.is_flag:
                joined = word.partition("=")[0] if word.startswith("--") else word[:2]
                value = word.removeprefix(joined).removeprefix("=")
                # Apart, so that a URL reaches the command as it is made here.
                apart = joined in known and "://" in value and _may_be_path(known[joined])
                spelt = [joined, named(value)] if apart else [word]
                line.options.append((option or known.get(joined), spelt))
            elif values := list(islice(words, option.nargs)):
                # The shells of Windows leave ~ to the program.
                paths = map(os.path.expanduser, values) if takes_path(option) else values
                paths = map(named, paths) if _may_be_path(option) else paths
                line.options.append((option, [word, *paths]))
            else:
                raise click.BadOptionUsage(word, f"Option {word!r} requires an argument.")
        return line

    @property
    def argument(self) -> click.Argument | None:
        return next((one for one in self.command.params if isinstance(one, click.Argument)), None)

    def values_of(self, option: click.Option) -> list[str]:
        given = (words for each, words in self.options if each is option)
        return [words[1] if words[1:] else words[0].partition("=")[2] for words in given]

    def words(self) -> list[str]:
        """For click. Wildcards are expanded in the inputs alone, so `--missing "*"` stays."""
        inputs = self.inputs
        if self.argument is not None and takes_path(self.argument):
            inputs = [path for pattern in inputs for path in _matches(pattern)]
        return [*(word for _, words in self.options for word in words), "--", *inputs]


def _matches(pattern: str) -> list[str]:
    if is_url(pattern):
        return list(cast("Any", named(pattern)).matches())
    if os.path.lexists(pattern):
        return [pattern]
    pattern = os.path.expanduser(pattern)  # noqa: PTH111
    return sorted(glob.glob(pattern.replace("[", "[[]"), recursive=True)) or [pattern]  # noqa: PTH207
