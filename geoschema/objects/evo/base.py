"""The fields that every Evo object has."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self

from geoschema.objects.frozen import Frozen as Frozen
from geoschema.objects.frozen import Open as Open
from geoschema.objects.json_values import JsonObject, Tags, Uuid

if TYPE_CHECKING:
    from geoschema.objects.records.extension import Extension

EXTENSION_KEY = "geoschema"


class EvoObject(Frozen):
    name: str
    uuid: Uuid | None
    description: str | None = None
    extensions: JsonObject | None = None
    tags: Tags | None = None

    @property
    def record(self) -> Extension | None:
        """How geoschema made it (`extensions.geoschema`). None for other tools' objects."""
        from geoschema.objects.records.extension import Extension

        found = (self.extensions or {}).get(EXTENSION_KEY)
        return None if found is None else Extension.from_document(found)

    def _with_record(self, **parts: Any) -> Self:
        """A copy with parts of `extensions.geoschema` replaced. Other extensions stay."""
        from geoschema.objects.records.extension import Extension

        record = (self.record or Extension(version=1)).replace(**parts).to_document()
        return self.replace(extensions={**(self.extensions or {}), EXTENSION_KEY: record})

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        from geoschema.objects.summary import html

        return html(self)
