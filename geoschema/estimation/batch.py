"""Every variogram that one call asks for: of each domain, and of each pair of variables."""

from __future__ import annotations

from dataclasses import replace

from geoschema.errors import InputError, OptionError, warn
from geoschema.estimation.in_memory import estimate_locally
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.variograms import estimate_each
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.pairs.costs import one_among
from geoschema.preparation.variable import TooFewSamplesError
from geoschema.samples import Samples

MAX_DOMAINS = 1_000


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
