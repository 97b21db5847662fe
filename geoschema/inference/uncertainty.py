"""How well the samples determine the nugget and the ranges."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from geoschema.deferred import scipy
from geoschema.diagnostics.misfit import variance_error
from geoschema.geometry.axes import AXES, Floats
from geoschema.inference.checking.cross_validation import CrossValidation
from geoschema.inference.duplicates import PROBES
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.inference.limits import ModelLimits
from geoschema.inference.neighbours import search_tree
from geoschema.inference.orientation import axes_named, joined, orientation
from geoschema.inference.selection import Selection
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.objects.records.inference import IntervalRecord
from geoschema.text import number_text

_ENDS, _SIDES = (0.05, 0.95), np.array([-1, 1])
_NEARLY_AS_LIKELY = 4  # In AIC.
# Past these a number is called undetermined: the nugget's interval as a share of the sill, and the
# ratio of a range's bounds.
_VAGUE_NUGGET, _VAGUE_RANGE = 0.25, 4.0
# The share of the variance that is left as error where other holes tell next to nothing.
_UNINFORMED = 0.95
# In ranges. Farther apart than this, samples are hardly correlated.
_LINKED = 0.7
_FEWEST_HOLES, _PROBES = 3, 300


def uncertainty(
    selection: Selection, check: CrossValidation
) -> Iterator[IntervalRecord | Diagnostic]:
    """The intervals of the numbers that were free, and what the samples leave undetermined."""
    layout = selection.limits.layout
    if not selection.model.structures:
        return
    if (size := len(layout.basis)) < layout.dimensions:
        where = "on a line" if size == 1 else "in a plane"
        said = f"the samples lie {where}, so no range across it is measured"
        yield Diagnostic.undetermined("range.unseen", said)
    if check.holes and check.relative_mse > _UNINFORMED:
        yield Diagnostic.undetermined(
            "holes.far-apart",
            "the holes are too far apart to predict one another, so what the model says across "
            "them is hardly tested",
            ratio=check.relative_mse,
        )
    factor = 1.0
    if selection.anamorphosis:  # The scores know nothing of how far the variance may be off.
        factor = float(np.exp(scipy.special.ndtri(_ENDS[1]) * variance_error(check.actual)))
        yield Diagnostic.undetermined(
            "sill.uncertain",
            f"a few extreme values decide the variance, so the sill may be off by {factor - 1:.0%} "
            "or more, and the nugget's interval may be too narrow",
            factor=factor,
        )
    if unpaired := _unpaired(selection):
        yield Diagnostic.caution(
            "range.unpaired",
            f"no pairs of holes lie well within range along the {axes_named(unpaired)}, so the "
            "model there follows from how the holes were drilled, and is no finding",
        )
    yield from _of_nugget(selection, factor)
    yield from _of_ranges(selection, unpaired)
    yield from orientation(selection, supported=not unpaired)


def _unpaired(selection: Selection) -> list[str]:
    """The long axes along which hardly any hole has another well within the longest range.

    The shortest range is the one that a hole can show by itself.
    """
    layout, nest = selection.limits.layout, selection.chosen.nest.longest_first()
    if layout.holes is None or selection.model.is_isotropic or not nest.is_bounded:
        return []
    points = np.einsum("ni,ai->na", layout.coords[:PROBES], nest.transforms[-1]) * 2 / _LINKED
    holes = layout.holes[:PROBES]
    tree, probes = search_tree(points), np.arange(0, len(points), 1 + len(points) // _PROBES)
    axes = _matching_axes(nest, selection.model.structures[-1].ellipsoid.axes, selection.limits)
    unpaired = []
    for axis, column in ((axis, column) for axis, column in axes.items() if column < len(axes) - 1):
        ahead = points[probes] + np.eye(len(axes))[column]
        gaps, near = tree.query(ahead, int(np.bincount(holes).max()) + 1, distance_upper_bound=1)
        others = holes.take(near, mode="clip") != holes[probes, None]
        paired = (np.isfinite(gaps) & others).any(axis=1)
        unpaired += [AXES[axis]] if len(set(holes[probes[paired]])) < _FEWEST_HOLES else []
    return unpaired


def _rivals(selection: Selection) -> list[ScaledNest]:
    """The nests that fit nearly as well as the chosen one. Their shapes must have a say."""
    aic, tried = selection.chosen.aic, selection.search.tried
    return [one.nest for one in tried if abs(one.aic - aic) < _NEARLY_AS_LIKELY]


def _of_nugget(selection: Selection, sill_factor: float) -> Iterator[IntervalRecord | Diagnostic]:
    limits, draws = selection.limits, selection.chosen.draws
    if limits.nugget.fixed:
        return
    chosen, rivals = selection.chosen, [nest.nugget for nest in _rivals(selection)]
    shifts = np.array([min(rivals), max(rivals)]) - chosen.nest.nugget
    ends = np.maximum(np.quantile([nest.nugget for nest in draws], _ENDS) + shifts, 0)
    nugget, sill = np.array([selection.model.nugget, selection.model.sill]).tolist()
    ends = selection.in_values(ends)
    least, most = map(limits.nugget.clip, (ends * sill_factor**_SIDES).tolist())
    low, high = min(least, nugget), max(min(most, sill), nugget)
    yield IntervalRecord(name="nugget", value=nugget, low=low, high=high)
    if np.ptp(ends) > _VAGUE_NUGGET * sill and high - low > _VAGUE_NUGGET * sill:
        said = f"the nugget may be anywhere from {low / sill:.0%} to {high / sill:.0%} of the sill"
        advice = "closer samples would settle it"
        yield Diagnostic.undetermined("nugget.uncertain", f"{said}; {advice}", low=low, high=high)


def _matching_axes(nest: ScaledNest, axes: Floats, limits: ModelLimits) -> dict[int, int]:
    """For each of a structure's axes that the samples span, which of the nest's it is."""
    cosines = np.abs(axes @ (nest.axes @ limits.layout.basis).T)
    return {axis: int(row.argmax()) for axis, row in enumerate(cosines) if row.max() > 0.5}


def _of_ranges(selection: Selection, unpaired: list[str]) -> Iterator[IntervalRecord | Diagnostic]:
    limits, draws = selection.limits, selection.chosen.draws
    nest, structures = selection.chosen.nest, selection.model.structures
    factors = np.quantile([draw.ranges / nest.ranges for draw in draws], _ENDS, axis=0)
    rivals = (one.transforms[-1] for one in _rivals(selection) if one.terms)
    reaches = [1 / np.linalg.norm(nest.axes @ one.T, axis=1) for one in rivals]
    if np.ptp(factors[:, -1]):
        factors[:, -1] *= np.quantile(reaches, [0, 1], axis=0) / nest.ranges[-1]
    is_sphere = selection.chosen.unknowns.freedom == "none"
    open_ended = {}
    for k, structure in enumerate(structures):
        # A structure that was added in turning scores back is a part of the shortest.
        own, ellipsoid = max(0, k - len(structures) + len(nest.terms)), structure.ellipsoid
        axes = {0: 0} if is_sphere else _matching_axes(nest, ellipsoid.axes, limits)
        for axis, column in axes.items() if structure.is_bounded else ():
            length = ellipsoid.ranges[axis]
            low, high = map(
                limits.of_ranges(k)[axis].clip, (length * factors[:, own, column]).tolist()
            )
            if low == high or AXES[axis] in unpaired:
                continue
            width = limits.layout.width_along(None if is_sphere else ellipsoid.axes[axis])
            name = "range" if is_sphere else f"{AXES[axis]} range"
            if len(structures) > 1:
                name += f" of structure {k + 1}"
            end = high if high < width else None
            yield IntervalRecord(name=name, value=length, low=low, high=end)
            if k + 1 == len(structures) and high >= width:
                open_ended[AXES[axis]] = _short(min(low, width))
            elif k + 1 == len(structures) and high > _VAGUE_RANGE * low:
                said = f"the {name} may be anywhere from {_short(low)} to {_short(high)}"
                yield Diagnostic.undetermined("range.uncertain", said, low=low, high=high)
    if open_ended:
        which = "" if is_sphere else f" along the {axes_named([*open_ended])}"
        yield Diagnostic.undetermined(
            "range.open-ended",
            f"the longest range{which} is at least {joined([*open_ended.values()])}, and the "
            "samples do not reach far enough to show its end",
        )


def _short(length: float) -> str:
    return number_text(length, 3)
