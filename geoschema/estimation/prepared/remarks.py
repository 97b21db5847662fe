"""What preparing the values did to them, and what about them may mislead."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geoschema.errors import note, warn
from geoschema.estimation.options import Recipe
from geoschema.geometry.axes import Floats
from geoschema.objects.records.estimate import CapRecord
from geoschema.samples import Samples
from geoschema.samples.transforms.cap import cap_sentence, dominant_values
from geoschema.samples.transforms.values import normal_scores
from geoschema.text import number_text

_TIED_VARIANCE = 0.9
_ROBUST = ("cressie", "madogram", "pairwise-relative")


@dataclass(frozen=True)
class Remarks:
    caps: tuple[CapRecord, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    neighbour_likeness: float | None = None

    def say(self, place: str) -> None:
        for text in (*map(cap_sentence, self.caps), *self.notes):
            note(place + text)
        for text in self.warnings:
            warn(place + text)


def of_trend(trend: str, name: str, before: float, after: float) -> str:
    share = f", which held {1 - after / before:.0%} of its variance" if before else ""
    return f"removed a {trend} trend from {name}{share}"


def of_ties(scores: Floats, name: str, recipe: Recipe) -> str | None:
    if (
        recipe.transform != "normal-score"
        or len(scores) < 2
        or not 0 < scores.var() < _TIED_VARIANCE
    ):
        return None
    # A few samples fall short of 1 even without ties.
    if scores.var() >= _TIED_VARIANCE * normal_scores(np.arange(len(scores), dtype=float)).var():
        return None
    commonest = np.unique(scores, return_counts=True)[1].max() / len(scores)
    remedy = "--cutoff" if recipe.spread_ties else "--spread-ties, or an indicator with --cutoff"
    return (
        f"{commonest:.0%} of the values of {name} are equal, and ties leave its normal scores a "
        f"variance of {scores.var():.3g}, not 1; use {remedy}"
    )


def of_extremes(
    values: Floats, samples: Samples, rows: NDArray[np.intp], name: str, recipe: Recipe
) -> str | None:
    """`values` are those of the samples' `rows`, as they will be paired."""
    tamed = (recipe.cap, recipe.cutoff, recipe.category) != (None, None, None)
    if tamed or recipe.transform == "normal-score" or recipe.estimator in _ROBUST:
        return None
    found, share = dominant_values(values)
    if not len(found):
        return None
    column = samples.values[:, samples.names.index(name)]
    listed = "; ".join(
        f"{number_text(column[row])} {_whereabouts(samples, row)}" for row in rows[found].tolist()
    )
    subject = f"the {len(found)} largest values" if len(found) > 1 else "the largest value"
    # Among few values, the 99th percentile lies between the largest two.
    percentile = 99 if len(values) > 200 else 95
    return (
        f"{subject} of {name} {'make' if len(found) > 1 else 'makes'} {share:.0%} of its "
        f"variance: {listed}\nif that is no mistake, use --cap {percentile}%, --estimator cressie "
        "or --transform normal-score"
    )


def _whereabouts(samples: Samples, row: int) -> str:
    if samples.holes is not None and samples.depths is not None and samples.holes[row]:
        return f"in hole {samples.holes[row]} at {number_text(samples.depths[row])}"
    point = ", ".join(number_text(number, 9) for number in samples.coords[row])
    return f"in data row {samples._table_rows()[row] + 1} (at {point})"
