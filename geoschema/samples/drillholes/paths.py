"""The paths of the holes: from each collar, through the stations of its survey."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import InputError, note, silenced, warn
from geoschema.objects.records.estimate import CrsRecord
from geoschema.options.reading import METHODS, Reading
from geoschema.samples.columns import length_unit
from geoschema.samples.drillholes.angles import (
    Angles,
    is_named_dip,
    refuse_inclination,
    take_inclination,
)
from geoschema.samples.drillholes.collars import NONE, Collars, HoleRows, places_in
from geoschema.samples.drillholes.desurvey import Stations, angles_between, sideways
from geoschema.samples.drillholes.faults import Faults, file_name, warn_of
from geoschema.samples.drillholes.headings import Columns
from geoschema.samples.drillholes.intervals import Intervals
from geoschema.samples.drillholes.plausibility import MOST_JUDGED, skyward
from geoschema.samples.table import Table
from geoschema.text import counted, did_you_mean, listing, quoted

# A bend between two stations is implausible beyond 10° plus 0.5° a unit of length, or beyond 45°.
_SLACK, _RATE, _SHARPEST = 10, 0.5, 45
_REVERSAL = 179.9
# A collar's direction matters if it differs by over 1° and moves the hole by over a unit of length.
_NOTICEABLE = 1
_SLANTED = np.sin(np.radians(10))
_LOOKALIKES = str.maketrans("oil", "011")


@dataclass(frozen=True, eq=False)
class Paths:
    collars: Floats
    stations: Stations
    method: str
    crs: CrsRecord | None
    lengths: Floats
    """Of each hole as the collar table states it, or NaN."""

    @classmethod
    def of(
        cls,
        intervals: Intervals,
        tables: dict[str, Table],
        options: Reading,
        faults: Faults,
    ) -> Paths:
        """Of the holes that the intervals are in."""
        wanted, hole = intervals.names, intervals.headings[0]
        columns = Columns(tables["collar"], "collar", options.collar_columns, hole)
        take_inclination(columns, options)
        if "survey" not in tables:
            refuse_inclination(columns, "name it with --collar-columns dip=COL")
        collars, survey = Collars(columns, wanted, options, faults), None
        lengths = [*intervals.headings[1:], *map(columns.name, "xyz")]
        if "survey" in tables:
            columns = Columns(tables["survey"], "survey", options.survey_columns, hole)
            take_inclination(columns, options)
            refuse_inclination(columns, "name it with --survey-columns dip=COL")
            survey = HoleRows(columns, ["depth", "azimuth", "dip"], wanted, options)
            lengths.append(columns.name("depth"))
        _check_units(lengths, collars.crs, intervals.table.label)
        for rows in filter(None, (collars, survey)):
            note(f"{file_name(rows.table)}: {rows.columns}")

        firsts = np.unique(intervals.holes, return_index=True)[1][collars.rows == NONE]
        names = wanted[collars.rows == NONE]
        rows_of_orphans = intervals.rows[firsts]
        faults.add(intervals.table, rows_of_orphans, names, lambda k: _no_collar(names[k], collars))
        stations = _stations_of(collars, survey, options, faults)
        method = options.desurvey or METHODS[0]
        return cls(collars.points, stations, method, collars.crs, collars.lengths)

    def points(self, holes: Integers, depths: Floats) -> Floats:
        count = counted(int(np.count_nonzero(np.bincount(holes))), "hole")
        note(f"desurveyed {count} by the {self.method} method")
        return self.collars[holes] + self.stations.offsets(holes, depths, self.method)


def _check_units(names: list[str], crs: CrsRecord | None, label: str) -> None:
    stated = {length_unit(name): name for name in names if length_unit(name)}
    if crs is not None and crs.unit:
        stated.setdefault("ft" if "ft" in crs.unit else crs.unit, crs.name)
    if len(stated) > 1:
        raise InputError(
            f"{label}: {listing(list(stated.values()))} differ in unit, and none is converted; "
            "give the depths and the collars in one unit"
        )


def _stations_of(
    collars: Collars, survey: HoleRows | None, options: Reading, faults: Faults
) -> Stations:
    """At least one station for each wanted hole."""
    found = Stations(np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 3)))
    sign = options.dip_sign
    if survey is not None:
        _check_ids(survey, collars)
        angles = Angles(survey, options, from_vertical=sign == "from-vertical")
        sign = sign or angles.usual_sign()
        found = _surveyed(angles, sign, faults)
    firsts = np.flatnonzero(np.diff(found.holes, prepend=NONE))
    starts = np.full((len(collars.wanted), 3), np.nan)
    starts[found.holes[firsts]] = found.directions[firsts]
    others = np.flatnonzero(np.isnan(starts[:, 0]))
    bare = others[collars.rows[others] != NONE]
    late = found[firsts[(found.depths[firsts] > 0) & (collars.rows[found.holes[firsts]] != NONE)]]

    own, added = None, found[:0]
    if (len(bare) and collars.columns.has("dip")) or options.use_collar_direction:
        own = _of_collars(collars, survey, options)
        rows = collars.rows[bare]
        own.check(rows, faults.add)
        starts[bare] = _own_directions(own, rows, sign, options.dip_sign)
    elif len(late.holes) and collars.columns.has("dip"):
        with suppress(InputError), silenced():  # A column that is not used is no reason to stop.
            own = _of_collars(collars, survey, options)
    if own is not None and len(late.holes):
        added = _from_collars(collars, own, late, starts, options, faults)
    if sign not in ("all-down", "from-vertical"):
        _check_upward(collars, starts[:, 2], (survey or collars).table)

    holes = np.concatenate([added.holes, found.holes, others])
    depths = np.concatenate([added.depths, found.depths, np.zeros(len(others))])
    unsurveyed = _unsurveyed(collars, others, starts[others], faults)
    directions = np.vstack([added.directions, found.directions, unsurveyed])
    return Stations(holes, depths, directions)[np.argsort(holes, kind="stable")]


def _surveyed(angles: Angles, dip_sign: str | None, faults: Faults) -> Stations:
    survey, directions = angles.source, angles.directions(dip_sign)
    table, depths = survey.table, survey.numbers("depth")
    rows = np.lexsort((depths, survey.holes))
    rows = rows[survey.holes[rows] != NONE]
    angles.check(rows, faults.add_rows)
    lacking = (np.isnan(depths) | np.isnan(directions[:, 0]))[rows]
    blank = rows[lacking & ~angles.faulty[rows]]
    blank = blank[~np.isin(survey.names_of(blank), list(faults.holes))]
    cause = "left out a station that lacks its depth, azimuth or dip"
    warn_of(table, blank, survey.names_of(blank), lambda _: cause)
    rows = rows[~lacking]
    high, rows = rows[depths[rows] < 0], rows[depths[rows] >= 0]
    faults.add_rows(
        table, high, survey.names_of(high), lambda k: f"a station at a depth of {depths[high[k]]:g}"
    )
    keys = np.column_stack([survey.holes[rows], depths[rows]])
    rows = survey.without_repeats(rows, keys, directions[rows].round(12), "station", faults)
    stations = Stations(survey.holes[rows], depths[rows], directions[rows])
    bends = stations.bends()
    if (bends > _REVERSAL).any():
        odd = _turned_back(stations.holes, bends)
        back, rows, stations = rows[odd], rows[~odd], stations[~odd]
        cause = "a dog-leg of 180° at depth {:g} turns it back"
        faults.add_rows(table, back, survey.names_of(back), lambda k: cause.format(depths[back[k]]))
        bends = stations.bends()
    _check_bends(bends, stations.depths[:-1], stations.depths[1:], survey, rows[1:])
    return stations


def _turned_back(holes: Integers, bends: Floats) -> Mask:
    """The stations that face against most of their hole's, or against its first if half do."""
    turns = np.append(0, np.cumsum(bends > _REVERSAL))
    against = (turns - turns[np.searchsorted(holes, holes)]) % 2 == 1
    odd: Mask = against ^ (2 * np.bincount(holes, against) > np.bincount(holes))[holes]
    return odd


def _check_bends(
    bends: Floats, uppers: Floats, lowers: Floats, source: HoleRows, rows: Integers
) -> None:
    sharp = np.flatnonzero(bends > np.minimum(_SLACK + _RATE * np.abs(lowers - uppers), _SHARPEST))

    def cause(k: int) -> str:
        leg = sharp[k]
        return (
            f"a dog-leg of {bends[leg]:.0f}° between depths {uppers[leg]:g} and {lowers[leg]:g} "
            "is implausible; check the azimuths and dips"
        )

    warn_of(source.table, rows[sharp], source.names_of(rows[sharp]), cause)


def _of_collars(collars: Collars, survey: HoleRows | None, options: Reading) -> Angles:
    """Beside a survey's inclinations, what the collar table calls a dip is still a dip."""
    apart = survey and is_named_dip(collars.columns) and not is_named_dip(survey.columns)
    return Angles(collars, options, from_vertical=options.dip_sign == "from-vertical" and not apart)


def _own_directions(own: Angles, rows: Integers, sign: str | None, given: str | None) -> Floats:
    """Of the collars in `rows`, which have no survey. `sign` is that of the other holes'."""
    if not len(rows):
        return np.zeros((0, 3))
    if given == "from-vertical" and not own.from_vertical:
        sign = given = None
    # Dips that are given only for the unsurveyed holes are too few to have a sign of their own.
    if not given and (not sign or np.nan_to_num(np.delete(own.dips, rows)).any()):
        sign = own.usual_sign()
    directions = own.directions(sign)
    # Databases write 0, 0 for no direction, but among trenches it is one that runs north.
    if not own.from_vertical and not (np.abs(own.azimuths[own.dips == 0]) > 0).any():
        directions[own.dips == 0] = np.nan
    return directions[rows]


def _from_collars(
    collars: Collars, own: Angles, late: Stations, starts: Floats, options: Reading, faults: Faults
) -> Stations:
    """The stations to add at depth 0 above the `late` first ones, or else a warning of them."""
    rows, directions = collars.rows[late.holes], own.directions(None)
    directions[(own.dips == 0) & (own.azimuths == 0) & (not own.from_vertical)] = np.nan
    # The two tables may differ in their sign of dip, and so may two campaigns in one of them.
    agreement = np.nansum((directions[collars.rows, 2] * starts[:, 2])[collars.rows != NONE])
    directions = directions[rows] * (1, 1, -1 if agreement < 0 else 1)
    ours, theirs = directions[:, 2], late.directions[:, 2]
    opposed = (ours * theirs < 0) & (np.minimum(np.abs(ours), np.abs(theirs)) > _SLANTED)
    directions[opposed | ((ours > 0) & (options.dip_sign == "all-down")), 2] *= -1
    bends = np.degrees(angles_between(directions, late.directions))
    if options.use_collar_direction:
        own.check(rows, faults.add)
        _check_bends(bends, np.zeros(len(rows)), late.depths, collars, rows)
        added = Stations(late.holes, np.zeros(len(rows)), directions)[bends <= _REVERSAL]
        note(f"{counted(len(added.holes), 'hole')} begun along the collar's azimuth and dip")
        return added
    shifts = late.depths * sideways(np.radians(bends), options.desurvey or METHODS[0])
    moved = np.flatnonzero((np.minimum(bends, shifts) > _NOTICEABLE) & ~own.coded[rows])
    if len(moved):
        moved = moved[np.argsort(-shifts[moved], kind="stable")]
        names = collars.wanted[late.holes[moved]].tolist()
        warn(
            f"{collars.table.place(int(rows[moved[0]]))}: the collar's azimuth and dip are ignored "
            f"in {counted(len(names), 'hole')} with no station at depth 0: {listing(names)}; to "
            f"begin along them add --use-collar-direction, which moves {quoted(names[0])} the "
            f"most, by {shifts[moved[0]]:,.1f}"
        )
    return late[:0]


def _check_upward(collars: Collars, rises: Floats, source: Table) -> None:
    """Two campaigns with opposite signs of dip send the holes of one into the air."""
    by_row = np.full(len(collars.all_points), np.nan)
    placed = ~np.isnan(collars.points.sum(axis=1))
    by_row[collars.rows[placed]] = rises[placed]
    rows, upward = skyward(collars.all_points, by_row)
    if len(rows):
        holes = ("at least " if upward > MOST_JUDGED else "") + counted(len(rows), "hole")
        rest = int((rises > 0).sum()) - len(rows)
        too = f", which also turns {counted(rest, 'other up-hole')} down" if rest else ""
        warn(
            f"{source.label}: {holes} taken upward from what seems to be the surface: "
            f"{listing(collars.names_of(rows).tolist())}; if the sign of the dips differs from "
            f"hole to hole, correct it or add --dip-sign all-down{too}"
        )


def _unsurveyed(collars: Collars, holes: Integers, own: Floats, faults: Faults) -> Floats:
    """The direction that each of these holes' collars gives as its `own`, or else straight down."""
    rows, unknown = collars.rows[holes], np.isnan(own).any(axis=1)
    sound = (rows != NONE) & ~np.isin(collars.wanted[holes], list(faults.holes))
    upward, along = ~unknown & (own[:, 2] > 0), "along the collar's azimuth and dip"
    ways = {along: ~unknown & ~upward, f"upward, {along}": upward, "as vertical": unknown}
    for way, some in ways.items():
        if names := collars.wanted[holes[some & sound]].tolist():
            warn(
                f"{collars.table.place(int(rows[some & sound][0]))}: "
                f"{counted(len(names), 'hole')} with no survey, taken {way}: {listing(names)}"
            )
    return np.where(np.isnan(own).any(axis=1, keepdims=True), (0, 0, -1), own)


def _check_ids(survey: HoleRows, collars: Collars) -> None:
    """A misspelt id takes a station away from its hole."""
    stray = (places_in(collars.names, survey.names) == NONE) & (survey.names != "")
    if (stray | (survey.names == "")).all():
        raise InputError(
            f"{survey.table.label}: none of its holes ({listing(survey.names[:3].tolist())}) is in "
            f"{collars.table.label}; check the two files, and --survey-columns hole=COL"
        )
    rows = np.unique(survey.codes, return_index=True)[1][stray]
    rows = np.sort(rows[survey.holes[rows] == NONE])
    names = survey.names_of(rows)

    def cause(k: int) -> str:
        return f"left out its survey, as {_no_collar(str(names[k]), collars)}"

    warn_of(survey.table, rows, names, cause)


def _no_collar(name: str, collars: Collars) -> str:
    known = collars.names.tolist()
    alike = [other for other in known if bare_id(other) == bare_id(name)]
    hint = did_you_mean(alike[0] if alike else name, known)
    return f"it has no collar in {collars.table.label}{hint and '; '}{hint}"


def bare_id(name: str) -> str:
    """Without what is easily mistyped: case, separators, leading zeros, and letters for digits."""
    return re.sub(r"(?<!\d)0+(?=\d)|[\W_]", "", name.casefold().translate(_LOOKALIKES))
