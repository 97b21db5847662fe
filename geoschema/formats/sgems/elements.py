"""XML elements that know their lines. No entity is ever expanded."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from geoschema.errors import InputError
from geoschema.formats.shared.text_files import number_in, read_text
from geoschema.text import quoted


@dataclass
class Element:
    place: str
    tag: str
    attributes: dict[str, str]
    children: list[Element] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.texts).strip()

    def number(self, name: str) -> float:
        text = self.attributes.get(name)
        value = None if text is None else number_in(text.strip())
        if value is None:
            found = "nothing" if text is None else quoted(text)
            raise InputError(f"{self.place}: expected a number for {name}, found {found}")
        return value

    def child(self, tag: str) -> Element:
        found = [child for child in self.children if child.tag == tag]
        if len(found) != 1:
            raise InputError(f"{self.place}: expected one <{tag}> in here, found {len(found)}")
        return found[0]


def elements_in(path: Path) -> list[Element]:
    parser = expat.ParserCreate("utf-8")
    elements: list[Element] = []
    parents: list[Element] = []

    def place() -> str:
        return f"{path}, line {parser.CurrentLineNumber}"

    def start(tag: str, attributes: dict[str, str]) -> None:
        elements.append(Element(place(), tag, attributes))
        if parents:
            parents[-1].children.append(elements[-1])
        parents.append(elements[-1])

    def refuse(*_: object) -> NoReturn:
        raise InputError(f"{place()}: entities are never expanded; remove the DOCTYPE")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: parents.pop()
    parser.CharacterDataHandler = lambda text: parents[-1].texts.append(text)
    parser.StartDoctypeDeclHandler = refuse
    try:
        parser.Parse(read_text(path).encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {error.lineno}: expected well-formed XML; "
            f"{expat.ErrorString(error.code)}"
        ) from None
    return elements
