"""The public names, parameters, flags and rules. Run it to pin new ones and write the reference."""

import dataclasses
import inspect
import json
import re
from pathlib import Path

import click
import pydantic

import geoschema
from geoschema.cli import COMMANDS, SETTINGS, main
from geoschema.formats.evo.json_schemas import GENERATORS
from geoschema.formats.registry import formats
from geoschema.validator import all_rules

ROOT = Path(__file__).parent.parent
PINNED = ROOT / "fixtures" / "public-surface.json"
REFERENCE = ROOT / "docs" / "commands.md"
INTRODUCTION = """# Commands

When you need the exact name or default of an option, look it up here or run
`geoschema COMMAND --help`. Options that several commands share stand once, at the end.

Your shell can complete commands, options and their fixed values. In bash, add
`eval "$(_GEOSCHEMA_COMPLETE=bash_source geoschema)"` to `~/.bashrc`. For zsh, write `zsh_source`.
"""


def parameters(name, function):
    for place, item in enumerate(inspect.signature(function).parameters.values()):
        stars = {item.VAR_POSITIONAL: "*", item.VAR_KEYWORD: "**"}.get(item.kind, "")
        position = "" if item.kind is item.KEYWORD_ONLY or stars else f" at {place}"
        default = " required" if item.default is item.empty else f" = {item.default!r}"
        if item.name != "self":
            yield f"{name}({stars}{item.name}){position}{'' if stars else default}"


def members(kind):
    """What our own classes give a public class, as opposed to Pydantic or Python."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("geoschema")]
    names = {name for base in ours for name in vars(base)} - set(dir(pydantic.BaseModel))
    names |= set(getattr(kind, "model_fields", ()))
    names |= {name for base in ours for name in vars(base).get("__annotations__", ())}
    return sorted(name for name in names if not name.startswith("_"))


def python_surface():
    for name in geoschema.__all__:
        yield name
        item = getattr(geoschema, name)
        if not inspect.isclass(item):
            yield from parameters(name, item)
        elif issubclass(item, Exception):
            yield from (f"{name} is a {base.__name__}" for base in item.__mro__[1:-2])
        else:
            if dataclasses.is_dataclass(item) or not issubclass(item, pydantic.BaseModel):
                yield from parameters(name, item)
            for member in members(item):
                yield f"{name}.{member}"
                if inspect.isroutine(method := getattr(item, member, None)):
                    yield from parameters(f"{name}.{member}", method)


def commands():
    return {name: main.get_command(click.Context(main), name) for name in COMMANDS}


def command_surface():
    for name, command in commands().items():
        arguments = [item for item in command.params if isinstance(item, click.Argument)]
        yield f"geoschema {name} takes {[item.nargs for item in arguments]}"
        for option in (item for item in command.params if isinstance(item, click.Option)):
            kind = "flag" if option.is_flag else "values" if option.multiple else "value"
            for flag in option.opts + option.secondary_opts:
                yield f"geoschema {name} {flag} {kind}{' required' * option.required}"


def surface():
    return {
        *python_surface(),
        *command_surface(),
        *(f"rule {name}" for name in all_rules()),
        *(f"format {entry.name}" for entry in formats()),
        *(f"schema {name}" for name in GENERATORS),
    }


def help_of(name, command):
    top = click.Context(main, info_name="geoschema", terminal_width=96, **SETTINGS)
    return command.get_help(click.Context(command, info_name=name, parent=top))


def reference():
    """Each command's help, with the groups that several commands share given once."""
    helps = {name: help_of(name, command) for name, command in commands().items()}
    users = {}
    for name, text in helps.items():
        for section in text.split("\n\n"):
            if re.match(r"\w.*:\n  -", section) and "--help" not in section:
                users.setdefault(section, []).append(name)
    shared = {section: section.split(":")[0] for section in users if len(users[section]) > 1}
    parts = [INTRODUCTION]
    for name, text in helps.items():
        sections = text.split("\n\n")
        own = "\n\n".join(s for s in sections if s not in shared and "  --help " not in s)
        links = [f"[{shared[s]}](#{anchor(shared[s])})" for s in sections if s in shared]
        also = f"\nIt also takes these shared options: {', '.join(links)}.\n" if links else ""
        parts.append(f"## {name}\n\n```text\n{own}\n```\n{also}")
    parts.append("## Shared options\n")
    for section, title in shared.items():
        options = section.split("\n", 1)[1]
        names = ", ".join(f"`{name}`" for name in users[section])
        parts.append(f"### {title}\n\nThese belong to {names}.\n\n```text\n{options}\n```\n")
    return "\n".join(parts)


def anchor(title):
    return re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")


if __name__ == "__main__":
    pinned = set(json.loads(PINNED.read_text("utf-8"))) if PINNED.exists() else set()
    PINNED.write_text(json.dumps(sorted(pinned | surface()), indent=0) + "\n", "utf-8")
    REFERENCE.write_text(reference(), "utf-8")
