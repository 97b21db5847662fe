"""The client's side: survey the parts, cut space into tiles, and add up the tiles' sums."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geoschema.errors import OptionError
from geoschema.estimation.cautions import advise, check_coordinates, check_count, report
from geoschema.estimation.cluster import tasks
from geoschema.estimation.cluster.connection import connected
from geoschema.estimation.cluster.dataset import Dataset, relay
from geoschema.estimation.cluster.tiles import cut_into, near_tiles, tile_count
from geoschema.estimation.directions import Downhole
from geoschema.estimation.lag_tables import assemble
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.pairing import PairingPlan, empty_curves
from geoschema.estimation.statistics import PointStatistics
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.provenance import STEPS
from geoschema.objects.records.diagnostic import say
from geoschema.pairs.sums import PairSums, Progress
from geoschema.preparation.variable import place_of

PROBES_A_TILE = 100
WORTH_COMPILING = 10_000


def estimate_on_cluster(
    path: object, options: EstimateOptions, scheduler: Any, reading: Mapping[str, Any]
) -> ExperimentalVariogram:
    _check_partwise(options)
    asked = list(
        dict.fromkeys(name for name in (options.value, options.value2) if name is not None)
    )
    dataset = Dataset.open(path, {**reading, "value": asked or reading.get("value")})
    template, place = dataset.template, place_of(dataset.template)
    if asked:
        options = replace(options, value=template.names[0], value2=template.names[-1])
    options = options.in_dimensions(len(template.coord_names))
    names = options.variables_in(template)
    check_coordinates(template, options, place)
    progress, options = options.progress, replace(options, progress=None)

    with connected(scheduler) as client:
        loaded = client.map(tasks.load, dataset.parts, names=names, options=options, pure=False)
        try:
            surveys = client.gather(client.map(tasks.survey, loaded, options=options, pure=False))
            relay(dataset.parts, [survey.messages for survey in surveys])
            dataset.check_selection([survey.labels for survey in surveys], place)
            parts = [
                (one, survey.summary)
                for one, survey in zip(loaded, surveys, strict=True)
                if survey.summary
            ]
            dropped = sum((Counter(survey.dropped) for survey in surveys), Counter[str]())
            check_count(sum(summary.moments.count for _, summary in parts), dropped, place)
            summary = PointStatistics.pooled([summary for _, summary in parts], dropped)
            for part, survey in zip(dataset.parts, surveys, strict=True):
                if survey.summary and _holds_most_variance(survey.summary, summary):
                    say(survey.summary.remarks.diagnostics, f"{part.label}: ")
            curves = empty_curves(options, summary.embedded_box, None, place)
            advise(options, summary, template.coord_names, place)
            plan = PairingPlan.of(curves, options, options.metric, summary.box, summary.moments)
            sums = _total(client, _submit_tiles(client, parts, plan, options, summary), progress)
        finally:
            if client.status == "running":
                client.cancel(loaded)  # Whatever depends on them stops too.

    found = assemble(options, template, names, summary, curves, plan.by_lag(sums), sums.coincident)
    report(found, sums.coincident, place)
    return found


def _check_partwise(options: EstimateOptions) -> None:
    """Refuse, by name, whatever needs all the rows at once. A step must say that it does not."""
    obstacles = {
        name if setting is True else f"a {name}": not STEPS[name].partwise
        for name, setting in options.preparation.given.items()
    }
    obstacles |= {
        "a random sample": options.sample is not None,
        "GSLIB's rules": options.rules == "gslib",
        "a downhole direction": options.asks_for(Downhole),
        "the normal-score transform": options.preparation.transform == "normal-score",
        "a Python function as distance": options.metric.name == "custom",
        "the fft algorithm": options.algorithm == "fft",
    }
    if found := [obstacle for obstacle, present in obstacles.items() if present]:
        raise OptionError(f"a scheduler cannot run with {found[0]}; leave one of them out")


def _holds_most_variance(part: PointStatistics, whole: PointStatistics) -> bool:
    """Only then do the extreme values of one part matter to the whole."""
    own, total = (np.diag(each.moments.covariances) * each.moments.count for each in (part, whole))
    return bool((own > total / 2).any())


def _submit_tiles(
    client: Any,
    parts: Sequence[tuple[Any, PointStatistics]],
    plan: PairingPlan,
    options: EstimateOptions,
    whole: PointStatistics,
) -> list[Any]:
    import dask

    if options.algorithm == "auto" and whole.moments.count > WORTH_COMPILING:
        # One tile may be too small to repay loading the kernel, but a worker sums many.
        options = replace(options, algorithm="ball")
    count = tile_count(whole.moments.count)
    stride = max(1, whole.moments.count // (count * PROBES_A_TILE))
    loaded = [one for one, _ in parts]
    probes = client.map(tasks.probe, loaded, options=options, stride=stride, pure=False)
    tiles = cut_into(count, np.vstack(client.gather(probes)))

    # As one graph, so that each share is freed as soon as its tile is summed.
    shared_plan, shared_tiles, shared_options = (
        dask.delayed(constant, traverse=False) for constant in (plan, tiles, options)
    )
    shares = defaultdict(list)
    for one, summary in parts:
        divided = dask.delayed(tasks.divide)(one, shared_plan, shared_tiles)
        for tile in near_tiles(tiles, summary.embedded_box, plan.reach):
            shares[tile].append(dask.delayed(tasks.pick)(divided, tile))
    sums = [
        dask.delayed(tasks.sum_tile)(shared_plan, shared_options, whole.dimensions, *shares[tile])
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
