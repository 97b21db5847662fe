"""A Julia expression for GeoStats.jl, whose ranges are practical ranges as ours are."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from geoschema.formats.shared.capability import Capability, holdable, in_dimensions
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.text_files import encoded, figure, title
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.model.structure import Coefficient, Structure
from geoschema.objects.model.variogram import VariogramModel

_TYPES = {
    "spherical": "SphericalVariogram",
    "exponential": "ExponentialVariogram",
    "gaussian": "GaussianVariogram",
    "cubic": "CubicVariogram",
    "matern": "MaternVariogram",
    "pentaspherical": "PentaSphericalVariogram",
    "sinehole": "SineHoleVariogram",
    "circular": "CircularVariogram",
    "linear": "PowerVariogram",
    "power": "PowerVariogram",
}
CAPABILITY = Capability(
    "GeoStats.jl", tuple(_TYPES), isotropic_shapes=("linear", "power"), matrices=True
)


def write(
    model: VariogramModel, path: Path, *, approximate: bool = False, dimensions: int = 3
) -> dict[Path, bytes]:
    model = holdable(in_dimensions(model, dimensions), CAPABILITY, approximate=approximate)
    terms = [
        f"{_coefficient(structure.contribution)} * {_unit_structure(structure, dimensions)}"
        for structure in model.structures
    ]
    if np.any(model.nugget) or not terms:
        terms.insert(0, f"{_coefficient(model.nugget)} * NuggetEffect(1.0)")
    # A line that ends in an operator continues on the next.
    return {path: encoded([f"# {title(model)}", "# Needs `using GeoStats`.", " +\n".join(terms)])}


def _coefficient(amount: Coefficient) -> str:
    if isinstance(amount, float):
        return figure(amount)
    return f"[{'; '.join(' '.join(map(figure, row)) for row in amount)}]"


def _unit_structure(structure: Structure, dimensions: int) -> str:
    ellipsoid = structure.ellipsoid
    if structure.is_bounded:
        arguments = [_ball(ellipsoid, dimensions)]
        arguments += [f"{name}={figure(value)}" for name, value in structure.parameters.items()]
    else:
        exponent = structure.parameters.get("exponent", 1.0)
        arguments = [f"length={figure(ellipsoid.ranges[0])}", f"exponent={figure(exponent)}"]
    return f"{_TYPES[structure.shape]}({', '.join(arguments)})"


def _ball(ellipsoid: Ellipsoid, dimensions: int) -> str:
    """The axes are the columns of the rotation, whose turns are anticlockwise, unlike Evo's."""
    if ellipsoid.is_sphere:
        return f"range={figure(ellipsoid.ranges[0])}"
    ranges = ", ".join(map(figure, ellipsoid.ranges[:dimensions]))
    if dimensions == 2:
        return f"ranges=({ranges}), rotation=Angle2d(deg2rad({figure(90 - ellipsoid.azimuth)}))"
    turns = ", ".join(f"deg2rad({figure(-angle)})" for angle in ellipsoid.angles)
    return f"ranges=({ranges}), rotation=RotZXZ({turns})"


FORMAT = Format("geostats-jl", (VariogramModel,), suffixes=(".jl",), write=write)
