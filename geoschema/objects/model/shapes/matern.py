"""The Matérn shape, to full relative accuracy at any lag."""

import math

from geoschema.deferred import np, scipy
from geoschema.geometry.axes import Floats
from geoschema.objects.model.shapes.shape import Parameter, Shape

# Below this value, 1 − correlation has lost three digits or the Bessel function has overflowed.
_SMALL = 1e-3
_CHUNK = 2048


def _matern(t: Floats, order: float) -> Floats:
    # The correlation is exactly 0 long before the cap, and kve gives NaN far beyond it.
    s = np.minimum(3 * math.sqrt(2 * order) * np.ravel(t), 1e5)
    with np.errstate(all="ignore"):
        log_power = math.log(2) - math.lgamma(order) + order * np.log(s / 2)
        curve: Floats = -np.expm1(log_power + np.log(scipy.special.kve(order, s)) - s)
    curve[s == 0] = 0.0
    small = np.flatnonzero((s > 0) & ~(curve > _SMALL))
    for start in range(0, len(small), _CHUNK):
        chunk = small[start : start + _CHUNK]
        curve[chunk] = _gaussian_mixture(s[chunk], order)
    return curve.reshape(np.shape(t))


def _gaussian_mixture(s: Floats, order: float) -> Floats:
    """The mean of 1 − exp(−s²/4u) over u ~ Gamma(order), in which nothing cancels.

    The trapezoid rule in log u converges exponentially. Below the first node the integrand is
    u**order, so the nodes left out are a geometric series.
    """
    log_z = 2 * np.log(s / 2)
    step = min(0.2, 0.5 / math.sqrt(order))
    first, last = min(log_z.min() - 4, -37.0), math.log(order + 12 * math.sqrt(order) + 40)
    log_u = step * np.arange(math.floor(first / step), math.ceil(last / step))
    weights = step * np.exp(order * log_u - np.exp(log_u) - math.lgamma(order))
    terms = -np.expm1(-np.exp(np.minimum(log_z[:, None] - log_u, 10.0)))
    mixture: Floats = terms @ weights + weights[0] / math.expm1(order * step)
    return mixture


MATERN = Shape(
    "matern",
    _matern,
    parameter=Parameter(
        "order", default=1.0, limits=(0.0, 100.0), searched=(0.1, 50.0), max_on_sphere=0.5
    ),
    range_per_scale=3.0,
    max_range_on_sphere=math.inf,
)
