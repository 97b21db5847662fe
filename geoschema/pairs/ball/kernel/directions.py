"""The tests of `pairs.windows`: of many separations in one window, or of one in many windows.

`table[row]` holds the windows, as in `Directions`. Each test is loosened by `slack` along, beside
and above the direction: by the tie for a pair, and by their spread for whole leaves.
"""

from __future__ import annotations

import math

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import (
    BANDHEIGHT,
    BANDWIDTH,
    PER_AZIMUTH,
    PER_DIP,
    PER_HEIGHT,
    PER_WIDTH,
    Directions,
    WindowKind,
)
from geoschema.pairs.ball.kernel.dialect import Lanes, bits, inlined, load, repeat, store, where

Triple = tuple[Lanes, Lanes, Lanes]


@inlined
def positive(number: Lanes) -> Lanes:
    return where(number > 0.0, number, 0.0)


@inlined
def load_triple(array: Floats, row: int) -> Triple:
    return load(array, (row, 0)), load(array, (row, 1)), load(array, (row, 2))


@inlined
def store_triple(array: Floats, row: int, triple: Triple) -> None:
    store(array, (row, 0), triple[0])
    store(array, (row, 1), triple[1])
    store(array, (row, 2), triple[2])


@inlined
def in_frame(kind: int, table: Floats, row: int, separation: Triple) -> Triple:
    """Along, beside and above a cone. GSLIB's section turns with the pair, so it has no frame."""
    if kind == WindowKind.GSLIB.value:
        return separation
    x, y, z = separation
    return (
        load(table, (row, 0)) * x + load(table, (row, 1)) * y + load(table, (row, 2)) * z,
        load(table, (row, 3)) * x + load(table, (row, 4)) * y + load(table, (row, 5)) * z,
        load(table, (row, 6)) * x + load(table, (row, 7)) * y + load(table, (row, 8)) * z,
    )


@inlined
def in_cone(
    table: Floats, row: int, rotated: Triple, slack: Triple, banded: bool
) -> tuple[Lanes, Lanes]:
    """Whether a `Window` holds a separation, and its forward share if the window has a sense."""
    along, side, up = rotated
    share = where(abs(along) <= slack[0], 0.5, where(along > 0.0, 1.0, 0.0))
    along = abs(along) + slack[0]
    side, up = positive(abs(side) - slack[1]), positive(abs(up) - slack[2])
    wide, high = side * load(table, (row, PER_AZIMUTH)), up * load(table, (row, PER_DIP))
    inside = wide * wide + high * high <= along * along
    if banded:
        wide, high = side * load(table, (row, PER_WIDTH)), up * load(table, (row, PER_HEIGHT))
        inside = inside & (wide * wide + high * high <= 1.0)
    return inside, share


@inlined
def in_gslib(
    table: Floats, row: int, separation: Triple, sign: Lanes, slack: Lanes
) -> tuple[Lanes, Lanes]:
    """The same for a `GslibWindow`. `sign` makes the separation run from the earlier row."""
    x, y, z = sign * separation[0], sign * separation[1], sign * separation[2]
    cos_azimuth, minus_sin_azimuth = load(table, (row, 3)), load(table, (row, 4))
    sin_dip, cos_dip = load(table, (row, 2)), load(table, (row, 8))
    ahead = y * cos_azimuth - x * minus_sin_azimuth
    plan, behind = math.sqrt(x * x + y * y), ahead + slack < 0.0
    run = where(behind, 0.0 - plan, plan)
    along = run * cos_dip + z * sin_dip
    side = positive(abs(x * cos_azimuth + y * minus_sin_azimuth) - slack)
    up = positive(abs(z * cos_dip - run * sin_dip) - slack)
    in_plan = side * load(table, (row, PER_AZIMUTH)) <= abs(ahead) + slack
    in_section = up * load(table, (row, PER_DIP)) <= abs(along) + slack
    in_bands = (side <= load(table, (row, BANDWIDTH))) & (up <= load(table, (row, BANDHEIGHT)))
    forward = where(behind | (along + slack < 0.0), -0.5, 0.5)
    return in_plan & in_section & in_bands, 0.5 + sign * forward


@inlined
def may_hold(
    directions: Directions, table: Floats, row: int, separation: Triple, spread: Triple
) -> int:
    """As bits. Clear only if no separation within `spread` of this one is inside."""
    if directions.kind == WindowKind.CONE.value:
        return int(bits(in_cone(table, row, separation, spread, directions.banded)[0]))
    found = 0
    for sign in (1.0, -1.0):  # The order of the rows is not known.
        found |= bits(in_gslib(table, row, separation, repeat(sign), spread[0])[0])
    return found
