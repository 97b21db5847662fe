"""Field types that take the symbol of one of Evo's units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from geoschema.objects.evo.published import symbols, unit_hint


@dataclass(frozen=True)
class _Symbols:
    category: str | None

    def _check(self, unit: str) -> str:
        if unit not in symbols(self.category):
            hint = unit_hint(unit, symbols(self.category))
            raise ValueError(f"{unit!r} is not a unit that Evo allows here. {hint}".strip())
        return unit

    def __get_pydantic_core_schema__(self, source: Any, build: GetCoreSchemaHandler) -> CoreSchema:
        text = build(source)
        name = f"{(self.category or '').title()}Unit"
        return core_schema.no_info_after_validator_function(self._check, text, ref=name)

    def __get_pydantic_json_schema__(self, _: CoreSchema, __: GetJsonSchemaHandler) -> Any:
        return {"type": "string", "enum": list(symbols(self.category))}


Unit = Annotated[str, _Symbols(None)]
LengthUnit = Annotated[str, _Symbols("length")]
TimeUnit = Annotated[str, _Symbols("time")]
