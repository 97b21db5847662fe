"""The exact document of each variogram schema version, and of geoschema's own model schema."""

from __future__ import annotations

from functools import reduce
from operator import or_
from typing import Annotated, Any, ClassVar, Final, Literal

from pydantic import Field, create_model

from geoschema.objects.evo.base import EvoObject, Lineage
from geoschema.objects.frozen import Frozen, Open
from geoschema.objects.json_values import WHOLE, Items
from geoschema.objects.model.shapes import SHAPES, Shape
from geoschema.objects.model.structure import (
    Anisotropy,
    Coefficient,
    Matrix,
    Positive,
    Ranges,
    Structure,
)
from geoschema.objects.plain import EVO_MODEL_SCHEMAS as EVO_MODEL_SCHEMAS
from geoschema.objects.plain import OWN_MODEL_SCHEMA as OWN_MODEL_SCHEMA

LATEST_VERSION: Final = "1.2.0"
NARROW_LIMITS: Final = {"max_dip": 90.0, "max_pitch": 180.0}

NotNegative = Annotated[float, Field(ge=0)]


class NarrowRotation(Open):
    dip_azimuth: Annotated[float, Field(ge=0, le=360)]
    dip: Annotated[float, Field(ge=0, le=NARROW_LIMITS["max_dip"])]
    pitch: Annotated[float, Field(ge=0, le=NARROW_LIMITS["max_pitch"])]


class NarrowAnisotropy(Open):
    ellipsoid_ranges: Ranges
    rotation: NarrowRotation


class GreatCircle(Frozen):
    """Lags are haversine distances on a sphere, in the unit of its radius."""

    name: Literal["haversine"]
    radius: Positive


class ModelFields(EvoObject):
    """The fields that are alike in every model schema."""

    _implicit: ClassVar[frozenset[str]] = frozenset({"nugget"})

    attribute: str | None = None
    domain: str | None = None
    modelling_space: Literal["data", "normalscore"] | None = None
    is_rotation_fixed: bool


class NestedModel(ModelFields):
    """A model's fields, whatever its schema. `VariogramModel` adds what can be done with it."""

    schema_id: str = Field(alias="schema")
    lineage: Lineage | None = None
    variables: Items[str] | None = None
    distance: GreatCircle | None = None
    data_variance: Coefficient | None = None
    nugget: Coefficient = 0.0
    sill: Coefficient
    structures: Items[Structure]

    @property
    def version(self) -> str | None:
        """The version of Evo's variogram schema, or None under geoschema's own."""
        versions = {schema_id: version for version, schema_id in EVO_MODEL_SCHEMAS.items()}
        return versions.get(self.schema_id)

    @property
    def is_isotropic(self) -> bool:
        """Whether the curve is the same in every direction."""
        return all(structure.ellipsoid.is_sphere for structure in self.structures)

    @property
    def is_bounded(self) -> bool:
        """Whether the curve levels off at the sill, so that it has a covariance."""
        return all(structure.is_bounded for structure in self.structures)


def _structure(shape: Shape, contribution: Any, anisotropy: type[Open]) -> type[Frozen]:
    fields: dict[str, Any] = {
        "variogram_type": Literal[shape.name],
        "contribution": contribution,
        "anisotropy": anisotropy,
    }
    if (own := shape.parameter) and own.choices:
        fields[own.name] = Annotated[Literal[own.choices], WHOLE]
    elif own:
        fields[own.name] = Annotated[float, Field(gt=own.limits[0], lt=own.limits[1])]
    return create_model(f"{shape.name.title()}Structure", __base__=Frozen, **fields)


def _document(
    title: str, schema_id: str, anisotropy: type[Open] = Anisotropy, **optional: type
) -> type[ModelFields]:
    own = schema_id == OWN_MODEL_SCHEMA
    amount: Any = NotNegative | Matrix if own else NotNegative
    kinds = [
        _structure(shape, Positive | Matrix if own else Positive, anisotropy)
        for shape in SHAPES.values()
        if own or shape.in_evo
    ]
    structure: Any = Annotated[reduce(or_, kinds), Field(discriminator="variogram_type")]
    fields: dict[str, Any] = {
        "schema_id": (Literal[schema_id], Field(alias="schema")),
        "nugget": (amount, 0.0),
        "sill": amount,
        "data_variance": (amount | None, None),
        "structures": Items[structure],
    }
    fields |= {name: (kind | None, None) for name, kind in optional.items()}
    return create_model(title, __base__=ModelFields, **fields)


_V101, _V110, _V120 = EVO_MODEL_SCHEMAS.values()
MODEL_SCHEMAS: Final = {
    _V101: _document("Variogram101", _V101, NarrowAnisotropy),
    _V110: _document("Variogram110", _V110),
    _V120: _document("Variogram120", _V120, lineage=Lineage),
    OWN_MODEL_SCHEMA: _document(
        "GeoschemaModel",
        OWN_MODEL_SCHEMA,
        lineage=Lineage,
        variables=Items[str],
        distance=GreatCircle,
    ),
}
