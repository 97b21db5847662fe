"""What we add above START in a parameter file: the facts that gamv's own lines cannot hold.

They carry the hash of the output, so that they cease to count once gamv has replaced it.
"""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Sequence
from typing import Any

from pydantic import ConfigDict

from geoschema.errors import InputError
from geoschema.objects.evo.tables import GEOMETRY
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.frozen import Frozen
from geoschema.objects.json_values import Items
from geoschema.storage.json_reader import parse_json

MARK = "geoschema-1: "
KEEPS = ("name", "data_variance", "attribute", "domain", "distance_unit", "attribute_unit")


class Curve(Frozen):
    model_config = ConfigDict(allow_inf_nan=True)

    direction_type: str
    azimuth: float
    dip: float
    azimuth_tolerance: float
    dip_tolerance: float
    bandwidth: float = math.inf
    bandheight: float = math.inf
    start: Items[float]
    end: Items[float]


class Companion(Frozen):
    output: str
    fields: dict[str, str | float]
    gslib_rules: bool
    curves: Items[Curve]


def fingerprint(text: str) -> str:
    """The same whatever an editor or a copy to Windows does to blanks and line ends."""
    return hashlib.sha256(" ".join(text.split()).encode(errors="replace")).hexdigest()


def companion_line(obj: ExperimentalVariogram, output: str, *, gslib_rules: bool) -> str:
    fields = {name: getattr(obj, name) for name in (*KEEPS, "variogram_type")}
    curves: list[dict[str, Any]] = [
        {name: getattr(curve, name) for name in GEOMETRY}
        | {"start": curve.start.tolist(), "end": curve.end.tolist()}
        for curve in obj.directions
    ]
    return MARK + json.dumps(
        {
            "output": fingerprint(output),
            "fields": {name: value for name, value in fields.items() if value is not None},
            "gslib_rules": gslib_rules,
            "curves": curves,
        }
    )


def find_companion(heading: Sequence[str], label: str) -> Companion | None:
    for number, line in enumerate(heading, start=1):
        if line.startswith(MARK):
            try:
                document = parse_json(line.removeprefix(MARK).encode(errors="replace"))
                return Companion.from_document(document)
            except InputError as error:
                raise InputError(
                    f"{label}, line {number}: geoschema's line is damaged ({error}); convert again"
                ) from None
    return None
