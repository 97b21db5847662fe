"""Evo's objects that hold samples: pointsets, downhole intervals and downhole collections."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from geoschema.samples.sources.evo.downhole import read_collection, read_intervals
from geoschema.samples.sources.evo.pointset import read_pointset
from geoschema.samples.sources.evo.stored import Stored
from geoschema.samples.table import Table

_READERS: dict[str, Callable[[dict[str, Any], Stored], Table]] = {
    "pointset": read_pointset,
    "downhole-intervals": read_intervals,
    "downhole-collection": read_collection,
}


def read_evo(
    document: dict[str, Any], label: str, read_blob: Callable[[str], bytes]
) -> Table | None:
    """None for a document of any other kind."""
    for kind, reader in _READERS.items():
        if f"/objects/{kind}/" in str(document.get("schema")):
            return reader(document, Stored(label, kind, read_blob))
    return None
