"""An estimate in this process, from samples in memory."""

from __future__ import annotations

from collections.abc import Sequence

from geoschema.errors import OptionError, note
from geoschema.estimation.cautions import advise, check_coordinates, check_count, report
from geoschema.estimation.directions import Downhole
from geoschema.estimation.lag_tables import Origin, assemble
from geoschema.estimation.options import Recipe
from geoschema.estimation.pairing import Plan, empty_curves
from geoschema.estimation.prepared.holes import HoleRuns
from geoschema.estimation.prepared.statistics import Summary, box_of
from geoschema.estimation.prepared.variables import Points, place_of, select_points, variable_names
from geoschema.geometry.extent import embedded
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.pairs.choice import UnsuitedSearchError, run_search
from geoschema.pairs.downhole import search_holes
from geoschema.pairs.full import search_full
from geoschema.pairs.sums import PairSums
from geoschema.samples import Samples
from geoschema.text import counted


def curves_for(points: Points, recipe: Recipe, place: str) -> list[DirectionCurve]:
    """The directions asked for, with the lags that suit these points."""

    def hole_spacing() -> float:
        return HoleRuns.of(points, recipe.metric, place).spacing(place)

    return empty_curves(recipe, box_of(embedded(points.coords, recipe.metric)), hole_spacing, place)


def estimate_locally(
    samples: Samples,
    recipe: Recipe,
    curves: Sequence[DirectionCurve] | None = None,
) -> ExperimentalVariogram:
    """`curves` gives the directions and lags to fill, in place of the recipe's."""
    names = variable_names(samples, recipe)
    place = place_of(samples, names)
    check_coordinates(samples, recipe, place)
    points = select_points(samples, names, recipe)
    check_count(len(points.coords), points.dropped, place)
    summary = Summary.of(points, recipe.metric)
    curves = curves_for(points, recipe, place) if curves is None else curves
    runs = HoleRuns.of(points, recipe.metric, place) if recipe.asks_for(Downhole) else None
    advise(recipe, summary, samples.coord_names, place)

    downhole = [row for row, curve in enumerate(curves) if curve.direction_type == "downhole"]
    spatial = [row for row in range(len(curves)) if row not in downhole]
    sums: dict[int, PairSums] = {}
    coincident = 0
    if runs is not None:
        if lacking := len(points.coords) - len(runs.rows):
            note(f"{place}downhole leaves out {counted(lacking, 'row')} with no hole or depth")
        chosen = [curves[row] for row in downhole]
        plan = Plan.of(chosen, recipe, runs.distance, box_of(runs.coords), summary.moments)
        job = plan.job(runs.coords, points.values[runs.rows], holes=runs.codes)
        full = recipe.algorithm == "full"
        cells = search_full(job, progress=recipe.progress) if full else search_holes(job)
        sums |= zip(downhole, plan.by_lag(cells), strict=True)
        coincident = cells.coincident
    if spatial:
        chosen = [curves[row] for row in spatial]
        plan = Plan.of(chosen, recipe, recipe.metric, summary.box, summary.moments)
        job, how = plan.job(points.coords, points.values), recipe.algorithm
        try:
            cells = run_search(job, algorithm=how, threads=recipe.threads, progress=recipe.progress)
        except UnsuitedSearchError as error:
            raise OptionError(f"algorithm {error}") from None
        sums |= zip(spatial, plan.by_lag(cells), strict=True)
        coincident = cells.coincident

    origin = Origin(names, samples.source, samples.domain)
    in_order = [sums[row] for row in range(len(curves))]
    found = assemble(recipe, origin, summary, curves, in_order, coincident)
    report(found, coincident, place)
    return found
