"""`estimate`, and every variogram that one call asks for: of each pair of variables and domain."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any, Unpack

import numpy as np

from geoschema.errors import InputError, OptionError, warn
from geoschema.estimation.cautions import check_coordinates, check_count
from geoschema.estimation.in_memory import curves_for, estimate_locally, estimate_together
from geoschema.estimation.options import EstimateKeywords, EstimateOptions
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.options.checks import one_of
from geoschema.options.definition import spelt_out
from geoschema.options.preparation import Preparation
from geoschema.pairs.costs import one_among
from geoschema.preparation.points import Points, find_variable
from geoschema.preparation.variable import TooFewSamplesError, place_of
from geoschema.samples import Samples
from geoschema.samples.samples import checked_samples

MAX_DOMAINS = 1_000


@spelt_out(EstimateKeywords, EstimateOptions, Preparation)
def estimate(
    samples: Samples | str | os.PathLike[str],
    *,
    value: str | None = None,
    value2: str | None = None,
    scheduler: Any = None,
    reading: Mapping[str, Any] | None = None,
    **keywords: Unpack[EstimateKeywords],
) -> ExperimentalVariogram:
    """The experimental variogram of `value`, or its cross-variogram with `value2`.

    Each unordered pair counts once in each direction and lag that it fits. Rows that lack a
    value are dropped, and coincident samples make no pair.

    Parameters
    ----------
    samples : Samples, or with `scheduler` the path of a Parquet dataset
    value, value2 : str, optional
        Names of variables. One that stands alone needs no naming.
    directions : optional
        Any of `Omnidirectional` (the default), `Direction`, `Plane` and `Downhole`, or one
        `Surface`.
    axes : VariogramModel, Ellipsoid or three angles, optional
        Adds a direction along each axis. The angles are (dip azimuth, dip, pitch) in degrees,
        unless `angles` names another convention than "evo".
    nlags, maxlag, lag, lag_tolerance, edges : optional
        As in `Lags`, for the directions that have none of their own.
    estimator : str
        matheron, cressie, madogram, covariance, correlogram, pairwise-relative or
        general-relative.
    distance : str, Distance, or a function of two points
    cap : float or str, optional
        First lowers the values to this one, or to a percentile of them such as "99.5%".
    cutoff, category : optional
        Make the indicator of value ≥ cutoff, or of value = category.
    transform : {"log", "normal-score", "standardize"}, optional
    log_offset : float, optional
        Is added to each value before its logarithm is taken.
    spread_ties : bool
        Gives equal values normal scores of their own, in the order of their neighbours' mean.
    trend : {"linear", "quadratic"}, optional
        Pairs the residuals from that surface, after any transform.
    rules : {"geoschema", "gslib"}
        "gslib" for gamv's window, closed lags and order of head and tail.
    sample, seed : int, optional
        Use only that many rows, drawn at random.
    algorithm : {"auto", "full", "ball", "fft"}
        All give the same counts.
    threads : int, optional
        The most cores to use.
    progress : callable, optional
        `progress(done, total)` is called as the work goes on.
    scheduler : str or distributed.Client, optional
        A Dask scheduler. `reading` then holds keywords of `read_samples`.
    name, description, domain, distance_unit, attribute_unit, tags : optional
        Evo's fields.

    Returns
    -------
    ExperimentalVariogram

    Examples
    --------
    >>> ramp = Samples(range(100), range(100))
    >>> found = estimate(ramp, edges=[0.5, 1.5, 2.5])
    >>> found.directions[0].value.tolist(), found.directions[0].num_pairs.tolist()
    ([0.5, 2.0], [99, 98])
    """
    options = EstimateOptions.of({**keywords, "value": value, "value2": value2})
    if scheduler is not None:
        from geoschema.estimation.cluster import estimate_on_cluster

        return estimate_on_cluster(samples, options, scheduler, reading or {})
    if reading is not None:
        raise OptionError("reading applies only with a scheduler; give it to read_samples instead")
    samples = checked_samples(samples)
    return estimate_locally(samples, options.in_dimensions(samples.coords.shape[1]))


def estimate_all(
    samples: Samples, *, values: Sequence[str] | None = None, **options: Unpack[EstimateKeywords]
) -> dict[tuple[str, str], ExperimentalVariogram]:
    """Every direct and cross variogram of `values`, by default of all the variables.

    All share the same lags, and each uses the rows that have its variables.

    Parameters
    ----------
    samples : Samples
    values : list of str, optional
    **options
        Those of `estimate`.

    Returns
    -------
    dict
        The keys are pairs of names in the order given: (a, a), (a, b), (b, b).
    """
    listed = isinstance(values, Iterable | None) and not isinstance(values, str)
    if {"value", "value2"} & options.keys() or not listed:
        raise OptionError("estimate_all takes its variables as a list: values=['cu', 'au']")
    for name in options:
        one_of("option", name, EstimateKeywords.__annotations__)
    return estimate_each(checked_samples(samples), values, EstimateOptions.of(options))


def estimate_each(
    samples: Samples, values: Sequence[str] | None, options: EstimateOptions
) -> dict[tuple[str, str], ExperimentalVariogram]:
    options = options.in_dimensions(samples.coords.shape[1])
    asked = [] if values is None else list(values)
    names = list(dict.fromkeys(find_variable(samples, name) for name in asked or samples.names))
    each = {
        (first, second): replace(options, value=first, value2=second)
        for first, second in combinations_with_replacement(names, 2)
    }
    columns = samples.values[:, [samples.names.index(name) for name in names]]
    rows, place = ~np.isnan(columns).all(axis=1), place_of(samples)
    check_coordinates(samples, options, place)
    check_count(int(rows.sum()), samples.dropped, place)
    union = Points.of(samples, np.flatnonzero(rows), columns[rows], samples.dropped)
    curves = curves_for(union, options, place)
    if len(each) > 1:
        each = {pair: one.for_part(" × ".join(dict.fromkeys(pair))) for pair, one in each.items()}
    return dict(zip(each, estimate_together(samples, list(each.values()), curves), strict=True))


def estimate_batch(
    samples: Samples, options: EstimateOptions, *, cross: bool
) -> list[tuple[str, ExperimentalVariogram]]:
    """Each variogram with a label that tells it from the others; "" where one was asked for.

    With `cross`, the samples' first variable is crossed with their last. Otherwise several
    variables give all their direct and cross variograms.
    """
    if samples.domains is None:
        return _of_variables(samples, options, cross)
    found, parts = [], by_domain(samples, options)
    all_pairs = sum(len(part) ** 2 for part in parts.values())
    for domain, part in parts.items():
        try:
            with one_among(min(len(parts), all_pairs / max(len(part), 1) ** 2)):
                variograms = _of_variables(part, options.for_part(domain), cross)
        except TooFewSamplesError as error:
            warn(f"{error}; that domain is left out")
            continue
        found += [(f"{domain}-{label}" if label else domain, one) for label, one in variograms]
    if not found:
        raise InputError("no domain has enough samples; check the column given to --by")
    return found


def by_domain(samples: Samples, options: EstimateOptions) -> dict[str, Samples]:
    if options.labels.domain is not None:
        raise OptionError("--by names each object's domain; leave --domain out")
    if samples.domains is not None and (count := len({*samples.domains.tolist()})) > MAX_DOMAINS:
        raise InputError(f"--by finds {count:,} domains, and the limit is {MAX_DOMAINS:,}")
    return samples.split()


def _of_variables(
    samples: Samples, options: EstimateOptions, cross: bool
) -> list[tuple[str, ExperimentalVariogram]]:
    if cross or len(samples.names) == 1:
        both = replace(options, value=samples.names[0], value2=samples.names[-1])
        return [("", estimate_locally(samples, both))]
    each = estimate_each(samples, None, options)
    return [("-".join(dict.fromkeys(pair)), one) for pair, one in each.items()]
