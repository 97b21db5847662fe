"""What a fit says about itself: its record, and the numbers that deserve doubt."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geoschema.fitting.fitted_structures import AT_BOUND
from geoschema.fitting.lags.variograms import InputVariogram
from geoschema.fitting.options import FitOptions
from geoschema.fitting.parsimony import criterion
from geoschema.fitting.solver.descent import parameter_count
from geoschema.fitting.solver.objective import LONGEST, Nest, Objective, Part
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


def runners_up(objective: Objective, chosen: Nest, tried: Sequence[Nest]) -> list[Nest]:
    """The best of each other nest that was tried, those with the lowest criterion first."""
    others: dict[str, Nest] = {}
    for nest in sorted(tried, key=lambda nest: criterion(objective, nest)):
        others.setdefault(_label(nest), nest)
    others.pop(_label(chosen), None)
    return list(others.values())[:RUNNERS_UP]


def record(
    options: FitOptions,
    source: InputVariogram,
    weights: WeightsName,
    objective: Objective,
    nests: Sequence[Nest],
) -> FitRecord:
    """The record of the first of `nests`; the rest are its runners-up."""
    chosen, *others = nests
    return FitRecord(
        model=options.model,
        weights=weights,
        anisotropy=objective.coverage.anisotropy,
        error=chosen.error * objective.error_unit,
        relative_error=math.sqrt(chosen.error),
        lags=len(objective.found),
        parameters=parameter_count(objective, chosen),
        rows=tuple(sorted(set(objective.found.row.tolist()))),
        measure=source.measure,
        transform=source.estimate.transform,
        cutoff=source.estimate.cutoff,
        category=source.estimate.category,
        distance=None if order_of(source.distance) == 2 else source.estimate.distance,
        constraints=options.constraints or None,
        runners_up=tuple(
            CandidateRecord(
                model=_label(nest),
                error=nest.error * objective.error_unit,
                parameters=parameter_count(objective, nest),
            )
            for nest in others
        ),
        undetermined=objective.coverage.undetermined,
        cautions=tuple(_cautions(objective, chosen)),
    )


def _reached(name: str, value: float, limits: Limits) -> Iterator[str]:
    for side, bound in {"lower": limits.low, "upper": limits.high}.items():
        if not limits.fixed and math.isclose(value, bound, rel_tol=AT_BOUND):
            yield f"{name} is at its {side} bound, {bound:.4g}"


def _cautions(objective: Objective, nest: Nest) -> Iterator[str]:
    coefficients = objective.coefficients(nest)
    if isinstance(objective.nugget, Limits) and coefficients[0].size == 1:
        # A curve that is met exactly has its nugget of 0 by right.
        if nest.error > EXACT:
            yield from _reached("the nugget", coefficients[0].item(), objective.nugget)
        yield from _reached("the sill", coefficients.sum(), objective.sill)
    for number, part in enumerate(nest.parts, start=1):
        label = f"structure {number} ({part.term.shape.name})"
        if part.term.fits_parameter and (own := part.term.shape.parameter):
            yield from _reached(f"the {own.name} of {label}", part.parameter, part.term.searched)
        if part.term.shape.is_bounded:
            yield from dict.fromkeys(_range_cautions(objective, part, label))
    if nest.error > _POOR**2:
        yield (
            f"the model misses the lags by {math.sqrt(nest.error):.0%}; "
            "look at the plot, and at any number that was fixed"
        )
    if nest.parts and objective.fits_nugget:
        flat = objective.scored(Nest((), nest.sharing))
        if criterion(objective, flat) < criterion(objective, nest):
            yield "a pure nugget fits about as well: the lags show little spatial structure"


def _range_cautions(objective: Objective, part: Part, label: str) -> Iterator[str]:
    for axis, (length, limits) in enumerate(zip(part.ranges, part.term.ranges, strict=True)):
        if limits.fixed or axis in objective.coverage.repeats:
            continue
        yield from _reached(f"a range of {label}", length, limits)
        lags = _lags_along(objective, part, axis)
        if length > _FAR * lags[-1]:
            at_end = math.isclose(length, LONGEST * objective.farthest, rel_tol=1e-3)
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
            objective.isotropic
            and objective.fits_nugget
            and (lags < length * (1 - AT_BOUND)).sum() == 1
        ):
            yield (
                f"{label} has only one lag within its range of {length:.4g}, so another range "
                "and nugget would fit about as well; use shorter lags, or fix the nugget"
            )


def _lags_along(objective: Objective, part: Part, axis: int) -> Floats:
    """The rising distances of the lags near an axis, or near those that share its range."""
    found = objective.found.where(objective.found.second == 0)
    group = next(group for group in objective.coverage.groups if axis in group)
    near = np.linalg.norm(found.direction @ part.axes[list(group)].T, axis=1) > _ALONG
    return np.unique(
        found.distance[near] if near.any() and not objective.isotropic else found.distance
    )
