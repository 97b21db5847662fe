"""From sound assays to samples: overlaps resolved, contacts cut, gaps filled, and composited."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from geoschema.deferred import Floats
from geoschema.errors import OptionError, warn
from geoschema.samples.drillholes.compositing import composited, mention_mixing
from geoschema.samples.drillholes.desurvey import along_holes, interpolated
from geoschema.samples.drillholes.intervals import Intervals
from geoschema.samples.drillholes.logs import Log
from geoschema.samples.drillholes.metal import totals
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

    def samples(self, raw: Samples, rows: Intervals) -> tuple[Samples, Intervals]:
        """As yet with no coordinates, and where in its hole each is."""
        options, own = self.reader.options, [*raw.names[: rows.values.shape[1]]]
        if options.overlaps:
            note_overlaps(rows, sets := overlapping(rows), options.overlaps)
            rows = resolved(rows, sets, mean=options.overlaps == "mean" and not raw.categories)
        pieces, passed_over = self._pieces(rows.in_order)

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
        if options.unassayed is not None:
            assays = totals(found, pieces.values, pieces.lengths[:, None], labels, pieces.domains)
            found = found._with(_earlier={"assays": assays})
            pieces = with_background(pieces, {x: names.index(x) for x in own}, options.unassayed)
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
        ), pieces

    def _pieces(self, pieces: Intervals) -> tuple[Intervals, int]:
        """Those that are selected, and how many were not."""
        reader, grade = self.reader, self.reader.options.unassayed
        # Where a log chooses the domain, a label of the assays only says which of them to trust.
        is_logged = any(
            log.reader.roles.where or log.reader.roles.by is not None for log in self.logs
        )
        any_gap = reader.selects_blanks or (
            is_logged and not any(x.is_numeric for x in reader.roles.where)
        )
        # A run of a logged domain is divided as a whole, whether or not all of it was sampled.
        if grade is not None or (self.logs and reader.options.composite_from == "contact"):
            ends = np.fmax.reduce([self.hole_lengths, *(log.ends for log in self.logs)])
            ends = ends if grade is None else np.fmin(ends, self.hole_lengths)
            pieces = with_gaps(pieces, self.unselected, ends, all_selected=any_gap)
        passed_over, logged = 0, np.zeros(len(pieces), bool)
        for log in self.logs:
            pieces, owners, covered, selected = log.laid_over(pieces)
            sampled = np.ones(len(pieces), bool) if pieces.sampled is None else pieces.sampled
            if not (selected & sampled).any():
                raise NoSuchLabelError(
                    f"{reader.table.label}: no assay meets every --where at once"
                )
            passed_over += int((~selected & sampled).sum())
            pieces, logged = pieces[selected], (logged[owners] | covered)[selected]
        asked = [reader.roles.by, *(x.column for x in reader.roles.where if not any_gap)]
        if grade is not None and (
            guessed := {reader.table.names[k] for k in asked if k is not None}
        ):
            warn(
                f"{reader.table.label}: unsampled length has no {' or '.join(sorted(guessed))}, "
                "so a gap counts only between two rows that agree in it; a table of --intervals "
                "would settle it"
            )
        if grade is None and pieces.sampled is not None:
            pieces = pieces[pieces.sampled | logged]
        return pieces, passed_over


def moved_along(samples: Samples, pieces: Intervals, points: Floats, rows: Intervals) -> Samples:
    """Each piece where the `points` of the rows, taken as their middles, show its middle to be."""
    order = np.unique(along_holes(rows.holes, rows.middles), return_index=True)[1]
    own = np.searchsorted(rows.rows, pieces.rows)
    is_whole = (pieces.tops == rows.tops[own]) & (pieces.bottoms == rows.bottoms[own])
    lone = np.bincount(rows.holes[order], minlength=len(rows.names)) == 1
    if names := rows.names[np.intersect1d(np.flatnonzero(lone), pieces.holes[~is_whole])].tolist():
        warn(
            f"{rows.table.label}: one interval does not show which way a hole runs, so the "
            f"samples of each of {listing(names)} lie at one point; give --collar and --survey"
        )
    known = rows.holes[order], rows.middles[order], points[order]
    places = interpolated(*known, pieces.holes, pieces.middles)
    return samples._with(coords=np.where(is_whole[:, None], points[own], places))
