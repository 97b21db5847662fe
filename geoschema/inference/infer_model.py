"""`infer`: samples in, a model out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from geoschema.errors import OptionError, warn
from geoschema.fitting.fit_model import RangeOption
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.inference.steps import inferred, split_options
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.fit import AnisotropyName
from geoschema.samples import Samples
from geoschema.text import listing


def infer(
    samples: Samples,
    *,
    value: str | None = None,
    model: str = "auto",
    anisotropy: AnisotropyName | None = None,
    rotation: Sequence[float] | Ellipsoid | None = None,
    angles: str | None = None,
    shared_rotation: bool | None = None,
    max_structures: int | None = None,
    nugget: float | str | None = None,
    min_nugget: float | None = None,
    max_nugget: float | None = None,
    sill: float | str | None = None,
    min_sill: float | None = None,
    max_sill: float | None = None,
    range: RangeOption = None,
    min_range: RangeOption = None,
    max_range: RangeOption = None,
    cap: float | str | None = None,
    transform: str | None = None,
    log_offset: float | None = None,
    spread_ties: bool = False,
    cutoff: float | None = None,
    category: float | str | None = None,
    trend: str | None = None,
    name: str | None = None,
    description: str | None = None,
    domain: str | None = None,
    tags: Mapping[str, str] | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> VariogramModel:
    """A nested, oriented model of `value`, from the samples, with no lags to choose.

    It is the simplest nest on shared axes under which the samples are likely. Skewed values are
    fitted as normal scores and turned back, so the model is always of the values as prepared.

    - `model` to `max_range`: the shapes and limits, as in `fit`. `auto` nests spherical and
      exponential structures, and `all` tries every shape that has a sill.
    - `cap` to `trend`: the preparation, as in `estimate`.
    - `name`, `description`, `domain`, `tags`: Evo's fields.
    - `threads` caps the cores used, and `progress(done, total)` is called as the work goes on.

    The cross-validation, the uncertainties and any doubts are in the result's `record.inference`.
    Give the samples their holes, so that cross-validation can leave out whole ones.

    >>> import numpy as np
    >>> line = np.arange(500.0)
    >>> noise = np.random.default_rng(0).normal(size=519)
    >>> found = infer(Samples(line, np.convolve(noise, np.ones(20), "valid")))
    >>> 15 < found.structures[-1].ellipsoid.ranges[0] < 40
    True
    """
    given: dict[str, Any] = dict(locals())
    if not isinstance(given.pop("samples"), Samples):
        raise OptionError(
            f"samples must be Samples, not {type(samples).__name__}; "
            "make them with read_samples(source, value=…) or Samples(coords, values)"
        )
    if value is None and len(samples.names) > 1:
        raise OptionError(f"choose a variable with value, from {listing(samples.names)}")
    if samples.domains is not None and len(set(samples.domains.tolist())) > 1:
        warn("the samples' domains are modelled as one; for a model of each, use samples.split()")
    return inferred(samples, *split_options(given)).model
