"""Shapes that leave the origin flat, with which close samples make kriging unstable."""

from __future__ import annotations

_SMOOTH = ("gaussian", "cubic", "generalisedcauchy", "sinehole")
# From these values of its parameter on, a shape starts as a parabola or nearly so.
_SMOOTH_FROM = {"matern": 1.5, "power": 1.9}
# Kriging loses its digits where the nugget and the other shapes have less of the sill than this.
UNSTABLE = 1e-4


def is_smooth(shape: str, parameter: float | None = None) -> bool:
    """Whether the shape is smooth at this value of its parameter, or without one, at any."""
    if shape in _SMOOTH_FROM:
        return parameter is None or parameter >= _SMOOTH_FROM[shape]
    return shape in _SMOOTH
