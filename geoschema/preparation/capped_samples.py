"""Whole `Samples` under a cap or a like step, to describe them or to write them out."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from geoschema.errors import OptionError
from geoschema.objects.records.diagnostic import say
from geoschema.options.preparation import Preparation
from geoschema.preparation.points import through_steps
from geoschema.preparation.variable import Variable
from geoschema.samples.drillholes.metal import balance_of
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


def metal_balance(samples: Samples, *, cap: float | str | None = None) -> pa.Table:
    """Length and metal in each domain, before and after compositing and capping.

    Parameters
    ----------
    samples : Samples
        Drillhole samples that were read with their from and to.
    cap : float or str, optional
        Adds a stage, capped as `estimate` would cap it.

    Returns
    -------
    pyarrow.Table
        A row for each `variable`, `domain` and `stage`, with the `length` that has a value, the
        `metal` as the sum of length times grade, and their ratio, the `weighted_mean`. The stages
        are "assays", "background" (after `unassayed`), "composites" and "capped".

    Raises
    ------
    OptionError
        If the samples have no lengths.

    Examples
    --------
    >>> from geoschema import read_samples
    >>> assays = {"hole": ["A", "A"], "from": [0, 1], "to": [1, 3], "cu": [6, 3]}
    >>> metal_balance(read_samples(assays, composite=3))["metal"].to_pylist()
    [12.0, 12.0]
    """
    if checked_samples(samples).intervals is None:
        raise OptionError("these samples have no lengths; read them with hole, from and to")
    capped = None if cap is None else capped_samples(samples, cap)
    return pa.Table.from_pylist(balance_of(samples, capped))
