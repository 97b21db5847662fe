"""The client's side: survey the parts, cut space into tiles, and add up the tiles' sums."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geoschema.estimation.cautions import advise, check_coordinates, check_count, report
from geoschema.estimation.cluster import tasks
from geoschema.estimation.cluster.connection import connected
from geoschema.estimation.cluster.dataset import Dataset
from geoschema.estimation.cluster.parts import relay
from geoschema.estimation.cluster.partwise import check_partwise
from geoschema.estimation.cluster.tiles import cut_into, near_tiles, tile_count
from geoschema.estimation.lag_tables import Origin, assemble
from geoschema.estimation.options import Recipe
from geoschema.estimation.pairing import Plan, empty_curves
from geoschema.estimation.prepared.statistics import Summary
from geoschema.estimation.prepared.variables import place_of, variable_names
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.pairs.sums import PairSums, Progress

PROBES_A_TILE = 100
WORTH_COMPILING = 10_000


def estimate_on_cluster(
    path: object, recipe: Recipe, scheduler: Any, reading: Mapping[str, Any]
) -> ExperimentalVariogram:
    check_partwise(recipe)
    asked = list(dict.fromkeys(name for name in (recipe.value, recipe.value2) if name is not None))
    dataset = Dataset.open(path, {**reading, "value": asked or reading.get("value")})
    template, place = dataset.template, place_of(dataset.template)
    if asked:
        recipe = replace(recipe, value=template.names[0], value2=template.names[-1])
    recipe = recipe.in_dimensions(len(template.coord_names))
    names = variable_names(template, recipe)
    check_coordinates(template, recipe, place)
    progress, recipe = recipe.progress, replace(recipe, progress=None)

    with connected(scheduler) as client:
        loaded = client.map(tasks.load, dataset.parts, names=names, recipe=recipe, pure=False)
        try:
            surveys = client.gather(client.map(tasks.survey, loaded, recipe=recipe, pure=False))
            relay(dataset.parts, [survey.messages for survey in surveys])
            dataset.check_selection([survey.labels for survey in surveys], place)
            parts = [
                (one, survey.summary)
                for one, survey in zip(loaded, surveys, strict=True)
                if survey.summary
            ]
            dropped = sum((Counter(survey.dropped) for survey in surveys), Counter[str]())
            check_count(sum(summary.moments.count for _, summary in parts), dropped, place)
            summary = Summary.pooled([summary for _, summary in parts], dropped)
            for part, survey in zip(dataset.parts, surveys, strict=True):
                if survey.summary and _holds_most_variance(survey.summary, summary):
                    survey.summary.remarks.say(f"{part.label}: ")
            curves = empty_curves(recipe, summary.embedded_box, None, place)
            advise(recipe, summary, template.coord_names, place)
            plan = Plan.of(curves, recipe, recipe.metric, summary.box, summary.moments)
            sums = _total(client, _submit_tiles(client, parts, plan, recipe, summary), progress)
        finally:
            if client.status == "running":
                client.cancel(loaded)  # Whatever depends on them stops too.

    origin = Origin(names, template.source, None)
    found = assemble(recipe, origin, summary, curves, plan.by_lag(sums), sums.coincident)
    report(found, sums.coincident, place)
    return found


def _holds_most_variance(part: Summary, whole: Summary) -> bool:
    """Only then do the extreme values of one part matter to the whole."""
    own, total = (np.diag(each.moments.covariances) * each.moments.count for each in (part, whole))
    return bool((own > total / 2).any())


def _submit_tiles(
    client: Any, parts: Sequence[tuple[Any, Summary]], plan: Plan, recipe: Recipe, whole: Summary
) -> list[Any]:
    import dask

    if recipe.algorithm == "auto" and whole.moments.count > WORTH_COMPILING:
        # One tile may be too small to repay loading the kernel, but a worker sums many.
        recipe = replace(recipe, algorithm="ball")
    count = tile_count(whole.moments.count)
    stride = max(1, whole.moments.count // (count * PROBES_A_TILE))
    loaded = [one for one, _ in parts]
    probes = client.map(tasks.probe, loaded, recipe=recipe, stride=stride, pure=False)
    tiles = cut_into(count, np.vstack(client.gather(probes)))

    # As one graph, so that each share is freed as soon as its tile is summed.
    shared_plan, shared_tiles, shared_recipe = (
        dask.delayed(constant, traverse=False) for constant in (plan, tiles, recipe)
    )
    shares = defaultdict(list)
    for one, summary in parts:
        divided = dask.delayed(tasks.divide)(one, shared_plan, shared_tiles)
        for tile in near_tiles(tiles, summary.embedded_box, plan.reach):
            shares[tile].append(dask.delayed(tasks.pick)(divided, tile))
    sums = [
        dask.delayed(tasks.sum_tile)(shared_plan, shared_recipe, whole.dimensions, *shares[tile])
        for tile in sorted(shares)
    ]
    return list(client.compute(sums))


def _total(client: Any, tiles: list[Any], progress: Progress | None) -> PairSums:
    import distributed

    finished = distributed.as_completed(tiles, loop=client.loop)
    for done, tile in enumerate(finished, 1):
        if tile.status == "error":
            tile.result()
        if progress:
            progress(done, len(tiles))
    # In the order of the tiles, not of their finishing, so that every run rounds alike.
    first, *others = (sums for sums in client.gather(tiles) if sums is not None)
    total: PairSums = sum(others, first)
    return total
