"""A model's curves, alone or over the experimental ones of a panel."""

from __future__ import annotations

import numpy as np

from geoschema.geometry.axes import Floats, direction_vector
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.curves import (
    Entry,
    default_maxlag,
    has_axis,
    in_measure,
    own_curves,
    unit_lags,
)
from geoschema.plotting.drawing.panel import DrawnCurve, Panel
from geoschema.plotting.labels import plain
from geoschema.plotting.style import Style

POINTS = 600
DASHES = ("solid", "dashed", "dashdot", "dotted")


def _along(model: VariogramModel, drawn: DrawnCurve, lags: Floats) -> Floats:
    if model.distance is not None:
        return model.gamma(lags)
    curve = drawn.curve
    axis = direction_vector(*((curve.azimuth, curve.dip) if has_axis(drawn.curve) else (0, 0)))
    return model.gamma_at(lags[:, None] * unit_lags(drawn.obj, axis[None]))


def _over(model: VariogramModel, entry: Entry, drawn: DrawnCurve, lags: Floats) -> Floats:
    return in_measure(drawn.obj, _entry(_along(model, drawn, lags), entry))


def _entry(values: Floats, entry: Entry) -> Floats:
    return values if values.ndim == 1 else values[:, entry[0], entry[1]]


def _curves(
    panel: Panel, model: VariogramModel, entry: Entry, lags: Floats
) -> list[tuple[str, object, Floats]]:
    """Label, colour and values. The colour is None where the curve follows no experimental one."""
    if not panel.curves:
        return [(label, None, _entry(values, entry)) for label, values in own_curves(model, lags)]
    first = panel.curves[0]
    kind = first.obj.distance.name if first.obj.distance else "euclidean"
    directional = [drawn for drawn in panel.curves if has_axis(drawn.curve)]
    # A model fitted with an ellipsoidal distance is one curve in that distance.
    if model.is_isotropic if kind == "euclidean" else not directional:
        one_each = {drawn.obj.measure: drawn for drawn in reversed(panel.curves)}
        return [("", "black", _over(model, entry, x, lags)) for x in one_each.values()]
    return [("", x.color, _over(model, entry, x, lags)) for x in directional] or [
        (label, None, in_measure(first.obj, _entry(values, entry)))
        for label, values in own_curves(model, lags)
    ]


def draw_model(
    panel: Panel, model: VariogramModel, entry: Entry, style: Style, named: bool
) -> None:
    reach = panel.maxlag or (
        panel.right if panel.curves else max(panel.right, default_maxlag(model))
    )
    # From just above 0, so that the curve starts at the nugget, and closest together there,
    # where the shortest range may be a thousandth of the longest.
    lags = np.linspace(1e-5, 1, POINTS) ** 2 * reach
    name = f"model: {plain(model.name, 30)}" if named or panel.models else "model"
    dashes = DASHES[len(panel.models) % len(DASHES)]
    curves = _curves(panel, model, entry, lags)
    for axis, color, values in curves:
        if color is None:
            color, panel.colors_used = style.color_of(panel.colors_used), panel.colors_used + 1
        panel.ax.plot(
            lags,
            values,
            color=color,
            linestyle=dashes,
            linewidth=2,
            alpha=0.75,
            label=axis or (name if len(curves) == 1 else None),
            gid="model",
        )
    if len(curves) > 1 and not curves[0][0]:
        panel.ax.plot([], [], color="0.4", linestyle=dashes, linewidth=2, label=name)
    if not panel.curves:
        panel.ax.set(xlabel="haversine distance" if model.distance else "distance", ylabel="γ")
    panel.models.append((model, entry))
    panel.right = reach
