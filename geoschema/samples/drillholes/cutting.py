"""From sound assays to samples: overlaps resolved, contacts cut, gaps filled, and composited."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from geoschema.deferred import Floats, Integers
from geoschema.errors import OptionError, warn
from geoschema.samples.drillholes.compositing import composited, mention_mixing
from geoschema.samples.drillholes.desurvey import along_holes, interpolated
from geoschema.samples.drillholes.intervals import Intervals
from geoschema.samples.drillholes.logs import Log
from geoschema.samples.drillholes.soundness import note_overlaps, overlapping, resolved
from geoschema.samples.drillholes.unsampled import with_background, with_gaps
from geoschema.samples.rows import RowReader
from geoschema.samples.samples import Samples
from geoschema.samples.table import NoSuchLabelError
from geoschema.text import listing


@dataclass(frozen=True)
class Cutting:
    reader: RowReader
    """Of the assays."""
    logs: list[Log]
    value_tables: list[int]
    """Which table each variable is in, with 0 for the assays."""
    unselected: Intervals | None
    hole_lengths: Floats

    def samples(self, raw: Samples, rows: Intervals) -> tuple[Samples, Integers]:
        """As yet with no coordinates, and the hole of each."""
        options, own = self.reader.options, [*raw.names[: rows.values.shape[1]]]
        if options.overlaps:
            note_overlaps(rows, sets := overlapping(rows), options.overlaps)
            rows = resolved(rows, sets, mean=options.overlaps == "mean" and not raw.categories)
        pieces, passed_over = self._pieces(rows.in_order, own)

        names = [*own, *(name for log in self.logs for name in log.variables.columns)]
        if len(set(names)) < len(names):
            raise OptionError(f"--value names one column twice: {listing(names)}")
        # The variables came table by table, and go out in the order in which they were asked for.
        order = np.argsort(np.argsort(self.value_tables or [0] * len(names), kind="stable"))
        pieces, names = replace(pieces, values=pieces.values[:, order]), [names[k] for k in order]
        categories, headings, labels = dict(raw.categories), dict(raw._headings), None
        for reader in (self.reader, *(log.reader for log in self.logs)):
            if reader.domains is not None and reader.roles.by is not None:
                labels, headings["by"] = reader.domains.labels, reader.table.names[reader.roles.by]
        for log in self.logs:
            categories |= log.variables.categories
        dropped = {**raw.dropped, "not selected": raw.dropped.get("not selected", 0) + passed_over}
        found = raw._with(
            names=tuple(names),
            categories=categories,
            dropped={reason: count for reason, count in dropped.items() if count},
            _headings=headings,
            _rows=None,
        )
        if options.composite:
            if (
                labels is None
                and not self.logs
                and not self.reader.roles.where
                and not options.composite_from
            ):
                mention_mixing(pieces, options.composite)
            found, pieces = composited(found, pieces, labels, self.unselected, options)
        return found._with(
            coords=np.empty((len(pieces), 0)),
            values=np.ascontiguousarray(pieces.values),
            holes=pieces.names[pieces.holes],
            depths=pieces.middles,
            intervals=pieces.ends,
            domains=None if labels is None else labels[pieces.domains],
        ), pieces.holes

    def _pieces(self, pieces: Intervals, own: list[str]) -> tuple[Intervals, int]:
        """Those that are selected, and how many were not."""
        reader, grade = self.reader, self.reader.options.unassayed
        # A run of a logged domain is divided as a whole, whether or not all of it was sampled.
        if grade is not None or (self.logs and reader.options.composite_from == "contact"):
            ends = np.fmax.reduce([self.hole_lengths, *(log.ends for log in self.logs)])
            pieces = with_gaps(pieces, self.unselected, ends, all_selected=reader.selects_blanks)
        passed_over, logged = 0, np.zeros(len(pieces), bool)
        for log in self.logs:
            pieces, owners, covered, selected = log.laid_over(pieces)
            passed_over += int(
                (~selected & (True if pieces.sampled is None else pieces.sampled)).sum()
            )
            pieces, logged = pieces[selected], (logged[owners] | covered)[selected]
        if not len(pieces) or not (pieces.sampled is None or pieces.sampled.any()):
            raise NoSuchLabelError(f"{reader.table.label}: no assay meets every --where at once")
        if grade is not None:
            asked = [
                reader.roles.by,
                *(() if reader.selects_blanks else (x.column for x in reader.roles.where)),
            ]
            guessed = [reader.table.names[k] for k in dict.fromkeys(asked) if k is not None]
            pieces = with_background(pieces, own, grade, guessed)
        return pieces if pieces.sampled is None else pieces[pieces.sampled | logged], passed_over


def moved_along(samples: Samples, holes: Integers, points: Floats, rows: Intervals) -> Samples:
    """Each sample where the `points` of the rows, taken as their middles, show its middle to be."""
    assert samples.depths is not None
    count, order = len(rows.names), np.argsort(along_holes(rows.holes, rows.middles), kind="stable")
    lone = np.bincount(rows.holes, minlength=count) == 1
    if names := rows.names[lone & (np.bincount(holes, minlength=count) > 1)].tolist():
        warn(
            f"{rows.table.label}: one interval does not show which way a hole runs, so the "
            f"samples of each of {listing(names)} lie at one point; give --collar and --survey"
        )
    known = rows.holes[order], rows.middles[order], points[order]
    return samples._with(coords=interpolated(*known, holes, samples.depths))
