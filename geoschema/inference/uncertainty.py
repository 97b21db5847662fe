"""How well the samples determine the nugget, the ranges and the axes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from geoschema.inference.neighbours import lots
from geoschema.deferred import scipy
from geoschema.diagnostics.misfit import variance_error
from geoschema.geometry.axes import AXES, Floats
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.inference.limits import ModelLimits
from geoschema.inference.selection import Selection
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.objects.records.inference import IntervalRecord
from geoschema.text import number_text

_DRAWS, _ENDS, _SIDES = 400, (0.05, 0.95), np.array([-1, 1])
_NEARLY_AS_LIKELY = 4  # In AIC.
# Past these a number is called undetermined: the nugget's interval as a share of the sill, the
# ratio of a range's bounds, and the degrees by which an axis may be off.
_VAGUE_NUGGET, _VAGUE_RANGE, _VAGUE_AXIS = 0.25, 4.0, 30.0
# The share of the variance that is left as error where other holes tell next to nothing.
_UNINFORMED = 0.95


def uncertainty(selection: Selection, limits: ModelLimits) -> Iterator[IntervalRecord | Diagnostic]:
    """The intervals of the numbers that were free, and what the samples leave undetermined."""
    best, model = selection.chosen, selection.model
    if not model.structures:
        return
    covariance = best.covariances()[1]
    steps = scipy.special.ndtri(lots((_DRAWS, len(covariance)), 2)) @ np.linalg.cholesky(covariance).T
    draws = [best.unknowns.nest(best.vector + step) for step in steps]
    if (size := len(limits.layout.basis)) < limits.layout.dimensions:
        where = "on a line" if size == 1 else "in a plane"
        said = f"the samples lie {where}, so no range across it is measured"
        yield Diagnostic.undetermined("range.unseen", said)
    if selection.check.holes and selection.check.relative_mse > _UNINFORMED:
        yield Diagnostic.undetermined(
            "holes.far-apart",
            "the holes are too far apart to predict one another, so what the model says across "
            "them is hardly tested",
            ratio=selection.check.relative_mse,
        )
    if (factor := _sill_factor(selection)) > 1:
        yield Diagnostic.undetermined(
            "sill.uncertain",
            f"a few extreme values decide the variance, so the sill may be off by {factor - 1:.0%} "
            "or more, and the nugget's interval may be too narrow",
            factor=factor,
        )
    for of_part in (_of_nugget, _of_ranges, _of_axes):
        yield from of_part(selection, limits, draws)


def _sill_factor(selection: Selection) -> float:
    """By which the variance of skewed values may be off. Their scores know nothing of that."""
    if selection.fitting.anamorphosis is None:
        return 1.0
    return float(np.exp(scipy.special.ndtri(_ENDS[1]) * variance_error(selection.check.actual)))


def _rivals(selection: Selection) -> list[ScaledNest]:
    """The nests that fit nearly as well as the chosen one. Their shapes must have a say."""
    limit = selection.chosen.aic + _NEARLY_AS_LIKELY
    return [one.nest for one in selection.fitting.choice.tried if one.aic < limit]


def _of_nugget(
    selection: Selection, limits: ModelLimits, draws: list[ScaledNest]
) -> Iterator[IntervalRecord | Diagnostic]:
    if limits.nugget.fixed:
        return
    chosen, rivals = selection.chosen, [nest.nugget for nest in _rivals(selection)]
    shifts = np.array([min(rivals), max(rivals)]) - chosen.nest.nugget
    ends = np.maximum(np.quantile([nest.nugget for nest in draws], _ENDS) + shifts, 0)
    nugget, sill = np.array([selection.model.nugget, selection.model.sill]).tolist()
    ends = selection.fitting.in_values(ends) * selection.scale
    low, high = map(limits.nugget.clip, ends.tolist())
    least, most = map(limits.nugget.clip, (ends * _sill_factor(selection) ** _SIDES).tolist())
    yield IntervalRecord(
        name="nugget", value=nugget, low=min(least, nugget), high=max(min(most, sill), nugget)
    )
    if high - low > _VAGUE_NUGGET * sill:
        yield Diagnostic.undetermined(
            "nugget.uncertain",
            f"the nugget may be anywhere from {low / sill:.0%} to {min(high / sill, 1):.0%} of the "
            "sill; closer samples would settle it",
            low=low,
            high=min(high, sill),
        )


def _matching_axes(nest: ScaledNest, axes: Floats, limits: ModelLimits) -> dict[int, int]:
    """For each of a structure's axes that the samples span, which of the nest's it is."""
    cosines = np.abs(axes @ (nest.axes @ limits.layout.basis).T)
    return {axis: int(row.argmax()) for axis, row in enumerate(cosines) if row.max() > 0.5}


def _of_ranges(
    selection: Selection, limits: ModelLimits, draws: list[ScaledNest]
) -> Iterator[IntervalRecord | Diagnostic]:
    nest, structures = selection.chosen.nest, selection.model.structures
    factors = np.quantile([draw.ranges / nest.ranges for draw in draws], _ENDS, axis=0)
    sizes = [np.log(rival.ranges[-1]).mean() for rival in _rivals(selection) if rival.terms]
    shifts = np.array([min(sizes), max(sizes)]) - np.log(selection.chosen.nest.ranges[-1]).mean()
    factors[:, -1] *= np.exp(shifts)[:, None] if np.ptp(factors[:, -1]) else 1
    is_sphere = selection.chosen.unknowns.freedom == "none"
    likeliest = (selection.likeliest or selection.model).structures
    open_ended = {}
    for k, structure in enumerate(structures):
        # A structure that was added in turning scores back is a part of the shortest.
        own, ellipsoid = max(0, k - len(structures) + len(nest.terms)), structure.ellipsoid
        axes = {0: 0} if is_sphere else _matching_axes(nest, ellipsoid.axes, limits)
        for axis, column in axes.items() if structure.is_bounded else ():
            length = ellipsoid.ranges[axis]
            lengths = np.array([length, likeliest[k].ellipsoid.ranges[axis]])
            low, high = map(
                limits.of_ranges(k)[axis].clip, (lengths * factors[:, own, column]).tolist()
            )
            if low == high:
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
        which = "" if is_sphere else f" along the {_axes_named([*open_ended])}"
        yield Diagnostic.undetermined(
            "range.open-ended",
            f"the longest range{which} is at least {_joined([*open_ended.values()])}, and the "
            "samples do not reach far enough to show its end",
        )


def _of_axes(
    selection: Selection, limits: ModelLimits, draws: list[ScaledNest]
) -> Iterator[IntervalRecord | Diagnostic]:
    best = selection.chosen
    if best.unknowns.freedom != "full":
        return
    # Where two ranges may change places, so may their axes.
    nest = best.nest.longest_first()
    cosines = np.abs([(draw.longest_first().axes * nest.axes).sum(axis=1) for draw in draws])
    angles = np.degrees(np.arccos(np.minimum(np.quantile(cosines, 0.1, axis=0), 1))).tolist()
    axes = _matching_axes(nest, selection.model.structures[-1].ellipsoid.axes, limits)
    named = {
        AXES[axis]: angles[column]
        for axis, column in list(axes.items())[: 1 if len(axes) == 2 else 3]
    }
    for name, angle in named.items():
        yield IntervalRecord(name=f"{name} axis", value=0.0, low=0.0, high=angle)
    if vague := [name for name, angle in named.items() if angle > _VAGUE_AXIS]:
        worst = max(named.values())
        said = f"the {_axes_named(vague)} may be off by {worst:.0f}°; --rotation fixes the axes"
        yield Diagnostic.undetermined("axes.uncertain", said, angle=worst)


def _axes_named(names: list[str]) -> str:
    return f"{_joined(names)} {'axis' if len(names) == 1 else 'axes'}"


def _joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _short(length: float) -> str:
    return number_text(length, 3)
