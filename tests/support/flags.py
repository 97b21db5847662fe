"""The rule for a message: each flag is its command's, or its clause says whose it is."""

import re
from functools import cache

from geoschema.cli import COMMANDS, main

FLAG = re.compile(r"(?<![\w-])--[a-z][a-z0-9]*(?:-[a-z0-9]+)*(?![\w-])")
_NAME = "|".join(COMMANDS)
# `geoschema fit`, "fit --model" or "fit it again with --model"; but "the fit" is a noun.
_NAMED = re.compile(
    rf"geoschema ({_NAME})\b|(?<!the )(?<![\w-])({_NAME})(?: it| one)?(?: again)?(?: with)? --"
)


@cache
def flags_of(command):
    options = main.get_command(None, command).params
    return {"--help", *(flag for one in options for flag in one.opts + one.secondary_opts)}


def foreign_flags(text, command):
    """The flags that a user of `command` would try in vain, on reading the text."""
    foreign = set()
    for clause in re.split(r"[;\n]", text):
        if flags := set(FLAG.findall(clause)):
            named = [one or other for one, other in _NAMED.findall(clause)]
            foreign |= flags.difference(*map(flags_of, [command, *named]))
    return foreign
