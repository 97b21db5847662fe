"""Whether to fit the values or their normal scores, and which of the fitted nests to keep."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geoschema.fitting.back_transform import Anamorphosis, back_transformed
from geoschema.geometry.axes import Floats
from geoschema.inference.checking.cross_validation import CrossValidation, Trial
from geoschema.inference.likelihood.choice import Finished, NestSearch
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
    """`chosen` is the nest as it was compared, and `finished` its refit, which gave the `model`."""

    model: VariogramModel
    check: CrossValidation
    scale: float
    fitting: Fitting
    chosen: Maximum
    finished: Finished
    likeliest: VariogramModel | None = None
    """The model as it was, where its ranges were then made to follow a curve."""


def select(
    trial: Trial,
    limits: ModelLimits,
    bears_out: Judge,
    advance: Callable[[], None],
    *,
    scored: bool,
) -> Selection:
    """`scored` says that the values are normal scores already."""
    values = trial.points.values[:, 0]
    fittings = [Fitting(values, one, limits, advance) for one in _scores(values, limits, scored)]
    entries = [(fitting, one) for fitting in fittings for one in _contenders(fitting.choice)]
    fitting, chosen = entries[0] if len(entries) == 1 else _winner(entries, trial, bears_out)
    finished = fitting.choice.finished(chosen)
    model = fitting.model(finished.maximum)
    check = trial.run(model)
    scale = 1.0 if limits.bind_variances else _scale(model, check, scored)
    if scale != 1:
        model, check = model * scale, replace(check, variances=check.variances * scale)
    return Selection(model, check, scale, fitting, chosen, finished)


def _scores(values: Floats, limits: ModelLimits, scored: bool) -> list[Floats | None]:
    """What to fit, the leading one first: None for the values themselves, or their scores."""
    options = limits.options
    if scored or not (options.automatic or all(term.shape.is_bounded for term in options.terms)):
        return [None]
    scores = normal_scores(values)
    scores /= np.sort(scores).std()
    likeness = np.corrcoef(values, scores)[0, 1]
    if likeness > _NORMAL:
        return [None]
    if likeness > _EITHER:
        return [None, scores]
    # A limit on the nugget or sill can guide only a fit to the values.
    return [scores, None] if likeness > _SKEWED or limits.bind_variances else [scores]


def _contenders(choice: NestSearch) -> list[Maximum]:
    """The simplest nest that the tests allow, the best anisotropic one, and the likeliest."""
    if not choice.best.nest.terms:
        return [choice.best]
    turned = [one for one in choice.tried if one.unknowns.freedom != "none"] or choice.tried
    likeliest = min(choice.tried, key=lambda one: one.cost)
    return [*dict.fromkeys([choice.best, min(turned, key=lambda one: one.aic), likeliest])]


def _winner(
    entries: list[tuple[Fitting, Maximum]], trial: Trial, bears_out: Judge
) -> tuple[Fitting, Maximum]:
    """Each in turn takes the lead if it kriges clearly better.

    The likelihood is weak at long lags, so an anisotropy that the curves show need only be better.
    """
    trial, models = trial.shortened(), [fitting.model(maximum) for fitting, maximum in entries]
    groups = np.unique(trial.groups, return_inverse=True)[1]
    squares = [np.bincount(groups, trial.run(model).errors ** 2) for model in models]
    leader, share = 0, float(np.clip(_OVERFITTING / len(groups), *_CLEAR_GAINS))
    for place, model in enumerate(models):
        gains = squares[leader] - squares[place]
        clear = max(share * squares[leader].sum(), gains.std() * len(gains) ** 0.5)
        turns = models[leader].is_isotropic and not model.is_isotropic
        if gains.sum() > clear or (turns and gains.sum() > 0 and bears_out(model, models[leader])):
            leader = place
    return entries[leader]


def _scale(model: VariogramModel, check: CrossValidation, scored: bool) -> float:
    """A factor on the whole model changes no estimate, only the error that is claimed."""
    if scored or not model.structures or not (ratio := check.variance_ratio) > 0:
        return 1.0
    low, high = np.multiply(_SILLS, check.actual.var()) / model.sill
    wanted = np.clip(np.clip(ratio, *_RATIOS) / ratio, *_SCALES)
    return float(np.clip(wanted, min(low, 1), max(high, 1)))
