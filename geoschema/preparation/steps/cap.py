"""Top-cutting: the highest values are lowered to a limit."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from geoschema.errors import InputError
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.objects.records.estimate import CapRecord
from geoschema.options.preparation import Preparation
from geoschema.preparation.variable import Variable

ON_ALL_ROWS = True


def apply(variable: Variable, preparation: Preparation) -> Variable:
    """NaN stays, and counts for nothing."""
    cap, known = preparation.cap, variable.values[~np.isnan(variable.values)]
    if cap is None or not len(known):
        return variable
    limit = float(np.percentile(known, float(cap[:-1]))) if isinstance(cap, str) else cap
    if not math.isfinite(total := float(known.sum()) + limit) or abs(total) > 1e300:
        raise InputError(
            f"{variable.name} has values too large to add up; are they missing values?"
        )
    excess = known[known > limit] - limit
    # Values of both signs have no total of which to take a share, but a few grades are below zero.
    has_total = limit >= 0 and known.sum() > 0.9 * np.abs(known).sum()
    share = float(excess.sum() / known.sum()) if has_total else None
    record = CapRecord(value=variable.name, limit=limit, count=len(excess), share=share)
    said = Diagnostic.note("values.capped", str(record), limit=limit, count=len(excess))
    return replace(variable, cap=record).becoming(np.minimum(variable.values, limit), said)
