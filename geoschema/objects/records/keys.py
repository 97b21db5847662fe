"""Where in `extensions` a record is stored.

The first release rejects a field of `extensions.geoschema` that it does not know, and passes over
other extensions. So every later field goes under a second key, at the same place in the same tree.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

EXTENSION_KEY = "geoschema"
ADDITIONS_KEY = "geoschema_additions"


def _fields(names: str, **parts: object) -> dict[str, Any]:
    return dict.fromkeys(names.split()) | parts


_DISTANCE = _fields("name radius p ranges rotation label")
# This never changes. None stands for a field that is stored whole.
_FIRST_RELEASE = _fields(
    "version",
    estimate=_fields(
        "estimator rules dimensions value value2 transform cutoff category coincident_pairs",
        distance=_DISTANCE,
        planes=_fields("row normal"),
        surface=_fields("normal sectors"),
        sources=_fields("file sha256 reading domain rows_read rows_used sample seed"),
        sums=_fields("means terms"),
    ),
    fit=_fields(
        "model weights anisotropy error relative_error lags parameters rows measure transform "
        "cutoff category constraints undetermined cautions",
        distance=_DISTANCE,
        runners_up=_fields("model error parameters"),
    ),
)


def _split(part: Any, known: dict[str, Any] | None) -> tuple[Any, Any]:
    """What the first release knows of a part, and the rest, which is empty if there is none."""
    if known is None:
        return part, {}
    if isinstance(part, list):
        halves = [_split(item, known) for item in part]
        added = [rest for _, rest in halves]
        return [first for first, _ in halves], added if any(added) else {}
    first: dict[str, Any] = {}
    rest: dict[str, Any] = {}
    for name, value in part.items():
        if name in known:
            first[name], more = _split(value, known[name])
            rest |= {name: more} if more else {}
        elif value != []:
            rest[name] = value
    return first, rest


def _joined(first: Any, rest: Any) -> Any:
    if isinstance(first, dict) and isinstance(rest, dict):
        return rest | {name: _joined(value, rest.get(name)) for name, value in first.items()}
    if isinstance(first, list) and isinstance(rest, list) and len(first) == len(rest):
        return [_joined(*pair) for pair in zip(first, rest, strict=True)]
    return first


def record_in(extensions: Mapping[str, Any] | None) -> Any:
    """The whole record as one document, or None where there is none."""
    stored = extensions or {}
    return _joined(stored.get(EXTENSION_KEY), stored.get(ADDITIONS_KEY))


def without_record(extensions: Mapping[str, Any] | None) -> dict[str, Any]:
    """Other people's extensions."""
    ours = (EXTENSION_KEY, ADDITIONS_KEY)
    return {key: value for key, value in (extensions or {}).items() if key not in ours}


def record_extensions(record: dict[str, Any]) -> dict[str, Any]:
    """The extensions that store a record's document."""
    first, rest = _split(record, _FIRST_RELEASE)
    return {EXTENSION_KEY: first} | ({ADDITIONS_KEY: rest} if rest else {})
