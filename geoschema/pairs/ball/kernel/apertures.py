"""The tests of `pairs.windows`, for one separation at a time."""

from __future__ import annotations

import math

from geoschema.geometry.axes import Floats
from geoschema.pairs.ball.kernel.arrays import Aperture, Matrix, Outline, X, Y, Z
from geoschema.pairs.ball.kernel.jit import compiled, inlined

Triple = tuple[float, float, float]


@inlined
def transform(m: Matrix, x: float, y: float, z: float) -> Triple:
    return (
        m[0] * x + m[1] * y + m[2] * z,
        m[3] * x + m[4] * y + m[5] * z,
        m[6] * x + m[7] * y + m[8] * z,
    )


@inlined
def positive(number: float) -> float:
    return number if number > 0.0 else 0.0


@inlined
def in_cone(aperture: Aperture, x: float, y: float, z: float, ties: Triple) -> tuple[bool, float]:
    """Whether a `Window` holds a separation, and its forward share if the window has a sense."""
    along, side, up = transform(aperture.frame, x, y, z)
    share = 0.5 if abs(along) <= ties[0] else (1.0 if along > 0.0 else 0.0)
    along = abs(along) + ties[0]
    side, up = positive(abs(side) - ties[1]), positive(abs(up) - ties[2])
    per_azimuth, per_dip, per_width, per_height = aperture.factors
    wide, high = side * per_azimuth, up * per_dip
    within_angles = wide * wide + high * high <= along * along
    wide, high = side * per_width, up * per_height
    return within_angles & (wide * wide + high * high <= 1.0), share


@inlined
def in_gslib(aperture: Aperture, x: float, y: float, z: float, tie: float) -> tuple[bool, float]:
    """The same for a `GslibWindow`. The separation must run from the earlier row to the later."""
    frame = aperture.frame
    cos_azimuth, sin_azimuth, sin_dip, cos_dip = frame[3], -frame[4], frame[2], frame[8]
    ahead = x * sin_azimuth + y * cos_azimuth
    plan = math.sqrt(x * x + y * y)
    run = -plan if ahead < -tie else plan
    along = run * cos_dip + z * sin_dip
    side = positive(abs(x * cos_azimuth - y * sin_azimuth) - tie)
    up = positive(abs(z * cos_dip - run * sin_dip) - tie)
    in_plan = (side * aperture.factors[0] <= abs(ahead) + tie) & (side <= aperture.bandwidth)
    in_section = (up * aperture.factors[1] <= abs(along) + tie) & (up <= aperture.bandheight)
    return in_plan & in_section, 1.0 if (ahead >= -tie) & (along >= -tie) else 0.0


@compiled
def spread_about(
    aperture: Aperture, points: Floats, begin: int, end: int, centre: Triple
) -> Triple:
    """How far points lie from a centre along, beside and above the direction, plus rounding."""
    x, y, z = centre
    along = side = up = 0.0
    for k in range(begin, end):
        a, b, c = transform(aperture.frame, points[X, k] - x, points[Y, k] - y, points[Z, k] - z)
        if aperture.outline == Outline.GSLIB.value:  # Its section turns with the pair.
            a = b = c = math.sqrt(a * a + b * b + c * c)
        along, side, up = max(along, abs(a)), max(side, abs(b)), max(up, abs(c))
    rounding = 8 * aperture.tie
    return along + rounding, side + rounding, up + rounding


@inlined
def may_hold(aperture: Aperture, one: Triple, other: Triple, spread: Triple) -> bool:
    """False only if no pair within `spread` of this one is inside. The spread acts as a tie."""
    x, y, z = other[X] - one[X], other[Y] - one[Y], other[Z] - one[Z]
    if aperture.outline == Outline.EVERYTHING.value:
        return True
    if aperture.outline == Outline.CONE.value:
        return in_cone(aperture, x, y, z, spread)[0]
    return near_gslib(aperture, x, y, z, spread[0])


@inlined
def near_gslib(aperture: Aperture, x: float, y: float, z: float, spread: float) -> bool:
    """Either way round, as the order of the rows is not known."""
    return in_gslib(aperture, x, y, z, spread)[0] | in_gslib(aperture, -x, -y, -z, spread)[0]
