"""A variogram surface, as a polar picture."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.colorbar import Colorbar
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from geoschema.errors import FitError, silenced
from geoschema.geometry.axes import Floats
from geoschema.geometry.ellipsoid import lengths_in
from geoschema.objects.experimental.curve import FEW_PAIRS
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.curves import in_measure, unit_lags
from geoschema.plotting.labels import distance_title, plain, value_title
from geoschema.plotting.style import Style
from geoschema.plotting.surface_cells import Cells, color_scale, plane_axes, rim_label, turns_of

# Once round a cell, as steps in its sector and its ring.
_CORNERS = np.array([[0, 1, 1, 0, 0], [0, 0, 1, 1, 0]])


def _draw_range(ax: PolarAxes, turns: Floats, ranges: Floats, style: Style) -> None:
    edge = [withStroke(linewidth=3.2, foreground="0.2")]
    ax.plot(
        turns, ranges, color=style.range_color, lw=1.8, path_effects=edge, gid="range", scaley=False
    )


def _draw_model_range(
    ax: PolarAxes, obj: ExperimentalVariogram, model: VariogramModel, style: Style
) -> None:
    """Where each structure's ellipsoid cuts the surface's plane."""
    turns = np.linspace(0, 2 * np.pi, 361)
    vectors = unit_lags(obj, np.column_stack([np.cos(turns), np.sin(turns)]) @ plane_axes(obj))
    for structure in model.structures:
        _draw_range(ax, turns, 1 / lengths_in(structure.ellipsoid, vectors), style)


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


def _draw_fitted_ranges(ax: PolarAxes, obj: ExperimentalVariogram, rim: float, style: Style) -> str:
    assert style.range_model is not None
    turns = turns_of(obj)
    order = np.argsort(turns)
    turns, ranges = turns[order], _fitted_ranges(obj, style.range_model)[order]
    around = np.concatenate([turns, turns + np.pi, turns[:1] + 2 * np.pi])
    _draw_range(ax, around, np.resize(np.minimum(ranges, rim), len(around)), style)
    key = f"line: {plain(style.range_model)} range"
    return f"{key}, on the rim where longer" if (ranges > rim).any() else key


def _label_angles(ax: PolarAxes, axes: Floats) -> None:
    level, turns = axes[1, 2] == 0, range(0, 360, 30)
    ax.set_theta_direction(-1)
    ax.tick_params(axis="x", pad=7 if level else 2)
    # A section has its strike to the right, so that down is down.
    ax.set_theta_zero_location("N" if level else "E")
    ax.set_rlabel_position(15 if level else 285)
    _, texts = ax.set_thetagrids(list(turns), [rim_label(axes, turn) for turn in turns])
    for turn, text in zip(() if level else turns, texts, strict=False):
        side = "center" if turn % 180 == 90 else "right" if 90 < turn < 270 else "left"
        text.set(horizontalalignment=side, fontsize=9)


def _mark(bar: Colorbar, levels: dict[str, float]) -> None:
    """Rule and name each level on the colour bar. Names of close levels part up and down."""
    low, high = bar.ax.get_ylim()
    shown = sorted((level, name) for name, level in levels.items() if low <= level <= high)
    for place, (level, name) in enumerate(shown):
        edge = [withStroke(linewidth=3, foreground="white")]
        bar.ax.axhline(level, color="black", linewidth=1.2, path_effects=edge, gid="sill")
        align = "center" if len(shown) == 1 else "bottom" if place else "top"
        where = bar.ax.get_yaxis_transform()
        bar.ax.text(-0.25, level, name, transform=where, ha="right", va=align, fontsize=8)


def _fade(ax: PolarAxes, sides: Floats, rings: Floats, opacity: Floats) -> None:
    """Veil the thin cells. A translucent mesh would be striped where its pieces overlap."""
    for level in np.unique(opacity[opacity < 1]):
        cells = [
            Path(np.column_stack([sides[k + _CORNERS[0]], rings[ring + _CORNERS[1]]]), closed=True)
            for ring, k in np.argwhere(opacity == level)
        ]
        veil = PathPatch(Path.make_compound_path(*cells), fc=ax.get_facecolor(), lw=0, gid="thin")
        veil.set(alpha=1 - level, zorder=1.1, antialiased=False, rasterized=True)
        ax.add_artist(veil)


def _draw_cells(
    ax: PolarAxes,
    obj: ExperimentalVariogram,
    cells: Cells,
    models: Sequence[VariogramModel],
    style: Style,
) -> None:
    # A pair has no sense of direction, so the second half turn repeats the first.
    sides = np.concatenate([cells.sides[:-1], cells.sides + np.pi])
    # Cells are drawn with straight sides, so wide sectors are split to look round.
    split = max(1, 90 // len(cells.values))
    sides = np.interp(np.arange((len(sides) - 1) * split + 1) / split, range(len(sides)), sides)
    kept = np.where(cells.pairs >= (style.min_pairs or 1), cells.values, np.nan)
    values, opacity = (
        np.repeat(np.tile(x, (2, 1)), split, axis=0).T for x in (kept, cells.opacity)
    )
    low, high, sill = color_scale(obj, cells)
    low, high = style.value_limits or (low, high)
    mesh = ax.pcolormesh(
        sides,
        cells.rings,
        np.ma.masked_invalid(values),
        cmap=style.colormap,
        vmin=low,
        vmax=high,
        rasterized=True,
    )
    below, above = (kept < low).any(), (kept > high).any()
    beyond = "both" if below and above else "min" if below else "max" if above else "neither"
    bar = ax.figure.colorbar(
        mesh, ax=ax, label=plain(value_title(obj)), shrink=0.75, pad=0.06, extend=beyond
    )
    _fade(ax, sides, cells.rings, np.where(np.isnan(values), 1, opacity))
    if sill is not None:
        levels = {"sill\n(variance)" if sill else "sill": sill}
        for model in models[:1]:
            if isinstance(model.sill, float) and model.is_bounded:
                levels = {"variance" if sill else "sill": sill}
                levels["model's sill"] = float(in_measure(obj, np.array(model.sill)))
        _mark(bar, levels)


def draw_surface(
    ax: PolarAxes, obj: ExperimentalVariogram, models: Sequence[VariogramModel], style: Style
) -> None:
    stored = Cells.of(obj)
    cells = stored.pooled() if style.min_pairs is None else stored
    _draw_cells(ax, obj, cells, models, style)
    rim, notes = style.maxlag or cells.rings[-1], [f"radius: {distance_title(obj)}"]
    if style.range_model is not None:
        notes[0] += f"; {_draw_fitted_ranges(ax, obj, rim, style)}"
    if cells.pairs.size < stored.pairs.size:
        notes.append(
            "thin cells pooled from {} × {} to {} × {}".format(
                *stored.pairs.shape, *cells.pairs.shape
            )
        )
    if ((cells.pairs >= (style.min_pairs or 1)) & (cells.pairs < FEW_PAIRS)).any():
        notes.append(f"cells of under {FEW_PAIRS} pairs are faded")
    for model in models:
        _draw_model_range(ax, obj, model, style)
    _label_angles(ax, plane_axes(obj))
    ax.set_ylim(0, rim)
    ax.yaxis.set_major_locator(MaxNLocator(4, prune="both"))
    ax.grid(alpha=0.35, linewidth=0.6)
    for text in ax.get_yticklabels():
        text.set_path_effects([withStroke(linewidth=2.5, foreground="white")])
    ax.set_xlabel("\n".join(filter(None, [notes[0], "; ".join(notes[1:])])))
    ax.set_title(plain(obj.name), pad=14)
