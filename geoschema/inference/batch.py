"""Every model that one call asks for: of each domain, and of each variable."""

from __future__ import annotations

from dataclasses import replace

from geoschema.errors import InputError, warn
from geoschema.estimation.batch import by_domain
from geoschema.estimation.options import EstimateOptions
from geoschema.fitting.options import FitOptions
from geoschema.inference.steps import Inferred, inferred
from geoschema.preparation.variable import TooFewSamplesError
from geoschema.samples import Samples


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
