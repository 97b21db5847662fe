"""An estimate in this process, from samples in memory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoschema.errors import OptionError, note
from geoschema.estimation.cautions import advise, check_coordinates, check_count, report
from geoschema.estimation.directions import Downhole
from geoschema.estimation.holes import HoleRuns
from geoschema.estimation.lag_tables import assemble
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.pairing import PairingPlan, empty_curves
from geoschema.estimation.statistics import PointStatistics, box_of
from geoschema.geometry.axes import Floats
from geoschema.geometry.extent import coordinate_tie, embedded
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.pairs.choice import (
    MOST_TOGETHER,
    UnsuitedSearchError,
    gain_by_sharing,
    run_search,
    search_together,
)
from geoschema.pairs.costs import one_among
from geoschema.pairs.downhole import search_holes
from geoschema.pairs.full import search_full
from geoschema.pairs.sums import PairSums
from geoschema.preparation.points import Points
from geoschema.preparation.variable import place_of
from geoschema.samples import Samples
from geoschema.text import counted

_MOST_SHARED_ROWS = 2_000_000
"""A shared search holds about 1.5 kB a row, which is eight times what a search for one does."""


def curves_for(points: Points, options: EstimateOptions, place: str) -> list[DirectionCurve]:
    """The directions asked for, with the lags that suit these points."""

    def hole_spacing() -> float:
        return HoleRuns.of(points, options.metric, place).spacing(place)

    return empty_curves(
        options, box_of(embedded(points.coords, options.metric)), hole_spacing, place
    )


def prepared_points(samples: Samples, options: EstimateOptions) -> Points:
    """The points as `estimate` would pair them, with the same refusals, notes and warnings."""
    names = options.variables_in(samples)
    place = place_of(samples, names)
    check_coordinates(samples, options, place)
    points = options.points_of(samples, names)
    check_count(len(points.coords), points.dropped, place)
    advise(options, PointStatistics.of(points, options.metric), samples.coord_names, place)
    if options.preparation.transform == "standardize":
        return replace(points, values=points.values / points.values.std(axis=0))
    return points


def estimate_locally(
    samples: Samples, options: EstimateOptions, curves: Sequence[DirectionCurve] | None = None
) -> ExperimentalVariogram:
    """`curves` gives the directions and lags to fill, in place of the options'."""
    return _Variogram(samples, options, curves).finish()


def estimate_together(
    samples: Samples, each: Sequence[EstimateOptions], curves: Sequence[DirectionCurve]
) -> list[ExperimentalVariogram]:
    """Of options that differ only in their variables and names, in one search where that pays."""
    most = MOST_TOGETHER if len(samples) <= _MOST_SHARED_ROWS else 1
    found, batches = [], math.ceil(len(each) / most)
    for batch in np.array_split(range(len(each)), batches):
        variograms = [_Variogram(samples, each[k], curves) for k in batch]
        if len(variograms) > 1 and variograms[0].spatial:
            with one_among(batches):
                _search_together(samples, variograms)
        with one_among(len(each)):
            found += [variogram.finish() for variogram in variograms]
    return found


class _Variogram:
    """One variogram on its way: its points, and the sums of the directions searched so far."""

    def __init__(
        self, samples: Samples, options: EstimateOptions, curves: Sequence[DirectionCurve] | None
    ) -> None:
        names = options.variables_in(samples)
        self.options, self._place = options, (place := place_of(samples, names))
        self._samples, self._names = samples, names
        check_coordinates(samples, options, place)
        self.points = points = options.points_of(samples, names)
        check_count(len(points.coords), points.dropped, place)
        self.summary = PointStatistics.of(points, options.metric)
        self._curves = curves = curves_for(points, options, place) if curves is None else curves
        runs = HoleRuns.of(points, options.metric, place) if options.asks_for(Downhole) else None
        advise(options, self.summary, samples.coord_names, place)

        downhole = [row for row, curve in enumerate(curves) if curve.direction_type == "downhole"]
        self.spatial = [row for row in range(len(curves)) if row not in downhole]
        self._sums: dict[int, PairSums] = {}
        self._coincident = 0
        if runs is not None:
            self._search_holes(runs, downhole)

    def plan(self, box: Floats) -> PairingPlan:
        """For the spatial directions, among points that lie in this box."""
        chosen = [self._curves[row] for row in self.spatial]
        return PairingPlan.of(chosen, self.options, self.options.metric, box, self.summary.moments)

    def take(self, rows: Sequence[int], plan: PairingPlan, cells: PairSums) -> None:
        self._sums |= zip(rows, plan.by_lag(cells), strict=True)
        self._coincident = cells.coincident

    def finish(self) -> ExperimentalVariogram:
        if len(self._sums) < len(self._curves):
            self._search_space()
        sums = [self._sums[row] for row in range(len(self._curves))]
        found = assemble(
            self.options,
            self._samples,
            self._names,
            self.summary,
            self._curves,
            sums,
            self._coincident,
        )
        report(found, self._coincident, self._place)
        return found

    def _search_holes(self, runs: HoleRuns, rows: Sequence[int]) -> None:
        if lacking := len(self.points.coords) - len(runs.rows):
            note(
                f"{self._place}downhole leaves out {counted(lacking, 'row')} with no hole or depth"
            )
        chosen, options = [self._curves[row] for row in rows], self.options
        plan = PairingPlan.of(
            chosen, options, runs.distance, box_of(runs.coords), self.summary.moments
        )
        job = plan.job(runs.coords, self.points.values[runs.rows], holes=runs.codes)
        full = options.algorithm == "full"
        cells = search_full(job, progress=options.progress) if full else search_holes(job)
        self.take(rows, plan, cells)

    def _search_space(self) -> None:
        plan, options = self.plan(self.summary.box), self.options
        job, how = plan.job(self.points.coords, self.points.values), options.algorithm
        try:
            cells = run_search(
                job, algorithm=how, threads=options.threads, progress=options.progress
            )
        except UnsuitedSearchError as error:
            raise OptionError(f"algorithm {error}") from None
        self.take(self.spatial, plan, cells)


def _search_together(samples: Samples, variograms: Sequence[_Variogram]) -> None:
    """Among the rows that any of them has. Where that would not pay, it leaves them unsearched."""
    used, options = np.zeros(len(samples), bool), variograms[0].options
    for one in variograms:
        used[one.points.rows] = True
    coords = samples.coords[used]
    box = box_of(coords)
    # One variable's far-off rows must not widen what the others put down to rounding.
    if any(2 * coordinate_tie(one.summary.box) < coordinate_tie(box) for one in variograms):
        return
    plan = variograms[0].plan(box)
    shared, sizes = plan.job(coords, coords[:, :1]), [len(one.points.coords) for one in variograms]
    if not gain_by_sharing(shared, sizes, options.algorithm):
        return

    jobs, places = [], np.cumsum(used) - 1
    for one in variograms:
        values = np.full((len(coords), one.points.values.shape[1]), np.nan)
        values[places[one.points.rows]] = one.points.values
        jobs.append(plan.scaled_for(one.options, one.summary.moments).with_values(shared, values))
    how = options.algorithm
    found = search_together(jobs, algorithm=how, threads=options.threads, progress=options.progress)
    for one, cells in zip(variograms, found, strict=True):
        one.take(one.spatial, plan, cells)
