"""A model that was fitted to a normal-score variogram, as a model of the samples' own values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from geoschema.errors import FitError, note, silenced
from geoschema.estimation.preparation import prepared_points
from geoschema.estimation.recompute import recorded_samples
from geoschema.fitting.back_transform import Anamorphosis, turned_back
from geoschema.fitting.structure_limits import ALL, AUTO, MAX_STRUCTURES
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.objects.records.fit import FitRecord

_TURNED = "the fit and its errors are of the normal scores; the model was turned back to the values"


def in_values(model: VariogramModel, source: Any, reading: Mapping[str, Any]) -> VariogramModel:
    """`source` is the variogram's `Samples` or their file, and `reading` overrides its record."""
    assert model.record and model.record.fit
    fit, given = model.record.fit, dict(reading)
    record = _record_of_scores(model, fit)
    given.setdefault("value", record.value or model.attribute)
    with silenced():
        samples, recipe = recorded_samples(record, source, **given)
        scores = prepared_points(samples, recipe).values[:, 0]
        plain = replace(recipe, transform=None, spread_ties=None)
        values = prepared_points(samples, plain).values[:, 0]
    asked = fit.constraints or {}
    most = asked.get("max_structures", MAX_STRUCTURES)
    turned = turned_back(
        model,
        Anamorphosis.of(scores, values),
        may_add=fit.model in (AUTO, ALL) and len(model.structures) != most,
        may_shorten=not {"range", "min_range"} & asked.keys(),
    )
    note(_TURNED)
    fit = fit.replace(
        transform=None,
        samples=fit.samples and fit.samples.replace(transform=None, spread_ties=None),
        notes=[*(fit.notes or ()), _TURNED],
    )
    return turned.replace(
        name=model.name.removeprefix("normal-score "),
        attribute=model.attribute,
        domain=model.domain,
        modelling_space="data",
        data_variance=float(values.var()),
    )._with_record(fit=fit)


def _record_of_scores(model: VariogramModel, fit: FitRecord) -> EstimateRecord:
    if not isinstance(model.data_variance, float):
        raise FitError("--source turns back one variable at a time, not a joint fit")
    record = fit.samples or EstimateRecord()
    if record.trend:
        raise FitError("residuals from a trend are no longer normal scores; leave --source out")
    # Another tool's variogram does not say what it is of, but scores have a variance near 1.
    unsaid = record.sources is None and abs(model.data_variance - 1) < 0.1
    if record.transform != "normal-score" and not unsaid:
        raise FitError(
            "--source turns a fit of normal scores back to the values, and this variogram is not "
            "of normal scores; estimate it with --transform normal-score, or leave --source out"
        )
    return record.replace(transform="normal-score")
