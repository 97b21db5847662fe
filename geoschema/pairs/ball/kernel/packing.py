"""From jobs to the kernel's layout, and from the kernel's totals back to cells."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import matrix_of, order_of
from geoschema.pairs.ball.kernel.arrays import (
    CELL,
    FRACTION_BITS,
    LANES,
    SLOTS,
    TERMS,
    Bins,
    Cloud,
    Directions,
    Matrix,
    Measure,
    Metric,
    Query,
    Scratch,
    WindowKind,
)
from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.ball.tree import build_tree
from geoschema.pairs.sums import Integers, PairJob
from geoschema.pairs.windows import GslibWindow, Window

_ROWS_AT_ONCE = 4096

_BY_COMPARISON = 0.0, 0.0, 0, 0.0
"""Arithmetic that settles no pair."""


def pack_cloud(jobs: Sequence[PairJob], around: Neighbourhood, threads: int) -> Cloud:
    job = jobs[0]
    tree, order = build_tree(
        around.places, job.coords, halo=job.halo, leaf_size=LANES, threads=threads
    )
    rows = np.concatenate([_filled_up(part) for part in np.split(order, [len(order) - job.halo])])
    x, y, z = job.coords.T
    if job.distance.name == "haversine":
        z = np.cos(np.radians(y))
    columns = [x, y, z, job.first, job.second]
    if isinstance(job.windows[0], GslibWindow):
        columns.append(np.arange(len(x)))
    points = _in_lanes(columns, rows)
    places = points if around.places is job.coords else _in_lanes(around.places.T, rows)
    variables = _aligned_zeros(len(rows) if len(jobs) > 1 else 0, 3, LANES)
    if len(jobs) > 1:
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            part, packed = rows[start : start + _ROWS_AT_ONCE], variables[start:][:_ROWS_AT_ONCE]
            values = np.array([(one.first[part], one.second[part]) for one in jobs])
            lacking = np.isnan(values)
            values[lacking] = 0
            packed[:, :2, : len(jobs)], packed[:, 2, : len(jobs)] = values.T, ~lacking[:, 0].T
    return Cloud(tree, points, places, variables)


def pack_query(jobs: Sequence[PairJob], around: Neighbourhood) -> Query:
    """The windows must have the same edges."""
    measure = _measure(jobs)
    return Query(
        measure, _directions(jobs[0], around, measure.oriented), _bins(jobs[0].windows[0].edges)
    )


def new_scratch(query: Query) -> Scratch:
    windows = query.directions.windows
    strokes = LANES * (windows + 1)
    return Scratch(
        distances=_aligned_zeros(LANES, LANES),
        bins=_aligned_zeros(LANES, LANES, dtype=np.int32),
        cells=_aligned_zeros(strokes, LANES, dtype=np.int32),
        partners=np.arange(strokes),
        strokes=np.arange(strokes),
        numbers=_aligned_zeros(3, strokes, 2, LANES),
        spreads=_aligned_zeros(len(query.directions.together), 3, LANES),
        own_offsets=_aligned_zeros(windows, 3, LANES),
        other_offsets=_aligned_zeros(windows, 3, LANES),
        chosen=np.zeros(windows, np.int64),
    )


def new_totals(query: Query, variograms: int) -> Floats:
    cells, width = query.directions.windows * len(query.binning.edges), query.measure.width
    if variograms > 1:
        return _aligned_zeros(cells * (TERMS + width), LANES)
    return _aligned_zeros((2 if width > 1 else 1) * cells * CELL // LANES, LANES)


def unpack_totals(query: Query, totals: Floats, variograms: int) -> Floats:
    """Shape (variograms, windows, cells, columns), with COUNT, DISTANCE and TERMS onward."""
    bins = query.directions.windows, len(query.binning.edges)
    if variograms > 1:
        sums = np.moveaxis(totals.reshape(*bins, -1, LANES), -1, 0)
    else:
        first, *rest = np.einsum("...lk->...k", totals.reshape(-1, *bins, LANES, 4))
        sums = np.dstack([first[..., [2, 0, 1]], *rest])[None]
    cells: Floats = sums[:variograms, :, 1:-1, : TERMS + query.measure.width]
    return cells


def _measure(jobs: Sequence[PairJob]) -> Measure:
    job, distance = jobs[0], jobs[0].distance
    name = "euclidean" if order_of(distance) == 2 else distance.name
    return Measure(
        metric=int(Metric[name.upper()]),
        parameter=float(distance.radius or distance.p or 0),
        matrix=_flat(matrix_of(distance) if name == "ellipsoidal" else np.eye(3)),
        term=int(job.term),
        width=job.term.width,
        oriented=any(job.oriented for job in jobs),
    )


def _directions(job: PairJob, around: Neighbourhood, oriented: bool) -> Directions:
    windows, first = job.windows, job.windows[0]
    kind = WindowKind.GSLIB if isinstance(first, GslibWindow) else WindowKind.CONE
    everything = len(windows) == 1 and first.takes_all and not oriented
    table = np.array(
        [[*w.frame.ravel(), *w.factors, w.bandwidth, w.bandheight, w.has_sense] for w in windows]
    )
    return Directions(
        kind=int(WindowKind.EVERYTHING if everything else kind),
        banded=any(_is_banded(window, job.dimensions) for window in windows),
        windows=len(windows),
        each=_in_lanes(table.T, np.arange(len(windows)).repeat(LANES)),
        together=_in_lanes(table.T, _filled_up(np.arange(len(windows)))),
        tie=float(first.tie),
        radius=around.radius(job.reach),
    )


def _is_banded(window: Window, dimensions: int) -> bool:
    """A band does nothing across an axis on which the points do not differ."""
    side, up = (axis[:dimensions].any() for axis in window.frame[1:])
    return bool((side and window.bandwidth < math.inf) or (up and window.bandheight < math.inf))


def _bins(edges: Floats) -> Bins:
    slots_per_unit = (SLOTS - 2) / max(float(edges[-1]), 1e-300)
    edge_slots = (np.maximum(edges, 0) * slots_per_unit).astype(np.int64)
    lowest_bins = np.searchsorted(edge_slots, np.arange(SLOTS)).astype(np.int32)
    return Bins(np.r_[edges, math.inf], slots_per_unit, lowest_bins, *_arithmetic(edges))


def _arithmetic(edges: Floats) -> tuple[float, float, int, float]:
    """The first cell may differ from the rest, as it does in lags centred on multiples."""
    one, last = 1 << FRACTION_BITS, len(edges) - 1
    first = min(1, last - 1)
    width = float(edges[last] - edges[first]) / (last - first)
    if width < 1e-300 or (max(edges[last] / width, last) + 3) * one >= 2**31:
        return _BY_COMPARISON
    scale = one / width
    # Each edge maps to 1 above a whole bin, so that a distance near it has a fraction of 0 or 1.
    shift = (last + 1) * one + 1 - float(edges[last]) * scale
    found = edges * scale + shift
    if np.abs(found - 1 - one * np.arange(1, last + 2))[1:].max() >= 0.5:
        return _BY_COMPARISON
    return scale, shift, int(np.clip(found[0], one, 2 * one)) + 1, (last + 1.5) * one


def _flat(matrix: Floats) -> Matrix:
    flat: Matrix = tuple(np.asarray(matrix, float).ravel().tolist())
    return flat


def _filled_up(rows: Integers) -> Integers:
    return np.pad(rows, (0, -len(rows) % LANES), "edge")


def _in_lanes(columns: Collection[NDArray[Any]], rows: Integers) -> Floats:
    """Shape (len(rows) / LANES, columns, LANES)."""
    packed = _aligned_zeros(len(rows) // LANES, len(columns), LANES)
    for place, column in enumerate(columns):
        packed[:, place] = column[rows].reshape(-1, LANES)
    return packed


def _aligned_zeros(*shape: int, dtype: Any = float) -> NDArray[Any]:
    """Starts on a cache line, so that no vector straddles two."""
    padded = np.zeros(math.prod(shape) + LANES, dtype)
    return padded[-padded.ctypes.data % 64 // padded.itemsize :][: math.prod(shape)].reshape(shape)
