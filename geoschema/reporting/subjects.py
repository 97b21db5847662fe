"""Which model goes with which experimental variograms: one subject for each domain and variable."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from geoschema.diagnostics.misfit import Misfit, compare
from geoschema.errors import FitError
from geoschema.geometry.axes import Floats
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.composition import of_variable
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.provenance import Provenance, step_text
from geoschema.objects.records.estimate import SourceRecord
from geoschema.plotting.curves import Entry
from geoschema.plotting.topics import Topic, entries_of
from geoschema.reporting.inputs import Input

_UNTOUCHED = Provenance.of_source(SourceRecord(rows_read=0, rows_used=0))


def _steps(provenance: Provenance) -> list[str]:
    """The name and setting of each step that makes these samples another subject."""
    return [
        one.option.replace("_", " ") + ("" if one.ours is True else f" {step_text(one.ours)}")
        for one in provenance.differences(_UNTOUCHED)
        if not one.is_chance and one.option != "domain"
    ]


def _are_same(a: Topic, b: Topic) -> bool:
    """Whether they agree, and neither states more than the other."""
    ours, theirs = ((x.variable, x.provenance.domain, {*x.provenance.stated}) for x in (a, b))
    return ours == theirs and a.may_be(b)


@dataclass(eq=False)
class Subject:
    """`entry` is the place of its variable, or pair of variables, in a matrix model.

    `hole_lines` are unit vectors that stand for the directions of its samples' holes.
    `sample_chance` is the relative error that those samples bring to a curve by chance.
    """

    topic: Topic
    inputs: list[Input]
    model: VariogramModel | None = None
    entry: Entry = (0, 0)
    variograms: list[ExperimentalVariogram] = field(default_factory=list)
    hole_lines: Floats | None = None
    sample_dimensions: int | None = None
    sample_chance: float = 0.0

    @property
    def title(self) -> str:
        first = self.inputs[0]
        title = self.topic.variable or (first.obj.name if first.obj else first.name)
        if steps := _steps(self.topic.provenance):
            title += f" ({', '.join(steps)})"
        domain = self.topic.provenance.domain
        return f"{title}, domain {domain}" if domain else title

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
        return model.replace(**of_variable(model, row)) if row == column else None

    def misfits(self, obj: ExperimentalVariogram) -> list[Misfit]:
        """The model beside each curve. A cross-variogram or a madogram has none."""
        if (model := self.own_model) is None:
            return []
        recorded = model.record and model.record.inference and model.record.inference.chance_error
        try:
            return compare(
                model,
                obj,
                chance=max(self.sample_chance, recorded or 0.0),
                hole_directions=self.hole_lines,
                dimensions=self.dimensions,
            )
        except FitError:
            return []

    @property
    def dimensions(self) -> int:
        """Those of the samples where they are known, and otherwise 3."""
        objects = [*self.variograms, self.model] if self.model else self.variograms
        known = [self.sample_dimensions, *(obj._provenance.record.dimensions for obj in objects)]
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
    entries = entries_of(model)
    for entry in entries:
        topic = Topic.of_model(model, entry)
        if len(entries) > 1 and not model.variables:
            topic = Topic.of((f"variable {k + 1}" for k in entry), topic.provenance)
        yield Subject(topic, [origin], model, entry)


def _meant(subject: Subject, groups: Sequence[Subject]) -> Subject | None:
    """A model is drawn over variograms only where no others could be meant."""
    assert subject.model is not None
    alike = [group for group in groups if group.topic.may_be(subject.topic)]
    # A fit hands on the variance of its variogram, which tells apart what the names do not.
    variance = subject.model.data_variance and subject.share(subject.model.data_variance)
    for candidates in (
        alike,
        [group for group in alike if _are_same(group.topic, subject.topic)],
        [group for group in alike if any(x.data_variance == variance for x in group.variograms)],
    ):
        if len(candidates) == 1:
            return candidates[0]
    return None


def _joined(ours: Topic, theirs: Topic) -> Topic:
    """Of two that agree, all that either states."""
    fuller = max(theirs.provenance, ours.provenance, key=lambda one: len(one.stated))
    domain = theirs.provenance.domain or ours.provenance.domain
    return Topic(theirs.variable or ours.variable, replace(fuller, domain_label=domain))


def subjects_of(inputs: Sequence[Input]) -> list[Subject]:
    """The models and the broken files in the order given, and then variograms without a model."""
    groups: list[Subject] = []
    subjects = []
    for each in inputs:
        if isinstance(obj := each.obj, ExperimentalVariogram):
            topic = Topic.of_variogram(obj)
            if not (group := next((x for x in groups if _are_same(x.topic, topic)), None)):
                groups.append(group := Subject(topic, []))
            group.inputs.append(each)
            group.variograms.append(obj)
        elif obj is None:
            subjects.append(Subject(Topic(None, Provenance()), [each]))
        else:
            subjects += _of_model(obj, each)
    used = []
    for subject in subjects:
        if subject.model and (meant := _meant(subject, groups)):
            used.append(meant)
            subject.topic = _joined(subject.topic, meant.topic)
            subject.inputs += meant.inputs
            subject.variograms = list(meant.variograms)
    return subjects + [group for group in groups if group not in used]
