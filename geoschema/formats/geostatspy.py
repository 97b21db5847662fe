"""GeostatsPy's dict: one or two 2-D structures in kb2d's meanings, live or as JSON."""

from __future__ import annotations

import json
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from geoschema.errors import InputError, warn
from geoschema.formats.gslib.structures import BOUNDED, numbers_of, structure_of
from geoschema.formats.shared.capability import Capability, holdable, in_dimensions
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.foreign_structures import contributes, imported
from geoschema.formats.shared.text_files import encoded, json_keys, read_json
from geoschema.objects.model.variogram import VariogramModel
from geoschema.text import listing

CAPABILITY = Capability("GeostatsPy", BOUNDED, max_structures=2)
_PARTS = ("it", "cc", "azi", "hmaj", "hmin")
_KEYS = ("nug", "nst", *(f"{name}{number}" for number in (1, 2) for name in _PARTS))
# GeostatsPy divides by the range of a structure that it is given, even one of no contribution.
_UNUSED = (1, 0.0, 0.0, 1.0, 1.0)


def holds_model(given: Mapping[Any, Any]) -> bool:
    return "nug" in given or "nst" in given


def _is_finite(value: Any) -> bool:
    """Unlike math.isfinite, it takes an integer of any size."""
    return bool(abs(value) < 1e300)


def model_from(given: Mapping[Any, Any], label: str = "the GeostatsPy dict") -> VariogramModel:
    def number(key: str) -> float:
        value = given.get(key)
        if isinstance(value, bool) or not isinstance(value, Real) or not _is_finite(value):
            found = f"{value!r:.40}" if key in given else "none"
            raise InputError(f"{label}: expected a number for {key}, found {found}")
        return float(value)

    if others := [str(key) for key in given if key not in _KEYS]:
        raise InputError(
            f"{label}: {listing(others)} would not be read; a 2-D dict has {', '.join(_KEYS)}"
        )
    if (count := number("nst")) not in (1, 2):
        raise InputError(f"{label}: expected an nst of 1 or 2, found {count:g}")
    if count == 1 and given.get("cc2"):
        warn(f"{label}: structure 2 is beyond nst, so it is ignored, as GeostatsPy does")
    structures = []
    for index in range(1, int(count) + 1):
        place = f"{label}, structure {index}"
        if contributes(place, number(f"cc{index}")):
            numbers = [number(f"{name}{index}") for name in _PARTS]
            structures.append(structure_of(numbers, place, place))
    return imported(label, structures, number("nug"))


def as_dict(model: VariogramModel, *, approximate: bool) -> dict[str, Any]:
    model = holdable(in_dimensions(model, 2), CAPABILITY, approximate=approximate)
    parts = [numbers_of(structure, 2) for structure in model.structures]
    rows = [(int(code), *first, *ranges) for code, first, ranges in parts]
    first, second, *_ = *rows, _UNUSED, _UNUSED
    return dict(zip(_KEYS, (model.nugget, max(len(rows), 1), *first, *second), strict=True))


def recognise(head: bytes) -> bool:
    return {"nug", "nst"} <= json_keys(head)


def read(path: Path) -> list[VariogramModel]:
    return [model_from(read_json(path), str(path)).replace(name=path.stem)]


def write(model: VariogramModel, path: Path, *, approximate: bool = False) -> dict[Path, bytes]:
    return {path: encoded([json.dumps(as_dict(model, approximate=approximate), indent=2)])}


FORMAT = Format("geostatspy", (VariogramModel,), recognise=recognise, read=read, write=write)
