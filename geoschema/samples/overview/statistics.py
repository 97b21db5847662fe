"""Each variable's statistics, by domain."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from geoschema.deferred import Floats, Mask
from geoschema.samples.samples import Samples

QUANTILES = {"min": 0, "p25": 25, "median": 50, "p75": 75, "p99": 99, "max": 100}


def domains_of(samples: Samples) -> Iterator[tuple[str | None, Mask]]:
    """The name and the rows of each. Samples that have no domains are one, named None."""
    if samples.domains is None:
        yield None, np.ones(len(samples), bool)
        return
    names, codes = np.unique(samples.domains, return_inverse=True)
    yield from ((name, codes == code) for code, name in enumerate(names.tolist()))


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
