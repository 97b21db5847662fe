"""The figure: which curves go in which panel, and the axes that hold them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes

from geoschema.errors import OptionError, note
from geoschema.objects.catalogue import Variogram
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.experimental import direction_names, draw_curves
from geoschema.plotting.models import Entry, draw_model
from geoschema.plotting.panel import Panel
from geoschema.plotting.style import COLORS, Style, plain
from geoschema.plotting.surface import draw_model_range, draw_surface, is_surface

MAX_PANELS = 64

Pair = tuple[str, str]
Cell = tuple[int, int]


@dataclass
class Content:
    title: str
    curves: list[tuple[ExperimentalVariogram, DirectionCurve]] = field(default_factory=list)
    models: list[tuple[VariogramModel, Entry]] = field(default_factory=list)
    # Panels of one group show the same variables, and share a vertical scale.
    group: int | None = None


def _variables(obj: ExperimentalVariogram) -> Pair:
    recipe = obj._recipe
    first = recipe.value or obj.attribute or ""
    return first, recipe.value2 or first


def _entries(model: VariogramModel, known: list[str]) -> dict[Pair, Entry]:
    if isinstance(model.sill, float):
        # A model that names no variable of the panels belongs to the only one there is.
        own = model.attribute or ""
        name = known[0] if len(known) == 1 or (known and not own) else own
        return {(name, name): (0, 0)}
    size = len(model.sill)
    names = model.variables or (known if len(known) == size else [f"#{n + 1}" for n in range(size)])
    return {(names[i], names[j]): (i, j) for i in range(size) for j in range(i + 1)}


def _by_variables(objects: Sequence[Variogram]) -> dict[Cell, Content]:
    """The lower triangle of a grid, with a row and a column for each variable."""
    names: list[str] = []
    cells: dict[Cell, Content] = {}

    def content(pair: Pair) -> Content:
        names.extend(name for name in dict.fromkeys(pair) if name not in names)
        column, row = sorted(map(names.index, pair))
        title = " × ".join(dict.fromkeys([names[column], names[row]]))
        return cells.setdefault((row, column), Content(title))

    experimental = [obj for obj in objects if isinstance(obj, ExperimentalVariogram)]
    for obj in experimental:
        content(_variables(obj)).curves.extend((obj, curve) for curve in obj.directions)
    known = list(names)
    for model in (obj for obj in objects if isinstance(obj, VariogramModel)):
        for pair, entry in _entries(
            model, known or ([""] if np.ndim(model.sill) == 0 else [])
        ).items():
            content(pair).models.append((model, entry))
    if len(cells) == 1:
        [only] = cells.values()
        shown = experimental or objects
        return {
            (0, 0): Content(
                shown[0].name if len(shown) == 1 else only.title, only.curves, only.models
            )
        }
    if all(row == column for row, column in cells):
        return _wrapped(list(cells.values()))
    return cells


def _wrapped(contents: list[Content]) -> dict[Cell, Content]:
    columns = len(contents) if len(contents) <= 3 else math.ceil(math.sqrt(len(contents)))
    return {divmod(index, columns): content for index, content in enumerate(contents)}


def _by_direction(cells: dict[Cell, Content]) -> dict[Cell, Content]:
    contents = []
    for group, whole in enumerate(cells.values()):
        parts: dict[str, Content] = {}
        for label, pair in zip(direction_names(whole.curves), whole.curves, strict=True):
            title = f"{whole.title}: {label}" if len(cells) > 1 else label
            parts.setdefault(label, Content(title, [], whole.models, group)).curves.append(pair)
        contents += list(parts.values()) or [whole]
    return _wrapped(contents)


def _shape_of(cells: dict[Cell, Content]) -> Cell:
    return max(row for row, _ in cells) + 1, max(column for _, column in cells) + 1


def _figure(given: Figure | None, width: float, height: float) -> Figure:
    if given is None:
        from matplotlib import pyplot

        given = pyplot.figure()
    given.set_size_inches(width, height)
    given.set_layout_engine("constrained", hspace=0.06)
    return given


def _grid(cells: dict[Cell, Content], ax: Any) -> Any:
    rows, columns = _shape_of(cells)
    if ax is None or isinstance(ax, Figure):
        size = (8.6, 4.8) if len(cells) == 1 else (4.6 * columns, 3.9 * rows)
        grid: Any = _figure(ax, *size).subplots(rows, columns, squeeze=False)
        for cell in set(np.ndindex(rows, columns)) - cells.keys():
            grid[cell].set_visible(False)
        return grid
    grid = np.asarray(ax, dtype=object)
    if grid.size != rows * columns or not all(isinstance(item, Axes) for item in grid.flat):
        raise OptionError(f"this plot has {rows} × {columns} panels; give ax as many axes, or none")
    return grid.reshape(rows, columns)


def _draw_surfaces(objects: Sequence[ExperimentalVariogram], ax: Any, style: Style) -> Any:
    if ax is None or isinstance(ax, Figure):
        cells = _wrapped([Content("") for _ in objects])
        rows, columns = _shape_of(cells)
        figure = _figure(ax, 7.4 * columns, 6 * rows)
        ax = [figure.add_subplot(rows, columns, n + 1, polar=True) for n in range(len(objects))]
    grid = np.asarray(ax, dtype=object).reshape(-1)
    if len(grid) != len(objects) or not all(isinstance(item, PolarAxes) for item in grid):
        raise OptionError("each surface needs polar axes: subplot(projection='polar')")
    for polar, obj in zip(grid, objects, strict=True):
        draw_surface(polar, obj, style)
    return grid[0] if len(grid) == 1 else grid


def _onto_existing(objects: Sequence[Variogram], ax: Any) -> dict[Cell, Content] | None:
    """One-variable models for every panel of an earlier grid of directions."""
    models = [
        (m, (0, 0)) for m in objects if isinstance(m, VariogramModel) and np.ndim(m.sill) == 0
    ]
    if not isinstance(ax, np.ndarray) or len(models) < len(objects):
        return None
    grid: Any = np.atleast_2d(ax)
    return {
        (r, c): Content("", [], models, Panel.on(grid[r, c]).group)
        for r, c in np.ndindex(grid.shape)
        if grid[r, c].get_visible()
    }


def _share_scales(cells: dict[Cell, Content], grid: Any) -> None:
    """Directions are compared by eye, so their panels need one vertical scale."""
    for group in {content.group for content in cells.values()} - {None}:
        axes = [grid[cell] for cell, content in cells.items() if content.group == group]
        limits = np.array([ax.get_ylim() for ax in axes])
        for ax in axes:
            ax.set_ylim(limits.min(), limits.max())


def draw(objects: Sequence[Variogram], ax: Any, style: Style) -> Any:
    surfaces = [obj for obj in objects if is_surface(obj)]
    if surfaces and not style.panels:
        if any(isinstance(obj, ExperimentalVariogram) and obj not in surfaces for obj in objects):
            raise OptionError("a surface needs a picture of its own; plot the others separately")
        polar = _draw_surfaces(surfaces, ax, style)
        for model in (obj for obj in objects if isinstance(obj, VariogramModel)):
            for axes, surface in zip(np.ravel(polar), surfaces, strict=True):
                draw_model_range(axes, surface, model, style)
        return polar
    if style.range_model is not None:
        raise OptionError("range_model draws on a surface; estimate one with --surface")
    cells = _onto_existing(objects, ax) or _by_variables(objects)
    heading = cells[0, 0].title if style.panels and len(cells) == 1 else None
    cells = _by_direction(cells) if style.panels else cells
    if len(cells) > MAX_PANELS:
        raise OptionError(
            f"{len(cells)} panels are too many for a picture; the limit is {MAX_PANELS}"
        )
    grid = _grid(cells, ax)
    if heading and (ax is None or isinstance(ax, Figure)):
        grid[0, 0].figure.suptitle(plain(heading))
    for cell, content in cells.items():
        panel = Panel.on(grid[cell])
        panel.group = content.group
        if content.curves:
            draw_curves(panel, content.curves, style)
        for model, entry in content.models:
            draw_model(panel, model, entry, style, named=len(content.models) > 1)
        if not panel.ax.get_title():
            panel.ax.set_title(plain(content.title, 60 if len(cells) == 1 else 40), pad=10)
        panel.finish(style.maxlag)
    _share_scales(cells, grid)
    most = max(len(content.curves) for content in cells.values())
    if style.color is None and most > len(COLORS) and not style.panels:
        note(f"{most} curves share {len(COLORS)} colours; --panels gives each direction its own")
    return grid[0, 0] if grid.size == 1 else grid
