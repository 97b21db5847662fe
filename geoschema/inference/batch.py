"""Every model that one call asks for: of each domain, and of each variable."""

from __future__ import annotations

from dataclasses import replace

from geoschema.errors import InputError, OptionError, warn
from geoschema.estimation.batch import MAX_DOMAINS
from geoschema.estimation.options import Recipe
from geoschema.estimation.prepared.variables import TooFewSamplesError
from geoschema.fitting.options import FitOptions
from geoschema.inference.steps import Inferred, inferred
from geoschema.samples import Samples


def infer_batch(
    samples: Samples, recipe: Recipe, options: FitOptions
) -> list[tuple[str, Inferred]]:
    """Each result with a label that tells it from the others; "" where one was asked for."""
    parts = {"": samples}
    if samples.domains is not None:
        if recipe.domain is not None:
            raise OptionError("--by names each object's domain; leave --domain out")
        if (count := len(set(samples.domains.tolist()))) > MAX_DOMAINS:
            raise InputError(f"--by finds {count:,} domains, and the limit is {MAX_DOMAINS:,}")
        parts = samples.split()
    found = []
    for domain, part in parts.items():
        for value in samples.names:
            words = [word for word in (domain, value * (len(samples.names) > 1)) if word]
            name = recipe.name and ", ".join([recipe.name, *words])
            try:
                one = inferred(part, replace(recipe, value=value, name=name), options)
            except TooFewSamplesError as error:
                if not words:
                    raise
                warn(f"{error}; it is left out")
            else:
                found.append(("-".join(words), one))
    if not found:
        raise InputError("no domain or variable has enough samples for a model")
    return found
