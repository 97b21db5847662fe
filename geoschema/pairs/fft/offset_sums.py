"""The sums over the pairs of each offset of a grid, as correlations of its fields."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.pairs.fft.correlation import Correlator, Spectrum
from geoschema.pairs.fft.lattice import Lattice
from geoschema.pairs.sums import Integers, PairJob, Progress
from geoschema.pairs.terms import PairTerm

# Bounds the error of a correlation, relative to the product of its two fields' Euclidean norms.
_FFT_ERROR = 8 * float(np.finfo(float).eps)
# Nodes that are displaced by less than this share of a step need no correction.
_NEGLIGIBLE_JITTER = 1e-11

Expansion = list[tuple[float, str, str]]
"""A sum of factor × field at the tail × field at the head. A field is a product of the first
variable, a, and the second, b; the empty product is 1 wherever there is a sample."""

EXPANSIONS: dict[PairTerm, list[Expansion]] = {
    PairTerm.PRODUCT: [[(1, "ab", ""), (1, "", "ab"), (-1, "a", "b"), (-1, "b", "a")]],
    PairTerm.RELATIVE: [
        [(1, "aa", ""), (1, "", "bb"), (-2, "a", "b")],
        [(1, "a", ""), (1, "", "b")],
    ],
    PairTerm.MOMENTS: [
        [(1, "a", "b")],
        [(1, "a", "")],
        [(1, "", "b")],
        [(1, "aa", "")],
        [(1, "", "bb")],
    ],
}


@dataclass(frozen=True)
class OffsetSums:
    """For the m offsets that have pairs."""

    offsets: Integers
    lengths: Floats
    counts: Floats
    distances: Floats
    forward: Floats
    """Shape (width, m): the terms, with the offset running from tail to head."""
    backward: Floats
    error: Floats
    """Shape (width,): bounds the rounding error in one offset's terms."""


def sum_by_offset(
    job: PairJob,
    lattice: Lattice,
    offsets: Integers,
    reach: list[int],
    *,
    threads: int,
    progress: Progress | None,
) -> OffsetSums:
    expansions = EXPANSIONS[job.term]
    a_centre, b_centre = _centres(job)
    variables = {"a": job.first - a_centre}
    if job.cross:
        variables["b"] = job.second - b_centre
    variables.update(zip("xyz", lattice.errors, strict=True))
    displaced = np.flatnonzero(lattice.jitter > _NEGLIGIBLE_JITTER * lattice.spacing)
    done = count(1)

    def tick() -> None:
        if progress:
            progress(next(done), 1 + len(expansions) + len(displaced))

    fields = _Fields(lattice, variables, reach, threads=threads, tick=tick)
    counts = np.rint(fields.correlate([(1, "", "")], offsets))
    offsets, counts = offsets[counts > 0], counts[counts > 0]
    both_ways = np.r_[offsets, -offsets] if job.oriented else offsets
    terms = np.array([fields.correlate(expansion, both_ways) for expansion in expansions])
    forward, backward = terms[:, : len(offsets)], terms[:, terms.shape[1] - len(offsets) :]
    if job.term is PairTerm.RELATIVE:
        terms[1] += np.resize(counts, terms.shape[1]) * (a_centre + b_centre)

    # Far from the origin, rounded coordinates shift the mean distance by more than 1e-9 of it.
    separations = offsets * lattice.spacing
    lengths = job.distance.between(0.0, separations)
    distances = counts * lengths
    for axis in displaced:
        stretch = fields.correlate([(1, "", "xyz"[axis]), (-1, "xyz"[axis], "")], offsets)
        step = np.eye(3)[axis] * lattice.spacing[axis] * 1e-4
        ahead, behind = (job.distance.between(0.0, separations + s) for s in (step, -step))
        distances += stretch * (ahead - behind) / (2 * step[axis])
    error = np.array([fields.error(expansion) for expansion in expansions])
    return OffsetSums(offsets, lengths, counts, distances, forward, backward, error)


def _centres(job: PairJob) -> tuple[float, float]:
    """What to subtract from each variable, so that large values do not swamp their differences."""
    if job.term is PairTerm.MOMENTS:
        return 0.0, 0.0
    # Clipped, so that a constant becomes exactly zero.
    first, second = (float(np.clip(v.mean(), v.min(), v.max())) for v in (job.first, job.second))
    return first, second if job.term is PairTerm.PRODUCT else first


class _Fields:
    """Correlates products of variables, and transforms each product only once."""

    def __init__(
        self,
        lattice: Lattice,
        variables: dict[str, Floats],
        reach: list[int],
        *,
        threads: int,
        tick: Callable[[], None],
    ) -> None:
        self._lattice, self._variables, self._tick = lattice, variables, tick
        self._correlator = Correlator(lattice.shape, reach, threads=threads)
        self._known: dict[str, tuple[Spectrum, float]] = {}

    def correlate(self, expansion: Expansion, offsets: Integers) -> Floats:
        product, part = np.zeros_like(self._field("")[0]), np.empty_like(self._field("")[0])
        for factor, tail, head in expansion:
            np.conjugate(self._field(tail)[0], out=part)
            part *= self._field(head)[0]
            part *= factor
            product += part
        del part
        sums = self._correlator.at(offsets, product)
        self._tick()
        return sums

    def error(self, expansion: Expansion) -> float:
        sizes = (abs(k) * self._field(t)[1] * self._field(h)[1] for k, t, h in expansion)
        return _FFT_ERROR * sum(sizes)

    def _field(self, name: str) -> tuple[Spectrum, float]:
        """The spectrum and the norm."""
        name = name if "b" in self._variables else name.replace("b", "a")
        if name not in self._known:
            values = np.ones(len(self._lattice.nodes))
            for variable in name:
                values *= self._variables[variable]
            spectrum = self._correlator.transform(self._lattice.spread(values))
            self._known[name] = spectrum, float(np.sqrt(np.square(values).sum()))
        return self._known[name]
