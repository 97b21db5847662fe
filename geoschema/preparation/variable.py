"""One variable on its way through the steps."""

from __future__ import annotations

from dataclasses import dataclass, replace

from geoschema.errors import InputError
from geoschema.geometry.axes import Floats
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.objects.records.estimate import CapRecord
from geoschema.samples import Samples


class TooFewSamplesError(InputError):
    """Samples with nothing to pair. Among several domains, only that one fails."""


@dataclass(frozen=True, eq=False)
class Variable:
    """`values` and `coords` have an entry for each row that the step sees."""

    samples: Samples
    name: str
    values: Floats
    coords: Floats
    rounds_codes: bool = False
    """Whether a numeric category is compared as gamv does it."""
    cap: CapRecord | None = None
    diagnostics: tuple[Diagnostic, ...] = ()

    def becoming(self, values: Floats, *said: Diagnostic | None) -> Variable:
        return replace(self, values=values, diagnostics=(*self.diagnostics, *filter(None, said)))


def place_of(samples: Samples, names: tuple[str, ...] = ()) -> str:
    """What begins a message about these samples, or about some of their several variables."""
    file = samples.source.name if samples.source else None
    parts = [file, samples.domain and f"domain {samples.domain}"]
    parts += [" × ".join(names)] if len(samples.names) > 1 else []
    return f"{place}: " if (place := ", ".join(filter(None, parts))) else ""
