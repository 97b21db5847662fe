"""Whether to fit the values or their normal scores, and which of the fitted nests to keep."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geoschema.fitting.back_transform import Anamorphosis, back_transformed
from geoschema.geometry.axes import Floats
from geoschema.inference.checking.cross_validation import CrossValidation, Trial
from geoschema.inference.likelihood.choice import NestSearch
from geoschema.inference.likelihood.maximum import Maximum
from geoschema.inference.limits import ModelLimits
from geoschema.objects.model.variogram import VariogramModel
from geoschema.preparation.steps.transform import normal_scores

# The correlation of values with their normal scores. Below the first only the scores are fitted,
# and above the last only the values. Between them both are, and the middle one says which leads.
_SKEWED, _EITHER, _NORMAL = 0.9, 0.95, 0.99
# To overrule the leading model, cross-validation must show less squared error by one standard
# error and by the first share. With few samples a richer model flatters itself, so it must
# gain more, up to the second.
_CLEAR_GAINS, _OVERFITTING = (0.015, 0.03), 20
# The sill is scaled to bring claimed over actual error between these ratios, but by no more than
# these factors, and not past these multiples of the variance.
_RATIOS, _SCALES, _SILLS = (0.87, 1.15), (0.8, 1.25), (0.7, 1.3)

Judge = Callable[[VariogramModel, VariogramModel], bool]
"""Whether the experimental curves bear out an anisotropic model against an isotropic one."""


class Fitting:
    """The nests that were fitted to the values, or to their scores, as models of the values."""

    def __init__(
        self,
        values: Floats,
        scores: Floats | None,
        limits: ModelLimits,
        advance: Callable[[], None],
    ) -> None:
        self._limits, self._variance = limits, float(np.sort(values).var())
        self.anamorphosis = None if scores is None else Anamorphosis.of(scores, values)
        fitted = (values / self._variance**0.5 if scores is None else scores)[limits.layout.rows]
        wanted = limits.wanted(self._variance if scores is None else None)
        self.choice = NestSearch(limits.layout, fitted - fitted.mean(), wanted, advance)

    def in_values(self, gammas: Floats) -> Floats:
        """γ of a nest, in the units of the model."""
        return self.anamorphosis(gammas) if self.anamorphosis else gammas * self._variance

    def model(self, maximum: Maximum) -> VariogramModel:
        nest, limits, options = maximum.nest, self._limits, self._limits.options
        if self.anamorphosis is None:
            return limits.met(limits.model(nest, self._variance))
        model = back_transformed(
            limits.model(nest, 1.0),
            self.anamorphosis,
            may_add=options.automatic and len(nest.terms) < options.max_structures,
            may_shorten=not limits.bind_ranges,
            nugget=limits.nugget,
            sill=limits.sill,
        )
        return limits.met(model)


@dataclass(frozen=True, eq=False)
class Selection:
    model: VariogramModel
    check: CrossValidation
    fitting: Fitting
    chosen: Maximum
    scale: float = 1.0
    likeliest: None = None


def select(trial, limits, advance, *, scored):
    values = trial.points.values[:, 0]
    options = limits.options
    scores = None
    if not (scored or limits.bind_variances or not (options.automatic or all(term.shape.is_bounded for term in options.terms))):
        scores = normal_scores(values)
        scores /= np.sort(scores).std()
        if np.corrcoef(values, scores)[0, 1] > _EITHER:
            scores = None
    fitting = Fitting(values, scores, limits, advance)
    model = fitting.model(fitting.choice.best)
    return Selection(model, trial.run(model), fitting, fitting.choice.best)
