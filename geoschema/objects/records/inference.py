"""What Evo has no field for about a model that was inferred from samples."""

from __future__ import annotations

from typing import Literal

from geoschema.objects.frozen import Open
from geoschema.objects.json_values import Count, Items, JsonObject
from geoschema.objects.records.diagnostic import Diagnostic
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.objects.records.fit import DirectionErrorRecord
from geoschema.objects.records.normal_scores import NormalScoresRecord
from geoschema.options.constraints import AnisotropyName

AxesSource = Literal["grades", "shape", "user"]


class CrossValidationRecord(Open):
    """How well a model kriges `count` samples, each from `neighbours` others.

    `holes` is the number of holes, where each was left out whole. `relative_mse` is the mean
    squared error over the samples' variance, `variance_ratio` the mean kriging variance over the
    mean squared error, and `slope` that of the actual values on their estimates.
    """

    count: Count
    neighbours: Count
    holes: Count | None = None
    mean_error: float
    mse: float
    relative_mse: float
    variance_ratio: float | None = None
    slope: float | None = None

    def __str__(self) -> str:
        way = f"each of {self.holes:,} holes" if self.holes else "each in turn"
        figures = [
            f"mean squared error {self.mse:.4g} ({self.relative_mse:.1%} of the variance)",
            f"claimed / actual {self.variance_ratio:.2f}" if self.variance_ratio else "",
            "" if self.slope is None else f"slope {self.slope:.2f}",
        ]
        return f"{self.count:,} samples, leaving out {way}: {', '.join(filter(None, figures))}"


class IntervalRecord(Open):
    """A number of the model, and the bounds that hold it nine times in ten.

    For the direction of an axis, `value` is 0 and `high` an angle in degrees. Where the samples
    set no upper bound, there is no `high`.
    """

    name: str
    value: float
    low: float
    high: float | None = None

    @property
    def is_angle(self) -> bool:
        return self.name.endswith("axis")


class AlternativeRecord(Open):
    """A nest that was fitted and not chosen, and by how much its AIC was worse."""

    model: str
    anisotropy: AnisotropyName
    aic: float


class InferenceRecord(Open):
    """How a model was inferred, and how well it does.

    `samples` says how they were read and prepared. The likelihood had `terms` terms, out of a
    possible one fewer than the samples, each with `neighbours` neighbours; `twins` samples were
    left out of it. `fitted_to` says whether it was that of the values or of their normal scores.
    `axes_from` says what oriented it: the grades, the domain's shape or the user. `scale` is 1, but
    in older files is the factor by which cross-validation changed the sill. `chance_error` is the
    relative error that these samples bring to a curve by chance. `diagnostics` has the `notes`,
    `undetermined` and `cautions` again, each with its code and figures.
    """

    model: str
    anisotropy: AnisotropyName
    fitted_to: Literal["values", "normal-scores"]
    terms: Count
    neighbours: Count
    twins: Count = 0
    scale: float = 1.0
    samples: EstimateRecord
    constraints: JsonObject | None = None
    cross_validation: CrossValidationRecord
    intervals: Items[IntervalRecord] = ()
    directions: Items[DirectionErrorRecord] = ()
    runners_up: Items[AlternativeRecord] = ()
    undetermined: Items[str] = ()
    notes: Items[str] = ()
    cautions: Items[str] = ()
    chance_error: float | None = None
    axes_from: AxesSource | None = None
    diagnostics: Items[Diagnostic] | None = None
    normal_scores: NormalScoresRecord | None = None
