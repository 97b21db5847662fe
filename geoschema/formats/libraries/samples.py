"""The samples that go into a library beside a model: those that the model describes."""

from __future__ import annotations

import math

import numpy as np

from geoschema.errors import InputError, OptionError, note, silenced, warn
from geoschema.estimation.in_memory import prepared_points
from geoschema.estimation.options import EstimateOptions
from geoschema.objects.model.composition import distance_of
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.provenance import Provenance, say_differences
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.preparation.replay import SampleSource
from geoschema.samples import Samples
from geoschema.text import quoted

# Relative gaps between two variances: of the same values, and of values prepared alike.
_SAME, _ALIKE = 1e-6, 0.1


def as_modelled(model: VariogramModel, samples: Samples, tool: str) -> Samples:
    """Raw samples, in the model's domain and prepared as its own were. Others stay as they are."""
    provenance = model._provenance
    steps = Provenance(EstimateRecord(**provenance.preparation.given)).describe()
    prepared, obstacle = None, "nothing shows whether they are raw"
    column, given = provenance.record.value, samples.names[0]
    if column and "value" not in (column, given) and column.casefold() != given.casefold():
        warn(f"the model is of {quoted(column)}, and these samples are of {quoted(given)}")
    try:
        replayed = SampleSource(samples).replay(provenance, [*samples.names], exact=False)
        say_differences(replayed.differences, "the model", "these samples")
        if len(replayed.samples) < len(samples):
            samples = replayed.samples
            note(f"{tool} gets the {len(samples):,} rows of the model's domain")
        if not steps:
            return samples
        options = EstimateOptions(
            preparation=replayed.preparation, distance=distance_of(model) or "euclidean"
        )
        with silenced():
            points = prepared_points(samples, options)
        prepared = Samples(points.coords, points.values, names=samples.names)
    except (InputError, OptionError) as error:
        obstacle = str(error)
    if prepared is not None and _are_raw(model, samples, prepared):
        note(f"{tool} gets the samples as the model describes them: {'; '.join(steps)}")
        return prepared
    if _are_prepared(model, samples):
        note(f"{tool} gets the samples as they are, since they have the model's data_variance")
    else:
        done = "; ".join(provenance.describe() or steps) or f"kept the domain {provenance.domain}"
        warn(
            f"{tool} gets the samples as they are, but the model's own were prepared ({done}); "
            f"that is not repeated, since {obstacle}"
        )
    return samples


def _are_prepared(model: VariogramModel, samples: Samples) -> bool:
    """Raw values may come near the variance by chance, but hardly with a score's mean of 0 too."""
    gap, is_unit = _variance_gap(model, samples), abs(_variance(model) - 1) < _ALIKE
    return gap < _SAME or (
        gap < _ALIKE and is_unit and abs(float(np.nanmean(samples.values))) < _ALIKE
    )


def _are_raw(model: VariogramModel, given: Samples, prepared: Samples) -> bool:
    provenance = model._provenance
    column = (provenance.record.value or "").casefold()
    from_column = bool(given.source and given.source.sha256) and given.names[0].casefold() == column
    if from_column and SampleSource(given).is_the_file(provenance.source, given):
        return True
    before, after = _variance_gap(model, given), _variance_gap(model, prepared)
    if before >= _ALIKE:
        return from_column or after < before
    # Any values get a variance of 1 from being scored or standardized, so that proves nothing.
    is_telling = abs(_variance(model) - 1) >= _ALIKE
    return is_telling and after < before - _SAME and (from_column or after < _SAME)


def _variance(model: VariogramModel) -> float:
    """That of the model's own values, or 0 where it is not known."""
    if isinstance(model.data_variance, float):
        return model.data_variance
    return 1.0 if model.modelling_space == "normalscore" else 0.0


def _variance_gap(model: VariogramModel, samples: Samples) -> float:
    values = samples.values[~np.isnan(samples.values)]
    found, expected = float(values.var()) if len(values) else 0.0, _variance(model)
    return abs(math.log(found / expected)) if min(found, expected) > 0 else math.inf
