"""From a fitted nest to a model's structures: ranges settled, axes and structures in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geoschema.fitting.solver.objective import Nest, Objective, TrialStructure
from geoschema.fitting.structure_limits import Limits
from geoschema.geometry.axes import Floats
from geoschema.geometry.ellipsoid import Ellipsoid, longest_first
from geoschema.objects.model.structure import Structure

# A descent only nears a bound. This close, relatively, it has reached it.
AT_BOUND = 1e-6


def settled(objective: Objective, nest: Nest, *, keep_order: bool = False) -> Nest:
    """The nest with its final ranges, shortest structure first.

    With `keep_order`, only structures of the same term change places.
    """
    parts = [_settled(objective, part) for part in nest.parts]
    by_size = sorted(parts, key=lambda part: (not part.term.shape.is_bounded, part.size))
    if keep_order:
        queues = {term: [part for part in by_size if part.term == term] for term in nest.terms}
        by_size = [queues[term].pop(0) for term in nest.terms]
    return objective.scored(Nest(tuple(by_size), nest.sharing))


def _settled(objective: Objective, part: TrialStructure) -> TrialStructure:
    ranges = part.ranges.copy()
    for bound in objective.bounds(part.term):
        ranges = np.where(np.abs(ranges / bound - 1) < AT_BOUND, bound, ranges)
    for axis, nearest in objective.coverage.repeats.items():
        ranges[axis] = part.term.ranges[axis].clip(ranges[list(nearest)].min())
    if not part.term.shape.is_bounded and set(part.term.ranges) == {Limits()}:
        ranges = ranges / ranges.max() * objective.farthest
    parameter = (
        part.term.searched.clip(part.parameter) if part.term.fits_parameter else part.parameter
    )
    return replace(part, ranges=ranges, parameter=parameter)


def axis_order(nest: Nest, shares: Floats | None = None) -> list[int]:
    """The axes from the longest to the shortest, over all structures or by their `shares`."""
    lengths = np.average(np.log([part.ranges for part in nest.parts]), axis=0, weights=shares)
    return [int(axis) for axis in np.argsort(-lengths, kind="stable")]


def ellipsoids(
    nest: Nest,
    *,
    rotation: Ellipsoid | None = None,
    shared: bool = False,
    shares: Floats | None = None,
) -> list[Ellipsoid]:
    """Each with its longest range first, unless a `rotation` is given or must stay `shared`."""
    if rotation is not None:
        return [replace(rotation, ranges=tuple(part.ranges)) for part in nest.parts]
    if all(np.ptp(part.ranges) == 0 for part in nest.parts):
        return [Ellipsoid(part.ranges) for part in nest.parts]
    # One order of axes for all, so that equal rotations get equal angles.
    order = axis_order(nest, shares)
    found = [Ellipsoid.from_axes(part.ranges[order], part.axes[order]) for part in nest.parts]
    return found if shared else [longest_first(ellipsoid) for ellipsoid in found]


def structures(
    objective: Objective, nest: Nest, shapes: Sequence[Ellipsoid]
) -> tuple[Floats, list[Structure]]:
    """The nugget, exactly as given if it was, and the structures on these ellipsoids."""
    nugget, *contributions = objective.coefficients(nest)
    if not isinstance(objective.nugget, Limits):
        nugget = objective.nugget
    elif nugget.size == 1:
        nugget = np.array(objective.nugget.clip(nugget.item()))
    made = []
    for part, contribution, ellipsoid in zip(nest.parts, contributions, shapes, strict=True):
        own = part.term.shape.parameter
        parameter: dict[str, Any] = {own.name: part.parameter} if own else {}
        name = part.term.shape.name
        made.append(Structure.create(name, contribution=contribution, range=ellipsoid, **parameter))
    return nugget, made
