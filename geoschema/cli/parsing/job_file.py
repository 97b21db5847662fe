"""`--config`: a command's table in a TOML file, as the flags that it stands for."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import click

from geoschema.cli.parsing.arguments import CommandLine, options_of, takes_either, takes_path
from geoschema.errors import OptionError, note
from geoschema.options.preparation import INDICATORS
from geoschema.options.reading_checks import OPERATORS
from geoschema.storage import as_path, is_url, named
from geoschema.text import did_you_mean, quoted

INPUT = "input"
CONFIG = click.Option(
    ["--config"],
    metavar="FILE.toml",
    expose_value=False,
    help="Take options from this command's table in a job file. Flags win.",
)
# Compiled only where there is a job file, to spare every other run the time.
_NUMBERS = r"[-+−\d.,eE\s]*"
_STRAY_BACKSLASH = r'(?m)^[^#\'\n]*"[^"\n]*\\'
_BACKSLASHES = "write a Windows path with / or in single quotes"
# Options that settle the same thing, so that a flag of one wins over a key of another.
_RIVALS = (
    {"lag", "maxlag", "edges", "lag_width"},
    {"nlags", "edges"},
    {"lag_tolerance", "maxlag", "edges"},
    INDICATORS,
    {"normal", "surface_dip"},
    {"as_json", "output_format"},
)


def offer_config(command: click.Command) -> click.Command:
    if CONFIG not in command.params:
        command.params.append(CONFIG)
    return command


def with_job_file(line: CommandLine, commands: Collection[str]) -> CommandLine:
    """The line, with whatever its job file says and it does not."""
    files = line.values_of(CONFIG)
    if not files or "--help" in line.words():
        return line
    if len(files) > 1:
        raise OptionError("--config is given twice; a command takes one job file")
    path, command = as_path(files[0]), line.command
    table = _table(path, str(command.name), commands)
    known = {flag[2:]: option for flag, option in options_of(command).items() if flag[1] == "-"}
    del known["config"]
    options, inputs, seen = list(line.options), line.inputs, set()
    for key, value in table.items():
        place, name = f"{path}, [{command.name}]: {quoted(key)}", key.replace("_", "-")
        if name == INPUT and line.argument is not None:
            inputs = inputs or list(_texts(line.argument, value, path.parent, place))
            continue
        if name not in known:
            raise OptionError(f"{place} is not an option; {_hint(command, name, known)}")
        option = known[name]
        if option in seen:
            raise OptionError(f"{place} sets an option that another key has set; keep one")
        seen.add(option)
        spelt = list(_words(option, f"--{name}", value, path.parent, place))
        rivals = {option.name}.union(*(names for names in _RIVALS if option.name in names))
        if not any(given and given.name in rivals for given, _ in line.options):
            options += [(option, words) for words in spelt]
    return CommandLine(command, options, inputs)


def _table(path: Path, command: str, commands: Collection[str]) -> dict[str, Any]:
    import tomllib

    try:
        data = path.read_bytes()
        # Windows PowerShell writes UTF-16, and Notepad may put a byte-order mark before UTF-8.
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = data.decode("utf-16" if wide else "utf-8-sig")
        tables = tomllib.loads(text)
    except OSError as error:
        raise OptionError(f"--config {path}: {error.strerror}") from None
    except UnicodeError:
        raise OptionError(f"{path}: the job file is not UTF-8; save it so") from None
    except (ValueError, RecursionError) as error:
        hint = f"; {_BACKSLASHES}" if re.search(_STRAY_BACKSLASH, text.replace("\\\\", "")) else ""
        raise OptionError(f"{path}: not TOML: {error}{hint}") from None
    for name, table in tables.items():
        if not isinstance(table, dict):
            raise OptionError(f"{path}: {quoted(name)} must stand under a heading like [{command}]")
        if name not in commands:
            hint = did_you_mean(name, commands) or f"the commands are {', '.join(commands)}"
            raise OptionError(f"{path}: [{name}] is not a command; {hint}")
    if command not in tables:
        note(f"{path} has no [{command}] table, so it sets nothing")
    return dict(tables.get(command, {}))


def _hint(command: click.Command, name: str, known: Collection[str]) -> str:
    arguments = [each.name for each in command.params if isinstance(each, click.Argument)]
    close = did_you_mean(INPUT if name in arguments else name, [*known, INPUT])
    return close or f"`geoschema {command.name} --help` lists them"


def _words(
    option: click.Option, flag: str, value: Any, folder: Path, place: str
) -> Iterator[list[str]]:
    if not option.is_flag:
        yield from ([flag, text] for text in _texts(option, value, folder, place))
    elif not isinstance(value, bool):
        raise OptionError(f"{place} takes true or false, without quotes")
    elif value:
        yield [flag]
    elif opposite := (option.secondary_opts if flag in option.opts else option.opts):
        yield opposite[:1]


def _texts(parameter: click.Parameter, value: Any, folder: Path, place: str) -> Iterator[str]:
    """One text for each time that the parameter would be given."""
    repeatable = parameter.multiple or isinstance(parameter, click.Argument)
    if isinstance(value, dict) and "=" in (parameter.metavar or ""):
        keys = {key: key if key.endswith(OPERATORS) else f"{key}=" for key in value}
        value = [keys[k] + _text(one, place) for k, v in value.items() for one in _listed(v)]
    if re.match(r"\w+,", parameter.metavar or "") and _are_numbers(value):
        repeatable = False  # One number is too few, so `direction = [30, 0]` is one direction.
    for item in _listed(value) if repeatable else [value]:
        text = ",".join(_text(part, place) for part in _listed(item))
        if takes_path(parameter) or (takes_either(parameter) and not re.fullmatch(_NUMBERS, text)):
            if isinstance(item, list) or not text:
                raise OptionError(f"{place} takes one path")
            if any(sign < " " for sign in text):
                raise OptionError(f"{place} holds a control character; {_BACKSLASHES}")
            if "://" in text:
                text = named(text)
            elif is_url(folder) and text != "-" and not text.startswith(("/", "~")):
                text = str(folder / text)
            elif text != "-":
                # Not with Path, which would drop the closing slash of a folder.
                text = os.path.join(folder, os.path.expanduser(text))  # noqa: PTH111, PTH118
                text = text.removeprefix(f".{os.sep}")
        try:
            parameter.type.convert(text, parameter, None)
        except click.BadParameter as error:
            raise OptionError(f"{place}: {error.message}") from None
        yield text


def _are_numbers(value: Any) -> bool:
    return bool(value) and all(isinstance(item, int | float) for item in _listed(value))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _text(value: Any, place: str) -> str:
    if isinstance(value, bool | list | dict):
        found = {bool: "true or false", list: "a list within a list", dict: "a table"}[type(value)]
        raise OptionError(f"{place} takes text or numbers, not {found}")
    return str(value)
