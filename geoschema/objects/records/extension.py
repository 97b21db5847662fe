"""`extensions.geoschema`: what Evo has no field for."""

from __future__ import annotations

from typing import Annotated, Literal

from geoschema.objects.frozen import Open
from geoschema.objects.json_values import WHOLE
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.objects.records.fit import FitRecord


class Extension(Open):
    """How geoschema made an object: the recipe of an estimate, or the record of a fit."""

    version: Annotated[Literal[1], WHOLE]
    estimate: EstimateRecord | None = None
    fit: FitRecord | None = None
