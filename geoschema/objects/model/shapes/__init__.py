"""The shapes that a structure can have. Schemas, fits and messages all derive from `SHAPES`."""

from geoschema.errors import OptionError
from geoschema.objects.model.shapes import asymptotic, cauchy, compact, matern, unbounded
from geoschema.objects.model.shapes.shape import Shape
from geoschema.text import did_you_mean

__all__ = ["NUGGET", "SHAPES", "Shape", "find_shape"]

# The name of a model without structures.
NUGGET = "nugget"

SHAPES = {
    shape.name: shape
    for shape in (
        compact.SPHERICAL,
        asymptotic.EXPONENTIAL,
        asymptotic.GAUSSIAN,
        compact.CUBIC,
        unbounded.LINEAR,
        cauchy.SPHEROIDAL,
        cauchy.GENERALISED_CAUCHY,
        matern.MATERN,
        compact.PENTASPHERICAL,
        asymptotic.SINEHOLE,
        compact.CIRCULAR,
        unbounded.POWER,
    )
}


def find_shape(name: str) -> Shape:
    """The shape of a name in any case, or an error that suggests one."""
    key = str(name).strip().lower()
    if key in SHAPES:
        return SHAPES[key]
    meant = next((known for known in SHAPES if key and known.startswith(key)), key)
    hint = did_you_mean(meant, SHAPES) or f"the shapes are {', '.join(SHAPES)}"
    raise OptionError(f"unknown shape {name!r}; {hint}")
