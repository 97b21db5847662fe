"""A job in the form that compiled code takes. One form serves all, so one compilation does."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.tree import Tree
from geoschema.pairs.sums import Integers

LANES = 16
"""The points of a leaf, which are worked on side by side. So are windows, and variograms."""

MOST_WINDOWS = 3 * LANES
"""Of one walk. A set of them is the bits of an integer."""

# The columns of the points.
X, Y, Z, FIRST, SECOND, ROW = range(6)

# The columns of the windows, after the nine of the frame.
PER_AZIMUTH, PER_DIP, PER_WIDTH, PER_HEIGHT, BANDWIDTH, BANDHEIGHT, SENSE = range(9, 16)

# What a pair adds to the sums.
COUNT, DISTANCE, TERMS = range(3)

CELL = 4 * LANES
"""From one cell of the totals to the next: four sums for each lane, so that no lane waits for
another. Cells go by their place in the totals, and cell 0 takes the pairs that do not count."""

SLOTS = 2048
"""Equal steps of distance, by which uneven edges are looked up."""

FRACTION_BITS = 18
"""Evenly spaced edges are found by arithmetic, to this many binary places of a cell."""

Indices = NDArray[np.int32]
Matrix = tuple[float, float, float, float, float, float, float, float, float]


class Metric(IntEnum):
    EUCLIDEAN = 0
    ELLIPSOIDAL = 1
    HAVERSINE = 2
    MANHATTAN = 3
    CHEBYSHEV = 4
    MINKOWSKI = 5


class WindowKind(IntEnum):
    EVERYTHING = 0
    CONE = 1
    GSLIB = 2


class Cloud(NamedTuple):
    """The points, leaf by leaf. A leaf that is not full repeats its last point."""

    tree: Tree
    points: Floats
    """Shape (leaves, columns, LANES)."""
    places: Floats
    """The same shape, with X, Y and Z where the tree has them."""
    variables: Floats
    """For several variograms, shape (points, 3, LANES): the first and the second value and 1, or
    three zeros in a variogram that lacks the point."""


class Measure(NamedTuple):
    """How far apart a pair is, and what it adds."""

    metric: int
    parameter: float
    """The sphere's radius, or Minkowski's p."""
    matrix: Matrix
    term: int
    width: int
    oriented: bool


class Directions(NamedTuple):
    """Windows without their edges."""

    kind: int
    banded: bool
    """Whether a band can keep any pair out."""
    windows: int
    each: Floats
    """Shape (windows, columns, LANES), with the same window in every lane."""
    together: Floats
    """Shape (groups, columns, LANES), with another window in each lane."""
    tie: float
    radius: float
    """No pair is inside whose places are further apart."""


class Bins(NamedTuple):
    """Two ways from a distance to its bin: 0 below the edges, one a cell, and one beyond."""

    edges: Floats
    """The windows' edges, then infinity."""
    slots_per_unit: float
    lowest_bins: Indices
    """The lowest bin that each slot touches."""
    scale: float
    """`distance * scale + shift` is the bin as a fixed-point number, where it exceeds `floor`."""
    shift: float
    floor: int
    ceiling: float


class Query(NamedTuple):
    """Windows of a job that have the same edges, and so share a walk."""

    measure: Measure
    directions: Directions
    binning: Bins


class Scratch(NamedTuple):
    """Working arrays for the pairs of the own leaf, whose points are the lanes, and one other.

    A stroke is one point of the other leaf, with the cell to which each lane's pair adds. Stroke k
    belongs to point k. A pair that lies in several windows is in further strokes too.
    """

    distances: Floats
    """A row for each point of the other leaf."""
    bins: Indices
    """The same rows, with each pair's cell in the first window."""
    cells: Indices
    """A row for each stroke. The last two bits are twice the pair's `Window.forward_share`."""
    partners: Integers
    """The point of each stroke."""
    strokes: Integers
    """Those that are in use."""
    numbers: Floats
    """Shape (3, strokes, 2, LANES): what the pairs add, two numbers side by side in each part."""
    spreads: Floats
    """Shape (groups, 3, LANES): the own leaf's extent along, beside and above each window."""
    own_offsets: Floats
    """Shape (windows, 3, LANES): from the own leaf's centre to its points, in each frame."""
    other_offsets: Floats
    """From that centre to the other leaf's points."""
    chosen: Integers
    """For each window, the points of the other leaf that may have a pair in it, as bits."""
