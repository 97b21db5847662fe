"""The azimuths and dips of a collar or survey table, whatever their unit, sign and codes."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from geoschema.deferred import Floats, Integers, Mask
from geoschema.errors import InputError, note, warn
from geoschema.options.reading import Reading
from geoschema.samples.columns import stem
from geoschema.samples.drillholes.collars import HoleRows
from geoschema.samples.drillholes.desurvey import tangents
from geoschema.samples.drillholes.faults import Cause, file_name, warn_of
from geoschema.samples.drillholes.headings import Columns
from geoschema.samples.name_parts import folded
from geoschema.samples.samples import Texts
from geoschema.samples.sentinels import equal_to
from geoschema.samples.table import Table
from geoschema.text import counted, listing, quoted

_DEGREES_IN = {"degrees": 1.0, "radians": 180 / np.pi, "gons": 0.9}
_UNITS = {
    "degrees": "deg|degs|degrees?|°",
    "radians": "rads?|radians?",
    "gons": "gons?|gradians?|grads|neugrad",
    "grad": "grad",
}
_INCLINATION = re.compile(
    f"(collar|survey|hole|dh)?inc(l|lin|lina(tion|cion|cao|ison))?({'|'.join(_UNITS.values())})?"
)
_NINES = [9, 9.9, 9.99, 99, 99.9, 99.99, 999, 999.25, 999.9, 999.99, 9999, 99999, 999999]
_CODES = [-1, *_NINES, *(-code for code in _NINES)]
# In degrees. Rounding, and conversion from radians, take a vertical dip this far past 90.
_ROUNDING = 0.05

Report = Callable[[Table, Integers, Texts, Cause], None]


def inclination_in(columns: Columns) -> int | None:
    names = (re.sub(r"[\W_]", "", stem(name)) for name in columns.table.names)
    return next((k for k, name in enumerate(names) if _INCLINATION.fullmatch(name)), None)


def take_inclination(columns: Columns, options: Reading) -> None:
    """Programs measure it from either the vertical or the horizontal, so the user must say."""
    if options.dip_sign == "from-vertical" and (column := inclination_in(columns)) is not None:
        columns.found.setdefault("dip", column)


def refuse_inclination(columns: Columns, way_out: str) -> None:
    if not columns.has("dip") and (column := inclination_in(columns)) is not None:
        raise InputError(
            f"{columns.table.label}: no dip found; if {quoted(columns.table.names[column])} is "
            f"measured from the vertical add --dip-sign from-vertical, or {way_out} if it is "
            "measured from the horizontal"
        )


def is_named_dip(columns: Columns) -> bool:
    """Whether the column that is read for the dip would be taken for one by its name alone."""
    return Columns(Table.of("", [(columns.name("dip"), [])]), "survey", None, "").has("dip")


def _unit_of(heading: str) -> str | None:
    words = folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading))
    found = (
        unit for unit, as_ in _UNITS.items() if re.search(f"(?<![a-z])({as_})(?![a-z])", words)
    )
    return next(found, None)


class Angles:
    """In degrees, for every row. `dips` have the table's sign, or begin at the vertical."""

    def __init__(self, source: HoleRows, options: Reading, *, from_vertical: bool) -> None:
        self.source, self.from_vertical, self._options = source, from_vertical, options
        columns, table = source.columns, source.table
        parts = ["dip", "azimuth"] if columns.has("azimuth") else ["dip"]
        table.load([columns[part] for part in parts])
        self._written = {
            part: table.numbers(columns[part], missing=options.missing_words) for part in parts
        }
        self._units = self._stated_units()
        dips = self._degrees("dip")
        ends = np.clip(dips, *((0, 180) if from_vertical else (-90, 90)))
        self.dips: Floats = np.where(np.abs(dips - ends) <= _ROUNDING + 1e-9, ends, dips)
        self._slopes = 90 - self.dips if from_vertical else self.dips
        if "azimuth" not in parts and (np.abs(self._slopes) < 90).any():
            columns.name("azimuth")  # Says how to name it.
        self.azimuths = self._degrees("azimuth") if "azimuth" in parts else np.zeros(len(dips))
        self.azimuths[np.isnan(self.azimuths) & (np.abs(self._slopes) == 90)] = 0
        self.faulty: Mask = (np.abs(self._slopes) > 90) | (np.abs(self.azimuths) > 720)
        if not self._units:
            self._doubt_degrees()
        self._doubt_horizontal()

    def directions(self, sign: str | None) -> Floats:
        """Of every row, and NaN where there is none."""
        dips = np.where(self.faulty, np.nan, self._slopes)
        if sign == "all-down":
            dips = np.abs(dips)
        azimuths = np.where(self.faulty, np.nan, self.azimuths)
        return tangents(azimuths, -dips if sign == "negative-down" else dips)

    def check(self, rows: Integers, report: Report) -> None:
        table, names_of = self.source.table, self.source.names_of
        steep = np.abs(self._slopes[rows]) > 90
        dips, azimuths = rows[steep], rows[self.faulty[rows] & ~steep]
        report(table, dips, names_of(dips), lambda k: self._fault("dip", dips[k]))
        report(table, azimuths, names_of(azimuths), lambda k: self._fault("azimuth", azimuths[k]))
        coded = rows[self.coded[rows]]

        def doubt(k: int) -> str:
            code = f"{self._written['azimuth'][coded[k]]:g}"
            return (
                f"an azimuth of {code} is taken as {self.azimuths[coded[k]] % 360:g}°; "
                f"if it means no value add --missing={code}"
            )

        warn_of(table, coded, names_of(coded), doubt)

    @cached_property
    def coded(self) -> Mask:
        """The rows whose azimuth could be a bearing west of north, but is more likely a code."""
        coded = (self.azimuths < 0) & ~self.faulty
        if not coded.any() or not equal_to(self._written["azimuth"][coded], _CODES).all():
            return np.zeros(len(coded), bool)
        # A hole that heads north may well drift to -1.
        holes, slanted = self.source.codes, np.abs(self._slopes) < 90
        northward = ~coded & slanted & (np.cos(np.radians(self.azimuths)) > np.cos(np.radians(10)))
        drifted = np.isin(holes, holes[northward]) & (self.azimuths > -10)
        doubtful: Mask = coded & slanted & ~drifted
        return doubtful

    def usual_sign(self) -> str | None:
        """The sign of a dip that points down. A hole has one vote, however many stations."""
        source = self.source
        votes = np.bincount(source.codes, np.where(np.abs(self.dips) <= 90, self.dips, 0))
        positive, negative = int((votes > 0).sum()), int((votes < 0).sum())
        if positive == negative > 0:
            raise InputError(
                f"{source.table.label}: as many holes have positive dips as negative ones; say "
                "which point down with --dip-sign positive-down, negative-down or all-down"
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

    def _stated_units(self) -> dict[str, str]:
        if unit := self._options.angle_unit:
            return dict.fromkeys(self._written, unit)
        table, name = self.source.table, self.source.columns.name
        units = {part: unit for part in self._written if (unit := _unit_of(name(part)))}
        if doubtful := [part for part in units if units[part] == "grad"]:
            warn(
                f"{table.label}: 'grad' in {listing([*map(name, doubtful)])} is taken as German "
                "for degrees; say which with --angle-unit degrees or --angle-unit gons"
            )
            units |= dict.fromkeys(doubtful, "degrees")
        for unit in ("radians", "gons"):
            if not (names := [name(part) for part in units if units[part] == unit]):
                continue
            note(f"{file_name(table)}: converted {listing(names)} from {unit}")
            for part in self._written.keys() - units.keys():
                fits = unit == "gons" or not (np.abs(self._uncoded(part)) > 6.3).any()
                units[part] = unit if fits else "degrees"
                warn(
                    f"{table.label}: {quoted(name(part))} has no unit beside {listing(names)}, and "
                    f"is taken as {units[part]}; if that is wrong put the unit in its heading"
                )
        return units

    def _uncoded(self, part: str) -> Floats:
        angles = self._written.get(part, np.zeros(0))
        return angles[~np.isnan(angles) & ~equal_to(angles, _CODES)]

    def _degrees(self, part: str) -> Floats:
        written, factor = self._written[part], _DEGREES_IN[self._units.get(part, "degrees")]
        if codes := self._options.missing_numbers:
            low, high = (0, 360) if part != "dip" else (0, 180) if self.from_vertical else (-90, 90)
            # --missing -9 is about the grades: it must not take away a dip of -9. Yet -99 gons, or
            # an azimuth of -1 radian, is the code that it was declared to be.
            size = written * (max(factor, 1) if part == "dip" else factor)
            written[equal_to(written, codes) & ((size < low) | (size > high))] = np.nan
        return written * factor

    def _doubt_degrees(self) -> None:
        label, steepest = self.source.table.label, np.pi if self.from_vertical else np.pi / 2
        dips, azimuths = (np.abs(self._uncoded(part)) for part in ("dip", "azimuth"))
        dip, azimuth = dips.max(initial=0), azimuths.max(initial=0)
        if dip <= steepest + 0.001 and azimuth <= 2 * np.pi + 0.001 and (dips % 1).any():
            warn(
                f"{label}: no dip is over {dip:.4g} and no azimuth over {azimuth:.4g}, yet they "
                "are taken as degrees; if they are radians add --angle-unit radians"
            )
        # A correction for declination leaves azimuths just past 360, and a dip of 90 is no gons.
        elif 365 < azimuth <= 400 and (self.from_vertical or abs(dip - 90) > _ROUNDING):
            warn(
                f"{label}: the azimuths reach {azimuth:g}, yet they are taken as degrees; "
                "if they are gons add --angle-unit gons"
            )

    def _doubt_horizontal(self) -> None:
        columns = self.source.columns
        if self.from_vertical or is_named_dip(columns):
            return
        dips = self.dips[np.abs(self.dips) <= 180]
        if len(dips) and dips.min() >= 0 and np.median(dips) < 45:
            warn(
                f"{columns.table.label}: {quoted(columns.name('dip'))} is never negative and "
                "mostly small, so the holes run nearly level; if it is measured from the vertical "
                "add --dip-sign from-vertical"
            )

    def _fault(self, part: str, row: int) -> str:
        written, unit = self._written[part][row], self._units.get(part, "degrees")
        angle = f"{written:.9g}" + ("" if unit == "degrees" else f" {unit}")
        if part == "azimuth":
            cause = f"an azimuth of {angle} is no bearing"
        elif self.from_vertical:
            cause = f"an inclination of {angle} is outside 0° to 180°"
        else:
            cause = f"a dip of {angle} is beyond 90°"
        if equal_to(np.array(written), _CODES) or abs(written) >= 999:
            return f"{cause}; if it means no value add --missing={written:.10g}"
        in_gons = part == "dip" and (
            0 < written <= 200 if self.from_vertical else abs(written) <= 100
        )
        hinted = in_gons and not self._units
        return cause + ("; if the angles are gons add --angle-unit gons" if hinted else "")
