"""Evo's pointset: coordinates, and attributes of one value a point."""

from __future__ import annotations

from typing import Any

from geoschema.samples.sources.evo.stored import Stored
from geoschema.samples.table import Table


def read_pointset(document: dict[str, Any], stored: Stored) -> Table:
    with stored.reading("the coordinates"):
        locations = document["locations"]
        x, y, z = stored.columns(locations["coordinates"])
    return stored.located(stored.table(locations, len(x), "point"), [x, y, z], document)
