"""The generalised Cauchy shape, and the spheroidal one that is made from it."""

import math

from geoschema.deferred import np
from geoschema.geometry.axes import Floats
from geoschema.objects.model.shapes.shape import Parameter, Shape

_ALPHA = Parameter("alpha", default=3, choices=(3, 5, 7, 9))


def _cauchy(t: Floats, alpha: float) -> Floats:
    return -np.expm1(-alpha / 2 * np.log1p(t * t))


def _tangent_intercept(alpha: float) -> float:
    """Where the tangent at the inflexion of the Cauchy covariance meets zero lag."""
    return math.pow(1 + 1 / (alpha + 1), -alpha / 2) * (2 * alpha + 2) / (alpha + 2)


def _spheroidal(t: Floats, alpha: float) -> Floats:
    """Cauchy's curve, straight up to its inflexion, stretched to meet that of alpha 9 at t = 1."""
    intercept = _tangent_intercept(alpha)
    left_at_range = 2**-4.5 / _tangent_intercept(9)
    s = t * math.sqrt((left_at_range * intercept) ** (-2 / alpha) - 1)
    inflexion = 1 / math.sqrt(alpha + 1)
    tail = 1 - (1 + s * s) ** (-alpha / 2) / intercept
    return np.where(s < inflexion, alpha * inflexion / 2 * s, tail)


GENERALISED_CAUCHY = Shape(
    "generalisedcauchy", _cauchy, in_evo=True, parameter=_ALPHA, disputed=True
)
SPHEROIDAL = Shape(
    "spheroidal", _spheroidal, in_evo=True, max_dimension=3, parameter=_ALPHA, disputed=True
)
