"""How far a model is from each experimental curve, and the one rule for when that is a miss."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoschema.errors import FitError, silenced
from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance, matrix_of
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.fit import DirectionErrorRecord
from geoschema.semivariances.lags import Semivariances, semivariances_of
from geoschema.semivariances.variograms import InputVariogram, gather

MISSED, POOR_FIT = "curve.missed", "fit.poor"
"""The codes of a miss: of some curves, and of a fit's lags as a whole."""
TOLERANCE = 0.25
"""The relative error that is let pass, before any allowance for chance."""
# A curve with fewer pairs than this is too rough for its error to mean much.
_ENOUGH_PAIRS = 300
# A model that agrees along these six lines is the same along every line.
_LINES = np.vstack([np.eye(3), (1 - np.eye(3)) / np.sqrt(2)])


@dataclass(frozen=True, eq=False)
class Misfit:
    """A model beside one curve. The `error` is NaN where it depends on a direction the curve lacks.

    `chance` is the relative error that the samples' heavy tails may bring, where those are known.
    """

    label: str
    lags: Semivariances
    error: float
    chance: float = 0.0

    @property
    def row(self) -> int:
        return int(self.lags.row[0])

    @property
    def is_well_filled(self) -> bool:
        return bool(self.lags.pairs.sum() >= _ENOUGH_PAIRS)

    @property
    def limit(self) -> float:
        """The tolerance, widened for heavy tails or for thin lags, whichever asks for more."""
        thin = math.sqrt(TOLERANCE**2 + _pair_noise(self.lags))
        return max(TOLERANCE + self.chance, thin)

    @property
    def is_miss(self) -> bool:
        return self.error > self.limit

    @property
    def record(self) -> DirectionErrorRecord:
        return DirectionErrorRecord(
            row=self.row, label=self.label, lags=len(self.lags), relative_error=self.error
        )

    def __str__(self) -> str:
        return f"{self.error:.0%} ({self.label})"


def figures_of(missed: Sequence[Misfit]) -> dict[str, float]:
    """For a diagnostic: how many curves are missed, and the worst of them."""
    worst = max(missed, key=lambda one: one.error)
    return {"curves": len(missed), "row": worst.row, "error": worst.error, "limit": worst.limit}


def relative_error(lags: Semivariances, modelled: Floats) -> float:
    """Each pair counts once, so the figure does not depend on the weights of a fit.

    A cross-variogram may be near 0, so its `sizes` are those of its two variables.
    """
    total = lags.pairs @ lags.sizes**2
    return float(np.sqrt(lags.pairs @ (modelled - lags.value) ** 2 / total)) if total else np.nan


def unexplained_error(lags: Semivariances, modelled: Floats) -> float:
    return float(np.sqrt(np.fmax(0, relative_error(lags, modelled) ** 2 - _pair_noise(lags))))


def _pair_noise(lags: Semivariances) -> float:
    """Twice the relative variance that lags of so few pairs have by chance."""
    return float(4 / lags.pairs.mean())


def chance_error(values: Floats) -> float:
    """The relative error that few or heavy-tailed samples bring to their variogram by chance."""
    return 1.5 * variance_error(values)


def variance_error(values: Floats) -> float:
    """The relative standard error of their variance, if they were independent."""
    squares = ((values - values.mean()) / values.std()) ** 2
    return float(np.sqrt(squares.var() / len(squares)))


def compare(
    model: VariogramModel,
    experimental: ExperimentalVariogram,
    *,
    chance: float = 0.0,
    hole_directions: Floats | None = None,
    dimensions: int = 3,
) -> list[Misfit]:
    """Each curve that has pairs, over the lags that the model's `min_pairs` and `maxlag` keep.

    Down the holes, the model is averaged over their `hole_directions`, if those are known.
    """
    with silenced():
        sources = gather(experimental)
        lags = semivariances_of(sources, sources[0].distance)
    if lags.variable_count != len(np.atleast_2d(model.sill)):
        raise FitError("the model and the variograms differ in their number of variables")
    if record := model.record and model.record.fit:
        lags = lags.where(lags.within(record.min_pairs, record.maxlag))
    return misfits(model, sources, lags, chance, hole_directions, dimensions)


def misfits(
    model: VariogramModel,
    sources: Sequence[InputVariogram],
    lags: Semivariances,
    chance: float = 0.0,
    hole_directions: Floats | None = None,
    dimensions: int = 3,
) -> list[Misfit]:
    """`compare`, for whoever has the lags already."""
    found = []
    for curve in map(lags.where, lags.curves() if len(lags) else ()):
        source = _source_of(sources, curve)
        if curve.downhole[0] and hole_directions is not None and model.distance is None:
            modelled = model.gamma_at(curve.distance[:, None, None] * hole_directions).mean(axis=1)
        else:
            modelled = _modelled(model, curve, source.distance, dimensions)[:, *source.variables]
        error = relative_error(curve, modelled)
        found.append(Misfit(curve_label(sources, curve), curve, error, chance))
    return found


def _source_of(sources: Sequence[InputVariogram], lags: Semivariances) -> InputVariogram:
    return next(each for each in sources if each.variables == (lags.first[0], lags.second[0]))


def curve_label(sources: Sequence[InputVariogram], lags: Semivariances) -> str:
    """The name of one row's lags, with its variables where there are several."""
    source = _source_of(sources, lags)
    label = source.curves[int(lags.row[0])].label
    names = " × ".join(dict.fromkeys(sources[k].variable for k in source.variables))
    return f"{names}, {label}" if len(sources) > 1 else label


def _modelled(
    model: VariogramModel, lags: Semivariances, distance: Distance, dimensions: int
) -> Floats:
    """The (n, k, k) values at one row's lags; NaN where they depend on a direction it lacks."""
    shape = (-1, len(lags), *np.atleast_2d(model.sill).shape)
    if model.distance is not None:
        return np.asarray(model.gamma(lags.distance).reshape(shape)[0])
    lines = lags.direction[:1] if lags.oriented[0] else _LINES[~_LINES[:, dimensions:].any(axis=1)]
    if distance.name == "ellipsoidal":
        lines = np.linalg.solve(matrix_of(distance), lines.T).T
    values = model.gamma_at(lines[:, None] * lags.distance[:, None]).reshape(shape)
    return np.asarray(values[0] if np.allclose(values, values[0], atol=0) else values[0] * np.nan)
