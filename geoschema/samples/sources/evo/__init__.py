"""Evo's objects that hold samples: pointsets, downhole intervals and downhole collections."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from geoschema.samples.sources.evo.downhole import read_collection, read_intervals
from geoschema.samples.sources.evo.stored import StoredObject
from geoschema.samples.table import Table


def _pointset(document: dict[str, Any], stored: StoredObject) -> Table:
    with stored.reading("the coordinates"):
        locations = document["locations"]
        x, y, z = stored.columns(locations["coordinates"])
    return stored.located(stored.table(locations, len(x), "point"), [x, y, z], document)


_READERS: dict[str, Callable[[dict[str, Any], StoredObject], Table]] = {
    "pointset": _pointset,
    "downhole-intervals": read_intervals,
    "downhole-collection": read_collection,
}


def read_evo(
    document: dict[str, Any], label: str, read_blob: Callable[[str], bytes]
) -> Table | None:
    """None for a document of any other kind."""
    for kind, reader in _READERS.items():
        if f"/objects/{kind}/" in str(document.get("schema")):
            return reader(document, StoredObject(label, kind, read_blob))
    return None
