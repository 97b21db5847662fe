"""Telling the user what a target has no place for."""

from __future__ import annotations

from collections.abc import Collection

from geoschema.errors import warn
from geoschema.formats.shared.interface import Variogram
from geoschema.objects.experimental.variogram import ExperimentalVariogram

METADATA = (
    "name",
    "uuid",
    "description",
    "domain",
    "attribute",
    "data_variance",
    "distance_unit",
    "attribute_unit",
    "modelling_space",
    "tags",
    "lineage",
    "extensions",
    "attributes",
)


def _has(obj: Variogram, field: str) -> bool:
    if field == "attributes" and isinstance(obj, ExperimentalVariogram):
        return bool(obj.directions_table.attributes or obj.lags_table.attributes)
    return getattr(obj, field, None) not in (None, "", {})


def report_dropped(obj: Variogram, target: str, keeps: Collection[str]) -> None:
    dropped = [field for field in METADATA if field not in keeps and _has(obj, field)]
    if dropped:
        warn(f"{target} has no place for {', '.join(dropped)}; left out")
