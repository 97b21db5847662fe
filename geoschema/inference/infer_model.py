"""`infer`: samples in, a model out; or one for each domain and variable."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Unpack

from geoschema.errors import InputError, OptionError, warn
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.variograms import by_domain
from geoschema.fitting.options import FitOptions
from geoschema.inference.steps import Inferred, fit_options, inferred
from geoschema.objects.model.variogram import VariogramModel
from geoschema.options.constraints import ConstraintKeywords
from geoschema.options.definition import spelt_out
from geoschema.options.labels import LabelKeywords
from geoschema.options.preparation import Preparation, PreparationKeywords
from geoschema.preparation.variable import TooFewSamplesError
from geoschema.samples import Samples
from geoschema.samples.samples import checked_samples
from geoschema.text import listing


class InferKeywords(ConstraintKeywords, PreparationKeywords, LabelKeywords, total=False):
    """Those that `infer` shares with `fit` and `estimate`."""


@spelt_out(InferKeywords, Preparation)
def infer(
    samples: Samples,
    *,
    value: str | None = None,
    model: str = "auto",
    angles: str | None = None,
    plane_dip: Sequence[float] | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[InferKeywords],
) -> VariogramModel:
    """A nested, oriented model of `value`, from the samples, with no lags to choose.

    It is the simplest nest on shared axes under which the samples are likely. Skewed values are
    fitted as normal scores and turned back, so the model is always of the values as prepared.

    - `model`, `angles`, and `anisotropy` to `max_range`: the shapes and limits, as in `fit`. `auto`
      nests spherical and exponential structures, and tries smooth ones where there is no nugget.
      `all` tries every shape that has a sill.
    - `plane_dip`: (dip direction, dip) in degrees. It fixes the plane of the two long axes, and
      leaves the plunge within it to be found.
    - `cap` to `trend`: the preparation, as in `estimate`.
    - `name` to `tags`: Evo's fields. A model has none for units, so `distance_unit` and
      `attribute_unit` are only checked; the command writes them to the model's variograms.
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
    samples = checked_samples(samples)
    if value is None and len(samples.names) > 1:
        raise OptionError(f"choose a variable with value, from {listing(samples.names)}")
    if samples.domains is not None and len(set(samples.domains.tolist())) > 1:
        warn("the samples' domains are modelled as one; for a model of each, use samples.split()")
    wanted = fit_options({**options, "model": model, "angles": angles, "plane_dip": plane_dip})
    own = {"value": value, "threads": threads, "progress": progress}
    return inferred(samples, EstimateOptions.of({**options, **own}), wanted).model


def infer_batch(
    samples: Samples, estimating: EstimateOptions, options: FitOptions
) -> list[tuple[str, Inferred]]:
    """Each result with a label that tells it from the others; "" where one was asked for."""
    parts = {"": samples} if samples.domains is None else by_domain(samples, estimating)
    found = []
    for domain, part in parts.items():
        for value in samples.names:
            words = [*filter(None, [domain, value if len(samples.names) > 1 else ""])]
            try:
                one = inferred(part, replace(estimating.for_part(*words), value=value), options)
            except TooFewSamplesError as error:
                if not words:
                    raise
                warn(f"{error}; it is left out")
            else:
                found.append(("-".join(words), one))
    if not found:
        raise InputError("no domain or variable has enough samples for a model")
    return found
