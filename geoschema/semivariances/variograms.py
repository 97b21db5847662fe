"""The experimental variograms of one fit: what each measures, and of which variables."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

from geoschema.errors import FitError, OptionError, note, warn
from geoschema.geometry.axes import Floats
from geoschema.geometry.distances import Distance, order_of
from geoschema.objects.experimental.curve import DirectionCurve
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.provenance import STEPS, Difference, Provenance, say_differences
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.text import flattened

Experimental = (
    ExperimentalVariogram | Iterable[ExperimentalVariogram] | Mapping[Any, ExperimentalVariogram]
)
_RELATIVE = ("pairwise-relative", "general-relative")


@dataclass(frozen=True)
class InputVariogram:
    """An object and how it was estimated. `spread` is the product of its variables' deviations."""

    experimental: ExperimentalVariogram
    estimate: EstimateRecord
    variables: tuple[int, int] = (0, 0)
    spread: float = math.nan

    @cached_property
    def curves(self) -> tuple[DirectionCurve, ...]:
        """The object decodes its tables anew each time that it is asked."""
        return self.experimental.directions

    @property
    def label(self) -> str:
        return f"{self.experimental.name!r:.60}"

    @property
    def variable(self) -> str:
        return self.estimate.value or self.experimental.attribute or self.experimental.name

    @property
    def measure(self) -> str | None:
        measure = self.experimental.measure
        return measure and measure.removeprefix("cross-")

    @property
    def is_cross(self) -> bool:
        two = self.estimate.value2 not in (None, self.estimate.value)
        return two or "cross" in self.experimental.variogram_type.lower()

    @property
    def distance(self) -> Distance:
        return self.estimate.distance.to_distance() if self.estimate.distance else Distance()

    @property
    def variance(self) -> float:
        """The sill that the data's variance stands for."""
        if self.is_relative:
            raise FitError(
                f"{self.label} is {self.measure}, whose sill is not the variance; "
                "give the sill as a number"
            )
        return self.experimental.data_variance

    @property
    def is_relative(self) -> bool:
        return self.measure in _RELATIVE

    @property
    def modelling_space(self) -> str | None:
        """Evo's name for the units of the values; None where it has none, or nothing tells."""
        unsaid = self.estimate.estimator is None or self.is_relative
        return None if unsaid else self.provenance.modelling_space

    @cached_property
    def provenance(self) -> Provenance:
        return self.experimental._provenance

    def caps(self, variable: str) -> bool:
        """Whether its cap lowered a value of that variable, or may have."""
        caps = [one for one in self.provenance.source.caps or () if one.value == variable]
        return any(one.count for one in caps) if caps else self.estimate.cap is not None

    def semivariances(self, values: Floats) -> Floats:
        if self.measure == "covariance":
            return self.experimental.data_variance - values
        if self.measure == "correlogram":
            return self.experimental.data_variance - values * self.spread
        return values


def likeness_of(sources: Sequence[InputVariogram]) -> float | None:
    """The `neighbour_likeness` that a lone variogram records of its one set of samples."""
    samples = sources[0].estimate.sources or ()
    return samples[0].neighbour_likeness if len(sources) == len(samples) == 1 else None


def gather(given: object) -> list[InputVariogram]:
    """The direct variograms in the order given, then the cross ones. Unusable ones are refused."""
    sources = [InputVariogram(found, found._estimate) for found in _listed(given)]
    for source in sources:
        if len(sources) > 1 and source.is_relative:
            raise FitError(
                f"{source.label} is {source.measure}, whose cross form is no cross-variogram; "
                "fit it alone, or estimate variograms for a joint fit"
            )
        _check_measure(source)
        _check_distance(source)
    direct = [source for source in sources if not source.is_cross]
    if len(direct) < 2 and len(direct) < len(sources):
        raise FitError(
            f"{next(s for s in sources if s.is_cross).label} is a cross-variogram, which is no "
            "model alone; fit it together with the variograms of both its variables"
        )
    names = [source.variable for source in direct]
    if len(set(names)) < len(names):
        raise FitError(
            f"several objects are of {max(names, key=names.count)!r}; fit them one at a time, "
            "or merge them first"
        )
    pairs = [(k, k) for k in range(len(direct))]
    cross = [source for source in sources if source.is_cross]
    pairs += [_variables_of(source, names) for source in cross]
    for first, second in combinations(range(len(names)), 2):
        if (count := pairs.count((first, second))) != 1:
            raise FitError(
                f"a joint fit needs one cross-variogram of {names[first]!r} and "
                f"{names[second]!r}, and {count} were given"
            )
    _check_alike(sources)
    for both, places in zip(cross, pairs[len(direct) :], strict=True):
        for k in places:
            _compare_samples(direct[k], both)
    deviations = [math.sqrt(abs(source.experimental.data_variance)) for source in direct]
    return [
        InputVariogram(source.experimental, source.estimate, (a, b), deviations[a] * deviations[b])
        for source, (a, b) in zip(direct + cross, pairs, strict=True)
    ]


def _listed(given: object) -> list[ExperimentalVariogram]:
    found = flattened(given)
    for item in found:
        if isinstance(item, VariogramModel):
            raise FitError(f"{item.name!r:.60} is a model already; fit takes what estimate makes")
    if not found or not all(isinstance(item, ExperimentalVariogram) for item in found):
        raise OptionError(
            f"fit takes an ExperimentalVariogram, or a list of them, not {given!r:.60}; "
            "make one with estimate or read"
        )
    return found


def _check_measure(source: InputVariogram) -> None:
    written = source.experimental.variogram_type
    if re.search("(mad|rod)ogram", written.lower()):
        raise FitError(
            f"{source.label} is a {written:.40}, whose values are not variances, so its model "
            "would be wrong for kriging; estimate a variogram instead"
        )
    if source.measure is None:
        warn(f"{source.label} is of the unknown type {written!r:.40}; it is fitted as a variogram")
    elif source.is_relative:
        warn(f"{source.label} is {source.measure}, so the model's sill is not in the data's units")
    elif source.measure != "variogram":
        if not source.is_cross and not source.experimental.data_variance > 0:
            raise FitError(
                f"{source.label} is a {source.measure} with no data_variance above 0, "
                "so no variogram follows from it; are the values constant?"
            )
        note(f"{source.label} is a {source.measure}, made a variogram with its data_variance")


def _check_distance(source: InputVariogram) -> None:
    distance = source.distance
    if order_of(distance) != 2 and distance.name not in ("ellipsoidal", "haversine"):
        raise FitError(
            f"{source.label} measures lags by {distance.name} distance, which a model cannot "
            "record; estimate it with euclidean, ellipsoidal or haversine distance"
        )


def _check_alike(sources: list[InputVariogram]) -> None:
    traits: dict[str, list[object]] = {
        "distance": [source.distance for source in sources],
        "domain": [source.experimental.domain for source in sources],
        "distance_unit": [
            s.experimental.distance_unit for s in sources if s.experimental.distance_unit
        ],
    }
    for name, values in traits.items():
        if len(set(values)) > 1:
            ours, theirs, *_ = (one and str(one) for one in dict.fromkeys(values))
            between = Difference(name, ours, theirs, True).between("one", "another")
            raise FitError(
                f"the objects differ in {name}, so they cannot share one model: {between}"
            )


def _compare_samples(direct: InputVariogram, cross: InputVariogram) -> None:
    """A variable must be the same in its own variogram as in each of its cross-variograms."""
    ours, theirs = direct.provenance, cross.provenance
    # Even where one object is silent, values of two kinds cannot be assumed to be of one.
    differences = [
        Difference(name, ours.taken.get(name), theirs.taken.get(name), True)
        for name, step in STEPS.items()
        if step.changes == "space" and ours.taken.get(name) != theirs.taken.get(name)
    ]
    capped = direct.caps(direct.variable) or cross.caps(direct.variable)
    differences += [one for one in ours.differences(theirs) if capped or one.option != "cap"]
    for one in differences:
        if one.is_certain and STEPS[one.option].changes != "rows":
            caps = ", where a percentile gives each variable its own cap"
            raise FitError(
                f"the objects differ in {one.option}, so they cannot share one model: "
                f"{one.between(direct.label, cross.label)}; estimate them in one run"
                + (caps if one.option == "cap" else "")
            )
    say_differences(differences, direct.label, cross.label)


def _variables_of(cross: InputVariogram, names: list[str]) -> tuple[int, int]:
    """Which two variables a cross-variogram is of: by its record, or else by its own naming."""
    if cross.estimate.value2 is not None:
        found = [
            k
            for k, name in enumerate(names)
            if name in (cross.estimate.value, cross.estimate.value2)
        ]
    elif len(names) == 2:
        found = [0, 1]
    else:
        text = cross.experimental.attribute or cross.experimental.name
        found = [
            k for k, name in enumerate(names) if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text)
        ]
    if len(found) != 2:
        raise FitError(
            f"{cross.label} does not name two of the variables {', '.join(names)}; give the "
            "variogram of each, and name both in the cross-variogram's attribute"
        )
    return found[0], found[1]
