"""A variogram model: Evo's variogram object, or geoschema's own where Evo cannot hold it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Literal, Self, Unpack

from geoschema.deferred import ArrayLike, np
from geoschema.errors import ConversionError, InvalidObjectError, OptionError, warn
from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance
from geoschema.geometry.ellipsoid import Ellipsoid, within_limits
from geoschema.objects.evo.base import EvoKeywords
from geoschema.objects.frozen import LENIENT, bare_document, explained
from geoschema.objects.model import composition, evaluation, validity
from geoschema.objects.model.documents import (
    EVO_MODEL_SCHEMAS,
    LATEST_VERSION,
    MODEL_SCHEMAS,
    NARROW_LIMITS,
    OWN_MODEL_SCHEMA,
    GreatCircle,
    NestedModel,
)
from geoschema.objects.model.normal_scores import scores_behind, scores_fields
from geoschema.objects.model.structure import Coefficient, Structure, stored
from geoschema.objects.model.summary import summarise
from geoschema.objects.summary import Summary


class ModelKeywords(EvoKeywords, total=False):
    name: str
    modelling_space: Literal["data", "normalscore"] | None
    data_variance: Coefficient | None
    variables: Sequence[str] | None


class CreateKeywords(ModelKeywords, total=False):
    distance: Distance | str | None


class ModelChanges(ModelKeywords, total=False):
    schema_id: str
    distance: GreatCircle | Mapping[str, Any] | None
    is_rotation_fixed: bool
    nugget: Coefficient
    sill: Coefficient
    structures: Sequence[Structure | Mapping[str, Any]]


class VariogramModel(NestedModel):
    """A nugget and nested structures. `sill` is their total, and ranges are practical ranges.

    Models are immutable. They add, and scale by a number or a matrix. With matrix coefficients
    for k variables, every value is a k × k matrix: results gain two trailing axes.

    >>> model = VariogramModel.create("spherical", sill=5, range=10, nugget=2)
    >>> model.gamma([0, 5, 10]).tolist()
    [0.0, 4.0625, 5.0]
    """

    # Makes `array * model` reach __rmul__, instead of NumPy multiplying cell by cell.
    __array_ufunc__ = None

    _interdependent: ClassVar[frozenset[str]] = frozenset(
        {"schema_id", "nugget", "sill", "structures"}
    )

    def _complete(self) -> None:
        if self.schema_id not in MODEL_SCHEMAS:
            raise ValueError(f"schema {self.schema_id!r:.80} is not that of a variogram model")
        MODEL_SCHEMAS[self.schema_id].model_validate(self.to_document())
        for fault in validity.faults(self):
            raise ValueError(fault)

    def _checked_after(self, changes: Mapping[str, object]) -> Self:
        # The usual case is settled here, since a search may change a model hundreds of times.
        if self.structures and isinstance(self.sill, float):
            total = self.nugget + sum(one.contribution for one in self.structures)
            if math.isclose(self.sill, total):
                return self
        return super()._checked_after(changes)

    @classmethod
    def create(
        cls,
        shape: str,
        *,
        sill: ArrayLike | None = None,
        range: ArrayLike | Ellipsoid | None = None,
        nugget: ArrayLike | None = None,
        scale: ArrayLike | Ellipsoid | None = None,
        azimuth: float | None = None,
        alpha: int | None = None,
        order: float | None = None,
        exponent: float | None = None,
        **fields: Unpack[CreateKeywords],
    ) -> Self:
        """A model of one structure, or with the shape `"nugget"` of none.

        `sill` (default 1) is the total, `nugget` (default 0) included. The geometry and the
        shape's parameter are as in `Structure.create`, and `fields` as in `from_structures`.
        """
        given = {"range": range, "scale": scale, "azimuth": azimuth}
        given |= {"alpha": alpha, "order": order, "exponent": exponent}
        options = {name: value for name, value in given.items() if value is not None}
        structures, nugget = composition.split_sill(shape, sill, nugget, options)
        return cls.from_structures(structures, nugget=nugget, **fields)

    @classmethod
    def from_structures(
        cls,
        structures: Iterable[Structure],
        *,
        nugget: ArrayLike = 0.0,
        distance: Distance | str | None = None,
        **fields: Unpack[ModelKeywords],
    ) -> Self:
        """A nested model. The sill, `is_rotation_fixed` and the schema follow from its parts.

        With an ellipsoidal `distance`, ranges are in its units and it is folded into them.
        A haversine one is recorded. `fields` are optional ones: `name`, `attribute`, `domain`,
        `variables` (the names of a matrix's rows), and so on.
        """
        document = composition.assemble(structures, nugget, distance, dict(fields))
        with explained(OptionError):
            model = cls.model_validate({**document, "schema": OWN_MODEL_SCHEMA}, context=LENIENT)
        return model if model.evo_obstacle else model.to_version(LATEST_VERSION)

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> Self:
        """Parse a JSON document of any of the model schemas, as `json.load` gives it."""
        document = bare_document(document)
        schema_id = document.get("schema") if isinstance(document, Mapping) else None
        if not isinstance(schema_id, str) or schema_id not in MODEL_SCHEMAS:
            raise InvalidObjectError(f"schema {schema_id!r:.80} is not that of a variogram model")
        # The exact schema names a fault better than the union of all four does.
        MODEL_SCHEMAS[schema_id].from_document(document)
        return super().from_document(document)

    @property
    def evo_obstacle(self) -> str | None:
        """Why Evo's variogram object cannot hold this model, or None if it can."""
        return next(validity.evo_obstacles(self), None)

    @property
    def normal_score_model(self) -> Self | None:
        """The model of the normal scores that `infer` or `fit` turned into this one.

        Returns
        -------
        VariogramModel or None
            A model to simulate with, of the same samples. None if this model was not turned back
            from normal scores, or if its numbers have been changed since.
        """
        if (found := scores_behind(self)) is None:
            return None
        record, structures = found
        return self.from_structures(structures, **scores_fields(self, record))

    def to_version(self, version: str) -> Self:
        """The same curve as an Evo variogram of this schema version, angles within its limits."""
        if version not in EVO_MODEL_SCHEMAS:
            known = ", ".join(EVO_MODEL_SCHEMAS)
            raise OptionError(f"unknown variogram schema version {version!r}; use one of {known}")
        if version == self.version:
            return self
        if self.evo_obstacle:
            raise ConversionError(f"no Evo variogram can hold this model: {self.evo_obstacle}")
        changes: dict[str, Any] = {"schema_id": EVO_MODEL_SCHEMAS[version]}
        if self.variables:
            changes |= {"variables": None, "attribute": self.attribute or self.variables[0]}
        if self.lineage and "lineage" not in MODEL_SCHEMAS[changes["schema_id"]].model_fields:
            warn(f"variogram {version} has no lineage, so it is dropped")
            changes["lineage"] = None
        if version == "1.0.1":
            changes["structures"] = [
                structure.with_ellipsoid(within_limits(structure.ellipsoid, **NARROW_LIMITS))
                for structure in self.structures
            ]
        return self._changed(changes)

    def replace(self, **changes: Unpack[ModelChanges]) -> Self:  # type: ignore[override]
        """A checked copy with some fields changed. None removes an optional field.

        A new nugget or new structures bring the sill and `is_rotation_fixed` along, unless those
        are given too.

        Raises
        ------
        OptionError
            For a value of the wrong kind, a sill that is not the sum of the parts, or an Evo model
            with no structures.
        """
        model = self._changed(changes)
        derived: dict[str, Any] = {}
        if "sill" not in changes and changes.keys() & {"nugget", "structures"}:
            derived["sill"] = stored(composition.total(model.structures, model.nugget))
        if "is_rotation_fixed" not in changes and "structures" in changes:
            derived["is_rotation_fixed"] = validity.share_rotation(model.structures)
        return (model._changed(derived) if derived else model)._checked_after(changes)

    def gamma(
        self, distances: ArrayLike, *, azimuth: float | None = None, dip: float | None = None
    ) -> Floats:
        """γ at distances along a direction (dip negative down), which isotropy makes optional."""
        return evaluation.at_distances(self, distances, azimuth, dip)

    def gamma_at(self, lag_vectors: ArrayLike) -> Floats:
        """γ at vectors (..., 1|2|3) of (east, north, up)."""
        return evaluation.at_vectors(self, lag_vectors)

    def gamma_between(self, a: ArrayLike, b: ArrayLike | None = None) -> Floats:
        """γ between two points, or (n, m) between point sets (n, d) and (m, d).

        Without `b`, among the points of `a`. On a sphere, points are (longitude, latitude).
        """
        return evaluation.between_points(self, a, b)

    def covariance(
        self, distances: ArrayLike, *, azimuth: float | None = None, dip: float | None = None
    ) -> Floats:
        """The sill less `gamma`."""
        return self._variance() - self.gamma(distances, azimuth=azimuth, dip=dip)

    def covariance_at(self, lag_vectors: ArrayLike) -> Floats:
        """The sill less `gamma_at`."""
        return self._variance() - self.gamma_at(lag_vectors)

    def covariance_between(self, a: ArrayLike, b: ArrayLike | None = None) -> Floats:
        """The sill less `gamma_between`."""
        return self._variance() - self.gamma_between(a, b)

    def _variance(self) -> Floats:
        for label, structure in validity.numbered(self.structures):
            if not structure.is_bounded:
                raise OptionError(f"{label} has no sill, so there is no covariance; use gamma")
        # Not the stored sill: other tools round it, and the covariance must die away to 0.
        return composition.total(self.structures, self.nugget)

    def __add__(self, other: VariogramModel) -> Self:
        if not isinstance(other, VariogramModel):
            return NotImplemented
        return self.from_structures(**composition.added(self, other))

    def __radd__(self, other: int) -> Self:
        """Lets `sum(models)` start from 0."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __mul__(self, factor: ArrayLike) -> Self:
        return self.from_structures(**composition.scaled(self, factor))

    __rmul__ = __mul__

    def _summary(self) -> Summary:
        return summarise(self)

    def __repr__(self) -> str:
        scalar = isinstance(self.sill, float)
        parts = (
            [f"nugget {self.nugget:.4g}"] if scalar else [f"{len(np.array(self.sill))} variables"]
        )
        parts += [str(structure) for structure in self.structures[:3]]
        if len(self.structures) > 3:
            parts.append("…")
        return f"<VariogramModel {self.name!r:.40}: {' + '.join(parts)}>"
