"""Each sample kriged from the others."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from geoschema.errors import OptionError
from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance
from geoschema.geometry.extent import embedded
from geoschema.inference.checking.kriging import kriged
from geoschema.inference.checking.matching import match
from geoschema.inference.duplicates import duplicate_holes, first_duplicates, hole_numbers
from geoschema.inference.neighbours import Indices, in_other_holes, outside_group, shuffled, untied
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.provenance import say_differences
from geoschema.objects.records.inference import CrossValidationRecord
from geoschema.options.checks import whole
from geoschema.preparation.points import Points
from geoschema.preparation.replay import SampleSource
from geoschema.preparation.variable import TooFewSamplesError
from geoschema.samples import Samples

NEIGHBOURS, MAX_NEIGHBOURS, MAX_KRIGED = 40, 1000, 10_000


@dataclass(frozen=True, eq=False, repr=False)
class CrossValidation:
    """Samples and their kriged estimates, in the model's own space.

    The arrays `actual`, `estimated` and `variances` (the kriging variances) have an entry for each
    of the samples' `rows`. `holes` is the number of holes, or None where none was left out whole.
    """

    rows: Indices
    actual: Floats
    estimated: Floats
    variances: Floats
    neighbours: int
    holes: int | None

    @property
    def errors(self) -> Floats:
        """Each estimate less the actual value."""
        return self.estimated - self.actual

    @property
    def mse(self) -> float:
        """The mean squared error."""
        return float(np.mean(self.errors**2))

    @property
    def relative_mse(self) -> float:
        """`mse` over the variance of the values. At 1, their mean predicts them as well."""
        return _ratio(self.mse, self.actual.var())

    @property
    def variance_ratio(self) -> float:
        """The mean kriging variance over `mse`. Below 1, the model claims too little error."""
        return _ratio(self.variances.mean(), self.mse)

    @property
    def slope(self) -> float:
        """Of the actual values on the estimates. Below 1, high estimates are too high."""
        (spread, shared), _ = np.cov(self.estimated, self.actual)
        return _ratio(shared, spread)

    @property
    def record(self) -> CrossValidationRecord:
        """The figures alone, as a model and a validation report hold them."""
        figures = {name: getattr(self, name) for name in ("variance_ratio", "slope")}
        return CrossValidationRecord(
            count=len(self.rows),
            neighbours=self.neighbours,
            holes=self.holes,
            mean_error=float(self.errors.mean()),
            mse=self.mse,
            relative_mse=self.relative_mse,
            **{name: value for name, value in figures.items() if math.isfinite(value)},
        )

    def __repr__(self) -> str:
        return f"<CrossValidation of {self.record}>"


def _ratio(above: float, below: float) -> float:
    return float(above / below) if below else math.nan


@dataclass(frozen=True, eq=False)
class Trial:
    """Which points are kriged from which. No model has a say, so all are tried alike."""

    points: Points
    coords: Floats
    targets: Indices
    near: Indices
    holes: int | None

    @classmethod
    def of(
        cls,
        points: Points,
        distance: Distance | None = None,
        neighbours: int = NEIGHBOURS,
        most: int = MAX_KRIGED,
    ) -> Trial:
        coords, values = embedded(points.coords, distance or Distance()), points.values[:, 0]
        order = shuffled(values, *coords.T)
        groups, in_holes = _groups(coords[order], values[order], points.holes, order)
        if not np.ptp(coords, axis=0).any():
            raise TooFewSamplesError("the samples are all at one place, so none can be kriged")
        targets, count = np.arange(min(most, len(order))), min(neighbours, len(order) - 1)
        if not np.ptp(values[order[targets]]):
            raise TooFewSamplesError("every value is the same, so there is nothing to predict")
        search = in_other_holes if in_holes else outside_group
        near = search(untied(coords[order]), groups, targets, count)
        near, by_row = np.where(near < 0, near, order[near]), np.argsort(order[targets])
        holes = int(groups.max()) + 1 if in_holes else None
        return cls(points, coords, order[by_row], near[by_row], holes)

    def run(self, model: VariogramModel) -> CrossValidation:
        values, rows = self.points.values[:, 0], self.points.rows
        estimated, variances = kriged(model, self.coords, values, self.targets, self.near)
        chosen, count = rows[self.targets], self.near.shape[1]
        return CrossValidation(
            chosen, values[self.targets], estimated, variances, count, self.holes
        )


def _groups(
    coords: Floats, values: Floats, holes: np.ndarray | None, order: Indices
) -> tuple[Indices, bool]:
    """What is left out together, and whether that is holes. Else it is samples at one place."""
    first = first_duplicates(coords - coords[0], values)
    if holes is not None:
        codes = duplicate_holes(hole_numbers(holes[order]), first)
        if 1 < codes.max() + 1 < len(np.unique(first)):
            return codes, True
    return first, False


def cross_validate(
    model: VariogramModel,
    samples: Samples,
    *,
    value: str | None = None,
    transform: str | None = None,
    neighbours: int = NEIGHBOURS,
    max_kriged: int = MAX_KRIGED,
) -> CrossValidation:
    """Estimate each sample from the others by ordinary kriging, to see how good a model is.

    Where the samples have holes, a sample's whole hole is left out, and its `neighbours` are a few
    from each of the nearest other holes. Elsewhere they are the nearest at other places. Of more
    than `max_kriged` samples, a seeded choice of that many is kriged.

    The model says which variable and domain it is of, and how the values were prepared. `value`
    and `transform` say it for a model that does not. Samples that were read in another way than
    the model's, such as with other composites, get a warning that names the difference.

    >>> ramp = Samples([0, 1, 2, 3], [0, 1, 2, 3])
    >>> found = cross_validate(VariogramModel.create("linear"), ramp)
    >>> found.estimated.round(6).tolist(), round(found.mse, 6)
    ([1.0, 1.0, 2.0, 2.0], 0.5)
    """
    if not isinstance(model, VariogramModel):
        raise OptionError(f"cross_validate takes a VariogramModel first, not {model!r:.60}")
    if not isinstance(samples, Samples):
        raise OptionError(
            f"samples must be Samples, not {type(samples).__name__}; make them with read_samples"
        )
    sizes = whole("neighbours", neighbours, 1, MAX_NEIGHBOURS), whole("max_kriged", max_kriged, 2)
    # Numbered afresh, so that the rows of the result are places in `samples`.
    source = SampleSource(samples._with(_rows=None), {"value": value, "transform": transform})
    matched = match(model, source)
    say_differences(matched.differences, "the model", "these samples")
    found = Trial.of(matched.points, matched.options.metric, *sizes).run(matched.model)
    return replace(found, rows=matched.samples._table_rows()[found.rows])
