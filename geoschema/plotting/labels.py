"""The words on a picture: titles of axes, names of directions, and a model's numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from geoschema.errors import printable
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.summary import window_label
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.curves import axis_label

_AXIS_NAMES = {"variogram": "γ", "cross-variogram": "cross γ"}
# The measures whose level at long distances, or at zero, is the data variance.
IN_VARIANCE_UNITS = ("variogram", "covariance")


def plain(text: str, limit: int = 60) -> str:
    """Users' text as matplotlib shows it literally, cut to fit."""
    text = printable(text)
    return (text if len(text) <= limit else f"{text[: limit - 1]}…").replace("$", r"\$")


def distance_title(obj: ExperimentalVariogram) -> str:
    kind = obj.distance.name if obj.distance else "euclidean"
    name = "distance" if kind == "euclidean" else f"{kind} distance"
    return f"{name} ({obj.distance_unit})" if obj.distance_unit else name


def value_title(obj: ExperimentalVariogram) -> str:
    measure = obj.measure or obj.variogram_type
    title, preparation = _AXIS_NAMES.get(measure, measure), obj._provenance.preparation
    if preparation.is_indicator:
        return f"{title} of the indicator"
    if preparation.transform == "normal-score":
        return f"{title} of the normal scores"
    if preparation.transform:
        return f"{title} after {preparation.transform}"
    unit = obj.attribute_unit
    if unit and measure in IN_VARIANCE_UNITS:
        return f"{title} ({unit}²)" if unit.isalpha() or unit == "%" else f"{title} (({unit})²)"
    return f"{title} ({unit})" if unit and measure == "madogram" else title


def direction_names(curves: Sequence[tuple[ExperimentalVariogram, DirectionCurve]]) -> list[str]:
    """Each curve's label, with its window where one object has that label twice."""
    uses = Counter((id(obj), curve.label) for obj, curve in curves)
    return [window_label(c) if uses[id(obj), c.label] > 1 else c.label for obj, c in curves]


def _figures(numbers: object) -> str:
    """One number or a matrix, to four figures and with no exponent."""
    if isinstance(numbers, tuple):
        return f"[{', '.join(map(_figures, numbers))}]"
    return np.format_float_positional(numbers, 4, fractional=False, trim="-")  # type: ignore[arg-type]


def model_lines(model: VariogramModel) -> list[str]:
    """The model's numbers, a structure a line. Axes are plunge → trend, which every program has."""
    total = "sill" if model.is_bounded else "total"
    lines = [f"{model.name:.60}: nugget {_figures(model.nugget)}, {total} {_figures(model.sill)}"]
    for structure in model.structures:
        ellipsoid = structure.ellipsoid
        own = "".join(f" ({name} {value:.3g})" for name, value in structure.parameters.items())
        along = [
            f"{_figures(length)} along {axis_label(axis)}"
            for length, axis in zip(ellipsoid.ranges, ellipsoid.axes, strict=True)
        ]
        ranges = (
            f"range {_figures(ellipsoid.ranges[0])}"
            if ellipsoid.is_sphere
            else f"ranges {', '.join(along)}"
        )
        lines.append(f"{structure.shape}{own} {_figures(structure.contribution)}: {ranges}")
    return lines
