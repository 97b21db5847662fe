"""Holes that can be placed, but probably not where they were drilled."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from geoschema.deferred import Floats, Integers, Mask

# Lengths are in the collars' unit, and are meant for metres.
_SPANS, _NEXT_PROSPECT, _DEEPEST_LEVEL, _RELIEF = 10, 4000, 1000, 100
_MOST_STRAYS = 20
_STEEP, _LEVEL = np.sin(np.radians([29.9, 10]))
# Ground is taken to rise by no more than a bench and a slope of 37°.
_BENCH, _HILLSIDE = 10, 0.75
_STATION = 5
MOST_JUDGED = 300
_SAMPLE, _CELLS = 60, 32

IsFar = Callable[[Floats, Floats, Floats], Mask]
"""Of some points, given the low and high corners of the rest."""


def stray_collars(points: Floats, rows: Integers) -> dict[int, str]:
    """Those few of the `rows` that lie far from the others, each with how far."""
    found = {}
    for axes, is_far in ((slice(2, 3), _far_in_height), (slice(0, 2), _far_in_plan)):
        strays, low, high = _outermost(points[rows, axes], is_far)
        unread = np.delete(points[:, axes], rows, axis=0) if len(strays) else points[:0, axes]
        for row in rows[strays].tolist():
            point = points[row, axes]
            gap = _gaps(point, low, high)
            # Its neighbours may only have been passed over, as by --where.
            if (np.linalg.norm(unread - point, axis=1) < 0.75 * gap).sum() > 1:
                continue
            if len(point) == 2:
                how = f"from the rest, which span {high[0] - low[0]:,.0f} × {high[1] - low[1]:,.0f}"
            else:
                side = "above" if point[0] > high[0] else "below"
                how = f"{side} the rest, which lie at z {low[0]:,.0f} to {high[0]:,.0f}"
            found[row] = f"its collar is {gap:,.0f} {how}; check its coordinates for a wrong digit"
    return dict(sorted(found.items()))


def _outermost(points: Floats, is_far: IsFar) -> tuple[Integers, Floats, Floats]:
    """The most points that are all far from the box of the rest, and that box's corners."""
    count = len(points)
    most = min(max(3, count // 100), _MOST_STRAYS, count // 3, count - 3)
    if most > 0:
        # NumPy reduces rows far faster than columns.
        axes = np.ascontiguousarray(points.T)
        centre = np.median(axes[:, :: 1 + count // 1000], axis=1, keepdims=True)
        distances = np.square(axes - centre).sum(axis=0)
        outer = np.argpartition(distances, -most)[-most:]
        outer = outer[np.argsort(distances[outer])]
        axes = axes.copy()
        axes[:, outer] = centre
        low, high = axes.min(axis=1), axes.max(axis=1)
        for k, row in enumerate(outer):
            if is_far(points[outer[k:]], low, high).all():
                return outer[k:], low, high
            low, high = np.minimum(low, points[row]), np.maximum(high, points[row])
    return np.zeros(0, np.int64), np.zeros(0), np.zeros(0)


def _gaps(points: Floats, low: Floats, high: Floats) -> Floats:
    gaps: Floats = np.linalg.norm(points - np.clip(points, low, high), axis=-1)
    return gaps


def _far_in_plan(points: Floats, low: Floats, high: Floats) -> Mask:
    return _gaps(points, low, high) > max(_SPANS * float(np.hypot(*(high - low))), _NEXT_PROSPECT)


def _far_in_height(points: Floats, low: Floats, high: Floats) -> Mask:
    """A few holes may well be underground, so a small gap counts only if a digit explains it."""
    gaps, relief = _gaps(points, low, high), float(high[0] - low[0])
    mended = np.minimum(_gaps(points * 10, low, high), _gaps(points / 10, low, high))
    slipped = (mended < 0.05 * np.abs(high)) | (points[:, 0] == 0)
    far: Mask = gaps > np.where(slipped, max(relief, _RELIEF), max(3 * relief, _DEEPEST_LEVEL))
    return far


def skyward(points: Floats, rises: Floats) -> tuple[Integers, int]:
    """The collars at the surface whose holes point steeply up, and how many point so in all.

    `rises` is the upward part of each hole's first direction, or NaN where that is not known.
    """
    up = np.flatnonzero(rises > _STEEP)
    if not len(up) or not (rises < -_STEEP).any():
        return up[:0], len(up)
    placed = np.flatnonzero(~np.isnan(points.sum(axis=1)))
    known = np.flatnonzero(~np.isnan(rises))
    judged, sample = _spread(up, MOST_JUDGED), _spread(known, _SAMPLE)
    rows = np.append(judged, sample)
    buried, (fans, flat) = _buried(points[rows], points[placed]), _fans(rows, points, placed, rises)
    ours, others = slice(len(judged)), slice(len(judged), None)
    # A mine's top level has nothing above it, but its other holes give it away.
    slopes = np.abs(rises[sample])
    in_a_mine = (buried | fans)[others] | ((slopes > _LEVEL) & (slopes < _STEEP))
    if in_a_mine.mean() >= 0.5 or (buried | fans)[ours].all():
        return up[:0], len(up)
    # Once signs are known to be mixed, a fan of steep holes is likelier a pad of both campaigns.
    return judged[~(buried | flat)[ours]], len(up)


def _spread(rows: Integers, most: int) -> Integers:
    return rows.take(np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int))


def _buried(some: Floats, collars: Floats) -> Mask:
    """Where another collar stands higher than any hillside would explain."""
    if len(collars) > _CELLS**2:  # The highest in each cell of a coarse map will do.
        edges = np.quantile(collars[:: len(collars) // 1000], np.arange(1, _CELLS) / _CELLS, axis=0)
        across, along = (np.searchsorted(edges[:, axis], collars[:, axis]) for axis in (0, 1))
        cells, tops = across * _CELLS + along, np.full(_CELLS**2, -np.inf)
        np.maximum.at(tops, cells, collars[:, 2])
        highest = np.flatnonzero(collars[:, 2] == tops[cells])
        collars = collars[highest[np.unique(cells[highest], return_index=True)[1]]]
    east, north, above = (collars[:, axis] - some[:, axis, None] for axis in range(3))
    return np.asarray((above > _BENCH + _HILLSIDE * np.sqrt(east**2 + north**2)).any(axis=1))


def _fans(rows: Integers, points: Floats, placed: Integers, rises: Floats) -> tuple[Mask, Mask]:
    """Which share a station with holes that no drill pad would have, and which with flat ones."""
    axis = int(np.ptp(points[rows, 1]) > np.ptp(points[rows, 0]))
    order = placed[np.argsort(points[placed, axis])]
    along = points[order, axis]
    starts, stops = (np.searchsorted(along, points[rows, axis] + s * _STATION) for s in (-1, 1))
    fans, flat = np.zeros((2, len(rows)), bool)
    for k in np.flatnonzero(stops - starts > 1):
        near = order[starts[k] : stops[k]]
        station = rises[near[np.square(points[near] - points[rows[k]]).sum(axis=1) < _STATION**2]]
        is_pad = not (station > -_STEEP).any() or (len(station) < 3 and (station > _STEEP).all())
        fans[k] = len(station) > 1 and not is_pad
        flat[k] = (np.abs(station) < _STEEP).any()
    return fans, flat
