"""From a job to the kernel's layout, and from the kernel's sums back to cells."""

from __future__ import annotations

import math

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import matrix_of, order_of
from geoschema.pairs.ball.kernel.arrays import (
    BLOCK,
    COLUMNS,
    COPIES,
    FIRST,
    FRACTION_BITS,
    LANES,
    ROW,
    SECOND,
    SHARE,
    SLOTS,
    TERMS,
    Aperture,
    Bins,
    Cloud,
    Matrix,
    Measure,
    Metric,
    Outline,
    Query,
    Workspace,
    Y,
    Z,
)
from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.ball.tree import build_tree
from geoschema.pairs.sums import PairJob
from geoschema.pairs.windows import GslibWindow, Window


def pack_cloud(job: PairJob, around: Neighbourhood, leaf_size: int, threads: int) -> Cloud:
    assert leaf_size <= BLOCK
    tree, order = build_tree(
        around.places, job.coords, halo=job.halo, leaf_size=leaf_size, threads=threads
    )
    points = _aligned_zeros(COLUMNS, len(order))
    points[:FIRST] = job.coords.take(order, axis=0).T
    points[FIRST], points[SECOND], points[ROW] = job.first[order], job.second[order], order
    if around.places is job.coords:
        return Cloud(tree, points, points[:FIRST])
    if job.distance.name == "haversine":
        points[Z] = np.cos(np.radians(points[Y]))
    return Cloud(tree, points, np.ascontiguousarray(around.places.take(order, axis=0).T))


def pack_query(job: PairJob, window: Window, around: Neighbourhood) -> Query:
    return Query(_measure(job), _aperture(window, around), _bins(window.edges))


def new_workspace(query: Query) -> Workspace:
    found = _aligned_zeros(2 * LANES, BLOCK)
    found[SHARE] = 1  # Unless a window says otherwise.
    sums = _aligned_zeros(2, COPIES, len(query.binning.edges) * LANES)
    kept, chosen = np.zeros(BLOCK, np.uint64), np.zeros(2 * BLOCK, np.uint64)
    return Workspace(
        kept, chosen, _aligned_zeros(COLUMNS, BLOCK), found, np.zeros(BLOCK, np.int32), sums
    )


def unpack_sums(query: Query, workspace: Workspace) -> Floats:
    """A row for each cell, with the columns COUNT, DISTANCE and TERMS onward."""
    tables = workspace.sums.sum(axis=1).reshape(2, -1, LANES)[:, 1:-1]
    return np.hstack(list(tables))[:, : TERMS + query.measure.width]


def _measure(job: PairJob) -> Measure:
    distance = job.distance
    name = "euclidean" if order_of(distance) == 2 else distance.name
    return Measure(
        metric=int(Metric[name.upper()]),
        parameter=float(distance.radius or distance.p or 0),
        matrix=_flat(matrix_of(distance) if name == "ellipsoidal" else np.eye(3)),
        term=int(job.term),
        width=job.term.width,
        oriented=bool(job.oriented),
    )


def _aperture(window: Window, around: Neighbourhood) -> Aperture:
    outline = Outline.GSLIB if isinstance(window, GslibWindow) else Outline.CONE
    per_azimuth, per_dip, per_width, per_height = map(float, window.factors)
    return Aperture(
        outline=int(Outline.EVERYTHING if window.takes_all else outline),
        frame=_flat(window.frame),
        factors=(per_azimuth, per_dip, per_width, per_height),
        bandwidth=float(window.bandwidth),
        bandheight=float(window.bandheight),
        tie=float(window.tie),
        has_sense=bool(window.has_sense),
        radius=around.radius(float(window.edges[-1])),
    )


def _bins(edges: Floats) -> Bins:
    slots_per_unit = (SLOTS - 2) / max(float(edges[-1]), 1e-300)
    edge_slots = (np.maximum(edges, 0) * slots_per_unit).astype(np.int64)
    lowest_bins = np.searchsorted(edge_slots, np.arange(SLOTS)).astype(np.int32)
    return Bins(np.r_[edges, math.inf], slots_per_unit, lowest_bins, *_arithmetic(edges))


def _arithmetic(edges: Floats) -> tuple[bool, float, float, int, float]:
    """The first cell may differ from the rest, as it does in lags centred on multiples."""
    one, last = 1 << FRACTION_BITS, len(edges) - 1
    first = min(1, last - 1)
    width = float(edges[last] - edges[first]) / (last - first)
    if width < 1e-300 or (max(edges[last] / width, last) + 3) * one >= 2**31:
        return False, 0.0, 0.0, 0, 0.0
    scale = one / width
    # Each edge maps to 1 above a whole bin, so that a distance near it has a fraction of 0 or 1.
    shift = (last + 1) * one + 1 - float(edges[last]) * scale
    found = edges * scale + shift
    even = np.abs(found - 1 - one * np.arange(1, last + 2))[1:].max() < 0.5
    return bool(even), scale, shift, int(np.clip(found[0], one, 2 * one)) + 1, (last + 1.5) * one


def _flat(matrix: Floats) -> Matrix:
    flat: Matrix = tuple(np.asarray(matrix, float).ravel().tolist())
    return flat


def _aligned_zeros(*shape: int) -> Floats:
    """Starts on a cache line, so that no vector straddles two."""
    room = np.zeros(math.prod(shape) + 8)
    return room[-room.ctypes.data % 64 // 8 :][: math.prod(shape)].reshape(shape)
