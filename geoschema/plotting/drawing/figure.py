"""The figure and its axes, filled panel by panel."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.text import Text

from geoschema.errors import OptionError, note, suggest
from geoschema.objects.catalogue import Variogram
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.curves import Entry
from geoschema.plotting.drawing.arrangement import (
    Cell,
    PanelContent,
    by_direction,
    by_scale,
    by_space,
    by_variables,
    shape_of,
    wrapped,
)
from geoschema.plotting.drawing.experimental import draw_curves
from geoschema.plotting.drawing.fonts import find_fonts
from geoschema.plotting.drawing.models import draw_model
from geoschema.plotting.drawing.panel import Panel
from geoschema.plotting.drawing.surface import draw_surface
from geoschema.plotting.labels import model_lines, plain
from geoschema.plotting.style import COLORS, Style
from geoschema.plotting.surface_cells import is_surface
from geoschema.plotting.topics import check_overlay, entries_of

MAX_PANELS = 64


def _figure(given: Figure | None, width: float, height: float) -> Figure:
    if given is None:
        from matplotlib import pyplot

        given = pyplot.figure()
    given.set_size_inches(width, height)
    given.set_layout_engine("constrained", hspace=0.06)
    return given


def _grid(cells: dict[Cell, PanelContent], ax: Any) -> Any:
    rows, columns = shape_of(cells)
    if ax is None or isinstance(ax, Figure):
        size = (8.6, 4.8) if len(cells) == 1 else (4.6 * columns, max(3.9 * rows, 4.7))
        grid: Any = _figure(ax, *size).subplots(rows, columns, squeeze=False)
        for cell in set(np.ndindex(rows, columns)) - cells.keys():
            grid[cell].set_visible(False)
        return grid
    grid = np.asarray(ax, dtype=object)
    if grid.size != rows * columns or not all(isinstance(item, Axes) for item in grid.flat):
        raise OptionError(f"this plot has {rows} × {columns} panels; give ax as many axes, or none")
    return grid.reshape(rows, columns)


def _draw_surfaces(
    objects: Sequence[ExperimentalVariogram],
    models: Sequence[VariogramModel],
    ax: Any,
    style: Style,
) -> Any:
    if ax is None or isinstance(ax, Figure):
        cells = wrapped([PanelContent("") for _ in objects])
        rows, columns = shape_of(cells)
        figure = _figure(ax, 8 * columns, 6 * rows)
        ax = [figure.add_subplot(rows, columns, n + 1, polar=True) for n in range(len(objects))]
    grid = np.asarray(ax, dtype=object).reshape(-1)
    if len(grid) != len(objects) or not all(isinstance(item, PolarAxes) for item in grid):
        raise OptionError("each surface needs polar axes: subplot(projection='polar')")
    for polar, obj in zip(grid, objects, strict=True):
        draw_surface(polar, obj, models, style)
    for model in models:
        check_overlay(model, [(entries_of(model), objects)])
    return grid[0] if len(grid) == 1 else grid


def _onto_existing(objects: Sequence[Variogram], ax: Any) -> dict[Cell, PanelContent] | None:
    """One-variable models for every panel of an earlier grid of directions."""
    models = [
        (m, (0, 0)) for m in objects if isinstance(m, VariogramModel) and np.ndim(m.sill) == 0
    ]
    if not isinstance(ax, np.ndarray) or len(models) < len(objects):
        return None
    grid: Any = np.atleast_2d(ax)
    return {
        (r, c): PanelContent("", [], models, Panel.on(grid[r, c]).group)
        for r, c in np.ndindex(grid.shape)
        if grid[r, c].get_visible()
    }


def _share_scales(cells: dict[Cell, PanelContent], grid: Any, least: float) -> None:
    """Directions are compared by eye on one vertical scale, if they fill `least` of it."""
    for group in {content.group for content in cells.values()} - {None}:
        axes = [grid[cell] for cell, content in cells.items() if content.group == group]
        limits = np.array([ax.get_ylim() for ax in axes])
        for ax, own in zip(axes, limits, strict=True):
            if np.ptp(own) >= least * np.ptp(limits):
                ax.set_ylim(limits.min(), limits.max())


def _check_overlays(cells: dict[Cell, PanelContent], grid: Any) -> None:
    """Each model that is new or has new curves under it, against all that its panels hold."""
    models: dict[int, VariogramModel] = {}
    beneath: dict[int, dict[Entry, dict[int, ExperimentalVariogram]]] = {}
    for cell, content in cells.items():
        panel = Panel.on(grid[cell])
        for model, entry in panel.models if content.curves else content.models:
            models[id(model)] = model
            variograms = beneath.setdefault(id(model), {}).setdefault(entry, {})
            variograms.update((id(drawn.obj), drawn.obj) for drawn in panel.curves)
    for key, model in models.items():
        check_overlay(model, [([entry], [*x.values()]) for entry, x in beneath[key].items()])


def _draw_panels(objects: Sequence[Variogram], ax: Any, style: Style) -> Any:
    if style.range_model is not None:
        raise OptionError("range_model draws on a surface; estimate one with --surface")
    apart = by_space(objects) if style.split_scales else None
    cells = _onto_existing(objects, ax) or apart or by_variables(objects)
    whole = cells
    if style.panels:
        cells = by_direction(whole, style.split_scales, style.maxlag)
    elif style.split_scales:
        cells = by_scale(whole, style.maxlag)
    heading = whole[0, 0].title if len(whole) == 1 and cells is not whole else None
    if len(cells) > MAX_PANELS:
        raise OptionError(
            f"{len(cells)} panels are too many for a picture; the limit is {MAX_PANELS}"
        )
    grid = _grid(cells, ax)
    if heading and (ax is None or isinstance(ax, Figure)):
        grid[0, 0].figure.suptitle(plain(heading))
    for cell, content in cells.items():
        panel = Panel.on(grid[cell])
        panel.group, panel.maxlag = content.group, content.maxlag or style.maxlag
        if content.curves:
            draw_curves(panel, content.curves, style, content.numbers)
        for model, entry in content.models:
            draw_model(panel, model, entry, style, named=len(content.models) > 1)
        if not panel.ax.get_title():
            panel.ax.set_title(plain(content.title, 60 if len(cells) == 1 else 40), pad=10)
        panel.finish(style.value_limits)
    _check_overlays(cells, grid)
    _share_scales(cells, grid, 0.5 if style.split_scales and not style.panels else 0)
    most = max(len(content.curves) for content in cells.values())
    if style.color is None and most > len(COLORS) and not style.panels:
        note(
            f"{most} curves share {len(COLORS)} colours; "
            f"{suggest('--panels', 'plot')} gives each direction its own"
        )
    return grid[0, 0] if grid.size == 1 else grid


def _print_numbers(figure: Figure, models: Sequence[VariogramModel]) -> None:
    if not models:
        raise OptionError("model_numbers prints a model's numbers; give a model too")
    lines = [plain(line, 160) for model in models for line in model_lines(model)]
    size = min(9.0, 115 * figure.get_figwidth() / max(map(len, lines)))
    figure.supxlabel("\n".join(lines), fontsize=size, multialignment="left", linespacing=1.5)


def draw(objects: Sequence[Variogram], ax: Any, style: Style) -> Any:
    surfaces = [obj for obj in objects if is_surface(obj)]
    models = [obj for obj in objects if isinstance(obj, VariogramModel)]
    if not surfaces or style.panels:
        drawn = _draw_panels(objects, ax, style)
    elif len(surfaces) + len(models) < len(objects):
        raise OptionError("a surface needs a picture of its own; plot the others separately")
    else:
        drawn = _draw_surfaces(surfaces, models, ax, style)
    figure = np.ravel(drawn)[0].figure
    if style.model_numbers:
        _print_numbers(figure, models)
    find_fonts(figure.findobj(Text))
    return drawn
