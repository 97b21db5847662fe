"""Each variable's statistics, by domain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from geoschema.deferred import Floats, Mask
from geoschema.errors import OptionError, note
from geoschema.samples.samples import Samples
from geoschema.samples.transforms.cap import cap_sentence, capped, checked_cap

QUANTILES = {"min": 0, "p25": 25, "median": 50, "p75": 75, "p99": 99, "max": 100}


def domains_of(samples: Samples) -> Iterator[tuple[str | None, Mask]]:
    """The name and the rows of each. Samples that have no domains are one, named None."""
    if samples.domains is None:
        yield None, np.ones(len(samples), bool)
        return
    names, codes = np.unique(samples.domains, return_inverse=True)
    yield from ((name, codes == code) for code, name in enumerate(names.tolist()))


def capped_samples(samples: Samples, cap: float | str | None) -> Samples:
    """As `estimate` caps them: each variable of each domain by itself."""
    if not isinstance(samples, Samples):
        raise OptionError(f"samples must be Samples, not {type(samples).__name__}")
    if cap is None:
        return samples
    cap, values = checked_cap(cap), samples.values.copy()
    for domain, rows in domains_of(samples):
        for name, column in zip(samples.names, values.T, strict=True):
            if name not in samples.categories:
                column[rows], record = capped(column[rows], cap, name)
                if record is not None:
                    note((f"domain {domain}: " if domain else "") + cap_sentence(record))
    return samples._with(values=values)


def statistics_of(samples: Samples) -> list[dict[str, Any]]:
    return [
        {"variable": name, "domain": domain, **_statistics(column[rows])}
        for name, column in zip(samples.names, samples.values.T, strict=True)
        if name not in samples.categories
        for domain, rows in domains_of(samples)
    ]


def _statistics(values: Floats) -> dict[str, float]:
    known = values[~np.isnan(values)]
    counts = {"count": len(known), "missing": len(values) - len(known)}
    known = known if len(known) else np.array([np.nan])
    with np.errstate(over="ignore", invalid="ignore"):
        mean, deviation = float(known.mean()), float(known.std())
        quantiles = np.percentile(known, [*QUANTILES.values()]).tolist()
    moments = {"mean": mean, "cv": deviation / mean if mean > 0 else np.nan}
    return counts | moments | dict(zip(QUANTILES, quantiles, strict=True))


def describe_samples(samples: Samples, *, cap: float | str | None = None) -> pa.Table:
    """A row for each variable and domain: count, missing, mean, cv and quantiles.

    Every sample has the same weight. `cv` is the standard deviation, with n as divisor, over the
    mean. `cap` is applied first, as `estimate` would apply it.

    >>> describe_samples(Samples([0, 1, 2], [1, None, 3])).select(["count", "cv"]).to_pylist()
    [{'count': 2, 'cv': 0.5}]
    """
    return pa.Table.from_pylist(statistics_of(capped_samples(samples, cap)))
