"""Rules about the lags table."""

from __future__ import annotations

import numpy as np

from geoschema.validation.findings import rule
from geoschema.validation.rules.directions import Indices
from geoschema.validation.rules.rows import Rows

START = rule("lags.negative-start", "error", "start is negative or not a number.")
REVERSED = rule("lags.reversed", "error", "start is greater than end.")
CENTROID = rule("lags.centroid", "error", "A lag has pairs, and its centroid lies outside it.")
VALUE = rule("lags.value", "error", "A lag has pairs, and its value is not finite.")
ORDER = rule("lags.order", "warning", "A direction's lags do not rise.")
NEGATIVE = rule("lags.negative-value", "warning", "A plain semivariogram has a negative value.")

# Room for numbers that have passed through rounded text.
SHARE_OF_WIDTH, SHARE_OF_END = 0.005, 1e-5


def check_lags(rows: Rows, owner: Indices | None, measure: str | None) -> None:
    start, end, centroid, value, pairs = (
        rows[name] for name in ("start", "end", "centroid", "value", "num_pairs")
    )
    bad_start = ~(start >= 0)
    rows.flag(START, bad_start, "start", lambda r: f"found {start[r]:g}; expected 0 or more")
    comparable = rows.present("start", "end") & ~bad_start
    backwards = comparable & ~(start <= end)
    rows.flag(
        REVERSED,
        backwards,
        "end",
        lambda r: f"found {end[r]:g}; expected {start[r]:g} (start) or more",
    )
    bounded, filled = comparable & ~backwards, pairs > 0
    finite_end = np.where(np.isfinite(end), end, start)
    slack = SHARE_OF_WIDTH * (finite_end - start) + SHARE_OF_END * finite_end
    inside = np.isfinite(centroid) & (centroid >= start - slack) & (centroid <= end + slack)
    rows.flag(
        CENTROID,
        bounded & filled & ~inside,
        "centroid",
        lambda r: (
            f"found {centroid[r]:g}; expected a mean distance from {start[r]:g} to {end[r]:g}"
        ),
    )
    rows.flag(
        VALUE,
        filled & ~np.isfinite(value),
        "value",
        lambda r: f"found {value[r]:g} for {pairs[r]} pairs; expected a number, or num_pairs 0",
    )
    if measure == "variogram":
        rows.flag(
            NEGATIVE,
            filled & np.isfinite(value) & (value < 0),
            "value",
            lambda r: (
                f"found {value[r]:g}; a semivariogram is never negative; check variogram_type"
            ),
        )
    if owner is not None:
        falling = np.zeros(len(start), dtype=bool)
        placed = bounded & (filled | (end > 0))  # Some programs pad with rows of zeros.
        follows = (owner[1:] == owner[:-1]) & (owner[1:] >= 0) & placed[1:] & placed[:-1]
        falling[1:] = follows & (start[1:] < start[:-1])
        rows.flag(
            ORDER,
            falling,
            "start",
            lambda r: f"found {start[r]:g} after {start[r - 1]:g}; sort each direction's lags",
        )
