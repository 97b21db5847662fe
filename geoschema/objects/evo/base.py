"""The fields that every Evo object has."""

from __future__ import annotations

from typing import Any, Self

from geoschema.objects.frozen import Frozen as Frozen
from geoschema.objects.frozen import Open as Open
from geoschema.objects.json_values import JsonObject, Tags, Uuid
from geoschema.objects.records.extension import Extension
from geoschema.objects.summary import Summary, html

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
        found = (self.extensions or {}).get(EXTENSION_KEY)
        # Kept with what it was parsed from, since Pydantic's copies bring it along.
        parsed: tuple[Any, Extension | None] = vars(self).get("_parsed", (None, None))
        if parsed[0] is not found:
            parsed = found, None if found is None else Extension.from_document(found)
            vars(self)["_parsed"] = parsed
        return parsed[1]

    def _with_record(self, **parts: Any) -> Self:
        """A copy with parts of `extensions.geoschema` replaced. Other extensions stay."""
        record = (self.record or Extension(version=1)).replace(**parts).to_document()
        return self.replace(extensions={**(self.extensions or {}), EXTENSION_KEY: record})

    def __str__(self) -> str:
        return repr(self)

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return html(self._summary())
