"""The strict, immutable base of every model, and its way to and from JSON documents."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    ValidationError,
    ValidationInfo,
    model_serializer,
    model_validator,
)

from geoschema.errors import GeoschemaError, InvalidObjectError, OptionError
from geoschema.objects.json_values import freeze
from geoschema.objects.plain import bare_document as bare_document

# Contexts of validation. Unless it is lenient, a whole that contradicts itself is refused.
LENIENT = {"geoschema.lenient": True}
FROM_DOCUMENT = {"geoschema.document": True, **LENIENT}


@cache
def _optional_keys(model: type[BaseModel]) -> dict[str, str]:
    fields = model.model_fields.items()
    return {field.alias or name: name for name, field in fields if not field.is_required()}


@cache
def _aliases(model: type[BaseModel]) -> dict[str, str]:
    return {name: field.alias for name, field in model.model_fields.items() if field.alias}


def is_set(name: str, context: object) -> bool:
    """In a context that may be the caller's own, of any type."""
    return isinstance(context, dict) and context.get(name) is True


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
    # Required fields that may be null, which a dump with `exclude_none` leaves out.
    _nullable: ClassVar[tuple[str, ...]] = ()
    # What a dump may hold and a document may not.
    _dump_keys: ClassVar[tuple[str, ...]] = ()
    # The fields that may contradict each other. A change to no such field is not held against it.
    _interdependent: ClassVar[frozenset[str]] = frozenset()

    @model_validator(mode="before")
    @classmethod
    def _take_keys(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        if not is_set("geoschema.document", info.context):
            # A dump has the fields' own names unless it was asked for Evo's.
            aliases = {k: x for k, x in _aliases(cls).items() if k in given and x not in given}
            return dict.fromkeys(cls._nullable) | {aliases.get(k, k): x for k, x in given.items()}
        if any(key in given for key in cls._dump_keys):
            raise ValueError(
                "this is a Pydantic dump, not Evo's document; open it with model_validate"
            )
        # Python says "absent" with None, but a document must leave the field out.
        for key in _optional_keys(cls):
            if given.get(key, ...) is None:
                raise ValueError(f"{key} cannot be null; leave it out")
        return given

    @model_validator(mode="after")
    def _check_whole(self, info: ValidationInfo) -> Self:
        self._complete()
        if self._interdependent and not is_set("geoschema.lenient", info.context):
            self._check_consistent()
        return self

    def _complete(self) -> None:
        """What needs all the fields, and is done however leniently. It may raise ValueError."""

    def _check_consistent(self) -> None:
        """Raise ValueError where the `_interdependent` fields contradict each other."""

    # With a return type, Pydantic would describe the dump by that type and not by the fields.
    @model_serializer(mode="wrap")
    def _dump(self, dump: SerializerFunctionWrapHandler, info: SerializationInfo):  # type: ignore[no-untyped-def]
        document = dump(self)
        for key, name in _optional_keys(type(self)).items():
            unset = name in self._implicit and name not in self.model_fields_set
            if unset or getattr(self, name) is None:
                document.pop(key, None)
                document.pop(name, None)
        if not is_set("geoschema.document", info.context):
            self._add_content(document, info)
        return document

    def _add_content(self, dump: dict[str, Any], info: SerializationInfo) -> None:
        """What a dump holds and Evo's document does not."""

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """Parse a JSON document, as `json.load` or Evo's SDK gives it.

        Its numbers may contradict each other, so that a faulty file can be opened and repaired.
        """
        with explained(InvalidObjectError):
            return cls.model_validate(bare_document(document), context=FROM_DOCUMENT)

    def to_document(self) -> dict[str, Any]:
        """Evo's JSON document, as plain dicts and lists. Unlike a dump, it holds no table cells."""
        return self.model_dump(mode="json", by_alias=True, context=FROM_DOCUMENT)

    def replace(self, **changes: object) -> Self:
        """A checked copy with some fields changed. None removes an optional field."""
        return self._changed(changes)._checked_after(changes)

    def _changed(self, changes: Mapping[str, object]) -> Self:
        fields = type(self).model_fields
        kept = {
            name: getattr(self, name)
            for name in fields
            if name in self.model_fields_set or name not in self._implicit
        }
        given, keys = {**kept, **(self.model_extra or {}), **changes}, _aliases(type(self))
        with explained(OptionError):
            return self.model_validate(
                {keys.get(name, name): given[name] for name in given}, context=LENIENT
            )

    def _checked_after(self, changes: Mapping[str, object]) -> Self:
        names = {alias: name for name, alias in _aliases(type(self)).items()}
        if not self._interdependent.isdisjoint(names.get(key, key) for key in changes):
            try:
                self._check_consistent()
            except ValueError as error:
                raise OptionError(str(error)) from None
        return self


class Open(Frozen):
    """A part to which the published schema lets others add fields of their own."""

    model_config = ConfigDict(extra="allow")

    def _complete(self) -> None:
        object.__setattr__(self, "__pydantic_extra__", freeze(self.model_extra))
