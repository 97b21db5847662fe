"""Many directions or variables beside one, in a process that has the kernel loaded."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.timing import Contest, timed
from benchmarks.workloads import NLAGS, drillholes, survey
from geoschema import Direction, Samples, Surface, estimate, estimate_all

_VARIABLES, _MISSING = 5, 0.05


def _best(*works: Callable[[], object]) -> list[float]:
    times = [[timed(work)[0] for work in works] for _ in range(6)]
    return [min(column) for column in zip(*times, strict=True)]


def sectors() -> Iterator[Contest]:
    work = survey()
    one = partial(estimate, Samples(work.coords, work.values), nlags=NLAGS, maxlag=work.maxlag)
    many, single = _best(partial(one, directions=Surface(nangs=36, sectors=True)), one)
    yield Contest("survey in 36 sectors", many, "omnidirectional", single)


def directions() -> Iterator[Contest]:
    work = drillholes()
    one = partial(estimate, Samples(work.coords, work.values), nlags=NLAGS, maxlag=work.maxlag)
    angles = [(azimuth, 0) for azimuth in range(0, 180, 30)] + [(0, -90)]
    angles += [(azimuth, dip) for dip in (-30, -60) for azimuth in range(0, 360, 60)]
    asked = [Direction(azimuth=azimuth, dip=dip) for azimuth, dip in angles]
    many, single = _best(partial(one, directions=asked), one)
    yield Contest(f"drillholes in {len(asked)} directions", many, "omnidirectional", single)


def variables() -> Iterator[Contest]:
    work, generator = survey(), np.random.default_rng(6)
    values = work.values[:, None] + generator.normal(size=(len(work.values), _VARIABLES))
    gappy = np.where(generator.random(values.shape) < _MISSING, np.nan, values)
    for table, remark in (values, ""), (gappy, f", each lacking {_MISSING:.0%} of the rows"):
        samples = Samples(work.coords, table, names=list("abcde"))
        many, single = _best(
            partial(estimate_all, samples, nlags=NLAGS, maxlag=work.maxlag),
            partial(estimate, samples, value="a", nlags=NLAGS, maxlag=work.maxlag),
        )
        yield Contest(f"survey, all 15 variograms of 5 variables{remark}", many, "one", single)
