"""Pick the search that suits a job, and run it.

The choice depends on the job alone, never on the threads or on what is already compiled, so the
same input gives the same bytes. Only where numba does not work is NumPy given the kernel's jobs.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from geoschema.pairs.ball.blocks import search_blocks
from geoschema.pairs.ball.compiled import search_ball
from geoschema.pairs.ball.kernel.arrays import LANES
from geoschema.pairs.ball.kernel.loading import can_compile
from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.costs import kernel_start, numpy_cost
from geoschema.pairs.fft.lattice import Lattice, find_lattice
from geoschema.pairs.fft.offsets import fft_obstacle, reach_in_steps, search_fft
from geoschema.pairs.full import search_full
from geoschema.pairs.sums import PairJob, PairSums, Progress
from geoschema.pairs.threads import available_threads

ALGORITHMS = ("auto", "full", "ball", "fft")

MOST_TOGETHER = LANES
"""Jobs that `search_together` takes."""

_TINY_JOB, _TINY_GRID = 5e4, 1.5e5
"""Pairs up to which it does not pay to build a tree, or to look for a grid."""

_SHARED_PAIR = 3
"""What a pair costs when it serves several jobs, beside a pair of one."""

_MOST_PADDED_NODES = 1 << 28
_DENSE_ENOUGH = 32
"""Padded nodes for each point, up to which the FFT is taken without further thought."""
_PAIRS_PER_NODE = 200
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
    threads = _usable(threads)
    if algorithm == "fft":
        return _by_fft(job, _required_lattice(job), threads, progress)
    if job.distance.name == "custom" or job.holes is not None:
        if algorithm == "ball":
            raise UnsuitedSearchError("ball needs a built-in distance; use auto or full")
        algorithm = "full"
    if algorithm == "auto" and _all_pairs(job) <= _TINY_JOB:
        algorithm = "full"
    if algorithm == "full" or len(job.coords) < 2:
        return search_full(job, progress=progress)
    if algorithm == "auto" and (lattice := _profitable_lattice(job)):
        return _by_fft(job, lattice, threads, progress)
    return search_together([job], algorithm=algorithm, threads=threads, progress=progress)[0]


def gain_by_sharing(job: PairJob, rows: Sequence[int], algorithm: str) -> bool:
    """Whether jobs that each have so many of this one's rows are best searched together."""
    if algorithm not in ("auto", "ball") or job.distance.name == "custom":
        return False
    if sum(count**2 for count in rows) < _SHARED_PAIR * len(job.coords) ** 2:
        return False
    return algorithm == "ball" or (_all_pairs(job) > _TINY_JOB and not _profitable_lattice(job))


def search_together(
    jobs: Sequence[PairJob],
    *,
    algorithm: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> list[PairSums]:
    """One ball search for jobs that differ only in their values.

    Among several, a job has NaN for both of its variables in the rows that it lacks.
    """
    if jobs[0].halo == len(jobs[0].coords):
        return [PairSums.zeros(job) for job in jobs]
    around = Neighbourhood(jobs[0])
    long = algorithm == "ball" or numpy_cost(jobs, around.likely_pairs) > kernel_start()
    search = search_ball if long and can_compile() else search_blocks
    return search(jobs, around, threads=_usable(threads), progress=progress)


def _usable(threads: int | None) -> int:
    return min(threads or available_threads(), available_threads())


def _all_pairs(job: PairJob) -> float:
    return len(job.coords) * (len(job.coords) - 1) / 2


def _by_fft(job: PairJob, lattice: Lattice, threads: int, progress: Progress | None) -> PairSums:
    def by_pairs(part: PairJob) -> PairSums:
        return search_together([part], threads=threads, progress=progress)[0]

    return search_fft(job, lattice, threads=threads, by_pairs=by_pairs, progress=progress)


def _find_lattice(job: PairJob) -> Lattice | None:
    return find_lattice(job.coords, job.windows[0].tie) if len(job.coords) else None


def _padded_nodes(job: PairJob, lattice: Lattice) -> int:
    return math.prod(map(sum, zip(lattice.shape, reach_in_steps(job, lattice), strict=True)))


def _profitable_lattice(job: PairJob) -> Lattice | None:
    if _all_pairs(job) <= _TINY_GRID or fft_obstacle(job) or not (lattice := _find_lattice(job)):
        return None
    nodes = _padded_nodes(job, lattice)
    dense = nodes <= _DENSE_ENOUGH * len(job.coords)
    quicker = dense or nodes * _PAIRS_PER_NODE < Neighbourhood(job).likely_pairs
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
