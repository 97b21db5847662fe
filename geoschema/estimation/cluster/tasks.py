"""What workers run. Each task is a pure function, so Dask can repeat what a lost worker held."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from geoschema.errors import silenced
from geoschema.estimation.cautions import check_coordinates
from geoschema.estimation.cluster.dataset import DatasetPart, LabelsSeen, Messages
from geoschema.estimation.cluster.tiles import Cut, share_out
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.pairing import PairingPlan
from geoschema.estimation.statistics import PointStatistics
from geoschema.geometry.axes import Floats
from geoschema.geometry.extent import embedded
from geoschema.pairs.choice import run_search
from geoschema.pairs.sums import PairSums
from geoschema.preparation.points import Points

Loaded = tuple[Points, LabelsSeen, Messages]
Share = tuple[Floats, Floats]
"""A tile's own rows and its halo, each as coordinates followed by values."""


@dataclass(frozen=True)
class PartSurvey:
    """What the client learns of one part. One with no usable row has no summary."""

    summary: PointStatistics | None
    dropped: Mapping[str, int]
    labels: LabelsSeen
    messages: Messages


def load(part: DatasetPart, names: tuple[str, ...], options: EstimateOptions) -> Loaded:
    samples, labels, messages = part.read()
    with silenced() as later:
        check_coordinates(samples, options, f"{part.label}: ")
        points = options.points_of(samples, names)
    return points, labels, messages + later


def survey(loaded: Loaded, options: EstimateOptions) -> PartSurvey:
    points, labels, messages = loaded
    summary = PointStatistics.of(points, options.metric) if len(points.coords) else None
    return PartSurvey(summary, points.dropped, labels, messages)


def probe(loaded: Loaded, options: EstimateOptions, stride: int) -> Floats:
    return embedded(loaded[0].coords[::stride].copy(), options.metric)


def divide(loaded: Loaded, plan: PairingPlan, tiles: Cut | int) -> dict[int, Share]:
    points = loaded[0]
    placed, rows = embedded(points.coords, plan.distance), np.arange(len(points.coords))
    table = np.column_stack([points.coords, points.values])
    shares = share_out(tiles, placed, plan.reach, rows, rows[:0])
    return {tile: (table[own], table[halo]) for tile, own, halo in shares}


def pick(shares: dict[int, Share], tile: int) -> Share | None:
    """A task of its own, so that only this share travels to the tile's worker."""
    return shares.get(tile)


def sum_tile(
    plan: PairingPlan, options: EstimateOptions, dimensions: int, *given: Share | None
) -> PairSums | None:
    shares = [share for share in given if share is not None]
    if not any(len(own) for own, _ in shares):
        return None
    owns, halos = zip(*shares, strict=True)
    table = np.vstack([*owns, *halos])
    job = plan.job(table[:, :dimensions], table[:, dimensions:], halo=sum(map(len, halos)))
    # Dask already runs a task on each of a worker's threads.
    return run_search(job, algorithm=options.algorithm, threads=options.threads or 1)
