"""SGeMS's XML model: a file of its own, or an element of an algorithm's parameters."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from geoschema.errors import InputError
from geoschema.formats.sgems.elements import Element, elements_in
from geoschema.formats.shared.capability import Capability, holdable
from geoschema.formats.shared.coregionalisation import CoregionalTerm, models_of
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Vocabulary,
    at,
    contributes,
    gslib_ellipsoid,
    gslib_rotation,
)
from geoschema.formats.shared.text_files import decoded, encoded, figure
from geoschema.geometry.ellipsoid import longest_first
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel

_VOCABULARY = Vocabulary(
    Counterpart("Spherical", "spherical"),
    Counterpart("Exponential", "exponential"),
    Counterpart("Gaussian", "gaussian"),
)
CAPABILITY = Capability("SGeMS", _VOCABULARY.shapes)
_RANGES, _ANGLES = ("max", "medium", "min"), ("x", "y", "z")
_COKRIGING = re.compile("Variogram_C([12])([12])")


def recognise(head: bytes) -> bool:
    text = decoded(head).lstrip()
    return text.startswith("<") and bool(re.search("structures_count|<structure_1", text))


def read(path: Path, *, matrix: bool = False) -> list[VariogramModel]:
    elements = elements_in(path)
    roots = [element for element in elements if "structures_count" in element.attributes]
    terms = list(map(_term, roots or elements[:1]))
    # An algorithm's parameters hold a blank model for each option that is not in use.
    used = [term for term in terms if term.structures or term.nugget] or terms[:1]
    if len(used) == 1:
        used = [replace(used[0], name=path.stem)]
    return models_of(used, path.stem, matrix=matrix)


def _term(root: Element) -> CoregionalTerm:
    pair = _COKRIGING.fullmatch(root.tag)
    variables = tuple(map(int, pair.groups())) if pair else ()
    structures = list(_structures(root, cross=len(set(variables)) == 2))
    return CoregionalTerm(root.place, root.tag, root.number("nugget"), structures, variables)


def _structures(root: Element, *, cross: bool) -> Iterator[tuple[float, Structure]]:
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
            amount = abs(contribution) if cross else contribution
            yield contribution, _VOCABULARY.ours(code, amount, ellipsoid)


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
