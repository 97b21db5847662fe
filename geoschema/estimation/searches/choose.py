"""Pick the search that suits a job, and run it."""

from __future__ import annotations

from geoschema.errors import OptionError
from geoschema.estimation.job import PairJob, PairSums, Progress
from geoschema.estimation.searches.full import search_full

ALGORITHMS = ("auto", "full", "ball", "fft")


def run_search(
    job: PairJob,
    *,
    algorithm: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
) -> PairSums:
    if algorithm not in ALGORITHMS:
        raise OptionError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    return search_full(job, progress=progress)
