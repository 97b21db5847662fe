"""A model that was fitted to a normal-score variogram, as a model of the samples' own values."""

from __future__ import annotations

from dataclasses import replace

from geoschema.errors import FitError, silenced
from geoschema.estimation.in_memory import prepared_points
from geoschema.estimation.recompute import as_estimated
from geoschema.fitting.back_transform import Anamorphosis, back_transformed
from geoschema.fitting.structure_limits import ALL, AUTO, MAX_STRUCTURES
from geoschema.objects.model.normal_scores import scores_record
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.provenance import Provenance, say_differences
from geoschema.objects.records.diagnostic import Diagnostic, diagnostics_of, record_fields, say
from geoschema.preparation.replay import SampleSource
from geoschema.samples.roles import NoValueChosenError

_BACK_TRANSFORMED = Diagnostic.note(
    "model.back-transformed",
    "the fit and its errors are of the normal scores; the model was turned back to the values",
)


def in_values(model: VariogramModel, source: SampleSource) -> VariogramModel:
    """`source` holds the samples from which the variogram was estimated."""
    assert model.record and model.record.fit
    fit, provenance = model.record.fit, _of_scores(model)
    value = source.given.get("value") or provenance.record.value or model.attribute
    with silenced():
        try:
            replayed, options = as_estimated(provenance, source, value)
        except NoValueChosenError:
            raise FitError(
                "the variogram names no variable, and --source has several columns of values; "
                "give it a table with only that one"
            ) from None
        unscored = replace(options.preparation, transform=None, spread_ties=False)
        scores, values = (
            prepared_points(replayed.samples, one).values[:, 0]
            for one in (options, replace(options, preparation=unscored))
        )
    say_differences(replayed.differences, "the variogram", "these samples")
    asked = fit.constraints or {}
    most = asked.get("max_structures", MAX_STRUCTURES)
    turned = back_transformed(
        model,
        Anamorphosis.of(scores, values),
        may_add=fit.model in (AUTO, ALL) and len(model.structures) != most,
        may_shorten=not {"range", "min_range"} & asked.keys(),
    )
    say([_BACK_TRANSFORMED])
    fit = fit.replace(
        transform=None,
        normal_scores=scores_record(model, turned),
        samples=fit.samples and fit.samples.replace(transform=None, spread_ties=None),
        **record_fields([*diagnostics_of(fit), _BACK_TRANSFORMED]),
    )
    return turned.replace(
        name=model.name.removeprefix("normal-score "),
        attribute=model.attribute,
        domain=model.domain,
        modelling_space="data",
        data_variance=float(values.var()),
    )._with_record(fit=fit)


def _of_scores(model: VariogramModel) -> Provenance:
    if not isinstance(model.data_variance, float):
        raise FitError("--source turns back one variable at a time, not a joint fit")
    record = model._provenance.record
    if record.trend:
        raise FitError("residuals from a trend are no longer normal scores; leave --source out")
    # Another tool's variogram does not say what it is of, but scores have a variance near 1.
    unsaid = record.sources is None and abs(model.data_variance - 1) < 0.1
    if record.transform != "normal-score" and not unsaid:
        raise FitError(
            "--source turns a fit of normal scores back to the values, and this variogram is not "
            "of normal scores; estimate it with --transform normal-score, or leave --source out"
        )
    return replace(model._provenance, record=record.replace(transform="normal-score"))
