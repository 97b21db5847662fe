"""Field types that accept what JSON Schema accepts, and that cannot be changed afterwards."""

from __future__ import annotations

import math
import re
from typing import Annotated, Any, NoReturn, TypeVar
from uuid import UUID

from pydantic import AfterValidator, BeforeValidator, Field, Strict

from geoschema.objects.plain import UUID_PATTERN

Item = TypeVar("Item")


def _refuse(*_: object, **__: object) -> NoReturn:
    raise TypeError("geoschema objects are immutable; make a changed copy with .replace()")


class FrozenDict(dict[str, Any]):
    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


class FrozenList(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenList, (list(self),)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))


def freeze(value: Any) -> Any:
    """An immutable deep copy of a JSON value. Anything that JSON cannot hold is a ValueError."""
    if isinstance(value, dict):
        if not all(isinstance(key, str) for key in value):
            raise ValueError("keys must be text")
        return FrozenDict({key: freeze(item) for key, item in value.items()})
    if isinstance(value, list | tuple):
        return FrozenList(map(freeze, value))
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    raise ValueError(f"JSON cannot hold {value!r:.40}")


def _whole(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Input should be an integer")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _uuid_text(value: Any) -> Any:
    return str(value) if isinstance(value, UUID) else value


def _uuid(text: str) -> str:
    if not re.fullmatch(UUID_PATTERN, text):
        raise ValueError("Input should be a UUID")
    return text


def is_date_time(text: str) -> bool:
    from rfc3339_validator import validate_rfc3339

    return bool(validate_rfc3339(text.upper()))


def _date_time(text: str) -> str:
    if not is_date_time(text):
        raise ValueError("Input should be an RFC 3339 date and time")
    return text


def _uri(text: str) -> str:
    from rfc3986_validator import validate_rfc3986

    if not validate_rfc3986(text, rule="URI"):
        raise ValueError("Input should be a URI")
    return text


def _formatted(name: str) -> Any:
    return Field(json_schema_extra={"format": name})


# JSON Schema counts 5.0 as an integer.
WHOLE = BeforeValidator(_whole)
Integer = Annotated[int, WHOLE]
Count = Annotated[int, Field(ge=0), WHOLE]
# Only the first bad item is explained, since a long list may hold nothing else.
Items = Annotated[tuple[Item, ...], Strict(False), Field(fail_fast=True)]
JsonObject = Annotated[dict[str, Any], AfterValidator(freeze)]
Tags = Annotated[dict[str, str], AfterValidator(freeze)]
Uuid = Annotated[str, BeforeValidator(_uuid_text), AfterValidator(_uuid), _formatted("uuid")]
DateTime = Annotated[str, AfterValidator(_date_time), _formatted("date-time")]
Uri = Annotated[str, AfterValidator(_uri), _formatted("uri")]
