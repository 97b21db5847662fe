"""Evo's experimental-variogram object."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self, Unpack

from geoschema.deferred import ArrayLike, NDArray, np, pa
from geoschema.errors import OptionError
from geoschema.geometry.distances import Distance
from geoschema.objects.evo.attributes import attribute_array, attribute_column, make_attribute
from geoschema.objects.evo.base import EvoKeywords
from geoschema.objects.evo.blob_references import Blob, stored_parts
from geoschema.objects.evo.tables import GEOMETRY, LAGS
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.document import (
    EXPERIMENTAL_SCHEMA,
    DirectionsTable,
    ExperimentalFields,
    LagsTable,
    StoredTable,
    measure_of,
)
from geoschema.objects.experimental.summary import summarise
from geoschema.objects.frozen import LENIENT, explained
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.objects.summary import Summary


class ExperimentalKeywords(EvoKeywords, total=False):
    variogram_type: str
    distance_unit: str | None
    attribute_unit: str | None


class ExperimentalChanges(ExperimentalKeywords, total=False):
    name: str
    data_variance: float
    schema_id: str
    directions_table: DirectionsTable | Mapping[str, Any]
    lags_table: LagsTable | Mapping[str, Any]


class ExperimentalVariogram(ExperimentalFields):
    """An experimental variogram: Evo's fields, and the directions with their lags.

    It is immutable, and equal to another with the same fields and table cells.

    >>> curve = DirectionCurve(start=[0, 10], end=[10, 20], value=[0.4, 0.7], num_pairs=[90, 210])
    >>> found = ExperimentalVariogram.from_directions([curve], name="Cu", data_variance=0.8)
    >>> found.directions[0].centroid
    array([ 5., 15.])
    """

    @classmethod
    def from_directions(
        cls,
        directions: Iterable[DirectionCurve],
        *,
        name: str,
        data_variance: float,
        **fields: Unpack[ExperimentalKeywords],
    ) -> Self:
        """Build an object from curves. `fields` are Evo's optional ones, such as `domain`."""
        curves = list(directions) if isinstance(directions, Iterable) else None
        if curves is None or not all(isinstance(curve, DirectionCurve) for curve in curves):
            raise OptionError("directions must be a list of DirectionCurve objects")
        counts = np.array([len(curve.start) for curve in curves], dtype=np.uint64)
        rows: dict[str, Any] = {"offset": np.cumsum(counts) - counts, "count": counts}
        rows |= {column: [getattr(curve, column) for curve in curves] for column in GEOMETRY}
        lags: dict[str, Any] = {
            column: np.concatenate([getattr(curve, column) for curve in curves]) if curves else []
            for column in LAGS.names
        }
        document = {"schema": EXPERIMENTAL_SCHEMA, "name": name, "uuid": None, **fields}
        document |= {"directions": DirectionsTable.of(rows), "lags": LagsTable.of(lags)}
        with explained(OptionError):
            return cls.model_validate({**document, "data_variance": data_variance}, context=LENIENT)

    def replace(self, **changes: Unpack[ExperimentalChanges]) -> Self:  # type: ignore[override]
        """A checked copy with some fields changed. None removes an optional field.

        Raises
        ------
        OptionError
            For a value of the wrong kind, or new tables or a variance that break a rule.
        """
        return super().replace(**changes)

    @classmethod
    def _from_stored(cls, document: Mapping[str, Any], blobs: Mapping[str, Blob]) -> Self:
        """Parse a document and attach its checked blobs, given by the JSON pointer of each."""
        found = cls.from_document(document)
        for pointer, part in stored_parts(found):
            part._blob = blobs.get(pointer)
        return found

    @property
    def _estimate(self) -> EstimateRecord:
        """How it was estimated; an empty record where nothing is recorded."""
        record = self.record
        return (record and record.estimate) or EstimateRecord()

    @property
    def estimator(self) -> str | None:
        """The name of the estimator that made it, or None if that is not recorded."""
        return self._estimate.estimator

    @property
    def distance(self) -> Distance | None:
        """The distance that the lags measure, or None if that is not recorded."""
        recorded = self._estimate.distance
        return recorded.to_distance() if recorded else None

    @property
    def measure(self) -> str | None:
        """`variogram_type` in geoschema's spelling, or None if it names no known measure."""
        return measure_of(self.variogram_type)

    def to_arrow(self, table: Literal["joined", "directions", "lags"] = "joined") -> pa.Table:
        """A stored table, or both joined: a row a lag, with its `direction` number."""
        if table != "joined":
            return self._table(table).to_arrow()
        rows = self._joined_rows()
        columns = self.directions_table.to_arrow().select(GEOMETRY).take(rows["directions"]).columns
        columns += self.lags_table.to_arrow().take(rows["lags"]).columns
        return pa.table([rows["directions"], *columns], names=["direction", *GEOMETRY, *LAGS.names])

    def _joined_rows(self) -> dict[str, NDArray[Any]]:
        """For each row of the joined table, its row in each stored one."""
        directions = self.directions_table.to_arrow()
        offsets, counts = (directions[key].to_numpy().astype(int) for key in ("offset", "count"))
        owner = np.repeat(np.arange(len(counts)), counts)
        lags = np.arange(len(owner)) + (offsets - np.cumsum(counts) + counts)[owner]
        return {"lags": lags, "directions": owner}

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The joined table, and a column for each attribute that has one value a row."""
        table = self.to_arrow()
        for owner, rows in self._joined_rows().items():
            for attribute in self._table(owner).attributes or ():
                if (column := attribute_column(attribute)) is not None:
                    name = attribute.name
                    # SQL does not tell names apart by their case.
                    while name.casefold() in map(str.casefold, table.column_names):
                        name = f"{owner}_{name}"
                    table = table.append_column(name, column.take(rows))
        return table.__arrow_c_stream__(requested_schema)

    def with_attribute(
        self,
        name: str,
        values: ArrayLike,
        *,
        table: Literal["directions", "lags"] = "lags",
        categorical: bool = False,
    ) -> Self:
        """A copy with one more attribute, or with a new one under a name in use.

        `values` holds a float, integer, bool or text for each row of the table.
        With `categorical`, they are stored as codes with a lookup.
        """
        target = self._table(table)
        with explained(OptionError):
            added = make_attribute(name, values, categorical=categorical)
        if added.values.length != target.length:
            raise OptionError(
                f"attribute {name!r} has {added.values.length} values, "
                f"but the {table} table has {target.length} rows"
            )
        kept = [other for other in target.attributes or () if other.name != name]
        return self._changed({f"{table}_table": target.replace(attributes=(*kept, added))})

    def attribute_values(
        self, name: str, *, table: Literal["directions", "lags"] = "lags"
    ) -> NDArray[Any]:
        """An attribute as an array, with a value for each row of its table.

        A missing value is NaN in floats, None in text and categories, and masked otherwise.
        """
        present = {item.name: item for item in self._table(table).attributes or ()}
        if name not in present:
            names = ", ".join(map(repr, present)) or "none"
            raise OptionError(f"the {table} table has no attribute {name!r}; it has {names}")
        return attribute_array(present[name])

    def _table(self, name: str) -> StoredTable:
        if name not in ("directions", "lags"):
            raise OptionError(f"there is no table {name!r}; use 'directions' or 'lags'")
        return self.directions_table if name == "directions" else self.lags_table

    def _summary(self) -> Summary:
        return summarise(self)

    def __repr__(self) -> str:
        sizes = f"{self.directions_table.length} directions, {self.lags_table.length} lags"
        return f"<ExperimentalVariogram {self.name!r:.60}: {sizes}>"
