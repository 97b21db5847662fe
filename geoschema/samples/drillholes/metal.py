"""Length and metal, which is length times grade, for each variable and domain."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from geoschema.deferred import Floats, Integers
from geoschema.samples.samples import Samples, Texts

Totals = Mapping[tuple[str, str | None], tuple[float, float]]
"""The length that has a value, and the metal in it, by variable and domain."""


def totals(
    samples: Samples, values: Floats, lengths: Floats, labels: Texts | None, codes: Integers | None
) -> Totals:
    """`samples` names the variables. A category has a length, but no metal."""
    domains = [None] if labels is None else labels.tolist()
    codes = np.zeros(len(values), np.int64) if codes is None else codes
    found = {}
    for name, column, weights in zip(
        samples.names, values.T, np.broadcast_to(lengths, values.shape).T, strict=True
    ):
        known = ~np.isnan(column + weights)
        length = np.bincount(codes, np.where(known, weights, 0), len(domains))
        with np.errstate(over="ignore"):
            metal = np.bincount(codes, np.where(known, weights * column, 0), len(domains))
        for k in np.flatnonzero(length):
            found[name, domains[k]] = (
                float(length[k]),
                0.0 if name in samples.categories else float(metal[k]),
            )
    return found


def balance_of(samples: Samples, capped: Samples | None) -> list[dict[str, Any]]:
    """A row for each variable, domain and stage. There are none for samples without lengths."""
    if samples.intervals is None:
        return []
    lengths = np.diff(samples.intervals) if samples._assayed is None else samples._assayed
    labels, codes = (
        (None, None) if samples.domains is None else np.unique(samples.domains, return_inverse=True)
    )
    now = (
        "composites"
        if samples._assayed is not None
        else "background"
        if samples._earlier
        else "assays"
    )
    stages = {**samples._earlier, now: totals(samples, samples.values, lengths, labels, codes)}
    if capped is not None:
        stages["capped"] = totals(samples, capped.values, lengths, labels, codes)
    rows = []
    for name, domain in stages.get("background", stages["assays"]):
        if name in samples.categories or samples.domain not in (None, domain):
            continue
        for stage, found in stages.items():
            length, metal = found.get((name, domain), (0.0, 0.0))
            figures = {
                "length": length,
                "metal": metal,
                "weighted_mean": metal / length if length else np.nan,
            }
            rows.append({"variable": name, "domain": domain, "stage": stage, **figures})
    return rows
