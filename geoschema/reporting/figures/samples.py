"""Pictures of the samples: where they lie, their histogram, and their cross-validation."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.reporting.figures.charts import (
    BOTTOM,
    COLORS,
    LEFT,
    RIGHT,
    TOP,
    Chart,
    figure,
    round_step,
    some_rows,
)

_BINS = 30
_ASPECT = (RIGHT - LEFT) / (BOTTOM - TOP)


def _classes(values: Floats) -> tuple[np.ndarray, list[tuple[str, str]]]:
    """Each value's fifth of the distribution, and the key of colours."""
    edges = np.unique(np.quantile(values, np.linspace(0, 1, 6)))
    if len(distinct := np.unique(values)) <= 5:
        places, labels = np.searchsorted(distinct, values), list(map(figure, distinct))
    else:
        places = np.searchsorted(edges[1:-1], values)
        labels = [f"{figure(low)} to {figure(high)}" for low, high in pairwise(edges)]
    # The last colour is too pale for a dot on white.
    colors = [COLORS[round(step)] for step in np.linspace(0, len(COLORS) - 2, len(labels))]
    return places, list(zip(colors, labels, strict=True))


def locations(
    coords: Floats, values: Floats, names: Sequence[str]
) -> tuple[list[Chart], list[tuple[str, str]]]:
    """A plan and two sections, and the key of their colours."""
    places, key = _classes(values)
    rows = some_rows(len(coords))
    if coords.shape[1] == 1:
        coords, names = np.column_stack([coords, values]), [names[0], "value"]
        views = [("Along the line", 0, 1)]
    else:
        views = [("Plan", 0, 1), ("Section looking north", 0, 2), ("Section looking west", 1, 2)]
    middles, spans = (coords.max(axis=0) + coords.min(axis=0)) / 2, np.ptp(coords, axis=0)
    charts = []
    for title, a, b in views[: 3 if len(spans) == 3 and spans[2] else 1]:
        wide = 0.53 * max(spans[a], spans[b] * _ASPECT) or 1.0
        high = wide / _ASPECT
        if title == "Along the line":
            wide, high = 0.53 * spans[a] or 1.0, 0.53 * spans[b] or 1.0
        elif b == 2 and spans[b] < high / 3:
            stretch = round_step(0.7 * high / spans[b])
            high, title = high / stretch, f"{title}, vertical\xa0×\xa0{stretch:g}"
        x, y = (
            (names[k], middles[k] - half, middles[k] + half) for k, half in ((a, wide), (b, high))
        )
        charts.append(Chart.of(title, x, y))
        for place, (color, _) in enumerate(key):
            chosen = coords[rows[places[rows] == place]]
            charts[-1].dots(
                chosen[:, a], chosen[:, b], "dots" if len(rows) > 600 else "dots large", color
            )
    return charts, key


def _shown(values: Floats) -> tuple[float, float]:
    """The ends of an axis, which a few far values must not stretch."""
    low, high = np.quantile(values, [0.005, 0.995])
    margin = 0.25 * (high - low) or np.inf
    low, high = max(values.min(), low - margin), min(values.max(), high + margin)
    return low, high if high > low else low + (abs(low) or 1)


def histogram(title: str, values: Floats, name: str) -> Chart:
    low, high = _shown(values)
    counts, edges = np.histogram(values, int(np.clip(len(values) ** 0.5, 5, _BINS)), (low, high))
    if beyond := len(values) - counts.sum():
        name += f" ({beyond:,} more off the scale)"
    chart = Chart.of(title, (name, low, high), ("samples", 0, 1.05 * counts.max()))
    chart.bars("bars", edges[:-1], edges[1:], counts.astype(float))
    return chart


def actual_against_estimated(actual: Floats, estimated: Floats, slope: float) -> Chart:
    low, high = _shown(np.concatenate([actual, estimated]))
    span = low - 0.03 * (high - low), high + 0.03 * (high - low)
    chart = Chart.of("Actual against estimated", ("estimated", *span), ("actual", *span))
    ends = np.array(span)
    rows = some_rows(len(actual))
    chart.dots(estimated[rows], actual[rows], "dots faint" if len(rows) > 600 else "dots large")
    chart.rule("level", ends, ends)
    chart.rule("model", ends, actual.mean() + slope * (ends - estimated.mean()))
    return chart


def standardised_errors(errors: Floats, variance: Floats) -> Chart:
    """Their histogram, under the normal curve that the model claims."""
    scores = errors[variance > 0] / np.sqrt(variance[variance > 0])
    counts, edges = np.histogram(np.clip(scores, -4, 4), 32, (-4, 4))
    xs = np.linspace(-4, 4, 81)
    normal = len(scores) * 0.25 * np.exp(-xs * xs / 2) / np.sqrt(2 * np.pi)
    top = 1.05 * max(counts.max(), normal.max())
    chart = Chart.of(
        "Standardised errors", ("error ÷ kriging standard deviation", -4, 4), ("samples", 0, top)
    )
    chart.bars("bars", edges[:-1], edges[1:], counts.astype(float))
    chart.rule("model", xs, normal)
    return chart
