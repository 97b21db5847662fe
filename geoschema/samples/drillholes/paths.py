"""The paths of the holes: from each collar, through the stations of its survey."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from geoschema.deferred import Floats, Integers
from geoschema.errors import InputError, note, warn
from geoschema.objects.records.estimate import CrsRecord
from geoschema.options.reading import DOWNWARD, METHODS, Reading
from geoschema.samples.columns import length_unit
from geoschema.samples.drillholes.collars import NONE, Collars, HoleRows, places_in
from geoschema.samples.drillholes.desurvey import Stations, angles_between, tangents
from geoschema.samples.drillholes.faults import Faults, file_name, warn_of
from geoschema.samples.drillholes.headings import Columns
from geoschema.samples.drillholes.intervals import Intervals
from geoschema.samples.table import Table
from geoschema.text import counted, did_you_mean, listing

# A bend between two stations is implausible beyond 10° plus 0.5° a unit of length, or beyond 45°.
_SLACK, _RATE, _SHARPEST = 10, 0.5, 45
_REVERSAL = 179.9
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
        collars, survey = Collars(columns, wanted, options, faults), None
        lengths = [*intervals.headings[1:], *map(columns.name, "xyz")]
        if "survey" in tables:
            columns = Columns(tables["survey"], "survey", options.survey_columns, hole)
            survey = HoleRows(columns, ["depth", "azimuth", "dip"], wanted, options)
            lengths.append(columns.name("depth"))
        _check_units(lengths, collars.crs, intervals.table.label)
        for rows in filter(None, (collars, survey)):
            note(f"{file_name(rows.table)}: {rows.columns}")

        firsts = np.unique(intervals.holes, return_index=True)[1][collars.rows == NONE]
        names = wanted[collars.rows == NONE]
        rows_of_orphans = intervals.rows[firsts]
        faults.add(intervals.table, rows_of_orphans, names, lambda k: _no_collar(names[k], collars))
        stations = _stations_of(collars, survey, options.dip_sign, faults)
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
    collars: Collars, survey: HoleRows | None, dip_sign: str | None, faults: Faults
) -> Stations:
    """At least one station for each wanted hole."""
    found = Stations(np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 3)))
    sign = dip_sign
    if survey is not None:
        _check_ids(survey, collars)
        sign = sign or _usual_sign(survey)
        found = _surveyed(survey, sign, faults)
    others = np.setdiff1d(np.arange(len(collars.wanted)), found.holes)
    own = np.full((len(others), 3), np.nan)
    rows = collars.rows[others]
    if (collared := rows != NONE).any() and collars.columns.has("dip"):
        # Dips that are given only for the unsurveyed holes are too few to have a sign of their own.
        further = np.nan_to_num(np.delete(collars.dips, rows[collared])).any()
        if not dip_sign and (further or not sign):
            sign = _usual_sign(collars)
        own[collared] = _directions(collars, rows[collared], sign, faults)[rows[collared]]
    holes = np.append(found.holes, others)
    order = np.argsort(holes, kind="stable")
    depths = np.append(found.depths, np.zeros(len(others)))
    directions = np.vstack([found.directions, _unsurveyed(collars, others, own, faults)])
    return Stations(holes[order], depths[order], directions[order])


def _surveyed(survey: HoleRows, dip_sign: str | None, faults: Faults) -> Stations:
    table, depths = survey.table, survey.numbers("depth")
    rows = np.lexsort((depths, survey.holes))
    rows = rows[survey.holes[rows] != NONE]
    directions = _directions(survey, rows, dip_sign, faults)
    lacking = np.isnan(depths[rows]) | np.isnan(directions[rows]).any(axis=1)
    blank = rows[lacking & ~np.isin(survey.names_of(rows), list(faults.holes))]
    cause = "left out a station that lacks its depth, azimuth or dip"
    warn_of(table, blank, survey.names_of(blank), lambda _: cause)
    rows = rows[~lacking]
    high = rows[depths[rows] < 0]
    faults.add(
        table, high, survey.names_of(high), lambda k: f"a station at a depth of {depths[high[k]]:g}"
    )
    keys = np.column_stack([survey.holes[rows], depths[rows]])
    rows = survey.without_repeats(rows, keys, directions[rows].round(12), "station", faults)
    stations = Stations(survey.holes[rows], depths[rows], directions[rows])
    _check_bends(stations, survey, rows, faults)
    return stations


def _directions(source: HoleRows, rows: Integers, dip_sign: str | None, faults: Faults) -> Floats:
    """Of every row, and NaN where there is none. Only `rows` can be at fault."""
    dips = source.dips.copy()
    needed = source.columns.has("azimuth") or (np.abs(dips) < 90).any()
    azimuths = source.numbers("azimuth") if needed else np.zeros(len(dips))
    azimuths[np.isnan(azimuths) & (np.abs(dips) == 90)] = 0

    def check(what: str, angles: Floats, limit: int, hint: str) -> None:
        wrong = rows[np.abs(angles[rows]) > limit]
        names = source.names_of(wrong)
        faults.add(source.table, wrong, names, lambda k: f"{what} of {angles[wrong[k]]:g}{hint}")
        angles[np.abs(angles) > limit] = np.nan

    check("a dip", dips, 90, " is beyond 90°")
    check("an azimuth", azimuths, 720, " is no bearing")
    return tangents(azimuths, dips * DOWNWARD.get(dip_sign or "", 1))


def _usual_sign(source: HoleRows) -> str | None:
    """The sign of a dip that points down. Each hole has one vote, however often it was surveyed."""
    votes = np.bincount(source.codes, np.where(np.abs(source.dips) <= 90, source.dips, 0))
    positive, negative = int((votes > 0).sum()), int((votes < 0).sum())
    if positive == negative > 0:
        raise InputError(
            f"{source.table.label}: as many holes have positive dips as negative ones; say "
            "which point down with --dip-sign positive-down or negative-down"
        )
    if not positive and not negative:
        return None
    sign, other = ("positive", "negative") if positive > negative else ("negative", "positive")
    note(
        f"{file_name(source.table)}: dips are taken as {sign} down, as in "
        f"{max(positive, negative):,} of {counted(positive + negative, 'hole')}; "
        f"if that is wrong add --dip-sign {other}-down"
    )
    return f"{sign}-down"


def _check_bends(stations: Stations, survey: HoleRows, rows: Integers, faults: Faults) -> None:
    bends = np.degrees(angles_between(stations.directions[:-1], stations.directions[1:]))
    bends[stations.holes[:-1] != stations.holes[1:]] = 0
    plausible = np.minimum(_SLACK + _RATE * np.abs(np.diff(stations.depths)), _SHARPEST)

    def bend(leg: int) -> str:
        upper, lower = stations.depths[leg : leg + 2]
        return f"a dog-leg of {bends[leg]:.0f}° between depths {upper:g} and {lower:g}"

    back = np.flatnonzero(bends > _REVERSAL)
    names = survey.names_of(rows[back])
    faults.add(survey.table, rows[back + 1], names, lambda k: f"{bend(back[k])} turns it back")
    sharp = np.flatnonzero((bends > plausible) & (bends <= _REVERSAL))
    names, advice = survey.names_of(rows[sharp]), "is implausible; check the azimuths and dips"
    warn_of(survey.table, rows[sharp + 1], names, lambda k: f"{bend(sharp[k])} {advice}")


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
