"""Logarithms and normal scores, with their options `log_offset` and `spread_ties`.

Standardizing is left to whoever has all the points, which on a cluster no one part does.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.deferred import scipy
from geoschema.errors import InputError
from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.options.preparation import Preparation
from geoschema.preparation.variable import Variable, place_of
from geoschema.text import counted

_TIED_VARIANCE = 0.9
NEIGHBOURS = 8
_THINNING = 3


def apply(variable: Variable, preparation: Preparation) -> Variable:
    values, label = variable.values, place_of(variable.samples) + variable.name
    if preparation.transform == "log":
        if offset := preparation.log_offset:
            values, label = values + offset, f"{label} + {offset:g}"
        return variable.becoming(logarithms(values, label))
    if preparation.transform == "standardize" or not len(values):
        return variable
    spread = preparation.spread_ties
    scores = spread_scores(values, variable.coords) if spread else normal_scores(values)
    return variable.becoming(scores, _of_ties(scores, variable.name, spread=spread))


def logarithms(values: Floats, label: str) -> Floats:
    if unfit := int((values <= 0).sum()):
        raise InputError(
            f"{label} has {counted(unfit, 'value')} at or below zero, with no logarithm; "
            "leave them out with --missing or --trim, raise them all with --log-offset C, "
            "or use --transform normal-score"
        )
    return np.log(values)


def normal_scores(values: Floats) -> Floats:
    """Φ⁻¹((rank − ½) / n). Equal values share their mean rank, so row order cannot matter."""
    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    scores: Floats = scipy.special.ndtri((np.cumsum(sizes) - sizes / 2) / len(values))
    return scores[group]


def _of_ties(scores: Floats, name: str, *, spread: bool) -> Diagnostic | None:
    if not 0 < (variance := scores.var()) < _TIED_VARIANCE:
        return None
    # A few samples fall short of 1 even without ties.
    if variance >= _TIED_VARIANCE * normal_scores(np.arange(len(scores), dtype=float)).var():
        return None
    commonest = np.unique(scores, return_counts=True)[1].max() / len(scores)
    remedy = "--cutoff" if spread else "--spread-ties, or an indicator with --cutoff"
    return Diagnostic.caution(
        "values.tied",
        f"{commonest:.0%} of the values of {name} are equal, and ties leave its normal scores a "
        f"variance of {variance:.3g}, not 1; use {remedy}",
        share=commonest,
        variance=variance,
    )


def spread_scores(values: Floats, coords: Floats) -> Floats:
    """Normal scores, in which the higher of two equal values is the one with higher neighbours.

    Ties that the nearest samples leave, as inside a barren zone, go to ever wider surroundings.
    """
    # The search breaks ties of distance by row, so the rows get an order of their own.
    order = np.lexsort((values, *coords.T))
    points, scores = coords[order], normal_scores(values[order])
    ranks = np.unique(scores, return_inverse=True)[1]
    stride = 1
    while len(tied := np.flatnonzero(np.bincount(ranks)[ranks] > 1)) and stride < len(ranks):
        rise = np.zeros(len(ranks))
        rise[tied] = _rise_around(points, scores, tied, stride)
        by_rise = np.unique(rise, return_inverse=True)[1]
        ranks = np.unique(ranks * len(ranks) + by_rise, return_inverse=True)[1]
        stride *= _THINNING
    spread = np.empty(len(values))
    spread[order] = normal_scores(ranks.astype(float))
    # Samples that share both place and value cannot be told apart, except by their rows.
    rows = np.column_stack([coords, values])
    duplicates = np.unique(rows, axis=0, return_inverse=True)[1].ravel()
    shared: Floats = np.bincount(duplicates, spread) / np.bincount(duplicates)
    return shared[duplicates]


def _rise_around(points: Floats, scores: Floats, rows: NDArray[np.intp], stride: int) -> Floats:
    """How far the mean of the nearest of every `stride`-th point lies above each row's score."""
    known = scores[::stride]
    nearest = list(range(1, min(NEIGHBOURS + 1, len(known)) + 1))
    distances, found = scipy.spatial.KDTree(points[::stride]).query(points[rows], nearest)
    typical = distances.mean(axis=1, keepdims=True)
    weights = 1 / (1 + distances / np.where(typical > 0, typical, 1))
    steps = known[found] - scores[rows, None]
    rise: Floats = (weights * steps).sum(axis=1) / weights.sum(axis=1)
    return rise
