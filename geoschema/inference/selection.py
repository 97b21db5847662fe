"""The values or their normal scores, fitted, as a model of the values."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from geoschema.fitting.back_transform import Anamorphosis, back_transformed
from geoschema.geometry.axes import Floats
from geoschema.inference.likelihood.choice import NestSearch
from geoschema.inference.limits import ModelLimits
from geoschema.objects.model.variogram import VariogramModel
from geoschema.preparation.steps.transform import normal_scores

# Values whose correlation with their normal scores is below this are fitted as scores.
_NORMAL = 0.95


class Selection:
    """`chosen` is the nest that gave the `model`. `scored` values are normal scores already."""

    def __init__(
        self, values: Floats, limits: ModelLimits, advance: Callable[[], None], *, scored: bool
    ) -> None:
        self.limits, self._variance, options = limits, float(np.sort(values).var()), limits.options
        has_sill = options.automatic or all(term.shape.is_bounded for term in options.terms)
        scores = _scores_if_skewed(values) if has_sill and not scored else None
        self.anamorphosis = None if scores is None else Anamorphosis.of(scores, values)
        fitted = (values / self._variance**0.5 if scores is None else scores)[limits.layout.rows]
        wanted = limits.wanted(self._variance if scores is None else None)
        self.search = NestSearch(limits.layout, fitted - fitted.mean(), wanted, advance)
        self.chosen = self.search.best
        self.model = limits.met(self._of_values())

    def in_values(self, gammas: Floats) -> Floats:
        """γ of a nest, in the units of the model."""
        return self.anamorphosis(gammas) if self.anamorphosis else gammas * self._variance

    def _of_values(self) -> VariogramModel:
        nest, limits, options = self.chosen.nest, self.limits, self.limits.options
        if self.anamorphosis is None:
            return limits.model(nest, self._variance)
        return back_transformed(
            limits.model(nest, 1.0),
            self.anamorphosis,
            may_add=options.automatic and len(nest.terms) < options.max_structures,
            may_shorten=not limits.bind_ranges,
            nugget=limits.nugget,
            sill=limits.sill,
        )


def _scores_if_skewed(values: Floats) -> Floats | None:
    scores = normal_scores(values)
    scores /= np.sort(scores).std()
    return scores if np.corrcoef(values, scores)[0, 1] < _NORMAL else None
