"""The options of an estimate, checked against each other before any sample is looked at."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, get_args

from geoschema.errors import OptionError
from geoschema.estimation.directions import (
    AnyDirection,
    Downhole,
    Omnidirectional,
    Plane,
    Surface,
    in_row_order,
)
from geoschema.estimation.estimators import ESTIMATORS, Estimator
from geoschema.estimation.lags import Lags, completed, is_spaced
from geoschema.estimation.option_checks import finite, one_of, whole
from geoschema.estimation.options.axes import Axes, axis_directions
from geoschema.geometry.distances import Distance
from geoschema.objects.evo.published import check_unit
from geoschema.objects.records.estimate import RulesName, TransformName, TrendName
from geoschema.pairs.choice import ALGORITHMS
from geoschema.pairs.sums import Progress
from geoschema.samples.transforms.cap import checked_cap

# The options that the record holds as they are, under the same names.
PREPARATION = ("cap", "transform", "log_offset", "spread_ties", "cutoff", "category", "trend")
RECORDED = ("estimator", "rules", *PREPARATION)
_EARTH_RADII = {"km": (6.3e3, 6.4e3), "m": (6.3e6, 6.4e6)}


@dataclass(frozen=True, kw_only=True)
class Recipe:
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
    transform: str | None = None
    cutoff: float | None = None
    category: float | str | None = None
    cap: float | str | None = None
    log_offset: float | None = None
    spread_ties: bool | None = None
    trend: str | None = None
    rules: str = "geoschema"
    sample: int | None = None
    seed: int | None = None
    algorithm: str = "auto"
    threads: int | None = None
    progress: Progress | None = None
    name: str | None = None
    description: str | None = None
    domain: str | None = None
    distance_unit: str | None = None
    attribute_unit: str | None = None
    tags: Mapping[str, str] | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Recipe:
        for name in options:
            one_of("option", name, [field.name for field in fields(cls)])
        return cls(**options)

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
        self._check_variables()
        self._check_preparation()
        self._check_directions()
        self._check_labels()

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

    def in_dimensions(self, dimensions: int) -> Recipe:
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
        return next(implied, self.distance_unit)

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

    def _check_variables(self) -> None:
        if self.value2 not in (None, self.value) and not self.formula.has_cross_form:
            raise OptionError(
                f"the {self.estimator} estimator has no cross form; use matheron for two variables"
            )
        if self.transform is not None:
            one_of("transform", self.transform, get_args(TransformName))
        if self.cutoff is not None:
            vars(self)["cutoff"] = finite("cutoff", self.cutoff)
        if not isinstance(self.category, str | None):
            vars(self)["category"] = finite("category", self.category)
        indicators = [name for name in ("cutoff", "category") if getattr(self, name) is not None]
        if len(indicators) == 2:
            raise OptionError("cutoff and category each make an indicator; give only one")
        if indicators and self.transform not in (None, "standardize"):
            raise OptionError(
                f"{indicators[0]} makes an indicator, which takes no {self.transform} transform"
            )

    def _check_preparation(self) -> None:
        if self.cap is not None:
            vars(self)["cap"] = checked_cap(self.cap)
            if self.category is not None:
                raise OptionError("a category has no high values to cap; leave cap out")
        if self.log_offset is not None:
            vars(self)["log_offset"] = finite("log_offset", self.log_offset)
        if self.spread_ties not in (None, True, False):
            raise OptionError(f"spread_ties must be True or False, not {self.spread_ties!r:.40}")
        vars(self)["spread_ties"] = True if self.spread_ties else None
        for name, needed in {"log_offset": "log", "spread_ties": "normal-score"}.items():
            if getattr(self, name) is not None and self.transform != needed:
                raise OptionError(f"{name} applies only with the {needed} transform")
        if self.trend is not None:
            one_of("trend", self.trend, get_args(TrendName))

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

    def _check_labels(self) -> None:
        for name in ("name", "description", "domain", "distance_unit", "attribute_unit"):
            if not isinstance(getattr(self, name), str | None):
                raise OptionError(f"{name} must be text, not {getattr(self, name)!r:.60}")
        tags = {} if self.tags is None else self.tags
        if not isinstance(tags, Mapping) or not all(
            isinstance(text, str) for text in (*tags, *tags.values())
        ):
            raise OptionError("tags must map text to text")
        if self.attribute_unit is not None:
            check_unit(self.attribute_unit)
        if self.distance_unit is None:
            return
        check_unit(self.distance_unit, length=True)
        if self.metric.name == "ellipsoidal":
            raise OptionError("ellipsoidal distance counts ranges, so it takes no distance_unit")
        if self.length_unit != self.distance_unit:
            raise OptionError(
                f"a radius of {self.metric.radius:g} gives distances in {self.length_unit}; "
                f"for {self.distance_unit}, give the radius in {self.distance_unit}"
            )
