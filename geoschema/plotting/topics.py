"""What a curve is of, and so whether a model and an experimental variogram belong together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geoschema.errors import note, warn
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.provenance import Difference, Provenance
from geoschema.plotting.curves import Entry
from geoschema.text import counted, quoted

_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Topic:
    """A variable, or two joined by ×, and what was done to its samples."""

    variable: str | None
    provenance: Provenance

    @classmethod
    def of(cls, names: Iterable[str | None], provenance: Provenance) -> Topic:
        parts = {part for name in names if name for part in name.split(" × ")}
        return cls(" × ".join(sorted(parts)) or None, provenance)

    @classmethod
    def of_variogram(cls, obj: ExperimentalVariogram) -> Topic:
        provenance = obj._provenance
        return cls.of(provenance.variables, provenance)

    @classmethod
    def of_model(cls, model: VariogramModel, entry: Entry) -> Topic:
        if model.variables:
            return cls.of((model.variables[k] for k in entry), model._provenance)
        return cls.of([model.attribute if np.size(model.sill) == 1 else None], model._provenance)

    def differences(self, other: Topic) -> list[Difference]:
        """Among what both state."""
        found = self.provenance.differences(other.provenance)
        ours, theirs = self.variable, other.variable
        # An attribute may have been renamed, while both records still name the same column.
        column = self.provenance.record.value
        same_column = column and self.provenance.variables == other.provenance.variables
        if ours and theirs and ours.casefold() != theirs.casefold() and not same_column:
            found.insert(0, Difference("the variable", ours, theirs, is_certain=True))
        return found

    def may_be(self, other: Topic) -> bool:
        return all(one.is_chance for one in self.differences(other))


def entries_of(model: VariogramModel) -> list[Entry]:
    """Each variable, and then each pair of them."""
    size = len(np.atleast_2d(model.sill))
    return [(row, row + apart) for apart in range(size) for row in range(size - apart)]


def check_overlay(
    model: VariogramModel, layers: Iterable[tuple[Sequence[Entry], Sequence[ExperimentalVariogram]]]
) -> None:
    """Warn if, in some layer, none of these entries of the model is of any variogram beneath."""
    unlike: dict[str, list[Difference]] = {}
    for entries, variograms in layers:
        topics = [Topic.of_model(model, entry) for entry in entries]
        found = [
            (obj.name, min((topic.differences(_named(obj)) for topic in topics), key=len))
            for obj in variograms
        ]
        alike = [(name, each) for name, each in found if all(one.is_chance for one in each)]
        if all(each for _, each in alike):
            unlike.update(alike[:1] or found)
    if not unlike:
        return
    named = [*unlike.items()][:_MOST_NAMED]
    texts = [one.between("the model", quoted(name)) for name, each in named for one in each]
    if others := len(unlike) - len(named):
        texts.append(f"it also differs from {counted(others, 'other')}")
    if all(one.is_chance for each in unlike.values() for one in each):
        note(f"{quoted(model.name)} may differ from the lags by chance: {'; '.join(texts)}")
    else:
        warn(f"{quoted(model.name)} is not a model of what it is drawn over: {'; '.join(texts)}")


def _named(obj: ExperimentalVariogram) -> Topic:
    topic = Topic.of_variogram(obj)
    # Samples from arrays are called so until they are given a name.
    if topic.variable == "value" and topic.provenance.source.file is None:
        return replace(topic, variable=None)
    return topic
