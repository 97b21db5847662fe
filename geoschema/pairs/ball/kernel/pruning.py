"""Rule out nodes, windows and points that can have no pair with a leaf."""

from __future__ import annotations

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import (
    LANES,
    Cloud,
    Directions,
    Scratch,
    WindowKind,
    X,
    Y,
    Z,
)
from geoschema.pairs.ball.kernel.dialect import bits, each_bit, inlined, largest, load, repeat
from geoschema.pairs.ball.kernel.directions import (
    Triple,
    in_frame,
    load_triple,
    may_hold,
    positive,
    store_triple,
)
from geoschema.pairs.ball.kernel.metrics import larger, length


@inlined
def is_near(boxes: Floats, one: int, other: int, radius: float) -> bool:
    """False for an empty node, whose box is NaN."""
    square = 0.0
    for axis in range(3):
        ahead, behind = (
            boxes[other, axis] - boxes[one, 3 + axis],
            boxes[one, axis] - boxes[other, 3 + axis],
        )
        gap = ahead if ahead > behind else behind
        square += 0.0 if gap < 0.0 else gap * gap
    return square <= radius * radius


@inlined
def near_points(cloud: Cloud, own: int, other: int, radius: float) -> int:
    """As bits, the points of the other leaf within the radius of the own leaf's box."""
    starts, boxes, _ = cloud.tree
    node, square = len(starts) - 1 + own, repeat(0.0)
    for axis in range(3):
        places = load(cloud.places, (other, axis))
        gap = positive(larger(places - boxes[node, 3 + axis], boxes[node, axis] - places))
        square = square + gap * gap
    return int(bits(square <= radius * radius) & ((1 << (starts[other + 1] - starts[other])) - 1))


@inlined
def _from_centre(cloud: Cloud, own: int, leaf: int) -> Triple:
    """From the centre of the own leaf to the points of any."""
    spheres, node = cloud.tree.spheres, len(cloud.tree.starts) - 1 + own
    x, y, z = load_triple(cloud.points, leaf)
    return x - spheres[node, X], y - spheres[node, Y], z - spheres[node, Z]


@inlined
def describe_leaf(cloud: Cloud, directions: Directions, own: int, scratch: Scratch) -> None:
    """Fill `own_offsets` and `spreads`, which allow for rounding."""
    offsets, spreads = _from_centre(cloud, own, own), scratch.spreads
    for window in range(directions.windows):
        rotated = in_frame(directions.kind, directions.each, window, offsets)
        store_triple(scratch.own_offsets, window, rotated)
        for axis in range(3):
            sizes = (
                abs(rotated[axis]) if directions.kind == WindowKind.CONE.value else length(*rotated)
            )
            spreads[window // LANES, axis, window % LANES] = largest(sizes) + 8 * directions.tie


@inlined
def windows_towards(
    spheres: Floats, directions: Directions, leaf: int, node: int, spreads: Floats
) -> int:
    """As bits, the windows that may hold a pair between a leaf and a node."""
    separation = (
        repeat(spheres[node, X] - spheres[leaf, X]),
        repeat(spheres[node, Y] - spheres[leaf, Y]),
        repeat(spheres[node, Z] - spheres[leaf, Z]),
    )
    kind, table, radius, found = directions.kind, directions.together, spheres[node, 3], 0
    for group in range(len(table)):
        along, side, up = load_triple(spreads, group)
        rotated = in_frame(kind, table, group, separation)
        held = may_hold(
            directions, table, group, rotated, (along + radius, side + radius, up + radius)
        )
        found |= held << group * LANES
    return found & ((1 << directions.windows) - 1)


@inlined
def points_in_windows(
    cloud: Cloud,
    directions: Directions,
    own: int,
    other: int,
    windows: int,
    near: int,
    scratch: Scratch,
) -> int:
    """Fill `other_offsets` and `chosen`. Returns the points that any window has chosen."""
    offsets, spreads, found = _from_centre(cloud, own, other), scratch.spreads, 0
    for window in each_bit(windows):
        group, lane = window // LANES, window % LANES
        spread = (
            repeat(spreads[group, 0, lane]),
            repeat(spreads[group, 1, lane]),
            repeat(spreads[group, 2, lane]),
        )
        rotated = in_frame(directions.kind, directions.each, window, offsets)
        store_triple(scratch.other_offsets, window, rotated)
        held = near & may_hold(directions, directions.each, window, rotated, spread)
        scratch.chosen[window] = held
        found |= held
    return found
