"""`estimate` and `estimate_all`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from geoschema.errors import OptionError
from geoschema.estimation.cautions import check_coordinates, check_count
from geoschema.estimation.directions import AnyDirection
from geoschema.estimation.in_memory import curves_for, estimate_locally, estimate_together
from geoschema.estimation.options import Recipe
from geoschema.estimation.options.axes import Axes
from geoschema.estimation.prepared.variables import Points, find_variable, place_of
from geoschema.geometry.distances import Distance
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.samples import Samples


def estimate(
    samples: Samples | str | os.PathLike[str],
    *,
    value: str | None = None,
    value2: str | None = None,
    directions: AnyDirection | Sequence[AnyDirection] | None = None,
    axes: Axes | None = None,
    angles: str | None = None,
    nlags: int | None = None,
    maxlag: float | str | None = None,
    lag: float | None = None,
    lag_tolerance: float | None = None,
    edges: Sequence[float] | None = None,
    estimator: str = "matheron",
    distance: str | Distance | Callable[..., Any] = "euclidean",
    transform: str | None = None,
    cutoff: float | None = None,
    category: float | str | None = None,
    cap: float | str | None = None,
    log_offset: float | None = None,
    spread_ties: bool = False,
    trend: str | None = None,
    rules: str = "geoschema",
    sample: int | None = None,
    seed: int | None = None,
    algorithm: str = "auto",
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    scheduler: Any = None,
    reading: Mapping[str, Any] | None = None,
    name: str | None = None,
    description: str | None = None,
    domain: str | None = None,
    distance_unit: str | None = None,
    attribute_unit: str | None = None,
    tags: Mapping[str, str] | None = None,
) -> ExperimentalVariogram:
    """The experimental variogram of `value`, or its cross-variogram with `value2`.

    Each unordered pair counts once in each direction and lag that it fits. Rows that lack a
    value are dropped, and coincident samples make no pair.

    - `directions`: any of `Omnidirectional` (the default), `Direction`, `Plane` and `Downhole`,
      or one `Surface`.
    - `axes`: adds a direction along each axis of a model, an `Ellipsoid` or a rotation. A rotation
      is (dip azimuth, dip, pitch), unless `angles` names another convention than "evo".
    - `nlags`, `maxlag`, `lag`, `lag_tolerance`, `edges`: as in `Lags`, for the directions that
      have none of their own.
    - `estimator`: matheron, cressie, madogram, covariance, correlogram, pairwise-relative or
      general-relative.
    - `distance`: a name, a `Distance`, or a function of two points.
    - `transform`: log, normal-score or standardize. `cutoff` makes the indicator of
      value ≥ cutoff, and `category` that of value = category.
    - `cap`: first lowers the values to this one, or to a percentile of them such as "99.5%".
    - `log_offset`: is added to each value before its logarithm is taken. `spread_ties` gives equal
      values normal scores of their own, in the order of their neighbours' mean.
    - `trend`: linear or quadratic. Pairs the residuals from that surface, after any transform.
    - `rules`: "gslib" for gamv's window, closed lags and order of head and tail.
    - `sample`, `seed`: use only that many rows, drawn at random.
    - `algorithm`: auto, full, ball or fft. All give the same counts. `threads` caps the cores
      used, and `progress(done, total)` is called as the work goes on.
    - `scheduler`: the address of a Dask scheduler, or a `distributed.Client`. `samples` is then
      the path of a Parquet dataset, and `reading` holds keywords of `read_samples`.
    - `name`, `description`, `domain`, `distance_unit`, `attribute_unit`, `tags`: Evo's fields.

    >>> ramp = Samples(range(100), range(100))
    >>> found = estimate(ramp, edges=[0.5, 1.5, 2.5])
    >>> found.directions[0].value.tolist(), found.directions[0].num_pairs.tolist()
    ([0.5, 2.0], [99, 98])
    """
    options = dict(locals())
    del options["samples"], options["scheduler"], options["reading"]
    recipe = Recipe(**options)
    if scheduler is not None:
        from geoschema.estimation.cluster import estimate_on_cluster

        return estimate_on_cluster(samples, recipe, scheduler, reading or {})
    if reading is not None:
        raise OptionError("reading applies only with a scheduler; give it to read_samples instead")
    samples = _in_memory(samples)
    return estimate_locally(samples, recipe.in_dimensions(samples.coords.shape[1]))


def estimate_all(
    samples: Samples, *, values: Sequence[str] | None = None, **options: Any
) -> dict[tuple[str, str], ExperimentalVariogram]:
    """Every direct and cross variogram of `values`, by default of all the variables.

    The keys are pairs of names in the order given: (a, a), (a, b), (b, b). All share the same
    lags, and each uses the rows that have its variables. `options` are those of `estimate`.
    """
    listed = isinstance(values, Iterable | None) and not isinstance(values, str)
    if {"value", "value2"} & options.keys() or not listed:
        raise OptionError("estimate_all takes its variables as a list: values=['cu', 'au']")
    return estimate_each(_in_memory(samples), values, Recipe.of(options))


def estimate_each(
    samples: Samples, values: Sequence[str] | None, recipe: Recipe
) -> dict[tuple[str, str], ExperimentalVariogram]:
    recipe = recipe.in_dimensions(samples.coords.shape[1])
    asked = [] if values is None else list(values)
    names = list(dict.fromkeys(find_variable(samples, name) for name in asked or samples.names))
    recipes = {
        (first, second): replace(recipe, value=first, value2=second)
        for first, second in combinations_with_replacement(names, 2)
    }
    columns = samples.values[:, [samples.names.index(name) for name in names]]
    rows, place = ~np.isnan(columns).all(axis=1), place_of(samples)
    check_coordinates(samples, recipe, place)
    check_count(int(rows.sum()), samples.dropped, place)
    union = Points.of(samples, np.flatnonzero(rows), columns[rows], samples.dropped)
    curves = curves_for(union, recipe, place)
    for pair, chosen in recipes.items():
        if recipe.name and len(recipes) > 1:
            name = f"{recipe.name}, {' × '.join(dict.fromkeys(pair))}"
            recipes[pair] = replace(chosen, name=name)
    return dict(
        zip(recipes, estimate_together(samples, list(recipes.values()), curves), strict=True)
    )


def _in_memory(samples: object) -> Samples:
    if not isinstance(samples, Samples):
        raise OptionError(
            f"samples must be Samples, not {type(samples).__name__}; "
            "make them with read_samples(source, value=…) or Samples(coords, values)"
        )
    return samples
