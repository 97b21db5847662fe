"""Evo's descriptive fields, for the objects that a command makes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, TypedDict

from geoschema.errors import OptionError
from geoschema.options.definition import Group, grouped, option


class LabelKeywords(TypedDict, total=False):
    name: str | None
    description: str | None
    domain: str | None
    distance_unit: str | None
    attribute_unit: str | None
    tags: Mapping[str, str] | None


def _checked_text(name: str, given: object) -> str:
    if not isinstance(given, str):
        raise OptionError(f"{name} must be text, not {given!r:.60}")
    return given


def _text(name: str, metavar: str | None, help: str) -> Any:
    return option(metavar, help, check=partial(_checked_text, name))


def _checked_tags(given: object) -> dict[str, str] | None:
    if not isinstance(given, Mapping) or not all(
        isinstance(text, str) for text in (*given, *given.values())
    ):
        raise OptionError("tags must map text to text")
    return dict(given) or None


def _parsed_tags(given: Sequence[str]) -> dict[str, str]:
    tags: dict[str, str] = {}
    for tag in given:
        key, equals, text = tag.partition("=")
        if not (key and equals):
            raise OptionError(f"--tag {tag}: expected KEY=VALUE")
        if tags.setdefault(key, text) != text:
            raise OptionError(f"--tag {key} is given two values; a tag holds one")
    return tags


@grouped
class Labels(Group):
    """The fields that say what an object is of. None of them changes a number."""

    heading = "Labels of the object"

    name: str | None = _text(
        "name", None, "The object's name. Default: from the variable and the file."
    )
    description: str | None = _text("description", None, "The object's description.")
    domain: str | None = _text(
        "domain", None, "The object's domain. It selects no rows; --where does."
    )
    distance_unit: str | None = _text("distance_unit", "UNIT", "Such as m or ft.")
    attribute_unit: str | None = _text("attribute_unit", "UNIT", "Such as % or g/t.")
    tags: dict[str, str] | None = option(
        "KEY=VALUE", "Repeatable.", list, check=_checked_tags, parse=_parsed_tags, flag="--tag"
    )
