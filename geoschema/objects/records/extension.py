"""`extensions.geoschema`: what Evo has no field for."""

from __future__ import annotations

from typing import Annotated, Literal

from geoschema.objects.frozen import Open
from geoschema.objects.json_values import WHOLE
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.objects.records.fit import FitRecord
from geoschema.objects.records.inference import InferenceRecord


class Extension(Open):
    """How geoschema made an object: the record of an estimate, a fit or an inference."""

    version: Annotated[Literal[1], WHOLE]
    estimate: EstimateRecord | None = None
    fit: FitRecord | None = None
    inference: InferenceRecord | None = None
