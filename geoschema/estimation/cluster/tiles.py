"""Space cut into tiles. A pair belongs to the earlier of its two ends' tiles.

So a tile needs, besides its own points, a halo: the points of later tiles that are within reach.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.sums import Integers

SMALLEST_TILE, LARGEST_TILE, ENOUGH_TILES = 50_000, 500_000, 128


def tile_count(points: int) -> int:
    """It ignores the size of the cluster, so that the result's last digits do too."""
    return max(
        min(ENOUGH_TILES, math.ceil(points / SMALLEST_TILE)), math.ceil(points / LARGEST_TILE)
    )


@dataclass(frozen=True)
class Cut:
    """Points below `at` on `axis` are in `below`: another cut, or the number of a tile."""

    axis: int
    at: float
    below: Cut | int
    above: Cut | int


def cut_into(count: int, probes: Floats, first: int = 0) -> Cut | int:
    """Up to `count` tiles, numbered from `first`, that hold about equal shares of the probes."""
    if count == 1 or len(probes) < 2:
        return first
    axis, half = int(np.ptp(probes, axis=0).argmax()), count // 2
    at = float(np.quantile(probes[:, axis], half / count))
    low = probes[:, axis] < at
    below = cut_into(half, probes[low], first)
    return Cut(axis, at, below, cut_into(count - half, probes[~low], first + half))


def near_tiles(tiles: Cut | int, box: Floats, reach: float) -> Iterator[int]:
    """The tiles in which, or in whose halo, a point of this bounding box may be."""
    if isinstance(tiles, int):
        yield tiles
        return
    if box[0, tiles.axis] <= tiles.at + reach:
        yield from near_tiles(tiles.below, box, reach)
    if box[1, tiles.axis] >= tiles.at - reach:
        yield from near_tiles(tiles.above, box, reach)


def share_out(
    tiles: Cut | int, placed: Floats, reach: float, own: Integers, halo: Integers
) -> Iterator[tuple[int, Integers, Integers]]:
    """Each tile with those of the rows `own` that are in it, and the rows in its halo."""
    if not len(own) + len(halo):
        return
    if isinstance(tiles, int):
        yield tiles, own, halo
        return
    position = placed[:, tiles.axis]
    low = position[own] < tiles.at
    later = np.concatenate([halo, own[~low]])
    near_below = later[position[later] <= tiles.at + reach]
    yield from share_out(tiles.below, placed, reach, own[low], near_below)
    near_above = halo[position[halo] >= tiles.at - reach]
    yield from share_out(tiles.above, placed, reach, own[~low], near_above)
