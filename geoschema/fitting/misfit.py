"""How far a model is from each direction of an experimental variogram."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geoschema.errors import FitError, silenced
from geoschema.fitting.lags.semivariances import Semivariances, semivariances_of
from geoschema.fitting.lags.variograms import Experimental, InputVariogram, gather
from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance, matrix_of
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.fit import DirectionErrorRecord

# A relative error along one direction that noise alone seldom gives.
MISSED = 0.25
# A model that agrees along these six lines is the same along every line.
_LINES = np.vstack([np.eye(3), (1 - np.eye(3)) / np.sqrt(2)])


def relative_error(found: Semivariances, modelled: Floats) -> float:
    """Each pair counts once, so the figure does not depend on the weights of a fit.

    A cross-variogram may be near 0, so its `sizes` are those of its two variables.
    """
    total = found.pairs @ found.sizes**2
    return float(np.sqrt(found.pairs @ (modelled - found.value) ** 2 / total)) if total else np.nan


def unexplained_error(found: Semivariances, modelled: Floats) -> float:
    """The relative error, less twice the variance that lags of so few pairs have by chance."""
    return float(np.sqrt(np.fmax(0, relative_error(found, modelled) ** 2 - 4 / found.pairs.mean())))


def direction_errors(
    model: VariogramModel, experimental: Experimental
) -> tuple[DirectionErrorRecord, ...]:
    """The error along each row, over the lags that the model's `min_pairs` and `maxlag` keep.

    A row with no direction of its own has an error only beside an isotropic model.
    """
    with silenced():
        sources = gather(experimental)
        found = semivariances_of(sources, sources[0].distance)
    if found.variable_count != len(np.atleast_2d(model.sill)):
        raise FitError("the model and the variograms differ in their number of variables")
    if record := model.record and model.record.fit:
        found = found.where(found.within(record.min_pairs, record.maxlag))
    return errors_along(model, sources, found)


def errors_along(
    model: VariogramModel, sources: Sequence[InputVariogram], found: Semivariances
) -> tuple[DirectionErrorRecord, ...]:
    errors = []
    for kept in found.curves():
        lags = found.where(kept)
        source = _source_of(sources, lags)
        error = relative_error(lags, _modelled(model, lags, source.distance)[:, *source.variables])
        if np.isfinite(error):
            row, label = int(lags.row[0]), label_of(sources, lags)
            errors.append(
                DirectionErrorRecord(row=row, label=label, lags=len(lags), relative_error=error)
            )
    return tuple(errors)


def _source_of(sources: Sequence[InputVariogram], lags: Semivariances) -> InputVariogram:
    return next(each for each in sources if each.variables == (lags.first[0], lags.second[0]))


def label_of(sources: Sequence[InputVariogram], lags: Semivariances) -> str:
    """The name of one row's lags, with its variables where there are several."""
    source = _source_of(sources, lags)
    names = " × ".join(dict.fromkeys(sources[k].variable for k in source.variables))
    return f"{names}, " * (len(sources) > 1) + source.curves[int(lags.row[0])].label


def _modelled(model: VariogramModel, lags: Semivariances, distance: Distance) -> Floats:
    """The (n, k, k) values at one row's lags; NaN where they depend on a direction it lacks."""
    shape = (-1, len(lags), *np.atleast_2d(model.sill).shape)
    if model.distance is not None:
        return np.asarray(model.gamma(lags.distance).reshape(shape)[0])
    lines = lags.direction[:1] if lags.oriented[0] else _LINES
    if distance.name == "ellipsoidal":
        lines = np.linalg.solve(matrix_of(distance), lines.T).T
    values = model.gamma_at(lines[:, None] * lags.distance[:, None]).reshape(shape)
    return np.asarray(values[0] if np.allclose(values, values[0], atol=0) else values[0] * np.nan)
