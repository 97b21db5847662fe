"""How well the samples determine the nugget, the ranges and the axes."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtri

from geoschema.geometry.axes import Floats
from geoschema.inference.checking.doubts import variance_error
from geoschema.inference.likelihood.nest import Nest
from geoschema.inference.limits import ModelLimits
from geoschema.inference.selection import Selection
from geoschema.objects.records.inference import IntervalRecord
from geoschema.text import number_text

AXES = ("major", "semi-major", "minor")
_DRAWS, _ENDS, _SIDES = 400, (0.05, 0.95), np.array([-1, 1])
_NEARLY_AS_LIKELY = 4  # In AIC.
# Past these a number is called undetermined: the nugget's interval as a share of the sill, the
# ratio of a range's bounds, and the degrees by which an axis may be off.
_VAGUE_NUGGET, _VAGUE_RANGE, _VAGUE_AXIS = 0.25, 4.0, 30.0
# The share of the variance that is left as error where other holes tell next to nothing.
_UNINFORMED = 0.95


def uncertainty(
    selection: Selection, limits: ModelLimits
) -> tuple[list[IntervalRecord], list[str]]:
    """The intervals of the numbers that were free, and sentences on those that are too wide."""
    finished, model = selection.finished, selection.model
    if not model.structures:
        return [], []
    lots = (np.random.PCG64(2).random_raw((_DRAWS, len(finished.covariance))) + 0.5) / 2.0**64
    steps = ndtri(lots) @ np.linalg.cholesky(finished.covariance).T
    best = finished.maximum
    draws = [best.unknowns.nest(best.vector + step) for step in steps]
    intervals, doubts = [], _unmeasured(limits)
    if selection.check.holes and selection.check.relative_mse > _UNINFORMED:
        doubts.append(
            "the holes are too far apart to predict one another, so what the model says across "
            "them is hardly tested"
        )
    if (factor := _sill_factor(selection)) > 1:
        doubts.append(
            f"a few extreme values decide the variance, so the sill may be off by {factor - 1:.0%} "
            "or more, and the nugget's interval may be too narrow"
        )
    for more, sentences in (
        _of_nugget(selection, limits, draws),
        _of_ranges(selection, limits, draws),
        _of_axes(selection, limits, draws),
    ):
        intervals += more
        doubts += sentences
    return intervals, doubts


def _unmeasured(limits: ModelLimits) -> list[str]:
    size = len(limits.layout.basis)
    where = "on a line" if size == 1 else "in a plane"
    doubt = f"the samples lie {where}, so no range across it is measured"
    return [doubt] * (size < limits.layout.dimensions)


def _sill_factor(selection: Selection) -> float:
    """By which the variance of skewed values may be off. Their scores know nothing of that."""
    if selection.fitting.anamorphosis is None:
        return 1.0
    return float(np.exp(ndtri(_ENDS[1]) * variance_error(selection.check.actual)))


def _rivals(selection: Selection) -> list[Nest]:
    """The nests that fit nearly as well as the chosen one. Their shapes must have a say."""
    limit = selection.chosen.aic + _NEARLY_AS_LIKELY
    return [one.nest for one in selection.fitting.choice.tried if one.aic < limit]


def _of_nugget(
    selection: Selection, limits: ModelLimits, draws: list[Nest]
) -> tuple[list[IntervalRecord], list[str]]:
    if limits.nugget.fixed:
        return [], []
    chosen, rivals = selection.chosen, [nest.nugget for nest in _rivals(selection)]
    shifts = np.array([min(rivals), max(rivals)]) - chosen.nest.nugget
    ends = np.maximum(np.quantile([nest.nugget for nest in draws], _ENDS) + shifts, 0)
    nugget, sill = np.array([selection.model.nugget, selection.model.sill]).tolist()
    ends = selection.fitting.in_values(ends) * selection.scale
    low, high = map(limits.nugget.clip, ends.tolist())
    least, most = map(limits.nugget.clip, (ends * _sill_factor(selection) ** _SIDES).tolist())
    found = IntervalRecord(
        name="nugget", value=nugget, low=min(least, nugget), high=max(min(most, sill), nugget)
    )
    doubt = (
        f"the nugget may be anywhere from {low / sill:.0%} to {min(high / sill, 1):.0%} of the "
        "sill; closer samples would settle it"
    )
    return [found], [doubt] * (high - low > _VAGUE_NUGGET * sill)


def _matching_axes(nest: Nest, axes: Floats, limits: ModelLimits) -> dict[int, int]:
    """For each of a structure's axes that the samples span, which of the nest's it is."""
    cosines = np.abs(axes @ (nest.axes @ limits.layout.basis).T)
    return {axis: int(row.argmax()) for axis, row in enumerate(cosines) if row.max() > 0.5}


def _of_ranges(
    selection: Selection, limits: ModelLimits, draws: list[Nest]
) -> tuple[list[IntervalRecord], list[str]]:
    nest, structures = selection.finished.maximum.nest, selection.model.structures
    factors = np.quantile([draw.ranges / nest.ranges for draw in draws], _ENDS, axis=0)
    sizes = [np.log(rival.ranges[-1]).mean() for rival in _rivals(selection) if rival.terms]
    shifts = np.array([min(sizes), max(sizes)]) - np.log(selection.chosen.nest.ranges[-1]).mean()
    factors[:, -1] *= np.exp(shifts)[:, None] if np.ptp(factors[:, -1]) else 1
    is_sphere = selection.finished.maximum.unknowns.freedom == "none"
    likeliest = (selection.likeliest or selection.model).structures
    intervals, doubts, open_ended = [], [], {}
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
            name += f" of structure {k + 1}" * (len(structures) > 1)
            end = high if high < width else None
            intervals.append(IntervalRecord(name=name, value=length, low=low, high=end))
            if k + 1 == len(structures) and high >= width:
                open_ended[AXES[axis]] = _short(min(low, width))
            elif k + 1 == len(structures) and high > _VAGUE_RANGE * low:
                doubts.append(f"the {name} may be anywhere from {_short(low)} to {_short(high)}")
    if open_ended:
        which = "" if is_sphere else f" along the {_axes_named([*open_ended])}"
        doubts.append(
            f"the longest range{which} is at least {_joined([*open_ended.values()])}, and the "
            "samples do not reach far enough to show its end"
        )
    return intervals, doubts


def _of_axes(
    selection: Selection, limits: ModelLimits, draws: list[Nest]
) -> tuple[list[IntervalRecord], list[str]]:
    best = selection.finished.maximum
    if best.unknowns.freedom != "full":
        return [], []
    # Where two ranges may change places, so may their axes.
    nest = best.nest.longest_first()
    cosines = np.abs([(draw.longest_first().axes * nest.axes).sum(axis=1) for draw in draws])
    angles = np.degrees(np.arccos(np.minimum(np.quantile(cosines, 0.1, axis=0), 1))).tolist()
    axes = _matching_axes(nest, selection.model.structures[-1].ellipsoid.axes, limits)
    named = {
        AXES[axis]: angles[column]
        for axis, column in list(axes.items())[: 1 if len(axes) == 2 else 3]
    }
    intervals = [
        IntervalRecord(name=f"{name} axis", value=0.0, low=0.0, high=angle)
        for name, angle in named.items()
    ]
    vague = {name: angle for name, angle in named.items() if angle > _VAGUE_AXIS}
    if not vague:
        return intervals, []
    doubt = f"the {_axes_named([*vague])} may be off by {max(vague.values()):.0f}°"
    return intervals, [f"{doubt}; --rotation fixes the axes"]


def _axes_named(names: list[str]) -> str:
    return f"{_joined(names)} {'axis' if len(names) == 1 else 'axes'}"


def _joined(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _short(length: float) -> str:
    return number_text(length, 3)
