"""The flags that fill Evo's descriptive fields."""

from __future__ import annotations

import click

from geoschema.cli.parsing.headings import option_group
from geoschema.errors import OptionError

LABELS = option_group(
    "Labels of the object",
    click.option("--name", help="The object's name. Default: from the variable and the file."),
    click.option("--description", help="The object's description."),
    click.option("--domain", help="The object's domain. It selects no rows; --where does."),
    click.option("--distance-unit", metavar="UNIT", help="Such as m or ft."),
    click.option("--attribute-unit", metavar="UNIT", help="Such as % or g/t."),
    click.option("--tag", multiple=True, metavar="KEY=VALUE", help="Repeatable."),
)


def tags_of(given: tuple[str, ...]) -> dict[str, str]:
    tags: dict[str, str] = {}
    for tag in given:
        key, equals, text = tag.partition("=")
        if not (key and equals):
            raise OptionError(f"--tag {tag}: expected KEY=VALUE")
        if tags.setdefault(key, text) != text:
            raise OptionError(f"--tag {key} is given two values; a tag holds one")
    return tags
