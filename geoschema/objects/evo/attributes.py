"""The fourteen kinds of attribute that a table may carry. Five are made from arrays, and back."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field

from geoschema.deferred import ArrayLike, NDArray, np, pa
from geoschema.errors import OptionError
from geoschema.objects.evo import blob_references as stored
from geoschema.objects.evo.tables import type_name
from geoschema.objects.evo.unit_fields import TimeUnit, Unit
from geoschema.objects.frozen import Open
from geoschema.objects.json_values import Count, DateTime, Integer, Items, JsonObject, Tags, Uuid

_NUMBER = r"(0|[1-9]\d*)"


class CategoryDescription(Open):
    discipline: str
    type: str
    extensions: JsonObject | None = None
    tags: Tags | None = None


class ContinuousDescription(CategoryDescription):
    unit: Unit | None = None
    scale: str | None = None


class MissingNumbers(Open):
    values: Items[float]


class MissingCodes(Open):
    values: Items[Integer]


class RelatedObject(Open):
    uuid: Uuid
    version: Annotated[str, Field(pattern=rf"^{_NUMBER}\.{_NUMBER}\.{_NUMBER}$")]
    component: str


class Keyed(Open):
    name: str
    key: str


class Categorical(Keyed):
    attribute_description: CategoryDescription | None = None


class Continuous(Keyed):
    attribute_description: ContinuousDescription | None = None


class ElapsedSteps(Continuous):
    attribute_type: Literal["scalar"]
    values: stored.FloatColumn
    unit: TimeUnit
    start_time: DateTime | None = None


class DatedSteps(Continuous):
    attribute_type: Literal["date_time"]
    values: stored.TimestampColumn


class Series(Open):
    num_time_steps: Count
    time_step: Annotated[ElapsedSteps | DatedSteps, Field(discriminator="attribute_type")]


class Coded(Categorical):
    table: stored.Lookup
    nan_description: MissingCodes


class BoolAttribute(Categorical):
    attribute_type: Literal["bool"]
    values: stored.BoolColumn


class CategoryAttribute(Coded):
    attribute_type: Literal["category"]
    values: stored.IntegerColumn


class CategoryEnsemble(Coded):
    attribute_type: Literal["ensemble_category"]
    values: stored.IntegerMatrix


class CategorySeries(Series, Coded):
    attribute_type: Literal["categoral_time_series"]  # Evo's spelling.
    values: stored.IntegerMatrix


class ScalarAttribute(Continuous):
    attribute_type: Literal["scalar"]
    nan_description: MissingNumbers
    values: stored.FloatColumn


class MatrixAttribute(Continuous):
    attribute_type: Literal["ensemble_continuous", "vector"]
    nan_description: MissingNumbers
    values: stored.FloatMatrix


class ContinuousSeries(Series, Continuous):
    attribute_type: Literal["continuous_time_series"]
    nan_description: MissingNumbers
    values: stored.FloatMatrix


class BoolSeries(Series, Continuous):
    attribute_type: Literal["bool_time_series"]
    values: stored.BoolMatrix


class DateTimeAttribute(Continuous):
    attribute_type: Literal["date_time"]
    nan_description: MissingCodes
    values: stored.TimestampColumn


class StringAttribute(Continuous):
    attribute_type: Literal["string"]
    values: stored.StringColumn


class ColorAttribute(Continuous):
    attribute_type: Literal["color"]
    values: stored.ColorColumn


class IntegerAttribute(Continuous):
    attribute_type: Literal["integer"]
    nan_description: MissingCodes
    values: stored.IntegerColumn


class IndicesAttribute(Continuous):
    attribute_type: Literal["indices"]
    related_object: RelatedObject
    values: stored.IndexColumn


Attribute = Annotated[
    BoolAttribute
    | BoolSeries
    | CategoryAttribute
    | CategoryEnsemble
    | CategorySeries
    | ColorAttribute
    | ContinuousSeries
    | DateTimeAttribute
    | IndicesAttribute
    | IntegerAttribute
    | MatrixAttribute
    | ScalarAttribute
    | StringAttribute,
    Field(discriminator="attribute_type"),
]


def _column(kind: type[stored.Column], values: pa.Array, **fields: object) -> Any:
    return kind.holding(pa.table({"data": values}), data_type=type_name(values.type), **fields)


def _category(common: dict[str, Any], labels: pa.Array) -> Attribute:
    coded = labels.cast(pa.string()).dictionary_encode()
    keys = pa.array(range(len(coded.dictionary)), pa.int32())
    lookup = pa.table({"key": keys, "value": coded.dictionary})
    return CategoryAttribute(
        **common,
        attribute_type="category",
        values=_column(stored.IntegerColumn, coded.indices.fill_null(-1), width=1),
        table=stored.Lookup.holding(lookup, keys_data_type="int32", values_data_type="string"),
        nan_description=MissingCodes(values=(-1,)),
    )


def _attribute(name: str, array: pa.Array, categorical: bool) -> Attribute:
    common: dict[str, Any] = {"name": name, "key": name}
    if categorical or pa.types.is_dictionary(array.type):
        return _category(common, array)
    if pa.types.is_boolean(array.type):
        values = _column(stored.BoolColumn, array)
        return BoolAttribute(**common, attribute_type="bool", values=values)
    if pa.types.is_floating(array.type):
        return ScalarAttribute(
            **common,
            attribute_type="scalar",
            values=_column(stored.FloatColumn, array.cast(pa.float64()), width=1),
            nan_description=MissingNumbers(values=()),
        )
    if pa.types.is_integer(array.type):
        return IntegerAttribute(
            **common,
            attribute_type="integer",
            values=_column(stored.IntegerColumn, array.cast(pa.int64()), width=1),
            nan_description=MissingCodes(values=()),
        )
    if type_name(array.type) != "string":
        raise TypeError(f"got {array.type}")
    values = _column(stored.StringColumn, array.cast(pa.string()))
    return StringAttribute(**common, attribute_type="string", values=values)


def make_attribute(name: str, values: ArrayLike, *, categorical: bool) -> Attribute:
    try:
        # Arrow would share a NumPy buffer that the caller can still change.
        array = pa.array(values.copy() if hasattr(values, "copy") else values)
        return _attribute(name, array, categorical)
    except (pa.ArrowException, TypeError, OverflowError) as error:
        raise OptionError(
            f"attribute {name!r}: give one number, bool or text for each row ({error})"
        ) from None


def attribute_column(attribute: Attribute) -> pa.ChunkedArray | None:
    """With null for what is missing, and labels for codes. None if a row has several values."""
    import pyarrow.compute as pc

    if isinstance(attribute.values, stored.Matrix):
        return None
    column = attribute.values.content.column(0)
    if isinstance(attribute, StringAttribute):
        column = column.cast(pa.string())
    elif pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    # From the fields alone, since other kinds may carry a foreign one of this name.
    if (declared := vars(attribute).get("nan_description")) and declared.values:
        numbers = column if pa.types.is_floating(column.type) else column.cast(pa.int64())
        missing = np.isin(numbers.fill_null(0).to_numpy(), declared.values)
        column = pc.if_else(missing, pa.scalar(None, column.type), column)
    if isinstance(attribute, CategoryAttribute):
        keys, labels = attribute.table.content.columns
        places = pc.index_in(column.cast(pa.int64()), keys.cast(pa.int64()), skip_nulls=True)
        column = labels.cast(pa.string()).take(places)
    return column


def attribute_array(attribute: Attribute) -> NDArray[Any]:
    """The values. Missing is NaN in floats, None in text, and masked in integers and bools."""
    if attribute.attribute_type not in ("scalar", "integer", "bool", "string", "category"):
        raise OptionError(
            f"attribute {attribute.name!r} is of kind {attribute.attribute_type}, "
            "which geoschema keeps but does not read as an array"
        )
    column = attribute.values.content.column(0)
    if isinstance(attribute, StringAttribute):
        return np.array(column.to_pylist(), dtype=object)
    missing = column.is_null().to_numpy(zero_copy_only=False)
    values: NDArray[Any] = column.fill_null(pa.scalar(0).cast(column.type)).to_numpy().copy()
    if declared := getattr(attribute, "nan_description", None):
        missing = missing | np.isin(values, declared.values)
    if isinstance(attribute, ScalarAttribute):
        return np.where(missing, np.nan, values)
    if isinstance(attribute, CategoryAttribute):
        keys, labels = (part.to_pylist() for part in attribute.table.content.columns)
        label_of = dict(zip(keys, labels, strict=True))
        found = np.array([label_of.get(code) for code in values.tolist()], dtype=object)
        found[missing] = None
        return found
    return np.ma.MaskedArray(values, missing) if missing.any() else values
