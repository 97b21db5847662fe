"""Cautions about a fitted model's own numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geoschema.fitting.choice.candidates import Choice
from geoschema.fitting.choice.significance import beats_nugget
from geoschema.fitting.fitted_structures import AT_BOUND
from geoschema.fitting.options import FitOptions
from geoschema.fitting.solver.objective import FAR, LONGEST, Objective, TrialStructure
from geoschema.fitting.solver.search import EXACT
from geoschema.fitting.structure_limits import FREE, Limits
from geoschema.geometry.axes import AXES, Floats
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.shapes.shape import UNSTABLE
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.semivariances.variograms import InputVariogram
from geoschema.text import number_text

# Lags within about 45° of an axis are the ones that show its range.
_ALONG = 0.7
# A structure that levels off along one axis is zonal along another this many times as long.
_ZONAL = 3.0
# The least eigenvalue of the correlations at which cokriging can still tell the variables apart.
_DEPENDENT = 1e-3
# A first lag with this many pairs a sample is far wider than their spacing.
_CROWDED = 4
_USUAL_SAMPLES = 1000


def cautions(
    options: FitOptions,
    sources: Sequence[InputVariogram],
    choice: Choice,
    shapes: Sequence[Ellipsoid],
) -> Iterator[Diagnostic]:
    objective, nest = choice.objective, choice.nest
    coefficients = objective.coefficients(nest)
    if coefficients[0].size > 1:
        yield from _dependent(sources, coefficients.sum(axis=0))
    else:
        # A curve that is met exactly has its nugget of 0 by right.
        if isinstance(objective.nugget, Limits) and nest.error > EXACT:
            yield from _reached("the nugget", coefficients[0].item(), objective.nugget)
        yield from _reached("the sill", coefficients.sum(), options.sill)
    if objective.fits_nugget:
        yield from _unresolved(sources[0], objective, coefficients[0, 0, 0] / choice.sill)
    for number, (part, shape) in enumerate(zip(nest.parts, shapes, strict=True), start=1):
        label = f"structure {number} ({part.term.shape.name})"
        if part.term.fits_parameter and (own := part.term.shape.parameter):
            yield from _reached(f"the {own.name} of {label}", part.parameter, part.term.searched)
        if part.term.shape.is_bounded:
            yield from _range_cautions(options, objective, part, shape, label)
    rough = [True, *(not part.is_smooth for part in nest.parts)]
    if coefficients[rough, 0, 0].sum() < UNSTABLE * choice.sill:
        yield Diagnostic.caution(
            "nugget.too-small",
            "every structure is smooth and there is next to no nugget, so kriging may be unstable",
            share=coefficients[rough, 0, 0].sum() / choice.sill,
        )
    checked = options.automatic and options.guards
    doubted = nest.parts and objective.fits_nugget and not checked
    if doubted and not beats_nugget(objective, nest, sources if options.guards else ()):
        yield Diagnostic.caution(
            "structure.weak",
            "a pure nugget fits about as well: the lags show little spatial structure",
        )


def _reached(name: str, value: float, limits: Limits) -> Iterator[Diagnostic]:
    for side, bound in {"lower": limits.low, "upper": limits.high}.items():
        if not limits.fixed and math.isclose(value, bound, rel_tol=AT_BOUND):
            yield Diagnostic.caution(
                "fit.at-bound", f"{name} is at its {side} bound, {bound:.4g}", limit=bound
            )


def _dependent(sources: Sequence[InputVariogram], sill: Floats) -> Iterator[Diagnostic]:
    deviations = np.sqrt(np.diag(sill))
    if not deviations.all():
        return
    strengths, blends = np.linalg.eigh(sill / np.outer(deviations, deviations))
    if strengths[0] < _DEPENDENT:
        parts = np.linalg.norm(blends[:, strengths < _DEPENDENT], axis=1)
        *names, last = (repr(sources[k].variable) for k in np.flatnonzero(parts > 0.05).tolist())
        yield Diagnostic.caution(
            "variables.dependent",
            f"{', '.join(names)} and {last} are perfectly correlated, so one adds nothing and "
            "cokriging them together is unstable; leave one out",
            eigenvalue=strengths[0],
        )


def _unresolved(source: InputVariogram, objective: Objective, share: float) -> Iterator[Diagnostic]:
    """By the estimate's record of the spacing, or else by a crowded first lag near the sill."""
    found, estimate = objective.found, source.estimate
    samples = sum(each.rows_used for each in estimate.sources or ()) or _USUAL_SAMPLES
    first = found.distance == found.first_filled
    crowded = found.pairs[first].max() >= _CROWDED * samples and share > 0.5
    downhole = any(row.direction_type == "downhole" for row in source.curves)
    if (spacing := estimate.sample_spacing) or (crowded and not downhole):
        apart = f"the samples' spacing of about {spacing:g}" if spacing else "the samples' spacing"
        may_have_holes = not downhole and estimate.dimensions in (3, None)
        holes = "--downhole HOLECOL for drillholes, or " if may_have_holes else ""
        yield Diagnostic.caution(
            "nugget.unresolved",
            f"the nugget ({share:.0%} of the sill) is unresolved: the first lag, at "
            f"{found.first_filled:.4g}, is far wider than {apart}, so the lags hide the short "
            f"scale; estimate again with {holes}"
            + (f"--lag {spacing:g}" if spacing else "a shorter --lag"),
            share=share,
            first_lag=found.first_filled,
        )


def _range_cautions(
    options: FitOptions, objective: Objective, part: TrialStructure, shape: Ellipsoid, label: str
) -> Iterator[Diagnostic]:
    written = np.abs(shape.axes @ part.axes.T).argmax(axis=0)
    seen = [int(axis) for axis in np.argsort(written) if axis not in objective.coverage.repeats]
    lags = {axis: _lags_along(objective, part, axis) for axis in seen}
    free = [axis for axis in seen if not part.term.ranges[axis].fixed]
    names = ["range" if objective.isotropic else f"{AXES[place]} range" for place in written]

    def has(axes: Sequence[int]) -> str:
        ranges = (f"a {names[axis]} of {number_text(part.ranges[axis], 4)}" for axis in axes)
        return f"{label} has {' and '.join(dict.fromkeys(ranges))}"

    for axis in free:
        yield from _reached(
            f"a {names[axis]} of {label}", part.ranges[axis], part.term.ranges[axis]
        )
    held = [axis for axis in free if axis in objective.held_axes(part)]
    if held:
        yield Diagnostic.caution(
            "range.unsupported",
            f"{has(held)}, as far as the lags can support: they do not show where it levels off, "
            f"which may mean a trend or a zonal anisotropy; "
            f"{_longer(options)}, or set --max-range to what the geology allows",
            range=part.ranges[held].max(),
        )
    if far := [a for a in free if part.ranges[a] > FAR * lags[a][-1] and a not in held]:
        last = max(lags[axis][-1] for axis in far)
        ended = [part.ranges[a] for a in seen if part.ranges[a] <= FAR * lags[a][-1]]
        advice = _beyond(options, objective, part, far, min(ended, default=math.inf))
        yield Diagnostic.caution(
            "range.beyond-lags",
            f"{has(far)}, far beyond the last lag ({last:.4g}){advice}",
            range=part.ranges[far].max(),
            last_lag=last,
        )
    if short := [axis for axis in free if part.ranges[axis] < lags[axis][0]]:
        first = max(lags[axis][0] for axis in short)
        yield Diagnostic.caution(
            "range.below-lags",
            f"{has(short)}, short of the first lag ({first:.4g}); "
            + "the lags cannot tell it from a nugget",
            range=part.ranges[short].min(),
            first_lag=first,
        )
    elif free and objective.isotropic and objective.fits_nugget:
        length = part.ranges[free[0]]
        if (lags[free[0]] < length * (1 - AT_BOUND)).sum() == 1:
            yield Diagnostic.caution(
                "range.one-lag",
                f"{label} has only one lag within its range of {length:.4g}, so another range "
                "and nugget would fit about as well; use shorter lags, or fix the nugget",
                range=length,
            )


def _beyond(
    options: FitOptions, objective: Objective, part: TrialStructure, far: list[int], ended: float
) -> str:
    """What ranges far beyond the lags mean, and the remedies that have not been taken already."""
    longest = part.ranges[far].max()
    if longest > max(FAR * objective.farthest, _ZONAL * ended):
        return (
            ", but levels off along another axis: a zonal anisotropy, in which some directions "
            "stay below the sill"
        )
    at_end = math.isclose(longest, LONGEST * objective.farthest, rel_tol=1e-3)
    remedies = [_longer(options)]
    if all(part.term.ranges[axis] == FREE for axis in far):
        remedies.append("bound the range")
    if options.sill == FREE and objective.found.variable_count == 1:
        remedies.append("fix the sill")
    bound = " and at the bound of the search" if at_end else ""
    return f"{bound}; the lags do not show where it levels off, so {' or '.join(remedies)}"


def _longer(options: FitOptions) -> str:
    return "raise --maxlag" if options.maxlag else "estimate longer lags"


def _lags_along(objective: Objective, part: TrialStructure, axis: int) -> Floats:
    """The rising distances of the lags near an axis, or near those that share its range."""
    found = objective.found.where(objective.found.second == 0)
    group = next(group for group in objective.coverage.groups if axis in group)
    near = np.linalg.norm(found.direction @ part.axes[list(group)].T, axis=1) > _ALONG
    return np.unique(
        found.distance[near] if near.any() and not objective.isotropic else found.distance
    )
