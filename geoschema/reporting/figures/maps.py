"""Variogram maps: a stored surface, or the samples' in the model's three principal planes."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from geoschema.deferred import scipy
from geoschema.errors import silenced
from geoschema.estimation.directions import Surface
from geoschema.estimation.variograms import estimate
from geoschema.geometry.axes import AXES, Floats, direction_angles
from geoschema.objects.experimental.curve import direction_label
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.composition import leading_ellipsoid
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.curves import unit_lags
from geoschema.plotting.surface_cells import COMPASS, Cells, color_scale, plane_axes
from geoschema.reporting.figures.charts import COLORS, figure, some_rows
from geoschema.reporting.figures.ellipsoids import RADIUS, Outlines
from geoschema.samples import Samples

_MOST_CELLS = (36, 24)
# The pairs within a map's rim, which decide how long it takes.
_MOST_PAIRS, _MOST_SAMPLES = 2e7, 200_000
# Axes whose reaches differ by more than this each get a scale of their own.
_UNLIKE = 3
# Half the thickness of a map's slab, as a share of the reach across it.
_SLAB = 0.08
# The top of the page is up, or failing that north.
_UPWARDS = (1e-6, 1e-3, 1)


@dataclass(frozen=True)
class Map:
    """`patches` are (colour, opacity, path), for half a turn; the other half repeats them."""

    title: str
    caption: str
    patches: list[tuple[str, float, str]]
    outlines: Outlines
    low: float
    high: float
    sill: float | None

    @property
    def rim(self) -> list[tuple[int, str]]:
        """The direction at each eighth of a turn, clockwise from the top."""
        right, up = self.outlines.basis
        level, labels = abs(right[2]) + abs(up[2]) < 1e-9 * np.abs(right).max(), []
        for turn in range(0, 360, 45):
            vector = math.sin(math.radians(turn)) * right + math.cos(math.radians(turn)) * up
            azimuth, dip = map(round, direction_angles(np.round(vector / np.abs(vector).max(), 9)))
            bearing = COMPASS.get(azimuth % 360, f"{azimuth:03}°")
            labels.append((turn, bearing if level else direction_label(azimuth, dip)))
        return labels


def _map(
    title: str, caption: str, obj: ExperimentalVariogram, outlines: Outlines, start: float = 0.0
) -> Map:
    """`start` is where the surface's first axis lies on the page, clockwise from the top."""
    cells = Cells.of(obj).pooled(_MOST_CELLS)
    low, high, sill = color_scale(obj, cells)
    corners = np.exp(1j * (cells.sides + start - np.pi / 2))[:, None] * (
        radii := RADIUS * cells.rings / cells.rings[-1]
    )
    classes = np.clip((cells.values - low) / (high - low) * len(COLORS), 0, len(COLORS) - 1)
    opacity = cells.opacity
    paths: dict[tuple[str, float], str] = defaultdict(str)
    for sector, ring in np.argwhere(np.isfinite(cells.values)):
        a, b, d, c = (
            f"{z.real:.1f} {z.imag:.1f}" for z in corners[sector : sector + 2, ring : ring + 2].flat
        )
        inner, outer = (f"A{r:.1f} {r:.1f} 0 0" for r in radii[ring : ring + 2])
        look = COLORS[int(classes[sector, ring])], float(opacity[sector, ring])
        paths[look] += f"M{a}L{b}{outer} 1 {c}L{d}{inner} 0 {a}z"
    return Map(
        title, caption, [(*look, path) for look, path in paths.items()], outlines, low, high, sill
    )


def stored_map(obj: ExperimentalVariogram, model: VariogramModel | None) -> Map:
    rim = float(obj.directions[0].end[-1])
    zero, quarter = rim * unit_lags(obj, plane_axes(obj))
    # A level plane has north up, and a dipping one its strike to the right and its dip downwards.
    basis, start = ([quarter, zero], 0.0) if quarter[2] == 0 else ([zero, -quarter], np.pi / 2)
    caption = f"The rim is at {figure(rim)} {obj.distance_unit or ''}".rstrip() + "."
    return _map(obj.name, caption, obj, Outlines(np.array(basis), True, model), start)


def _frame(
    model: VariogramModel | None, coords: Floats, dimensions: int
) -> tuple[Floats, Floats, tuple[str, ...]]:
    """Three axes, how far to look along each, and their names."""
    axes, ranges, names = np.eye(3), np.full(3, np.inf), ("east", "north", "vertical")
    if model and model.structures:
        if dimensions == 3 and not model.is_isotropic:
            axes, names = leading_ellipsoid(model).axes, AXES
        ellipsoids = [structure.ellipsoid for structure in model.structures]
        ranges = np.max(
            [np.linalg.norm(axes @ e.axes.T * e.ranges, axis=1) for e in ellipsoids], axis=0
        )
    # Samples seldom fill their box, and a small range must still be seen among its neighbours.
    extent = np.ptp(np.quantile(coords @ axes.T, [0.01, 0.99], axis=0), axis=0)
    reaches = np.clip(1.4 * ranges, extent * min(0.6, 8 / len(coords) ** 0.5), 0.6 * extent)
    return axes, np.where(reaches > 0, reaches, reaches.max() or 1.0), names


def _upright(right: Floats, up: Floats) -> Floats:
    """The two axes with the signs that put up or north at the top, seen from above or south."""
    up = up * np.sign(up @ _UPWARDS)
    return np.array([right * np.sign(np.cross(right, up) @ (1e-6, -1e-3, 1)), up])


def _surface(scaled: Floats, values: Floats) -> tuple[ExperimentalVariogram, int]:
    distances = scipy.spatial.distance.pdist(scaled[some_rows(len(scaled), 500)])
    share = max(np.mean(distances < 1), 1e-5)
    rows = some_rows(len(scaled), min(int(math.sqrt(2 * _MOST_PAIRS / share)), _MOST_SAMPLES))
    fan = Surface(nangs=18, ptol=_SLAB, sectors=True)
    with silenced():
        found = estimate(Samples(scaled[rows], values[rows]), directions=fan, maxlag=1.0, nlags=10)
    return found.replace(data_variance=float(values.var())), len(rows)


def principal_maps(
    coords: Floats, values: Floats, model: VariogramModel | None, unit: str
) -> list[Map]:
    """Each map is estimated in a space where its rim is the unit circle."""
    dimensions = 3 if coords.shape[1] == 3 and np.ptp(coords[:, 2]) > 0 else 2
    coords = np.pad(coords - coords.mean(axis=0), [(0, 0), (0, 3 - coords.shape[1])])
    axes, reaches, names = _frame(model, coords, dimensions)
    maps = []
    for a, b, across in ((0, 1, 2), (0, 2, 1), (1, 2, 0))[: 3 if dimensions == 3 else 1]:
        right, up = sorted((a, b), key=lambda k: abs(axes[k] @ _UPWARDS))
        plane, (wide, high) = _upright(axes[right], axes[up]), reaches[[right, up]]
        caption = f"Stretched: the rim is {figure(wide)}{unit} across and {figure(high)}{unit} up."
        if max(wide, high) < _UNLIKE * min(wide, high):
            wide = high = max(wide, high)
            plane = np.eye(3)[:2] if abs(axes[across, 2]) > 1 - 1e-12 else plane
            caption = f"The rim is at {figure(wide)}{unit}."
        basis = plane * [[wide], [high]]
        found, used = _surface(
            coords @ np.linalg.inv([*basis, axes[across] * reaches[across]]), values
        )
        if dimensions == 3:
            caption += f" Pairs lie within {figure(_SLAB * reaches[across])}{unit} of the plane."
        if used < len(values):
            caption += f" From {used:,} samples chosen at random."
        title = f"{names[a].capitalize()} and {names[b]} plane" if dimensions == 3 else "Plan"
        maps.append(_map(title, caption, found, Outlines(basis, True, model)))
    return maps
