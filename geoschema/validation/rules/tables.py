"""Rules about the directions table, the lags table, and how the one divides the other."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import Any

from geoschema.columns import to_numpy
from geoschema.deferred import Floats, Integers, NDArray, np, pa
from geoschema.deferred import Mask as Mask
from geoschema.objects.evo.tables import DIRECTION_TYPES, GEOMETRY, LAYOUTS, in_layout
from geoschema.text import did_you_mean
from geoschema.validation.findings import Findings, Rule, TablePlace, rule, shown
from geoschema.validation.rules.objects import can_wrap, missing_codes

NULLS = rule(
    "blob.nulls", "error", "offset, count, direction_type, start, end or num_pairs is null."
)

NEVER_NULL = {"offset", "count", "direction_type", "start", "end", "num_pairs"}

Explanation = str | Callable[[int], str]
"""Text in which {column} stands for the faulty row's cell, or a function of that row."""


class Rows:
    """`rows[column]` is an array with NaN, 0 or "" for null."""

    def __init__(self, name: str, table: pa.Table, findings: Findings) -> None:
        self.name, self._findings = name, findings
        self._length = table.num_rows
        self._nulls: list[tuple[str, Mask]] = []
        self._arrays: dict[str, NDArray[Any]] = {}
        layout = LAYOUTS[name]
        table = in_layout(table, layout)
        for column, kind, cells in zip(layout.names, layout.types, table.columns, strict=True):
            self._arrays[column] = self._array(column, kind, cells)

    def _array(self, column: str, kind: str, cells: pa.ChunkedArray) -> NDArray[Any]:
        if not cells.null_count:
            if kind != "string" and self._length and cells.num_chunks == 1:
                # The type is known, and asking Arrow for it costs more than the rules do.
                part = cells.chunk(0)
                return np.frombuffer(part.buffers()[1], kind, self._length, 8 * part.offset)
        elif column in NEVER_NULL:
            null = cells.is_null().to_numpy()
            self.flag(NULLS, null, column, "found null; expected a value")
            self._nulls.append((column, null))
            cells = cells.fill_null("" if kind == "string" else 0)
        return to_numpy(cells)

    def __len__(self) -> int:
        return int(self._length)

    @property
    def has_nulls(self) -> bool:
        return bool(self._nulls)

    def present(self, *columns: str) -> Mask:
        """The rows where none of these columns has a null that was reported."""
        rows = np.ones(len(self), dtype=bool)
        for name, null in self._nulls:
            if name in columns:
                rows &= ~null
        return rows

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._arrays[column]

    def flag(
        self, broken: Rule, faulty: Mask, column: str, text: Explanation, *, fixable: bool = False
    ) -> None:
        """Report the first faulty row with the count of all."""
        if not self._length or not faulty[row := int(faulty.argmax())]:
            return
        count = int(np.count_nonzero(faulty))
        others = f" (and {count - 1:,} more)" if count > 1 else ""
        cells = {name: array[row] for name, array in self._arrays.items()}
        cause = text.format_map(cells) if isinstance(text, str) else text(row)
        message = f"row {row}{others}, {column}: {cause}"
        place = TablePlace(table=self.name, row=row, column=column, count=count)
        self._findings.add(broken, f"/{self.name}/data", message, fixable=fixable, **place)


@cache
def _sorted_codes() -> Floats:
    return np.array(sorted(missing_codes()))


def is_code(numbers: Floats) -> Mask:
    found: Mask = abs(numbers) >= 99
    if found.any():  # Quicker than `isin`, on short columns and on long ones.
        codes = _sorted_codes()
        found = codes.take(codes.searchsorted(numbers), mode="clip") == numbers
    return found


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
TOLERANCE = rule("directions.tolerance", "warning", "An angle tolerance is wider than any window.")
CODE = rule("directions.missing-code", "warning", "azimuth is a code for missing, such as -999.")


def check_geometry(rows: Rows) -> None:
    kind, azimuth, dip = rows["direction_type"], rows["azimuth"], rows["dip"]

    def unknown_type(row: int) -> str:
        hint = did_you_mean(kind[row], DIRECTION_TYPES)
        return f"found {shown(kind[row])}; {hint or 'expected ' + ' or '.join(DIRECTION_TYPES)}"

    def beyond_a_turn(row: int) -> str:
        here = f", here {azimuth[row] % 360:g}" if np.isfinite(azimuth[row]) else ""
        return f"found {azimuth[row]:g}; expected 0 to 360{here}"

    if not {*kind.tolist()} <= {*DIRECTION_TYPES}:
        known = np.logical_or.reduce([kind == name for name in DIRECTION_TYPES])
        rows.flag(TYPE, rows.present("direction_type") & ~known, "direction_type", unknown_type)
    rows.flag(DIP, abs(dip) > 90, "dip", "found {dip:g}; expected -90 (down) to 90 (up)")
    if (outside := (azimuth < 0) | (azimuth > 360)).any():
        coded = (abs(azimuth) > 360) & is_code(azimuth)
        text = "found {azimuth:g}, which looks like a code for missing; put the true angle"
        rows.flag(CODE, coded, "azimuth", text)
        fixable = all(map(can_wrap, azimuth[outside & ~coded].tolist()))
        rows.flag(AZIMUTH, outside & ~coded, "azimuth", beyond_a_turn, fixable=fixable)
    directional = kind == "directional"
    for column in ("azimuth_tolerance", "dip_tolerance"):
        if (wide := rows[column] > 180).any():
            # A row without an axis may say "all round" with a full turn, or with no limit.
            wide &= directional | ((rows[column] > 360) & np.isfinite(rows[column]))
            text = f"found {{{column}:g}}; expected a half-angle in degrees (90 for none)"
            rows.flag(TOLERANCE, wide, column, text)
    for column in ("azimuth", "dip"):
        absent = directional & np.isnan(rows[column])
        rows.flag(NO_ANGLE, absent, column, "found no value; expected an angle")
    for column in GEOMETRY[3:]:
        none = "90" if "tolerance" in column else "inf"
        text = f"found {{{column}:g}}; expected 0 or more ({none} for none)"
        rows.flag(WINDOW, rows[column] < 0, column, text)


def check_slices(rows: Rows, lag_rows: int, findings: Findings) -> Integers | None:
    """For each lag row, the direction that owns it or -1. None where that is not well defined."""
    if not len(rows):
        findings.add(NONE, "/directions", "the table has no rows; expected at least one direction")
        return None
    offset, count = rows["offset"], rows["count"]
    counts = count.tolist()
    if [*offset.tolist(), lag_rows] == [0, *accumulate(counts)] and not rows.has_nulls:
        return np.arange(len(counts)).repeat(counts)  # The usual case: one after another.
    # Subtracting, because offset + count may wrap around in uint64.
    remaining = np.uint64(lag_rows) - np.minimum(offset, np.uint64(lag_rows))
    located = rows.present("offset", "count")
    outside = located & ((offset > np.uint64(lag_rows)) | (count > remaining))
    text = f"offset {{offset}} + count {{count}} is past the {lag_rows} rows of lags"
    rows.flag(SLICE, outside, "count", text)
    used = np.flatnonzero(located & ~outside & (count > 0))
    used = used[np.argsort(offset[used], kind="stable")]
    first, last = offset[used].astype(np.int64), (offset[used] + count[used]).astype(np.int64)
    overlapping = np.zeros(len(offset), dtype=bool)
    overlapping[used[1:]] = first[1:] < np.maximum.accumulate(last)[:-1]
    text = "lag row {offset} belongs to another direction too; give each its own rows"
    rows.flag(OVERLAP, overlapping, "offset", text)
    if outside.any() or overlapping.any() or not located.all():
        return None
    steps = np.zeros(lag_rows + 1, dtype=np.int64)
    steps[first] += used + 1
    steps[last] -= used + 1
    return np.cumsum(steps[:-1]) - 1


def check_sharing(rows: Rows, lags: Rows, owner: Integers) -> None:
    lags.flag(UNUSED, owner < 0, "start", "no direction's offset and count select it")
    if len({*(rows["azimuth"] % 360).tolist()}) == len(rows) and np.isfinite(rows["azimuth"]).all():
        return  # No two have one azimuth.
    # As bytes, so that NaN equals NaN. Adding 0 turns -0 into 0.
    numbers = np.column_stack([rows["azimuth"] % 360, *(rows[name] for name in GEOMETRY[2:])]) + 0.0
    first_with: dict[tuple[str, bytes, bytes, bytes], int] = {}
    original = np.arange(len(numbers))
    slices = zip(rows["offset"].tolist(), rows["count"].tolist(), strict=True)
    for row, (offset, count) in enumerate(slices):
        starts, ends = (lags[name][offset : offset + count].tobytes() for name in ("start", "end"))
        key = (rows["direction_type"][row], numbers[row].tobytes(), starts, ends)
        original[row] = first_with.setdefault(key, row)
    rows.flag(
        DUPLICATE,
        original != np.arange(len(original)),
        "azimuth",
        lambda r: f"it has the window and lags of row {original[r]}; remove one of them",
    )


START = rule("lags.negative-start", "error", "start is negative or not a number.")
REVERSED = rule("lags.reversed", "error", "start is greater than end.")
CENTROID = rule("lags.centroid", "error", "A lag has pairs, and its centroid lies outside it.")
VALUE = rule("lags.value", "error", "A lag has pairs, and its value is not finite.")
ORDER = rule("lags.order", "warning", "A direction's lags do not rise.")
NEGATIVE = rule("lags.negative-value", "warning", "A measure of differences is negative.")

# Room for numbers that have passed through rounded text.
SHARE_OF_WIDTH, SHARE_OF_END = 0.005, 1e-5


def check_lags(rows: Rows, owner: Integers | None) -> None:
    start, end, centroid, value, pairs = (
        rows[name] for name in ("start", "end", "centroid", "value", "num_pairs")
    )
    bad_start = ~(start >= 0)
    rows.flag(START, bad_start, "start", "found {start:g}; expected 0 or more")
    comparable = rows.present("start", "end") & ~bad_start
    backwards = comparable & ~(start <= end)
    rows.flag(REVERSED, backwards, "end", "found {end:g}; expected {start:g} (start) or more")
    bounded, filled = comparable & ~backwards, pairs > 0
    finite_end = np.where(np.isfinite(end), end, start)
    slack = SHARE_OF_WIDTH * (finite_end - start) + SHARE_OF_END * finite_end
    inside = np.isfinite(centroid) & (centroid >= start - slack) & (centroid <= end + slack)
    text = "found {centroid:g}; expected a mean distance from {start:g} to {end:g}"
    rows.flag(CENTROID, bounded & filled & ~inside, "centroid", text)
    text = "found {value:g} for {num_pairs} pairs; expected a number, or num_pairs 0"
    rows.flag(VALUE, filled & ~np.isfinite(value), "value", text)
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
