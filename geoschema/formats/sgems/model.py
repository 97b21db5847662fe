"""SGeMS's XML model: a file of its own, or an element of an algorithm's parameters."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from geoschema.errors import InputError
from geoschema.formats.shared.capability import Capability, holdable
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Foreign,
    Vocabulary,
    at,
    contributes,
    gslib_ellipsoid,
    gslib_rotation,
    imported,
)
from geoschema.formats.shared.text_files import decoded, encoded, figure, number_in, read_text
from geoschema.geometry.ellipsoid import longest_first
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.text import quoted

_VOCABULARY = Vocabulary(
    Counterpart("Spherical", "spherical"),
    Counterpart("Exponential", "exponential"),
    Counterpart("Gaussian", "gaussian"),
)
CAPABILITY = Capability("SGeMS", _VOCABULARY.shapes)
_RANGES, _ANGLES = ("max", "medium", "min"), ("x", "y", "z")


@dataclass
class _Element:
    """Unlike ElementTree's, it knows its line."""

    place: str
    tag: str
    attributes: dict[str, str]
    children: list[_Element] = field(default_factory=list)

    def number(self, name: str) -> float:
        text = self.attributes.get(name)
        value = None if text is None else number_in(text.strip())
        if value is None:
            found = "nothing" if text is None else quoted(text)
            raise InputError(f"{self.place}: expected a number for {name}, found {found}")
        return value

    def child(self, tag: str) -> _Element:
        found = [child for child in self.children if child.tag == tag]
        if len(found) != 1:
            raise InputError(f"{self.place}: expected one <{tag}> in here, found {len(found)}")
        return found[0]


def _elements(path: Path) -> list[_Element]:
    parser = expat.ParserCreate("utf-8")
    elements: list[_Element] = []
    parents: list[_Element] = []

    def place() -> str:
        return f"{path}, line {parser.CurrentLineNumber}"

    def start(tag: str, attributes: dict[str, str]) -> None:
        elements.append(_Element(place(), tag, attributes))
        if parents:
            parents[-1].children.append(elements[-1])
        parents.append(elements[-1])

    def refuse(*_: object) -> NoReturn:
        raise InputError(f"{place()}: entities are never expanded; remove the DOCTYPE")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: parents.pop()
    parser.StartDoctypeDeclHandler = refuse
    try:
        parser.Parse(read_text(path).encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {error.lineno}: expected well-formed XML; "
            f"{expat.ErrorString(error.code)}"
        ) from None
    return elements


def recognise(head: bytes) -> bool:
    text = decoded(head).lstrip()
    return text.startswith("<") and bool(re.search("structures_count|<structure_1", text))


def read(path: Path) -> list[VariogramModel]:
    elements = _elements(path)
    roots = [element for element in elements if "structures_count" in element.attributes]
    parts = [
        (root, list(_structures(root)), root.number("nugget")) for root in roots or elements[:1]
    ]
    # An algorithm's parameters hold a blank model for each option that is not in use.
    used = [
        (root, structures, nugget) for root, structures, nugget in parts if structures or nugget
    ]
    return [
        imported(root.place, structures, nugget, name=path.stem if len(used) < 2 else root.tag)
        for root, structures, nugget in used or parts
    ]


def _structures(root: _Element) -> Iterator[Structure]:
    count = root.number("structures_count")
    found = sum(child.tag.startswith("structure_") for child in root.children)
    if count != found:
        raise InputError(f"{root.place}: expected {count:g} structures, found {found}")
    for number in range(1, found + 1):
        element = root.child(f"structure_{number}")
        contribution = element.number("contribution")
        if not contributes(element.place, contribution):
            continue
        ranges, angles = element.child("ranges"), element.child("angles")
        lengths = [ranges.number(name) for name in _RANGES]
        with at(ranges.place):
            ellipsoid = gslib_ellipsoid(ranges.place, lengths, [angles.number(n) for n in _ANGLES])
        if lengths[0] < max(lengths):
            raise InputError(
                f"{ranges.place}: expected max to be the longest range, since SGeMS distorts "
                "the curve otherwise; reorder the axes"
            )
        with at(element.place):
            code = element.attributes.get("type", "").strip()
            yield _VOCABULARY.ours(Foreign(code, contribution, ellipsoid, None))


def write(model: VariogramModel, path: Path, *, approximate: bool = False) -> dict[Path, bytes]:
    model = holdable(model, CAPABILITY, approximate=approximate)
    assert isinstance(model.nugget, float)
    nugget, count = figure(model.nugget), len(model.structures)
    lines = [f'<variogram_model nugget="{nugget}" structures_count="{count}">']
    for number, structure in enumerate(model.structures, start=1):
        part = _VOCABULARY.theirs(structure)
        # SGeMS scales lags by the longest range but evaluates with the first.
        ellipsoid = longest_first(part.ellipsoid)
        lines += [
            f'  <structure_{number} contribution="{figure(part.contribution)}" type="{part.code}">',
            f"    <ranges {_attributes(_RANGES, ellipsoid.ranges)}/>",
            f"    <angles {_attributes(_ANGLES, gslib_rotation(ellipsoid))}/>",
            f"  </structure_{number}>",
        ]
    return {path: encoded([*lines, "</variogram_model>"])}


def _attributes(names: tuple[str, ...], values: tuple[float, ...]) -> str:
    return " ".join(f'{name}="{figure(value)}"' for name, value in zip(names, values, strict=True))


FORMAT = Format(
    "sgems", (VariogramModel,), suffixes=(".xml",), recognise=recognise, read=read, write=write
)
