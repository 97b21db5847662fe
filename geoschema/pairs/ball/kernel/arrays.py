"""A job in the form that compiled code takes. One form serves all, so one compilation does."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.tree import Tree

# The columns of the points.
X, Y, Z, FIRST, SECOND, ROW = range(6)
COLUMNS = 6

# What a pair adds to the sums. They have a bin below the edges, one for each cell and one beyond.
COUNT, DISTANCE, TERMS = range(3)

SHARE = COUNT
"""A pair's count is always 1, so in `Workspace.found` that row holds its forward share."""

BLOCK = 288
"""Neighbours paired at once. Not a power of two, or a block's rows would share cache sets."""

VECTOR = 16
"""Blocks are worked in multiples of this, which spares the vector loops a slow remainder."""

LANES = 4
"""Numbers that one instruction adds. Terms that do not fit go to a second table of sums."""

COPIES = 8
"""Successive pairs add to different copies of a bin, so that none waits for the last."""

SLOTS = 2048
"""Equal steps of distance, by which uneven edges are looked up."""

FRACTION_BITS = 18
"""Evenly spaced edges are found by arithmetic, to this many binary places of a cell."""

Indices = NDArray[np.int32]
Rows = NDArray[np.uint64]
Matrix = tuple[float, float, float, float, float, float, float, float, float]


class Metric(IntEnum):
    EUCLIDEAN = 0
    ELLIPSOIDAL = 1
    HAVERSINE = 2
    MANHATTAN = 3
    CHEBYSHEV = 4
    MINKOWSKI = 5


class Outline(IntEnum):
    EVERYTHING = 0
    CONE = 1
    GSLIB = 2


class Measure(NamedTuple):
    """How far apart a pair is, and what it adds."""

    metric: int
    parameter: float
    """The sphere's radius, or Minkowski's p."""
    matrix: Matrix
    term: int
    width: int
    oriented: bool


class Aperture(NamedTuple):
    """A `Window` without its edges."""

    outline: int
    frame: Matrix
    factors: tuple[float, float, float, float]
    bandwidth: float
    bandheight: float
    tie: float
    has_sense: bool
    radius: float
    """No pair is inside whose places are further apart."""


class Bins(NamedTuple):
    """Two ways from a distance to its bin."""

    edges: Floats
    """The window's edges, then infinity."""
    slots_per_unit: float
    lowest_bins: Indices
    """The lowest bin that each slot touches."""
    even: bool
    """Whether `distance * scale + shift` is the bin as a fixed-point number, above `floor`."""
    scale: float
    shift: float
    floor: int
    ceiling: float


class Cloud(NamedTuple):
    """The points in the order of the tree's leaves."""

    tree: Tree
    points: Floats
    """Shape (COLUMNS, n)."""
    places: Floats
    """Shape (3, n): where the tree has them."""


class Query(NamedTuple):
    """One window of a job."""

    measure: Measure
    aperture: Aperture
    binning: Bins


class Workspace(NamedTuple):
    """What one task writes to."""

    kept: Rows
    """For each point of a leaf, 1 if it is a neighbour."""
    chosen: Rows
    """The neighbours for the next block, and up to a leaf more."""
    block: Floats
    """Shape (COLUMNS, BLOCK)."""
    found: Floats
    """The rows SHARE, DISTANCE and TERMS onward."""
    bins: Indices
    sums: Floats
    """Shape (2 tables, COPIES, bins × LANES)."""
