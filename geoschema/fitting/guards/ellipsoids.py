"""Of the ellipsoids that fit about equally well, those that a geologist would write."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np

from geoschema.fitting.choice.candidates import Choice, settled
from geoschema.fitting.choice.parsimony import without_idle
from geoschema.fitting.fitted_structures import axis_order
from geoschema.fitting.guards.weights import judged
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.descent import FAIR, ROUGH, Order, descend
from geoschema.fitting.solver.objective import Nest, Objective
from geoschema.fitting.solver.search import lowest
from geoschema.geometry.axes import Floats

# An ellipsoid longer than this for its width is tried at the milder ratio.
_EXTREME, _MILD = 8.0, 6.0
# The share of the error that it must save to stay as it is.
_SLIGHT = 0.1
# The share that ranges out of order must save. Less leaves the relative error within a third.
_MARKED = 0.4
# Ranges within this ratio differ by the noise of the search alone.
_TIED = 1.02
# The usual ratio between one structure's ranges and the next one's, as a start.
_STEP = 0.25


def tempered(options: FitOptions, choice: Choice) -> Choice:
    """No needle of an ellipsoid, where one lucky direction is all that speaks for it."""
    nest, seen = choice.nest, _seen(choice)
    parts = range(len(nest.parts))
    order = [((k, a), (k, b), _MILD) for k in parts for a, b in permutations(seen, 2)]
    if not _is_free(choice) or (ratio := _MILD * _excess(nest, order)) <= _EXTREME:
        return choice
    start = _obeying(choice.objective, nest, order)
    mild = _chosen(options, choice, descend(choice.objective, start, FAIR, order=order), order)
    if not mild or not _costs_under(options, choice, mild, _SLIGHT):
        return choice
    said = (
        f"an anisotropy of {ratio:.0f}:1 fits hardly better than {_MILD:g}:1, so it is cut to that"
    )
    return choice.then(mild, "anisotropy.limited", said, ratio=ratio, limit=_MILD)


def in_order(options: FitOptions, choice: Choice) -> Choice:
    """On shared axes, ranges that rise from structure to structure and fall from axis to axis."""
    nest, seen = choice.nest, _seen(choice)
    if len(nest.parts) < 2 or nest.sharing == "nothing" or not _is_free(choice):
        return choice
    by_size = sorted(range(len(nest.parts)), key=lambda index: nest.parts[index].size)
    rising = [((a, axis), (b, axis), 1.0) for a, b in pairwise(by_size) for axis in seen]
    falling = [((k, short), (k, long), 1.0) for k in by_size for long, short in pairwise(seen)]
    aims = {" and fall from major to minor": rising + falling} if options.rotation is None else {}
    for aim, order in (aims | {"": rising}).items():
        if (excess := _excess(nest, order)) <= 1:
            break
        if excess < _TIED and (tied := _chosen(options, choice, nest, order)):
            return tied
        starts = _starts(options, choice, by_size)
        best = lowest(descend(choice.objective, start, ROUGH, order=order) for start in starts)
        tidy = _chosen(options, choice, descend(choice.objective, best, FAIR, order=order), order)
        if tidy and _costs_under(options, choice, tidy, _MARKED):
            return choice.then(
                tidy,
                "range.ordered",
                f"ranges are made to rise from structure to structure{aim}, which fits about as "
                f"well (an error of {tidy.nest.error**0.5:.1%} against {nest.error**0.5:.1%})",
                error=tidy.nest.error**0.5,
            )
    return choice


def _is_free(choice: Choice) -> bool:
    bounded = all(term.shape.is_bounded for term in choice.nest.terms)
    return bounded and bool(choice.nest.parts) and not choice.objective.isotropic


def _seen(choice: Choice) -> list[int]:
    """The axes that some direction sees, from the longest. The main structure all but decides."""
    axes = axis_order(choice.nest, choice.shares**3) if choice.nest.parts else []
    return [axis for axis in axes if axis not in choice.objective.coverage.repeats]


def _ranges(nest: Nest) -> Floats:
    return np.array([part.ranges for part in nest.parts])


def _excess(nest: Nest, order: Order) -> float:
    """The largest ratio of a range to the most that it may be."""
    ranges = _ranges(nest)
    return float(max(ranges[one] / (most * ranges[other]) for one, other, most in order))


def _starts(options: FitOptions, choice: Choice, by_size: list[int]) -> Iterator[Nest]:
    """The nest, its ranges sorted, and shrinking copies of its main ellipsoid in any shapes."""
    objective, nest, ranks = choice.objective, choice.nest, np.argsort(by_size)
    yield nest
    yield _with_ranges(objective, nest, np.sort(_ranges(nest), axis=0)[ranks])
    copies = np.outer(_STEP ** (ranks.max() - ranks), nest.parts[choice.shares.argmax()].ranges)
    orders = permutations(nest.parts) if options.automatic else [nest.parts]
    for parts in {tuple(part.term for part in parts): parts for parts in orders}.values():
        yield _with_ranges(objective, replace(nest, parts=parts), copies.copy())


def _with_ranges(objective: Objective, nest: Nest, ranges: Floats) -> Nest:
    for group in objective.coverage.groups:
        seen = [axis for axis in group if axis not in objective.coverage.repeats]
        ranges[:, list(group)] = ranges[:, seen].min(axis=1, keepdims=True)
    parts = (
        objective.part(part.term, row, part.axes, part.parameter)
        for part, row in zip(nest.parts, ranges, strict=True)
    )
    return Nest(tuple(parts), nest.sharing)


def _obeying(objective: Objective, nest: Nest, order: Order) -> Nest:
    """The nest with each range cut to the most that it may be, as far as its limits allow."""
    ranges = _ranges(nest)
    for one, other, most in [*order] * len(order):
        ranges[one] = min(ranges[one], most * ranges[other])
    return _with_ranges(objective, nest, ranges)


def _chosen(options: FitOptions, choice: Choice, nest: Nest, order: Order) -> Choice | None:
    objective = choice.objective
    nest = objective.scored(_obeying(objective, nest, order))
    if _excess(nest, order) > 1 + 1e-12 or math.isinf(nest.error):
        return None
    return replace(choice, nest=settled(options, objective, without_idle(objective, nest)))


def _costs_under(options: FitOptions, choice: Choice, other: Choice, share: float) -> bool:
    trials = judged(options, choice, other)
    return all((1 - share) * after.error <= before.error for _, before, after in trials)
