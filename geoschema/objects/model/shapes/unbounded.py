"""Shapes without a sill. The contribution is the value at the range."""

import math

from geoschema.objects.model.shapes.shape import Parameter, Shape

LINEAR = Shape(
    "linear", lambda t, _: t, in_evo=True, is_bounded=False, max_range_on_sphere=math.inf
)
POWER = Shape(
    "power",
    lambda t, exponent: t**exponent,
    is_bounded=False,
    parameter=Parameter(
        "exponent", default=1.0, limits=(0.0, 2.0), searched=(0.01, 1.99), max_on_sphere=1.0
    ),
    max_range_on_sphere=math.inf,
)
