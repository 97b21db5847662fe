"""How much of an ellipsoid a set of directions can determine."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import combinations_with_replacement

import numpy as np

from geoschema.geometry.axes import AXES, Floats, direction_angles
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.options.constraints import AnisotropyName

# Directions within about 2° of a plane lie in it.
_FLAT = 0.035
# Directions so alike that noise would be magnified more than this count as one.
_MAGNIFICATION = 30.0


@dataclass(frozen=True)
class Coverage:
    """What a fit is free to choose of each ellipsoid, which starts on the rows of `frame`.

    The axes of a group share one range. `turns` lists the axes about which it may rotate.
    No direction sees an axis in `repeats`: it takes the shortest range of the axes named there.
    """

    anisotropy: AnisotropyName = "none"
    frame: Floats = field(default_factory=lambda: np.eye(3))
    groups: tuple[tuple[int, ...], ...] = ((0, 1, 2),)
    turns: tuple[int, ...] = ()
    repeats: dict[int, tuple[int, ...]] = field(default_factory=dict)
    undetermined: tuple[Diagnostic, ...] = ()


FULL = Coverage("full", groups=((0,), (1,), (2,)), turns=(0, 1, 2))


def coverage_of(directions: Floats, wanted: AnisotropyName | None, axes: Floats | None) -> Coverage:
    """The most that unit `directions` determine, up to what is `wanted`, on `axes` if given."""
    if wanted == "none":
        return Coverage()
    _, first_seen = np.unique(directions.round(9), axis=0, return_index=True)
    distinct = directions[np.sort(first_seen)]
    if _rank(_quadratic_terms(distinct)) < 2:
        reason = "anisotropy: it takes at least two distinct directions, so the model is isotropic"
        return Coverage(undetermined=(Diagnostic.undetermined("anisotropy.unseen", reason),))
    if axes is not None:
        return _on_axes(distinct, axes, given=True)
    if wanted != "ranges" and (turning := _turning(distinct)):
        return turning
    return _on_axes(distinct, _squarest_frame(distinct), given=False)


def _rank(design: Floats) -> int:
    if not design.size:
        return 0
    strengths = np.linalg.svd(design, compute_uv=False)
    return int((strengths > 1 / _MAGNIFICATION).sum())


def _quadratic_terms(directions: Floats) -> Floats:
    """The terms in which 1/range² is linear. The √2 makes their rank the same in any frame."""
    pairs = combinations_with_replacement(range(directions.shape[1]), 2)
    return np.column_stack(
        [directions[:, i] * directions[:, j] * (1 if i == j else np.sqrt(2)) for i, j in pairs]
    )


def _frame_through(first: Floats, second: Floats) -> Floats:
    normal = np.cross(first, second)
    normal /= np.linalg.norm(normal)
    return np.array([first, np.cross(normal, first), normal])


def _squarest_frame(directions: Floats) -> Floats:
    """Axes through the first pair of directions that is as near to a right angle as any."""
    cosines = np.abs(directions @ directions.T).round(6)
    first, second = np.unravel_index(cosines.argmin(), cosines.shape)
    return _frame_through(directions[first], directions[second])


def _turning(directions: Floats) -> Coverage | None:
    """A free ellipsoid, or failing that a free ellipse in the plane with the most directions."""
    if _rank(_quadratic_terms(directions)) == 6:
        return FULL
    # A plane that holds most of the directions passes through two of these few.
    few = directions[:: max(1, len(directions) // 24)]
    frames = [
        _frame_through(a, b) for k, a in enumerate(few) for b in few[:k] if abs(a @ b) < 1 - 1e-4
    ]
    frames.sort(key=lambda frame: -(np.abs(directions @ frame[2]) < _FLAT).sum())
    for frame in frames:
        local = directions @ frame.T
        inside = np.abs(local[:, 2]) < _FLAT
        if _rank(_quadratic_terms(local[inside, :2])) < 3:
            continue
        normal = _bearing(frame[2])
        tilt = f"tilt: two axes are found in a plane, whose normal ({normal}) is taken as the third"
        if inside.all():
            return Coverage("full", frame, ((0,), (1, 2)), (2,), {2: (0, 1)}, (_unseen(normal),))
        said = Diagnostic.undetermined("axes.assumed", tilt)
        return Coverage("full", frame, FULL.groups, (2,), undetermined=(said,))
    return None


def _on_axes(directions: Floats, frame: Floats, *, given: bool) -> Coverage:
    squares = (directions @ frame.T) ** 2
    seen = [axis for axis in range(3) if squares[:, axis].max() > _FLAT**2]
    names = AXES if given else tuple(map(_bearing, frame))
    said = []
    if not given:
        assumed = f"orientation: axes are assumed along {' and '.join(names[:2])}"
        advice = "give a rotation to choose others"
        said.append(Diagnostic.undetermined("axes.assumed", assumed).advising(advice))
    apart = tuple((axis,) for axis in seen)
    ties = [((0,), (1, 2)), ((0, 1), (2,))] if len(seen) == 3 else []
    for groups in [apart, *ties]:
        design = np.column_stack([squares[:, list(group)].sum(axis=1) for group in groups])
        if 1 < len(groups) == _rank(design):
            break
    else:
        reason = "anisotropy: the directions cannot tell the axes apart"
        return Coverage(undetermined=(Diagnostic.undetermined("anisotropy.unseen", reason),))
    for a, b in (group for group in groups if len(group) > 1):
        reason = "the directions cannot tell them apart, so they are equal"
        tied = f"ranges along {names[a]} and {names[b]}: {reason}"
        said.append(Diagnostic.undetermined("range.tied", tied))
    repeats = {}
    for axis in sorted({0, 1, 2} - set(seen)):
        repeats[axis] = _nearest(axis, seen, frame, given=given)
        said.append(_unseen(names[axis]))
        groups = tuple((*g, axis) if repeats[axis][-1] in g else g for g in groups)
    return Coverage("ranges", frame, groups, (), repeats, tuple(said))


def _unseen(axis: str) -> Diagnostic:
    reason = "no direction sees it, so the nearest is repeated"
    return Diagnostic.undetermined("range.unseen", f"range along {axis}: {reason}")


def _nearest(axis: int, seen: list[int], frame: Floats, *, given: bool) -> tuple[int, ...]:
    if given:
        return (abs(axis - 1),)
    # Beside one level and one vertical direction, the other level axis is like the level one.
    return tuple(other for other in seen if abs(frame[other, 2]) < 1 - _FLAT)


def _bearing(vector: Floats) -> str:
    azimuth, dip = direction_angles(vector if vector[2] <= 1e-9 else -vector)
    if dip < -89.5:
        return "the vertical"
    if dip > -0.5:
        return f"azimuth {round(azimuth) % 180}"
    return f"azimuth {round(azimuth) % 360} dip {dip:.0f}"
