"""What Evo has no field for about a fit: `extensions.geoschema.fit`."""

from __future__ import annotations

from typing import Literal

from geoschema.objects.frozen import Open
from geoschema.objects.json_values import Count, Items, JsonObject
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.objects.records.estimate import DistanceRecord, EstimateRecord
from geoschema.objects.records.normal_scores import NormalScoresRecord
from geoschema.options.constraints import AnisotropyName
from geoschema.options.preparation import TransformName, TrendName

WeightsName = Literal["pairs-over-h2", "pairs", "equal", "cressie", "function"]


class CandidateRecord(Open):
    """A model that was fitted and not chosen."""

    model: str
    error: float
    parameters: Count


class DirectionErrorRecord(Open):
    """How far a model is from one direction: √(Σ pairs × misfit² / Σ pairs × experimental²)."""

    row: Count
    label: str
    lags: Count
    relative_error: float


class FitRecord(Open):
    """How a model was fitted, and how well.

    `error` is Σ weight × (experimental − model)², in the units of the lags and values.
    `relative_error` is the root of its ratio to Σ weight × experimental².
    `model` is the nest that was asked for, and `constraints` the options that fixed or bounded it.
    `notes` say what the guards did, and `cautions` what still deserves doubt. `diagnostics` has
    those and the `undetermined` again, each with its code and figures.
    A model with a `trend` is of the residuals from it. `samples` is the estimate's own record,
    less its sums, with which the samples can be read and prepared again. For several variables it
    is what their records share.
    """

    model: str
    weights: WeightsName
    anisotropy: AnisotropyName
    error: float
    relative_error: float
    lags: Count
    parameters: Count
    rows: Items[Count] | None = None
    measure: str | None = None
    transform: TransformName | None = None
    cutoff: float | None = None
    category: float | str | None = None
    distance: DistanceRecord | None = None
    constraints: JsonObject | None = None
    runners_up: Items[CandidateRecord] = ()
    undetermined: Items[str] = ()
    cautions: Items[str] = ()
    directions: Items[DirectionErrorRecord] | None = None
    notes: Items[str] | None = None
    min_pairs: Count | None = None
    maxlag: float | None = None
    guards: bool | None = None
    cap: float | str | None = None
    log_offset: float | None = None
    trend: TrendName | None = None
    samples: EstimateRecord | None = None
    diagnostics: Items[Diagnostic] | None = None
    normal_scores: NormalScoresRecord | None = None
