"""Attributes of the five scalar kinds, from arrays and back."""

from __future__ import annotations

from typing import Any

from geoschema.deferred import ArrayLike, NDArray, np, pa
from geoschema.errors import OptionError
from geoschema.objects.evo import attributes
from geoschema.objects.evo import blob_references as stored
from geoschema.objects.evo.attributes import Attribute
from geoschema.objects.evo.tables import type_name


def _column(kind: type[stored.Column], values: pa.Array, **fields: object) -> Any:
    return kind.holding(pa.table({"data": values}), data_type=type_name(values.type), **fields)


def _category(common: dict[str, Any], labels: pa.Array) -> Attribute:
    coded = labels.cast(pa.string()).dictionary_encode()
    keys = pa.array(range(len(coded.dictionary)), pa.int32())
    lookup = pa.table({"key": keys, "value": coded.dictionary})
    return attributes.CategoryAttribute(
        **common,
        attribute_type="category",
        values=_column(stored.IntegerColumn, coded.indices.fill_null(-1), width=1),
        table=stored.Lookup.holding(lookup, keys_data_type="int32", values_data_type="string"),
        nan_description=attributes.MissingCodes(values=(-1,)),
    )


def _attribute(name: str, array: pa.Array, categorical: bool) -> Attribute:
    common: dict[str, Any] = {"name": name, "key": name}
    if categorical or pa.types.is_dictionary(array.type):
        return _category(common, array)
    if pa.types.is_boolean(array.type):
        values = _column(stored.BoolColumn, array)
        return attributes.BoolAttribute(**common, attribute_type="bool", values=values)
    if pa.types.is_floating(array.type):
        return attributes.ScalarAttribute(
            **common,
            attribute_type="scalar",
            values=_column(stored.FloatColumn, array.cast(pa.float64()), width=1),
            nan_description=attributes.MissingNumbers(values=()),
        )
    if pa.types.is_integer(array.type):
        return attributes.IntegerAttribute(
            **common,
            attribute_type="integer",
            values=_column(stored.IntegerColumn, array.cast(pa.int64()), width=1),
            nan_description=attributes.MissingCodes(values=()),
        )
    if type_name(array.type) != "string":
        raise TypeError(f"got {array.type}")
    values = _column(stored.StringColumn, array.cast(pa.string()))
    return attributes.StringAttribute(**common, attribute_type="string", values=values)


def make_attribute(name: str, values: ArrayLike, *, categorical: bool) -> Attribute:
    try:
        # Arrow would share a NumPy buffer that the caller can still change.
        array = pa.array(values.copy() if hasattr(values, "copy") else values)
        return _attribute(name, array, categorical)
    except (pa.ArrowException, TypeError, OverflowError) as error:
        raise OptionError(
            f"attribute {name!r}: give one number, bool or text for each row ({error})"
        ) from None


def attribute_array(attribute: Attribute) -> NDArray[Any]:
    """The values. Missing is NaN in floats, None in text, and masked in integers and bools."""
    if attribute.attribute_type not in ("scalar", "integer", "bool", "string", "category"):
        raise OptionError(
            f"attribute {attribute.name!r} is of kind {attribute.attribute_type}, "
            "which geoschema keeps but does not read as an array"
        )
    column = attribute.values.content.column(0)
    if isinstance(attribute, attributes.StringAttribute):
        return np.array(column.to_pylist(), dtype=object)
    missing = column.is_null().to_numpy(zero_copy_only=False)
    values: NDArray[Any] = column.fill_null(pa.scalar(0).cast(column.type)).to_numpy().copy()
    if declared := getattr(attribute, "nan_description", None):
        missing = missing | np.isin(values, declared.values)
    if isinstance(attribute, attributes.ScalarAttribute):
        return np.where(missing, np.nan, values)
    if isinstance(attribute, attributes.CategoryAttribute):
        keys, labels = (part.to_pylist() for part in attribute.table.content.columns)
        label_of = dict(zip(keys, labels, strict=True))
        found = np.array([label_of.get(code) for code in values.tolist()], dtype=object)
        found[missing] = None
        return found
    return np.ma.MaskedArray(values, missing) if missing.any() else values
