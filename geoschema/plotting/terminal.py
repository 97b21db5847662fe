"""A small curve in plain characters."""

from __future__ import annotations

import numpy as np

from geoschema.objects.catalogue import Variogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.plotting.curves import default_maxlag, own_curves

WIDTH, HEIGHT = 60, 10
MARKS = "o+x*#%"


def _series(obj: Variogram) -> list[tuple[str, np.ndarray, np.ndarray]]:
    if isinstance(obj, VariogramModel):
        lags = np.linspace(0, default_maxlag(obj), WIDTH + 1)[1:]
        curves = own_curves(obj, lags)
        return [(label, lags, values) for label, values in curves if values.ndim == 1]
    if not obj.is_loaded:
        return []
    filled = [(curve, curve.num_pairs > 0) for curve in obj.directions[: len(MARKS)]]
    return [(c.label, c.centroid[rows], c.value[rows]) for c, rows in filled if rows.any()]


def sketch(obj: Variogram) -> str:
    """The object's first few curves on one grid, with a key. Empty if there is nothing to draw."""
    series = _series(obj)
    if not series:
        return ""
    right = max(float(lags.max()) for _, lags, _ in series) or 1.0
    everything = np.concatenate([values for *_, values in series])
    low, high = min(0.0, float(everything.min())), max(0.0, float(everything.max()))
    if not np.isfinite(high - low + right):
        return ""
    grid = np.full((HEIGHT, WIDTH), " ")
    for mark, (_, lags, values) in reversed(list(zip(MARKS, series, strict=False))):
        rows = np.rint((high - values) / (high - low or 1) * (HEIGHT - 1)).astype(int)
        grid[rows, np.rint(lags.clip(0) / right * (WIDTH - 1)).astype(int)] = mark
    scale = [f"{high:.4g}", *[""] * (HEIGHT - 2), f"{low:.4g}"]
    margin = max(map(len, scale))
    lines = [
        f"{tick:>{margin}} |{''.join(row)}".rstrip() for tick, row in zip(scale, grid, strict=True)
    ]
    lines += [f"{'':{margin}} +{'-' * WIDTH}", f"{'':{margin}} 0{right:>{WIDTH}.5g}"]
    key = [f"{mark} {label}" for mark, (label, *_) in zip(MARKS, series, strict=False) if label]
    return "\n".join([*lines, f"{'':{margin}} {'   '.join(key)}"]).rstrip()
