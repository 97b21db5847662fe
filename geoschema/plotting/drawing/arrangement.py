"""Which curves go in which panel."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from geoschema.objects.catalogue import Variogram
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.curves import SQUEEZED, Entry, filled_reach, reach_of, scale_groups
from geoschema.plotting.labels import direction_names

Pair = tuple[str, str]
Cell = tuple[int, int]


@dataclass
class PanelContent:
    title: str
    curves: list[tuple[ExperimentalVariogram, DirectionCurve]] = field(default_factory=list)
    models: list[tuple[VariogramModel, Entry]] = field(default_factory=list)
    # Panels of one group show the same variables, and share a vertical scale.
    group: int | None = None
    # Each curve's place among those of its variable, and the end of a shortened distance axis.
    numbers: Sequence[int] = ()
    maxlag: float | None = None


def _variables(obj: ExperimentalVariogram) -> Pair:
    names = obj._provenance.variables or ("",)
    return names[0], names[-1]


def _entries(model: VariogramModel, known: list[str]) -> dict[Pair, Entry]:
    if isinstance(model.sill, float):
        # A model that names no variable of the panels belongs to the only one there is.
        own = model.attribute or ""
        name = known[0] if len(known) == 1 or (known and not own) else own
        return {(name, name): (0, 0)}
    size = len(model.sill)
    names = model.variables or (known if len(known) == size else [f"#{n + 1}" for n in range(size)])
    return {(names[i], names[j]): (i, j) for i in range(size) for j in range(i + 1)}


def by_variables(objects: Sequence[Variogram]) -> dict[Cell, PanelContent]:
    """The lower triangle of a grid, with a row and a column for each variable."""
    names: list[str] = []
    cells: dict[Cell, PanelContent] = {}

    def content(pair: Pair) -> PanelContent:
        names.extend(name for name in dict.fromkeys(pair) if name not in names)
        column, row = sorted(map(names.index, pair))
        title = " × ".join(dict.fromkeys([names[column], names[row]]))
        return cells.setdefault((row, column), PanelContent(title))

    experimental = [obj for obj in objects if isinstance(obj, ExperimentalVariogram)]
    for obj in experimental:
        content(_variables(obj)).curves.extend((obj, curve) for curve in obj.directions)
    known = list(names)
    for model in (obj for obj in objects if isinstance(obj, VariogramModel)):
        unnamed = [""] if np.ndim(model.sill) == 0 else []
        for pair, entry in _entries(model, known or unnamed).items():
            content(pair).models.append((model, entry))
    if len(cells) == 1:
        [only] = cells.values()
        shown = experimental or objects
        title = shown[0].name if len(shown) == 1 else only.title
        return {(0, 0): PanelContent(title, only.curves, only.models)}
    if all(row == column for row, column in cells):
        return wrapped(list(cells.values()))
    return cells


def by_space(objects: Sequence[Variogram]) -> dict[Cell, PanelContent] | None:
    """One variable's values and its normal scores apart, if each has both curves and a model."""
    contents = []
    for scored in (False, True):
        own = [x for x in objects if (x._provenance.record.transform == "normal-score") is scored]
        if len(cells := by_variables(own) if own else {}) != 1:
            return None
        if not ((content := cells[0, 0]).curves and content.models):
            return None
        obj = content.curves[0][0]
        name = ", ".join(filter(None, [" × ".join(obj._provenance.variables), obj.domain]))
        content.title = f"normal scores of {name or 'the values'}" if scored else name
        contents.append(content)
    return wrapped(contents)


def wrapped(contents: list[PanelContent]) -> dict[Cell, PanelContent]:
    columns = len(contents) if len(contents) <= 3 else math.ceil(math.sqrt(len(contents)))
    return {divmod(index, columns): content for index, content in enumerate(contents)}


def by_direction(
    cells: dict[Cell, PanelContent], split_scales: bool, maxlag: float | None
) -> dict[Cell, PanelContent]:
    contents = []
    for group, whole in enumerate(cells.values()):
        parts: dict[str, PanelContent] = {}
        for label, pair in zip(direction_names(whole.curves), whole.curves, strict=True):
            title = f"{whole.title}: {label}" if len(cells) > 1 else label
            part = parts.setdefault(label, PanelContent(title, [], whole.models, group))
            part.curves.append(pair)
        for part in parts.values() if split_scales else ():
            filled, full = (
                max(f(curve) for _, curve in part.curves) for f in (filled_reach, reach_of)
            )
            part.maxlag = filled if filled < SQUEEZED * (maxlag or full) else None
        contents += list(parts.values()) or [whole]
    return wrapped(contents)


def by_scale(cells: dict[Cell, PanelContent], maxlag: float | None) -> dict[Cell, PanelContent]:
    """A row of panels for each cell, long lags first; or the cells as they are, if none splits."""
    split = {}
    for row, whole in enumerate(cells.values()):
        reaches = [min(filled_reach(curve), maxlag or math.inf) for _, curve in whole.curves]
        for column, group in enumerate(scale_groups(reaches) or [[]]):
            curves = [whole.curves[number] for number in group]
            title = whole.title if len(cells) > 1 else "shorter lags" if column else "longer lags"
            reach = max(reaches[number] for number in group) if column else None
            split[row, column] = PanelContent(title, curves, whole.models, row, group, reach)
    return split if len(split) > len(cells) else cells


def shape_of(cells: dict[Cell, PanelContent]) -> Cell:
    return max(row for row, _ in cells) + 1, max(column for _, column in cells) + 1
