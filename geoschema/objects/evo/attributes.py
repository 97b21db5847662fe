"""The fourteen kinds of attribute that a table may carry."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from geoschema.objects.evo import blob_references as stored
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
