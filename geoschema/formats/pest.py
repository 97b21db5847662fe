"""The structure files of PEST and pyEMU: 2-D models, each made of named variograms."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from geoschema.errors import InputError, note, warn
from geoschema.formats.shared.capability import Capability, holdable, in_dimensions
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import (
    Counterpart,
    Vocabulary,
    at,
    contributes,
    imported,
    in_plan,
    level_ellipsoid,
)
from geoschema.formats.shared.text_files import decoded, encoded, figure, number_in, read_text
from geoschema.objects.model.structure import Structure
from geoschema.objects.model.variogram import VariogramModel
from geoschema.text import quoted

_VOCABULARY = Vocabulary(
    Counterpart("1", "spherical"),
    Counterpart("2", "exponential", 1 / 3),
    Counterpart("3", "gaussian", 3**-0.5),
)
CAPABILITY = Capability("PEST", _VOCABULARY.shapes, nugget_alone=False)
_KEYWORDS = {
    "STRUCTURE": ("NUGGET", "TRANSFORM", "NUMVARIOGRAM", "VARIOGRAM", "MEAN", "MAXPOWERVAR"),
    "VARIOGRAM": ("VARTYPE", "BEARING", "A", "ANISOTROPY"),
}
_TAG = "pest_transform"
_SIGN = re.compile(
    r"^[ \t]*(end[ \t]+structure|(numvariogram|vartype)[ \t]+\d)", re.IGNORECASE | re.M
)


@dataclass
class _Block:
    place: str
    kind: str
    name: str
    # The place and the word of each keyword. A structure's variograms are "VARIOGRAM name".
    entries: dict[str, tuple[str, str]] = field(default_factory=dict)

    def number(self, keyword: str, default: float | None = None) -> float:
        if keyword not in self.entries:
            if default is None:
                raise InputError(f"{self.place}: expected a line {keyword} in this {self.kind}")
            return default
        place, word = self.entries[keyword]
        if (number := number_in(word)) is None:
            raise InputError(f"{place}: expected a number after {keyword}, found {quoted(word)}")
        return number

    def add(self, place: str, words: list[str]) -> None:
        keyword, known = words[0].upper(), _KEYWORDS[self.kind]
        if keyword not in known:
            raise InputError(
                f"{place}: expected {', '.join(known)} or END {self.kind}, found {quoted(words[0])}"
            )
        usage = "VARIOGRAM name contribution" if keyword == "VARIOGRAM" else f"{keyword} value"
        if len(words) != len(usage.split()):
            raise InputError(f"{place}: expected '{usage}', found {quoted(' '.join(words))}")
        key = " ".join([keyword, *map(str.lower, words[1:-1])])
        if key in self.entries:
            raise InputError(f"{place}: {quoted(key)} is given twice in this {self.kind}")
        self.entries[key] = place, words[-1]


def _blocks(path: Path) -> Iterator[_Block]:
    block = None
    for number, line in enumerate(read_text(path).split("\n"), start=1):
        place, words = f"{path}, line {number}", line.partition("#")[0].strip("\x1a").split()
        if not words:
            continue
        if block is None:
            if words[0].upper() not in _KEYWORDS or len(words) != 2:
                raise InputError(
                    f"{place}: expected STRUCTURE or VARIOGRAM and a name, found {quoted(line)}"
                )
            block = _Block(place, words[0].upper(), words[1])
        elif " ".join(words).upper() in ("END", f"END {block.kind}"):
            yield block
            block = None
        else:
            block.add(place, words)
    if block is not None:
        raise InputError(f"{block.place}: expected END {block.kind}, but the file ends")


def recognise(head: bytes) -> bool:
    return bool(_SIGN.search(decoded(head)))


def read(path: Path) -> list[VariogramModel]:
    blocks = list(_blocks(path))
    variograms: dict[str, _Block] = {}
    for block in (block for block in blocks if block.kind == "VARIOGRAM"):
        first = variograms.setdefault(block.name.lower(), block)
        # pyEMU writes a variogram again for each structure that uses it.
        if any(first.number(key, 0) != block.number(key, 0) for key in _KEYWORDS["VARIOGRAM"]):
            raise InputError(f"{block.place}: another VARIOGRAM has this name; rename one")
    models = [_model(block, variograms) for block in blocks if block.kind == "STRUCTURE"]
    if not models:
        raise InputError(f"{path}: expected a STRUCTURE, which gives the nugget and contributions")
    return models


def _model(block: _Block, variograms: dict[str, _Block]) -> VariogramModel:
    used = [key for key in block.entries if key.startswith("VARIOGRAM ")]
    if block.number("NUMVARIOGRAM") != len(used):
        place, word = block.entries["NUMVARIOGRAM"]
        raise InputError(f"{place}: expected {word} lines VARIOGRAM, found {len(used)}")
    structures = []
    for key in used:
        place, name = block.entries[key][0], key.split()[1]
        if name not in variograms:
            raise InputError(f"{place}: the file has no VARIOGRAM block named {quoted(name)}")
        if contributes(place, block.number(key)):
            structures.append(_structure(variograms[name], place, block.number(key)))
    place, transform = block.entries.get("TRANSFORM", (block.place, "none"))
    if transform.lower() not in ("none", "log"):
        raise InputError(f"{place}: expected the TRANSFORM log or none, found {quoted(transform)}")
    tags = {_TAG: "log"} if transform.lower() == "log" else None
    if tags:
        note(f"{place}: this is a model of base-10 logarithms, as its tag {_TAG} records")
    if "MEAN" in block.entries:
        note(f"{block.entries['MEAN'][0]}: a variogram model has no place for the mean; left out")
    return imported(block.place, structures, block.number("NUGGET", 0), name=block.name, tags=tags)


def _structure(block: _Block, place: str, contribution: float) -> Structure:
    code, length = f"{block.number('VARTYPE'):g}", block.number("A")
    ratio, bearing = block.number("ANISOTROPY", 1), block.number("BEARING", 0)
    if code not in _VOCABULARY.codes:
        why = "; the meaning of A in a power variogram is unconfirmed" if code == "4" else ""
        raise InputError(
            f"{block.entries['VARTYPE'][0]}: expected a VARTYPE of 1, 2 or 3, found {code}{why}"
        )
    if min(length, ratio) <= 0:
        raise InputError(f"{block.place}: expected A and ANISOTROPY above 0")
    with at(place):
        ellipsoid = level_ellipsoid(bearing, length, length / ratio)
        return _VOCABULARY.ours(code, contribution, ellipsoid)


def write(model: VariogramModel, path: Path, *, approximate: bool = False) -> dict[Path, bytes]:
    of_logarithms = model._provenance.preparation.transform == "log"
    model = holdable(in_dimensions(model, 2), CAPABILITY, approximate=approximate)
    assert isinstance(model.nugget, float)
    if of_logarithms:
        warn(
            "this is a model of natural logarithms, and PEST's TRANSFORM log has base 10; "
            f"it is written as TRANSFORM none, so divide its sills by {math.log(10) ** 2:.4f} "
            "if you change that"
        )
    # PEST's programs have little room for a name.
    name = re.sub("[^A-Za-z0-9]+", "_", model.name)[:10].strip("_") or "model"
    parts = {
        f"{name[:7]}_{number}": _VOCABULARY.theirs(structure)
        for number, structure in enumerate(model.structures, start=1)
    }
    lines = [
        f"STRUCTURE {name}",
        f"  NUGGET {figure(model.nugget)}",
        f"  TRANSFORM {'log' if (model.tags or {}).get(_TAG) == 'log' else 'none'}",
        f"  NUMVARIOGRAM {len(parts)}",
        *(f"  VARIOGRAM {label} {figure(part.contribution)}" for label, part in parts.items()),
        "END STRUCTURE",
    ]
    for label, part in parts.items():
        bearing, along, across = in_plan(part.ellipsoid)
        lines += ["", f"VARIOGRAM {label}", f"  VARTYPE {part.code}"]
        lines += [f"  BEARING {figure(bearing)}", f"  A {figure(along)}"]
        lines += [f"  ANISOTROPY {figure(along / across)}", "END VARIOGRAM"]
    return {path: encoded(lines)}


FORMAT = Format("pest", (VariogramModel,), recognise=recognise, read=read, write=write)
