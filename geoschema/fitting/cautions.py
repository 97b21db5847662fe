"""What a fit says about itself: its record, and the numbers that deserve doubt."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geoschema.fitting.fitted_structures import AT_BOUND
from geoschema.fitting.lags.variograms import Source
from geoschema.fitting.options import Request
from geoschema.fitting.parsimony import criterion
from geoschema.fitting.solver.descent import parameter_count
from geoschema.fitting.solver.least_squares import LONGEST, Nest, Part, Problem
from geoschema.fitting.solver.search import EXACT
from geoschema.fitting.structure_limits import Limits
from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import order_of
from geoschema.objects.records.fit import CandidateRecord, FitRecord, WeightsName

RUNNERS_UP = 5
# A range this many times the last lag is an extrapolation.
_FAR = 2.0
# Lags within about 45° of an axis are the ones that show its range.
_ALONG = 0.7
# A relative error that noise alone seldom gives.
_POOR = 0.5


def _label(nest: Nest) -> str:
    names = "+".join(sorted(map(str, nest.terms))) or "nugget"
    separate = nest.sharing == "nothing" and len(nest.parts) > 1
    return names + ", separate rotations" * separate


def runners_up(problem: Problem, chosen: Nest, tried: Sequence[Nest]) -> list[Nest]:
    """The best of each other nest that was tried, those with the lowest criterion first."""
    others: dict[str, Nest] = {}
    for nest in sorted(tried, key=lambda nest: criterion(problem, nest)):
        others.setdefault(_label(nest), nest)
    others.pop(_label(chosen), None)
    return list(others.values())[:RUNNERS_UP]


def record(
    request: Request, source: Source, weights: WeightsName, problem: Problem, nests: Sequence[Nest]
) -> FitRecord:
    """The record of the first of `nests`; the rest are its runners-up."""
    chosen, *others = nests
    return FitRecord(
        model=request.model,
        weights=weights,
        anisotropy=problem.layout.anisotropy,
        error=chosen.error * problem.error_unit,
        relative_error=math.sqrt(chosen.error),
        lags=len(problem.found),
        parameters=parameter_count(problem, chosen),
        rows=tuple(sorted(set(problem.found.row.tolist()))),
        measure=source.measure,
        transform=source.recipe.transform,
        cutoff=source.recipe.cutoff,
        category=source.recipe.category,
        distance=None if order_of(source.distance) == 2 else source.recipe.distance,
        constraints=request.constraints or None,
        runners_up=tuple(
            CandidateRecord(
                model=_label(nest),
                error=nest.error * problem.error_unit,
                parameters=parameter_count(problem, nest),
            )
            for nest in others
        ),
        undetermined=problem.layout.undetermined,
        cautions=tuple(_cautions(problem, chosen)),
    )


def _reached(name: str, value: float, limits: Limits) -> Iterator[str]:
    for side, bound in {"lower": limits.low, "upper": limits.high}.items():
        if not limits.fixed and math.isclose(value, bound, rel_tol=AT_BOUND):
            yield f"{name} is at its {side} bound, {bound:.4g}"


def _cautions(problem: Problem, nest: Nest) -> Iterator[str]:
    coefficients = problem.coefficients(nest)
    if isinstance(problem.nugget, Limits) and coefficients[0].size == 1:
        # A curve that is met exactly has its nugget of 0 by right.
        if nest.error > EXACT:
            yield from _reached("the nugget", coefficients[0].item(), problem.nugget)
        yield from _reached("the sill", coefficients.sum(), problem.sill)
    for number, part in enumerate(nest.parts, start=1):
        label = f"structure {number} ({part.term.shape.name})"
        if part.term.fits_parameter and (own := part.term.shape.parameter):
            yield from _reached(f"the {own.name} of {label}", part.parameter, part.term.searched)
        if part.term.shape.is_bounded:
            yield from dict.fromkeys(_range_cautions(problem, part, label))
    if nest.error > _POOR**2:
        yield (
            f"the model misses the lags by {math.sqrt(nest.error):.0%}; "
            "look at the plot, and at any number that was fixed"
        )
    if nest.parts and problem.fits_nugget:
        flat = problem.scored(Nest((), nest.sharing))
        if criterion(problem, flat) < criterion(problem, nest):
            yield "a pure nugget fits about as well: the lags show little spatial structure"


def _range_cautions(problem: Problem, part: Part, label: str) -> Iterator[str]:
    for axis, (length, limits) in enumerate(zip(part.ranges, part.term.ranges, strict=True)):
        if limits.fixed or axis in problem.layout.repeats:
            continue
        yield from _reached(f"a range of {label}", length, limits)
        lags = _lags_along(problem, part, axis)
        if length > _FAR * lags[-1]:
            at_end = math.isclose(length, LONGEST * problem.farthest, rel_tol=1e-3)
            yield (
                f"{label} has a range of {length:.4g}, far beyond the last lag "
                f"({lags[-1]:.4g}){' and at the bound of the search' * at_end}; "
                "the lags do not show where it levels off, so bound the range or fix the sill"
            )
        elif length < lags[0]:
            yield (
                f"{label} has a range of {length:.4g}, short of the first lag "
                f"({lags[0]:.4g}); the lags cannot tell it from a nugget"
            )
        elif (
            problem.isotropic
            and problem.fits_nugget
            and (lags < length * (1 - AT_BOUND)).sum() == 1
        ):
            yield (
                f"{label} has only one lag within its range of {length:.4g}, so another range "
                "and nugget would fit about as well; use shorter lags, or fix the nugget"
            )


def _lags_along(problem: Problem, part: Part, axis: int) -> Floats:
    """The rising distances of the lags near an axis, or near those that share its range."""
    found = problem.found.where(problem.found.second == 0)
    group = next(group for group in problem.layout.groups if axis in group)
    near = np.linalg.norm(found.direction @ part.axes[list(group)].T, axis=1) > _ALONG
    return np.unique(
        found.distance[near] if near.any() and not problem.isotropic else found.distance
    )
