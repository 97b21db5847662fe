"""Samples at one place, or nearly. A repeated assay would seem to prove that there is no nugget."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.deferred import scipy
from geoschema.geometry.axes import Floats
from geoschema.inference.neighbours import Indices, search_tree

# Duplicates are closer than the first share of the usual distance to the fourth nearest sample, or
# than the second if they have one value that no other sample has: one assay, entered twice.
_SAME_PLACE, _COPY = 0.0101, 0.101
PROBES = 20_000


def first_duplicates(points: Floats, values: Floats) -> Indices:
    """For each of the shuffled points, the first that is at its place, which may be itself."""
    order = np.lexsort(points.T)
    is_new = np.append(True, np.diff(points[order], axis=0).any(axis=1))
    first = np.empty(len(points), dtype=np.intp)
    first[order] = order[is_new][is_new.cumsum() - 1]
    distinct = np.sort(order[is_new])
    if len(distinct) < 5:
        return first
    tree = search_tree(points[distinct])
    usual = np.median(tree.query(points[distinct[:PROBES]], 5)[0][:, -1])
    close = distinct[tree.query_pairs(_SAME_PLACE * usual, output_type="ndarray")]
    copies = distinct[_lone_pairs(values[distinct])]
    gaps = np.linalg.norm(points[copies[:, 0]] - points[copies[:, 1]], axis=1)
    return _joined(len(points), np.vstack([close, copies[gaps < _COPY * usual]]))[first]


def _lone_pairs(values: Floats) -> Indices:
    """The two places of each value that occurs just twice."""
    order = np.argsort(values, kind="stable")
    _, starts, counts = np.unique(values[order], return_index=True, return_counts=True)
    pairs: Indices = order[starts[counts == 2, None] + np.arange(2)]
    return pairs


def hole_numbers(names: NDArray[np.str_]) -> Indices:
    """From 0. A sample with no hole is a hole by itself."""
    distinct, codes = np.unique(names, return_inverse=True)
    codes = np.where((distinct == "")[codes], -1 - np.arange(len(names)), codes)
    return np.unique(codes, return_inverse=True)[1]


def duplicate_holes(holes: Indices, first: Indices) -> Indices:
    """The holes numbered again, with one number for any that mostly repeat each other's places."""
    repeats = holes != holes[first]
    both = np.sort(np.column_stack([holes[repeats], holes[first[repeats]]]), axis=1)
    pairs, shared = np.unique(both, axis=0, return_counts=True)
    sizes = np.bincount(holes)
    joined = _joined(len(sizes), pairs[2 * shared > sizes[pairs].min(axis=1)])
    return np.unique(joined, return_inverse=True)[1][holes]


def _joined(count: int, pairs: Indices) -> Indices:
    """For each of so many things, the first to which a chain of pairs links it."""
    links = scipy.sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    labels = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
    first: Indices = np.unique(labels, return_index=True)[1][labels]
    return first
