"""The strict, immutable base of every model, and its way to and from JSON documents."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    SerializerFunctionWrapHandler,
    ValidationError,
    ValidationInfo,
    model_serializer,
    model_validator,
)

from geoschema.errors import GeoschemaError, InvalidObjectError, OptionError
from geoschema.objects.json_values import freeze
from geoschema.objects.plain import bare_document as bare_document

FROM_DOCUMENT = {"document": True}


@cache
def _optional_keys(model: type[BaseModel]) -> dict[str, str]:
    fields = model.model_fields.items()
    return {field.alias or name: name for name, field in fields if not field.is_required()}


@contextmanager
def explained(kind: type[GeoschemaError]) -> Iterator[None]:
    """Turn Pydantic's report into one of our errors, which names the first bad field."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        place = "/".join(map(str, first["loc"]))
        cause = first["msg"].removeprefix("Value error, ")
        raise kind(f"{place}: {cause}" if place else cause) from None


class Frozen(BaseModel):
    model_config = ConfigDict(
        strict=True, frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True
    )

    # Fields whose default is the schema's: a document that left them out gets them left out.
    _implicit: ClassVar[frozenset[str]] = frozenset()

    @model_validator(mode="before")
    @classmethod
    def _refuse_null(cls, given: Any, info: ValidationInfo) -> Any:
        # Python says "absent" with None, but a document must leave the field out.
        if info.context and info.context.get("document") and isinstance(given, dict):
            for key in _optional_keys(cls):
                if given.get(key, ...) is None:
                    raise ValueError(f"{key} cannot be null; leave it out")
        return given

    @model_serializer(mode="wrap")
    def _omit_absent(self, dump: SerializerFunctionWrapHandler) -> Any:
        document = dump(self)
        for key, name in _optional_keys(type(self)).items():
            unset = name in self._implicit and name not in self.model_fields_set
            if unset or getattr(self, name) is None:
                document.pop(key, None)
                document.pop(name, None)
        return document

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """Parse a JSON document, as `json.load` or Evo's SDK gives it."""
        with explained(InvalidObjectError):
            return cls.model_validate(bare_document(document), context=FROM_DOCUMENT)

    def to_document(self) -> dict[str, Any]:
        """The JSON document, as plain dicts and lists."""
        return self.model_dump(mode="json", by_alias=True)

    def replace(self, **changes: object) -> Self:
        """A checked copy with some fields changed. None removes an optional field."""
        fields = type(self).model_fields
        kept = {
            name: getattr(self, name)
            for name in fields
            if name in self.model_fields_set or name not in self._implicit
        }
        given = {**kept, **(self.model_extra or {}), **changes}
        keys = {name: field.alias or name for name, field in fields.items()}
        with explained(OptionError):
            return self.model_validate({keys.get(name, name): given[name] for name in given})


class Open(Frozen):
    """A part to which the published schema lets others add fields of their own."""

    model_config = ConfigDict(extra="allow")

    @model_validator(mode="after")
    def _freeze_extras(self) -> Self:
        object.__setattr__(self, "__pydantic_extra__", freeze(self.model_extra))
        return self
