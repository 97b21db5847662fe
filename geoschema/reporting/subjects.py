"""Which model goes with which experimental variograms: one subject for each domain and variable."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Any

import numpy as np

from geoschema.geometry.axes import Floats
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.estimate import EstimateRecord
from geoschema.plotting.model_curves import Entry
from geoschema.reporting.inputs import Input
from geoschema.reporting.wording import setting_text

# What changes the units of the values, and what changes the values, as a heading says it.
_SPACE = {
    "transform": "{}",
    "cutoff": "indicator at {}",
    "category": "indicator of {}",
    "trend": "less a {} trend",
}
_TREATMENT = {
    "where": "where {}",
    "composite": "composites of {}",
    "cap": "capped at {}",
    "log_offset": "offset {}",
}


def making_of(model: VariogramModel) -> Any:
    """The record of the fit or inference that made it, if geoschema did."""
    return model.record and (model.record.inference or model.record.fit)


def recipe_of(model: VariogramModel) -> EstimateRecord | None:
    """What the model is a model of, as far as it says."""
    made = making_of(model)
    if recipe := getattr(made, "samples", None) or (model.record and model.record.estimate):
        return recipe
    if made:
        return EstimateRecord.model_validate({name: getattr(made, name, None) for name in _SPACE})
    spaces = {"normalscore": EstimateRecord(transform="normal-score"), "data": EstimateRecord()}
    return spaces.get(model.modelling_space or "")


def _phrases(wording: Mapping[str, str], settings: Mapping[str, Any]) -> str:
    given = {name: settings[name] for name in wording if settings.get(name) is not None}
    return ", ".join(wording[name].format(setting_text(x)) for name, x in given.items())


@dataclass(frozen=True)
class Topic:
    """What an object describes. None is what it does not say, and "" what it says is not so."""

    variable: str | None = None
    domain: str | None = None
    space: str | None = None
    treatment: str | None = None

    @classmethod
    def of(
        cls, names: Sequence[str | None], domain: str | None, recipe: EstimateRecord | None
    ) -> Topic:
        topic = cls(" × ".join(sorted({name for name in names if name})) or None, domain or None)
        if recipe is None:
            return topic
        if not recipe.sources:
            return replace(topic, space=_phrases(_SPACE, dict(recipe)))
        settings = {**(recipe.sources[0].reading or {}), **dict(recipe)}
        # Rows that were picked by a condition may be a domain that nobody named.
        domain = domain or (None if settings.get("where") else "")
        return cls(topic.variable, domain, *(_phrases(x, settings) for x in (_SPACE, _TREATMENT)))

    def may_be(self, other: Topic) -> bool:
        both = zip(astuple(self), astuple(other), strict=True)
        return all(a is None or b is None or a.casefold() == b.casefold() for a, b in both)


@dataclass
class Subject:
    """`entry` is the place of its variable, or pair of variables, in a matrix model.

    `hole_lines` are unit vectors that stand for the directions of its samples' holes.
    """

    topic: Topic
    inputs: list[Input]
    model: VariogramModel | None = None
    entry: Entry = (0, 0)
    variograms: list[ExperimentalVariogram] = field(default_factory=list)
    hole_lines: Floats | None = None
    sample_dimensions: int | None = None

    @property
    def title(self) -> str:
        first = self.inputs[0]
        title = self.topic.variable or (first.obj.name if first.obj else first.name)
        if preparation := ", ".join(filter(None, [self.topic.space, self.topic.treatment])):
            title += f" ({preparation})"
        return title + f", domain {self.topic.domain}" * bool(self.topic.domain)

    def share(self, coefficient: object) -> float:
        """This subject's part of a nugget, contribution or sill."""
        assert self.model is not None
        size = np.atleast_2d(self.model.sill).shape
        return float(np.broadcast_to(np.asarray(coefficient), size)[self.entry])

    @property
    def own_model(self) -> VariogramModel | None:
        """The model of this one variable. A cross-variogram has none."""
        model, (row, column) = self.model, self.entry
        if model is None or isinstance(model.sill, float):
            return model
        if row != column:
            return None
        parts = [(structure, self.share(structure.contribution)) for structure in model.structures]
        return model.replace(
            structures=[s.replace(contribution=amount) for s, amount in parts if amount > 0],
            nugget=self.share(model.nugget),
            sill=self.share(model.sill),
            attribute=self.topic.variable,
            variables=None,
            data_variance=None,
        )

    @property
    def dimensions(self) -> int:
        """Those of the samples where they are known, and otherwise 3."""
        recipes = [obj._recipe for obj in self.variograms]
        recipes += [recipe] if self.model and (recipe := recipe_of(self.model)) else []
        known = [self.sample_dimensions, *(recipe.dimensions for recipe in recipes)]
        return max(filter(None, known), default=3)

    @property
    def is_cross(self) -> bool:
        crossed = any((obj.measure or "").startswith("cross-") for obj in self.variograms)
        return crossed or self.entry[0] != self.entry[1]

    @property
    def unit(self) -> str:
        """The unit of distance after a space, or nothing."""
        return next((f" {x.distance_unit}" for x in self.variograms if x.distance_unit), "")


def _of_model(model: VariogramModel, origin: Input) -> Iterator[Subject]:
    size = len(np.atleast_2d(model.sill))
    unnamed = [model.attribute] if size == 1 else [f"variable {n + 1}" for n in range(size)]
    names = model.variables or unnamed
    for apart in range(size):
        for row, column in enumerate(range(apart, size)):
            topic = Topic.of([names[row], names[column]], model.domain, recipe_of(model))
            yield Subject(topic, [origin], model, (row, column))


def _meant(subject: Subject, groups: Sequence[Subject]) -> Subject | None:
    """A model is drawn over variograms only where no others could be meant."""
    assert subject.model is not None
    alike = [group for group in groups if group.topic.may_be(subject.topic)]
    # A fit hands on the variance of its variogram, which tells apart what the names do not.
    variance = subject.model.data_variance and subject.share(subject.model.data_variance)
    for candidates in (
        alike,
        [group for group in alike if group.topic == subject.topic],
        [group for group in alike if any(x.data_variance == variance for x in group.variograms)],
    ):
        if len(candidates) == 1:
            return candidates[0]
    return None


def subjects_of(inputs: Sequence[Input]) -> list[Subject]:
    """The models and the broken files in the order given, and then variograms without a model."""
    groups: dict[Topic, Subject] = {}
    subjects = []
    for each in inputs:
        if isinstance(obj := each.obj, ExperimentalVariogram):
            recipe = obj._recipe
            names = [recipe.value or obj.attribute, recipe.value2]
            topic = Topic.of(names, obj.domain, recipe if recipe.sources else None)
            group = groups.setdefault(topic, Subject(topic, []))
            group.inputs.append(each)
            group.variograms.append(obj)
        elif obj is None:
            subjects.append(Subject(Topic(), [each]))
        else:
            subjects += _of_model(obj, each)
    unused = dict(groups)
    for subject in subjects:
        if subject.model and (meant := _meant(subject, list(groups.values()))):
            unused.pop(meant.topic, None)
            known = {name: x for name, x in vars(meant.topic).items() if x is not None}
            subject.topic = replace(subject.topic, **known)
            subject.inputs += meant.inputs
            subject.variograms = list(meant.variograms)
    return subjects + list(unused.values())
