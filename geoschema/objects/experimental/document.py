"""The fields of Evo's experimental-variogram object, and its two tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, WithJsonSchema

from geoschema.columns import to_arrow, to_numpy
from geoschema.deferred import np, pa
from geoschema.objects.evo.attributes import Attribute
from geoschema.objects.evo.base import EvoObject, Lineage
from geoschema.objects.evo.blob_references import Stored
from geoschema.objects.evo.tables import (
    DIRECTIONS,
    GEOMETRY,
    LAGS,
    ColumnLayout,
    data_type,
    in_layout,
)
from geoschema.objects.evo.unit_fields import LengthUnit, Unit
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.measures import measure_of as measure_of
from geoschema.objects.json_values import Integer, Items
from geoschema.objects.plain import EXPERIMENTAL_SCHEMA as EXPERIMENTAL_SCHEMA


def _exactly(expected: object) -> AfterValidator:
    def check(given: object) -> object:
        if given != expected:
            raise ValueError(f"Input should be {expected!r}")
        return given

    return AfterValidator(check)


def _shown_as(expected: object) -> WithJsonSchema:
    return WithJsonSchema({"const": expected})


class StoredTable(Stored):
    layout: ClassVar[ColumnLayout]
    attributes: Items[Attribute] | None = None

    @classmethod
    def of(cls, columns: Mapping[str, Any]) -> Self:
        arrays = [to_arrow(columns[field.name], field.type) for field in cls.layout.arrow]
        table = pa.table(arrays, schema=cls.layout.arrow)
        return cls.holding(table, width=len(cls.layout), data_type=data_type(cls.layout))

    @property
    def column_types(self) -> list[str]:
        return list(self.layout.types)

    @property
    def column_names(self) -> list[str]:
        return list(self.layout.names)

    def _columns_in(self, given: object) -> list[tuple[str, Any]]:
        columns = dict(super()._columns_in(given))
        if columns.keys() != {*self.layout.names}:
            raise ValueError(f"expected the columns {', '.join(self.layout.names)}")
        return [(name, columns[name]) for name in self.layout.names]

    def to_arrow(self) -> pa.Table:
        return in_layout(self.content, self.layout)


class DirectionsTable(StoredTable):
    layout = DIRECTIONS
    width: Annotated[Integer, _exactly(len(DIRECTIONS)), _shown_as(len(DIRECTIONS))]
    data_type: Annotated[str, _exactly(data_type(DIRECTIONS)), _shown_as(data_type(DIRECTIONS))]


class LagsTable(StoredTable):
    layout = LAGS
    width: Annotated[Integer, _exactly(len(LAGS)), _shown_as(len(LAGS))]
    data_type: Annotated[str, _exactly(data_type(LAGS)), _shown_as(data_type(LAGS))]


class ExperimentalFields(EvoObject):
    _implicit: ClassVar[frozenset[str]] = frozenset({"variogram_type"})
    _interdependent: ClassVar[frozenset[str]] = frozenset(
        {"directions_table", "lags_table", "data_variance", "variogram_type"}
    )

    schema_id: Annotated[str, _exactly(EXPERIMENTAL_SCHEMA), _shown_as(EXPERIMENTAL_SCHEMA)] = (
        Field(alias="schema")
    )
    lineage: Lineage | None = None
    domain: str | None = None
    attribute: str | None = None
    variogram_type: str = "variogram"
    data_variance: float
    distance_unit: LengthUnit | None = None
    attribute_unit: Unit | None = None
    directions_table: DirectionsTable = Field(alias="directions")
    lags_table: LagsTable = Field(alias="lags")

    @property
    def directions(self) -> tuple[DirectionCurve, ...]:
        """Each direction with its lags, in stored order."""
        table = self.lags_table.to_arrow()
        lags = {column: to_numpy(table[column]) for column in LAGS.names}
        curves = []
        for row in self.directions_table.to_arrow().to_pylist():
            rows = slice(row["offset"], row["offset"] + row["count"])
            columns = {
                column: np.nan if row[column] is None else row[column] for column in GEOMETRY
            }
            columns |= {column: values[rows] for column, values in lags.items()}
            curves.append(DirectionCurve(**columns))  # type: ignore[arg-type]
        return tuple(curves)

    @property
    def is_loaded(self) -> bool:
        """Whether both tables are at hand. They are not after parsing JSON alone."""
        return self.directions_table.blob is not None and self.lags_table.blob is not None
