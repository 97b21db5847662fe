"""The model of normal scores behind a model of values: into its record, and out again."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from geoschema.deferred import np
from geoschema.objects.model.composition import distance_of
from geoschema.objects.model.documents import NestedModel
from geoschema.objects.model.evaluation import at_vectors
from geoschema.objects.model.structure import Structure
from geoschema.objects.records.extension import Extension
from geoschema.objects.records.keys import record_extensions
from geoschema.objects.records.normal_scores import NormalScoresRecord

# Lags, in ranges, along no likely axis. Stored files rely on them, so they never change.
_PROBES = ((0.02, 0.03, 0.05), (0.13, -0.07, 0.11), (-0.17, 0.29, 0.19))


def _probed(model: NestedModel, structures: Sequence[Structure]) -> float:
    """Unlike a hash, it outlasts a change of schema version or of equivalent angles."""
    lengths = [length for one in structures for length in one.ellipsoid.ranges] or [1.0]
    flat = model.model_copy(update={"distance": None})
    return float(at_vectors(flat, np.multiply.outer(lengths, _PROBES)).mean())


def scores_record(scores: NestedModel, turned: NestedModel) -> NormalScoresRecord:
    """`turned` is the model of the values, with its numbers as they will be stored."""
    return NormalScoresRecord(
        nugget=scores.nugget,
        structures=tuple(one.to_document() for one in scores.structures),
        data_variance=scores.data_variance or 1.0,
        spread_ties=scores._provenance.preparation.spread_ties or None,
        turned_gamma=_probed(turned, scores.structures),
    )


def scores_behind(model: NestedModel) -> tuple[NormalScoresRecord, list[Structure]] | None:
    """None also where the model was edited since, or the structures cannot be read."""
    made = model.record and (model.record.inference or model.record.fit)
    if not (record := made and made.normal_scores):
        return None
    try:
        structures = [Structure.model_validate(one) for one in record.to_document()["structures"]]
    except ValueError:
        return None
    sound = all(isinstance(one.contribution, float) for one in structures)
    same = math.isclose(_probed(model, structures), record.turned_gamma, rel_tol=1e-6)
    return (record, structures) if sound and same else None


def scores_fields(model: NestedModel, record: NormalScoresRecord) -> dict[str, Any]:
    """The keywords of `from_structures` for the model of the scores."""
    samples = model._provenance.record
    fields = {name: getattr(model, name) for name in ("attribute", "domain", "tags")} | {
        "name": f"normal-score {model.name}",
        "modelling_space": "normalscore",
        "nugget": record.nugget,
        "data_variance": record.data_variance,
        "distance": distance_of(model),
    }
    if samples.trend:
        # A record of both steps would mean the residuals of the scores, which these are not.
        return fields | {"description": f"Of the scores of residuals from a {samples.trend} trend"}
    # No other transform changes the values' order, so the scores take its place.
    scored = samples.replace(
        transform="normal-score", log_offset=None, spread_ties=record.spread_ties
    )
    extension = Extension(version=1, estimate=scored).to_document()
    return fields | {"extensions": record_extensions(extension)}
