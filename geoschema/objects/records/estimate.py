"""What Evo has no field for about an estimate: `extensions.geoschema.estimate`."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from geoschema.geometry.distances import Distance, DistanceName, parameters_of
from geoschema.objects.frozen import Open
from geoschema.objects.json_values import Count, Items, JsonObject
from geoschema.options.preparation import TransformName, TrendName
from geoschema.text import counted, number_text

EstimatorName = Literal[
    "matheron",
    "cressie",
    "madogram",
    "covariance",
    "correlogram",
    "pairwise-relative",
    "general-relative",
]
RulesName = Literal["geoschema", "gslib"]
Triple = Annotated[Items[float], Field(min_length=3, max_length=3)]


class DistanceRecord(Open):
    """The distance that the lags measure. `label` names a Python function."""

    name: DistanceName
    radius: Annotated[float, Field(gt=0)] | None = None
    p: Annotated[float, Field(ge=1)] | None = None
    ranges: Triple | None = None
    rotation: Triple | None = None
    label: str | None = None

    @classmethod
    def of(cls, distance: Distance) -> DistanceRecord:
        return cls(name=distance.name, **parameters_of(distance))

    def to_distance(self) -> Distance:
        return Distance(**self.model_dump(include=set(DistanceRecord.model_fields), mode="json"))


class PlaneRecord(Open):
    """The direction in row `row` takes the pairs in the plane of this unit normal."""

    row: Count
    normal: Triple


class SurfaceRecord(Open):
    """The directions fan out evenly in the plane of this unit normal.

    Their bandheight is measured along the normal, and their bandwidth in the plane.
    """

    normal: Triple
    sectors: bool


class CapRecord(Open):
    """`count` values of the variable were lowered to `limit`, which took `share` of their sum."""

    value: str
    limit: float
    count: Count
    share: float | None = None

    def __str__(self) -> str:
        limit = number_text(self.limit)
        if not self.count:
            return f"no value of {self.value} is above the cap of {limit}"
        capped = f"capped {counted(self.count, 'value')} of {self.value} at {limit}"
        if self.share is None:
            return capped
        return f"{capped}, which removed {100 * self.share:.3g}% of the total"


class CrsRecord(Open):
    """`definition` is an authority's code, a PROJ string or WKT.

    `unit` is Evo's symbol for its unit of length, and is absent for degrees. `projected_from`
    defines the system of the file's own coordinates, where they were projected.
    """

    name: str
    definition: str
    unit: str | None = None
    projected_from: str | None = None


class TableRecord(Open):
    """A collar or survey table that placed the samples. A frame has no file."""

    role: Literal["collar", "survey"]
    file: str | None = None
    sha256: str | None = None


class FileRecord(Open):
    """A from-to table, such as lithology, that was laid over the samples. A frame has no file."""

    file: str | None = None
    sha256: str | None = None


class SourceRecord(Open):
    """One set of samples. `reading` holds the options with which to read `file` again.

    `neighbour_likeness` is the correlation of close samples' ranks, in standard errors. It is set
    only for heavy-tailed values, whose lags cannot tell a structure from noise.
    """

    file: str | None = None
    sha256: str | None = None
    reading: JsonObject | None = None
    domain: str | None = None
    rows_read: Count
    rows_used: Count
    sample: Count | None = None
    seed: Count | None = None
    tables: Items[TableRecord] | None = None
    interval_tables: Items[FileRecord] | None = None
    crs: CrsRecord | None = None
    caps: Items[CapRecord] | None = None
    neighbour_likeness: float | None = None


class SumsRecord(Open):
    """What pooling needs: each variable's mean, and the sum of each term in each lag."""

    means: Items[float]
    terms: Items[Items[float]]


class EstimateRecord(Open):
    """How an experimental variogram was estimated. A merged one has several sources.

    `sample_spacing` is how closely the samples lie. It is set only where every direction's first
    lag is far wider, so that the lags say nothing of the nugget.
    """

    estimator: EstimatorName | None = None
    distance: DistanceRecord | None = None
    rules: RulesName = "geoschema"
    dimensions: Annotated[Count, Field(ge=1, le=3)] | None = None
    value: str | None = None
    value2: str | None = None
    transform: TransformName | None = None
    cutoff: float | None = None
    category: float | str | None = None
    planes: Items[PlaneRecord] | None = None
    surface: SurfaceRecord | None = None
    sources: Items[SourceRecord] | None = None
    coincident_pairs: Count | None = None
    sums: SumsRecord | None = None
    cap: float | str | None = None
    log_offset: float | None = None
    spread_ties: bool | None = None
    trend: TrendName | None = None
    sample_spacing: Annotated[float, Field(gt=0)] | None = None
