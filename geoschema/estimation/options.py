"""The options of an estimate, checked against each other before any sample is looked at."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np

from geoschema.errors import OptionError
from geoschema.estimation.directions import (
    AnyDirection,
    Direction,
    Downhole,
    Omnidirectional,
    Plane,
    Surface,
    in_row_order,
)
from geoschema.estimation.estimators import ESTIMATORS, Estimator
from geoschema.estimation.lags import Lags, completed, is_spaced
from geoschema.geometry.axes import direction_angles
from geoschema.geometry.distances import Distance
from geoschema.geometry.ellipsoid import Ellipsoid
from geoschema.objects.evo.published import check_unit
from geoschema.objects.model.composition import leading_ellipsoid
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.estimate import RulesName
from geoschema.options.checks import finite_array, one_of, whole
from geoschema.options.labels import LabelKeywords, Labels
from geoschema.options.preparation import Preparation, PreparationKeywords
from geoschema.pairs.choice import ALGORITHMS
from geoschema.pairs.sums import Progress
from geoschema.preparation.points import Points, prepare, variable_names
from geoschema.samples import Samples

_EARTH_RADII = {"km": (6.3e3, 6.4e3), "m": (6.3e6, 6.4e6)}
_ROBUST = ("cressie", "madogram", "pairwise-relative")
Axes = Sequence[float] | Ellipsoid | VariogramModel


class EstimateKeywords(PreparationKeywords, LabelKeywords, total=False):
    """Those that `estimate` shares with `estimate_all`."""

    directions: AnyDirection | Sequence[AnyDirection] | None
    axes: Axes | None
    angles: str | None
    nlags: int | None
    maxlag: float | str | None
    lag: float | None
    lag_tolerance: float | None
    edges: Sequence[float] | None
    estimator: str
    distance: str | Distance | Callable[..., Any]
    rules: str
    sample: int | None
    seed: int | None
    algorithm: str
    threads: int | None
    progress: Callable[[int, int], None] | None


@dataclass(frozen=True, kw_only=True)
class EstimateOptions:
    """The keywords of `estimate`, which documents them."""

    value: str | None = None
    value2: str | None = None
    directions: AnyDirection | Sequence[AnyDirection] | None = None
    axes: Axes | None = None
    angles: str | None = None
    nlags: int | None = None
    maxlag: float | str | None = None
    lag: float | None = None
    lag_tolerance: float | None = None
    edges: Sequence[float] | None = None
    estimator: str = "matheron"
    distance: str | Distance | Callable[..., Any] = "euclidean"
    rules: str = "geoschema"
    sample: int | None = None
    seed: int | None = None
    algorithm: str = "auto"
    threads: int | None = None
    progress: Progress | None = None
    preparation: Preparation = field(default_factory=Preparation)
    labels: Labels = field(default_factory=Labels)

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> EstimateOptions:
        """From those of the keywords that are `estimate`'s."""
        own = {one.name: keywords[one.name] for one in fields(cls) if one.name in keywords}
        return cls(**own, preparation=Preparation.of(keywords), labels=Labels.of(keywords))

    def __post_init__(self) -> None:
        one_of("estimator", self.estimator, ESTIMATORS)
        one_of("rules", self.rules, get_args(RulesName))
        one_of("algorithm", self.algorithm, ALGORITHMS)
        for name, least in {"sample": 2, "seed": 0, "threads": 1}.items():
            if getattr(self, name) is not None:
                vars(self)[name] = whole(name, getattr(self, name), least)
        if self.seed is not None and self.sample is None:
            raise OptionError("seed only chooses the rows of a sample; give sample too")
        if self.progress is not None and not callable(self.progress):
            raise OptionError(
                f"progress must be a function (done, total), not {self.progress!r:.40}"
            )
        if self.value2 not in (None, self.value) and not self.formula.has_cross_form:
            raise OptionError(
                f"the {self.estimator} estimator has no cross form; use matheron for two variables"
            )
        self.preparation.checked()
        self._check_directions()
        self._check_units()

    @cached_property
    def formula(self) -> Estimator:
        return ESTIMATORS[self.estimator]

    @cached_property
    def metric(self) -> Distance:
        if isinstance(self.distance, str):
            return Distance(self.distance)  # type: ignore[arg-type]
        given = self.distance
        return given if isinstance(given, Distance) else Distance.custom(given)

    @cached_property
    def asked(self) -> tuple[AnyDirection, ...]:
        if self.axes is None and self.angles is not None:
            raise OptionError("angles names the convention of axes; give axes too")
        along_axes = [] if self.axes is None else axis_directions(self.axes, self.angles)
        return in_row_order(self.directions, along_axes)

    def in_dimensions(self, dimensions: int) -> EstimateOptions:
        """Without the vertical one of its `axes`, if the samples have no z."""
        if self.axes is None or dimensions == 3:
            return self
        level = [one for one in axis_directions(self.axes, self.angles) if one.dip != -90]
        return replace(
            self, directions=in_row_order(self.directions, level), axes=None, angles=None
        )

    @cached_property
    def lags(self) -> Lags:
        names = ("nlags", "maxlag", "lag", "lag_tolerance", "edges")
        return Lags(**{name: getattr(self, name) for name in names})

    @property
    def surface(self) -> Surface | None:
        return self.asked[0] if isinstance(self.asked[0], Surface) else None

    @property
    def length_unit(self) -> str | None:
        """The unit asked for, or the one that the radius of the Earth is given in."""
        radius = self.metric.radius or 0
        implied = (unit for unit, (low, high) in _EARTH_RADII.items() if low < radius < high)
        return next(implied, self.labels.distance_unit)

    def lags_of(self, direction: AnyDirection) -> Lags:
        """Its own lags, completed by the call's. Beside others, downhole takes only their count."""
        return completed(direction.lags or Lags(), self._offered_to(direction))

    def _offered_to(self, direction: AnyDirection) -> Lags:
        only_downhole = all(isinstance(other, Downhole) for other in self.asked)
        apart = isinstance(direction, Downhole) and not only_downhole
        return Lags(nlags=self.lags.nlags) if apart else self.lags

    @property
    def spacing_is_unused(self) -> bool:
        """Whether the call sets a spacing of lags that no direction takes."""
        return is_spaced(self.lags) and not any(
            is_spaced(self._offered_to(direction)) and not is_spaced(direction.lags or Lags())
            for direction in self.asked
        )

    def asks_for(self, kind: type[AnyDirection]) -> bool:
        return any(isinstance(direction, kind) for direction in self.asked)

    def variables_in(self, samples: Samples) -> tuple[str, ...]:
        return variable_names(samples, self.value, self.value2)

    def points_of(self, samples: Samples, names: tuple[str, ...]) -> Points:
        return prepare(
            samples,
            names,
            self.preparation,
            sample=self.sample,
            seed=self.seed,
            rounds_codes=self.rules == "gslib",
            robust=self.estimator in _ROBUST,
        )

    def for_part(self, *words: str) -> EstimateOptions:
        """For one of several objects, whose name, if one was given, gains these words."""
        name = self.labels.name and ", ".join([self.labels.name, *words])
        return replace(self, labels=replace(self.labels, name=name))

    def _check_directions(self) -> None:
        for direction in self.asked:
            self.lags_of(direction)
            kind = type(direction).__name__.lower()
            if self.metric.name == "haversine" and not isinstance(direction, Omnidirectional):
                raise OptionError(
                    f"haversine distance is omnidirectional only, so it takes no {kind}; "
                    "use --project auto in its place"
                )
            if self.rules == "gslib" and isinstance(direction, Plane | Surface):
                raise OptionError(f"GSLIB's rules have no {kind}; leave rules out")
        if self.algorithm == "fft" and self.asks_for(Downhole):
            raise OptionError("the fft algorithm has no downhole direction; use auto")

    def _check_units(self) -> None:
        if self.labels.attribute_unit is not None:
            check_unit(self.labels.attribute_unit)
        if (unit := self.labels.distance_unit) is None:
            return
        check_unit(unit, length=True)
        if self.metric.name == "ellipsoidal":
            raise OptionError("ellipsoidal distance counts ranges, so it takes no distance_unit")
        if self.length_unit != unit:
            raise OptionError(
                f"a radius of {self.metric.radius:g} gives distances in {self.length_unit}; "
                f"for {unit}, give the radius in {unit}"
            )


def axis_directions(axes: Axes, angles: str | None) -> list[Direction]:
    """The major, semi-major and minor axis, each by its end that points down."""
    directions = []
    for axis in _ellipsoid(axes, angles).axes:
        # Rounded, so that an axis that is level or upright but for rounding is exactly so.
        east, north, up = np.where(np.abs(axis) < 1e-12, 0, axis).tolist()
        sign = 1 if (-up, east, north) > (0, 0, 0) else -1
        azimuth, dip = direction_angles([sign * east, sign * north, sign * up])
        directions.append(Direction(azimuth=round(azimuth, 10), dip=round(dip, 10)))
    return directions


def _ellipsoid(axes: Axes, angles: str | None) -> Ellipsoid:
    if not isinstance(axes, Ellipsoid | VariogramModel):
        rotation = finite_array("axes", axes).ravel().tolist()
        return Ellipsoid.from_rotation((1, 1, 1), rotation, angles=angles)
    if angles is not None:
        raise OptionError("angles applies only to axes that are given as numbers; leave it out")
    if isinstance(axes, Ellipsoid):
        return axes
    if not axes.structures:
        raise OptionError("the model is a pure nugget, so it has no axes")
    return leading_ellipsoid(axes)
