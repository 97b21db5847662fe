"""The keywords of `read_samples` that concern drillholes, checked before any file is opened."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from geoschema.errors import OptionError
from geoschema.numerals import plain_number
from geoschema.samples.labels import label_of
from geoschema.text import flag_of

METHODS = ("minimum-curvature", "balanced-tangent", "tangent")
DOWNWARD = {"positive-down": 1, "negative-down": -1}
PARTS = {
    "collar": ("hole", "x", "y", "z", "azimuth", "dip"),
    "survey": ("hole", "depth", "azimuth", "dip"),
}
_NEEDS = {
    "survey": "collar",
    "collar_columns": "collar",
    "collar_sheet": "collar",
    "survey_columns": "survey",
    "survey_sheet": "survey",
    "min_assayed": "composite",
}


@dataclass(frozen=True, eq=False)
class DrillholeOptions:
    collar: Any = None
    survey: Any = None
    collar_columns: Mapping[str, str] | None = None
    survey_columns: Mapping[str, str] | None = None
    collar_sheet: str | int | None = None
    survey_sheet: str | int | None = None
    collection: str | None = None
    desurvey: str | None = None
    dip_sign: str | None = None
    composite: float | None = None
    min_assayed: float | None = None
    skip_faulty_holes: bool | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> DrillholeOptions:
        found = {field.name: given.get(field.name) for field in fields(cls)}
        for name, needed in _NEEDS.items():
            if found[name] is not None and found[needed] is None:
                raise OptionError(f"{flag_of(name)} applies only with {flag_of(needed)}")
        checked: dict[str, Any] = {
            "collar_columns": _columns("collar", found["collar_columns"]),
            "survey_columns": _columns("survey", found["survey_columns"]),
            "desurvey": _choice("desurvey", found["desurvey"], METHODS),
            "dip_sign": _choice("dip_sign", found["dip_sign"], tuple(DOWNWARD)),
            "composite": _length(found["composite"]),
            "min_assayed": _share(found["min_assayed"]),
            "skip_faulty_holes": True if found["skip_faulty_holes"] else None,
        }
        return cls(**found | checked)

    @property
    def recorded(self) -> dict[str, Any]:
        """Those that were given, but for the tables, which are recorded by their hashes."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        return {name: value for name, value in given.items() if name not in PARTS}


def _choice(name: str, given: Any, choices: tuple[str, ...]) -> str | None:
    if given is None:
        return None
    if (choice := str(given).replace("_", "-")) not in choices:
        raise OptionError(f"{flag_of(name)} must be one of {', '.join(choices)}, not {given!r:.40}")
    return choice


def _columns(table: str, given: Any) -> dict[str, str] | None:
    if given is None:
        return None
    pairs = given.items() if isinstance(given, Mapping) else _pairs(str(given))
    named = {label_of(part).lower(): label_of(column) for part, column in pairs}
    if not all(named.values()) or not set(named) <= set(PARTS[table]):
        raise OptionError(
            f"expected --{table}-columns PART=COL,... with parts among "
            f"{', '.join(PARTS[table])}, not {given!r:.80}"
        )
    return named


def _pairs(text: str) -> list[tuple[str, str]]:
    return [pair.partition("=")[::2] for pair in text.split(",")]


def _number(given: Any) -> float:
    number: Any = plain_number(given) if isinstance(given, str) else given
    real = isinstance(number, numbers.Real) and not isinstance(number, bool)
    return float(number) if real else math.nan


def _length(given: Any) -> float | None:
    if given is not None and not 0 < _number(given) < math.inf:
        raise OptionError(f"--composite must be a length above zero, not {given!r:.40}")
    return None if given is None else _number(given)


def _share(given: Any) -> float | None:
    if given is None:
        return None
    percent = isinstance(given, str) and given.strip().endswith("%")
    share = _number(given.strip()[:-1]) / 100 if percent else _number(given)
    if not 0 <= share <= 1:
        raise OptionError(f"--min-assayed must be a share such as 0.5 or 50%, not {given!r:.40}")
    return share
