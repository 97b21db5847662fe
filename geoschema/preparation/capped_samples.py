"""Whole `Samples` under a cap or a like step, to describe them or to write them out."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from geoschema.objects.records.diagnostic import say
from geoschema.options.preparation import Preparation
from geoschema.preparation.points import through_steps
from geoschema.preparation.variable import Variable
from geoschema.samples.overview import domains_of, statistics_of
from geoschema.samples.samples import Samples, checked_samples


def adjusted_samples(samples: Samples, preparation: Preparation) -> Samples:
    """After `Preparation.adjustments`, as in `estimate`: each variable of each domain by itself."""
    if not preparation.given:
        return samples
    values = samples.values.copy()
    for domain, rows in domains_of(samples):
        for name, column in zip(samples.names, values.T, strict=True):
            if name in samples.categories:
                continue
            used = rows & ~np.isnan(column)
            variable = Variable(samples, name, column[used], samples.coords[used])
            for on_all_rows in (True, False):
                variable = through_steps(variable, preparation, on_all_rows=on_all_rows)
            column[used] = variable.values
            say(variable.diagnostics, f"domain {domain}: " if domain else "")
    return samples._with(values=values)


def capped_samples(samples: Samples, cap: float | str | None) -> Samples:
    return adjusted_samples(checked_samples(samples), Preparation.of({"cap": cap}))


def describe_samples(samples: Samples, *, cap: float | str | None = None) -> pa.Table:
    """A row for each variable and domain: count, missing, mean, cv and quantiles.

    Parameters
    ----------
    samples : Samples
        Every sample has the same weight.
    cap : float or str, optional
        Is applied first, as `estimate` would apply it.

    Returns
    -------
    pyarrow.Table
        `cv` is the standard deviation, with n as divisor, over the mean.

    Examples
    --------
    >>> describe_samples(Samples([0, 1, 2], [1, None, 3])).select(["count", "cv"]).to_pylist()
    [{'count': 2, 'cv': 0.5}]
    """
    return pa.Table.from_pylist(statistics_of(capped_samples(samples, cap)))
