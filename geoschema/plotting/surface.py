"""A variogram surface, as a polar picture."""

from __future__ import annotations

from typing import TypeGuard

import numpy as np
from matplotlib.patheffects import withStroke
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from geoschema.errors import FitError, silenced
from geoschema.geometry.axes import Floats, direction_angles, direction_vector
from geoschema.geometry.ellipsoid import lengths_in
from geoschema.objects.experimental.curve import direction_label
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.experimental import distance_title, value_title
from geoschema.plotting.model_curves import unit_lags
from geoschema.plotting.style import Style, plain


def is_surface(obj: object) -> TypeGuard[ExperimentalVariogram]:
    """Whether it was estimated as a surface, and its directions still have the same lags."""
    if not isinstance(obj, ExperimentalVariogram) or not obj._recipe.surface:
        return False
    lags = {curve.end.tobytes() for curve in obj.directions}
    return len(lags) == 1 and lags != {b""}


def _plane_axes(obj: ExperimentalVariogram) -> tuple[Floats, Floats]:
    """North or the strike, and a quarter turn clockwise from it, seen from above a level plane."""
    surface = obj._recipe.surface
    assert surface
    east, north, up = surface.normal
    zero = np.array([-north, east, 0.0] if east or north else [0.0, 1.0, 0.0])
    zero /= np.linalg.norm(zero)
    return zero, np.cross(zero, [east, north, up if east or north else 1.0])


def _draw_range(ax: PolarAxes, turns: Floats, ranges: Floats, style: Style) -> None:
    edge = [withStroke(linewidth=3.2, foreground="0.2")]
    ax.plot(
        turns, ranges, color=style.range_color, lw=1.8, path_effects=edge, gid="range", scaley=False
    )


def draw_model_range(
    ax: PolarAxes, obj: ExperimentalVariogram, model: VariogramModel, style: Style
) -> None:
    """Where each structure's ellipsoid cuts the surface's plane."""
    turns = np.linspace(0, 2 * np.pi, 361)
    vectors = np.column_stack([np.cos(turns), np.sin(turns)]) @ np.array(_plane_axes(obj))
    for structure in model.structures:
        _draw_range(ax, turns, 1 / lengths_in(structure.ellipsoid, unit_lags(obj, vectors)), style)


def _fitted_ranges(obj: ExperimentalVariogram, shape: str) -> Floats:
    """The range along each direction, and NaN where nothing can be fitted."""
    from geoschema.fitting import fit

    ranges = np.full(obj.directions_table.length, np.nan)
    fields = {"data_variance": obj.data_variance, "variogram_type": obj.variogram_type}
    failure = None
    for row, curve in enumerate(obj.directions):
        alone = ExperimentalVariogram.from_directions([curve], name="", **fields)  # type: ignore[arg-type]
        try:
            with silenced():
                model = fit(alone, shape, anisotropy="none")
        except FitError as error:
            failure = error
            continue
        ranges[row] = max((max(s.ellipsoid.ranges) for s in model.structures), default=np.nan)
    if failure is not None and np.isnan(ranges).all():
        raise failure
    return ranges


def _label_angles(ax: PolarAxes, zero: Floats, quarter: Floats) -> None:
    level = quarter[2] == 0
    ax.set_theta_direction(-1)
    ax.tick_params(axis="x", pad=7)
    # A section has its strike to the right, so that down is down.
    ax.set_theta_zero_location("N" if level else "E")
    if level:
        turns = range(0, 360, 30)
        compass = {0: "N", 90: "E", 180: "S", 270: "W"}
        ax.set_thetagrids(list(turns), [compass.get(turn, f"{turn:03}°") for turn in turns])
        return
    axes = (zero, quarter, -zero, -quarter)
    labels = [direction_label(*direction_angles(np.round(axis, 9))) for axis in axes]
    _, texts = ax.set_thetagrids([0, 90, 180, 270], labels)
    texts[0].set_horizontalalignment("left")
    texts[2].set_horizontalalignment("right")


def draw_surface(ax: PolarAxes, obj: ExperimentalVariogram, style: Style) -> None:
    curves = obj.directions
    axes = np.array([direction_vector(curve.azimuth, curve.dip) for curve in curves])
    zero, quarter = _plane_axes(obj)
    turns = np.arctan2(axes @ quarter, axes @ zero)
    turns = (turns + 1e-9) % np.pi - 1e-9
    order = np.argsort(turns)
    turns = turns[order]
    values = np.array([np.where(c.num_pairs > 0, c.value, np.nan) for c in curves])[order]
    # A pair has no sense of direction, so the second half turn repeats the first.
    around = np.concatenate([turns, turns + np.pi, turns[:1] + 2 * np.pi])
    sides = around - np.pi / len(curves) / 2
    first = curves[0]
    rings = np.concatenate(
        [first.start[:1], (first.end[:-1] + first.start[1:]) / 2, first.end[-1:]]
    )
    # Cells are drawn with straight sides, so wide sectors are split to look round.
    split = max(1, 90 // len(curves))
    sides = np.interp(np.arange((len(sides) - 1) * split + 1) / split, range(len(sides)), sides)
    cells = np.ma.masked_invalid(np.repeat(np.concatenate([values, values]), split, axis=0).T)
    mesh = ax.pcolormesh(sides, rings, cells, cmap=style.colormap, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label=value_title(obj), shrink=0.75, pad=0.06)
    rim, curve_note = style.maxlag or rings[-1], ""
    if style.range_model is not None:
        ranges = _fitted_ranges(obj, style.range_model)[order]
        curve_note = f"; line: {plain(style.range_model)} range"
        curve_note += ", on the rim where longer" if (ranges > rim).any() else ""
        ranges = np.minimum(ranges, rim)
        _draw_range(ax, around, np.concatenate([ranges, ranges, ranges[:1]]), style)
    _label_angles(ax, zero, quarter)
    ax.set_ylim(0, rim)
    ax.yaxis.set_major_locator(MaxNLocator(4, prune="both"))
    ax.set_rlabel_position(15 if quarter[2] == 0 else 300)
    ax.grid(alpha=0.35, linewidth=0.6)
    for text in ax.get_yticklabels():
        text.set_path_effects([withStroke(linewidth=2.5, foreground="white")])
    ax.set_xlabel(f"radius: {distance_title(obj)}{curve_note}")
    ax.set_title(plain(obj.name), pad=14)
