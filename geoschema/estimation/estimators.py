"""The measures: which term a pair adds, and how a lag's sums become its value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.terms import NEGLIGIBLE, PairTerm


@dataclass(frozen=True)
class Estimator:
    measure: str
    """What `variogram_type` calls it."""
    term: PairTerm
    formula: Callable[[Floats, Floats], Floats]
    """Of the mean of each term, shape (width, lags), and the number of pairs."""
    has_cross_form: bool = True

    def values(self, terms: Floats, pairs: Floats) -> Floats:
        """The value of each lag from its sums, shape (lags, width). An empty lag gets NaN."""
        counted = np.maximum(pairs, 1)
        return np.where(pairs > 0, self.formula(terms.T / counted, counted), np.nan)


def _half_mean(means: Floats, _: Floats) -> Floats:
    half: Floats = means[0] / 2
    return half


def _cressie(means: Floats, pairs: Floats) -> Floats:
    robust: Floats = 0.5 * means[0] ** 4 / (0.457 + 0.494 / pairs + 0.045 / pairs**2)
    return robust


def _covariance(means: Floats, _: Floats) -> Floats:
    product, tail, head = means[:3]
    covariance: Floats = product - tail * head
    return covariance


def _correlogram(means: Floats, pairs: Floats) -> Floats:
    ends, squares = means[1:3], means[3:]
    variances = squares - ends**2
    # Where one end never varies, the subtraction leaves only rounding error.
    variances[variances <= 1e-12 * squares] = 0
    spread = np.sqrt(variances).prod(axis=0)
    return np.clip(_ratio(_covariance(means, pairs), spread, spread > 0), -1, 1)


def _general_relative(means: Floats, _: Floats) -> Floats:
    level = (means[1] / 2) ** 2
    # Judged against the differences, so that the unit of the values does not matter.
    return _ratio(means[0], level, level > NEGLIGIBLE * means[0])


def _ratio(above: Floats, below: Floats, defined: np.ndarray) -> Floats:
    return np.where(defined, above / np.where(defined, below, 1), 0.0)


ESTIMATORS = {
    "matheron": Estimator("variogram", PairTerm.PRODUCT, _half_mean),
    "cressie": Estimator("variogram", PairTerm.ROOT, _cressie, has_cross_form=False),
    "madogram": Estimator("madogram", PairTerm.ABSOLUTE, _half_mean),
    "covariance": Estimator("covariance", PairTerm.MOMENTS, _covariance),
    "correlogram": Estimator("correlogram", PairTerm.MOMENTS, _correlogram),
    "pairwise-relative": Estimator("pairwise-relative", PairTerm.RATIO, _half_mean),
    "general-relative": Estimator("general-relative", PairTerm.RELATIVE, _general_relative),
}
