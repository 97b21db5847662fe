"""Rules about the directions table, and about how it divides the lags."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from geoschema.objects.evo.tables import DIRECTION_TYPES, GEOMETRY
from geoschema.text import did_you_mean
from geoschema.validation.findings import Findings, rule, shown
from geoschema.validation.rules.rows import Rows

SLICE = rule("directions.slice", "error", "offset + count reaches past the last lag.")
OVERLAP = rule("directions.overlap", "error", "Two directions claim the same lag rows.")
TYPE = rule("directions.type", "error", "direction_type is not one of Evo's three.")
DIP = rule("directions.dip", "error", "dip is beyond ±90.")
WINDOW = rule("directions.negative-window", "error", "A tolerance or band is negative.")
UNUSED = rule("directions.unused-lags", "warning", "Some lag rows belong to no direction.")
NONE = rule("directions.none", "warning", "There are no directions.")
AZIMUTH = rule("directions.azimuth", "warning", "azimuth is outside 0 to 360.")
NO_ANGLE = rule("directions.no-angle", "warning", "A directional row has no azimuth or no dip.")
DUPLICATE = rule("directions.duplicate", "warning", "Two directions have one window and lags.")

Indices = NDArray[np.int64]


def check_geometry(rows: Rows) -> None:
    kind, azimuth, dip = rows["direction_type"], rows["azimuth"], rows["dip"]

    def unknown_type(row: int) -> str:
        hint = did_you_mean(kind[row], DIRECTION_TYPES)
        return f"found {shown(kind[row])}; {hint or 'expected ' + ' or '.join(DIRECTION_TYPES)}"

    known = np.logical_or.reduce([kind == name for name in DIRECTION_TYPES])
    rows.flag(TYPE, rows.present("direction_type") & ~known, "direction_type", unknown_type)
    rows.flag(
        DIP, abs(dip) > 90, "dip", lambda r: f"found {dip[r]:g}; expected -90 (down) to 90 (up)"
    )
    rows.flag(
        AZIMUTH,
        (azimuth < 0) | (azimuth > 360),
        "azimuth",
        lambda r: (
            f"found {azimuth[r]:g}; expected 0 to 360"
            + f", here {azimuth[r] % 360:g}" * bool(np.isfinite(azimuth[r]))
        ),
    )
    for column in ("azimuth", "dip"):
        absent = (kind == "directional") & np.isnan(rows[column])
        rows.flag(NO_ANGLE, absent, column, lambda _: "found no value; expected an angle")
    for column in GEOMETRY[3:]:
        _check_window(rows, column)


def _check_window(rows: Rows, column: str) -> None:
    values = rows[column]
    none = "90" if "tolerance" in column else "inf"
    rows.flag(
        WINDOW,
        values < 0,
        column,
        lambda r: f"found {values[r]:g}; expected 0 or more ({none} for none)",
    )


def check_slices(rows: Rows, lag_rows: int, findings: Findings) -> Indices | None:
    """For each lag row, the direction that owns it or -1. None where that is not well defined."""
    if not len(rows):
        findings.add(NONE, "/directions", "the table has no rows; expected at least one direction")
        return None
    offset, count = rows["offset"], rows["count"]
    # Subtracting, because offset + count may wrap around in uint64.
    room = np.uint64(lag_rows) - np.minimum(offset, np.uint64(lag_rows))
    located = rows.present("offset", "count")
    outside = located & ((offset > np.uint64(lag_rows)) | (count > room))
    rows.flag(
        SLICE,
        outside,
        "count",
        lambda r: f"offset {offset[r]} + count {count[r]} is past the {lag_rows} rows of lags",
    )
    used = np.flatnonzero(located & ~outside & (count > 0))
    used = used[np.argsort(offset[used], kind="stable")]
    first, last = offset[used].astype(np.int64), (offset[used] + count[used]).astype(np.int64)
    overlapping = np.zeros(len(offset), dtype=bool)
    overlapping[used[1:]] = first[1:] < np.maximum.accumulate(last)[:-1]
    rows.flag(
        OVERLAP,
        overlapping,
        "offset",
        lambda r: f"lag row {offset[r]} belongs to another direction too; give each its own rows",
    )
    if outside.any() or overlapping.any() or not located.all():
        return None
    steps = np.zeros(lag_rows + 1, dtype=np.int64)
    steps[first] += used + 1
    steps[last] -= used + 1
    return np.cumsum(steps[:-1]) - 1


def check_sharing(rows: Rows, lags: Rows, owner: Indices) -> None:
    lags.flag(UNUSED, owner < 0, "start", lambda _: "no direction's offset and count select it")
    # As bytes, so that NaN equals NaN. Adding 0 turns -0 into 0.
    numbers = np.column_stack([rows["azimuth"] % 360, *(rows[name] for name in GEOMETRY[2:])]) + 0.0
    first_with: dict[tuple[str, bytes, bytes, bytes], int] = {}
    twin = np.arange(len(numbers))
    slices = zip(rows["offset"].tolist(), rows["count"].tolist(), strict=True)
    for row, (offset, count) in enumerate(slices):
        starts, ends = (lags[name][offset : offset + count].tobytes() for name in ("start", "end"))
        key = (rows["direction_type"][row], numbers[row].tobytes(), starts, ends)
        twin[row] = first_with.setdefault(key, row)
    rows.flag(
        DUPLICATE,
        twin != np.arange(len(twin)),
        "azimuth",
        lambda r: f"it has the window and lags of row {twin[r]}; remove one of them",
    )
