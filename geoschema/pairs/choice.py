"""Pick the search that suits a job, and run it.

The choice depends on the job alone, never on the threads or on what is already compiled, so the
same input gives the same bytes.
"""

from __future__ import annotations

import math
from functools import partial

from geoschema.pairs.ball.compiled import search_ball
from geoschema.pairs.ball.neighbourhood import Neighbourhood, search_near
from geoschema.pairs.fft.lattice import Lattice, find_lattice
from geoschema.pairs.fft.offsets import fft_obstacle, reach_in_steps, search_fft
from geoschema.pairs.full import search_full
from geoschema.pairs.sums import PairJob, PairSums, Progress
from geoschema.pairs.threads import available_threads

ALGORITHMS = ("auto", "full", "ball", "fft")

# Costs are counted in pairs that NumPy measures.
_SMALL_JOB = 1.5e7
"""Up to here, NumPy is done in about the time that a new process needs to load the kernel."""
_LISTING_COST = 3e6
"""To import SciPy's KD-tree."""

_MOST_PADDED_NODES = 1 << 28
_DENSE_ENOUGH = 32
"""Padded nodes for each point, up to which the FFT is taken without further thought."""
_PAIRS_PER_NODE = 100
"""Pairs that the kernel sums in the time that the FFT spends on one padded node."""


class UnsuitedSearchError(ValueError):
    """Why the search that was named cannot do the job, and which can."""


def run_search(
    job: PairJob,
    *,
    algorithm: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> PairSums:
    """`threads` defaults to the processors that this process may use, and never exceeds them."""
    available = available_threads()
    threads = available if threads is None else min(threads, available)
    if algorithm == "fft":
        return _by_fft(job, _required_lattice(job), threads, progress)
    if job.distance.name == "custom" or job.holes is not None:
        if algorithm == "ball":
            raise UnsuitedSearchError("ball needs a built-in distance; use auto or full")
        algorithm = "full"
    if algorithm == "full" or len(job.coords) < 2:
        return search_full(job, progress=progress)
    if algorithm == "ball":
        return search_ball(job, Neighbourhood(job), threads=threads, progress=progress)
    if _all_pairs(job) > _SMALL_JOB / 100 and (lattice := _profitable_lattice(job)):
        return _by_fft(job, lattice, threads, progress)
    return _by_pairs(job, threads=threads, progress=progress)


def _all_pairs(job: PairJob) -> float:
    return len(job.coords) * (len(job.coords) - 1) / 2


def _by_pairs(job: PairJob, *, threads: int, progress: Progress | None) -> PairSums:
    around = Neighbourhood(job)
    summing = around.likely_pairs() * (1 + len(job.windows))
    full, near = _all_pairs(job) + summing, _LISTING_COST + 10 * len(job.coords) + 1.5 * summing
    if min(full, near) > _SMALL_JOB:
        return search_ball(job, around, threads=threads, progress=progress)
    return search_full(job, progress=progress) if full <= near else search_near(job, around)


def _by_fft(job: PairJob, lattice: Lattice, threads: int, progress: Progress | None) -> PairSums:
    by_pairs = partial(_by_pairs, threads=threads, progress=progress)
    return search_fft(job, lattice, threads=threads, by_pairs=by_pairs, progress=progress)


def _find_lattice(job: PairJob) -> Lattice | None:
    return find_lattice(job.coords, job.windows[0].tie) if len(job.coords) else None


def _padded_nodes(job: PairJob, lattice: Lattice) -> int:
    return math.prod(map(sum, zip(lattice.shape, reach_in_steps(job, lattice), strict=True)))


def _profitable_lattice(job: PairJob) -> Lattice | None:
    if fft_obstacle(job) or not (lattice := _find_lattice(job)):
        return None
    nodes = _padded_nodes(job, lattice)
    dense = nodes <= _DENSE_ENOUGH * len(job.coords)
    quicker = dense or nodes * _PAIRS_PER_NODE < Neighbourhood(job).likely_pairs()
    return lattice if quicker and nodes <= _MOST_PADDED_NODES else None


def _required_lattice(job: PairJob) -> Lattice:
    obstacle = fft_obstacle(job)
    if obstacle is None:
        lattice = _find_lattice(job)
        if lattice and _padded_nodes(job, lattice) <= _MOST_PADDED_NODES:
            return lattice
        obstacle = "needs samples on a regular, unrotated grid, at most one to a node"
        if lattice:
            obstacle = f"cannot hold a grid of {' × '.join(map(str, lattice.shape))} nodes"
    raise UnsuitedSearchError(f"fft {obstacle}; use auto or ball")
