"""The model's numbers: a table for each angle convention, and the fields that adjust them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from geoschema.geometry.conventions import AXIS_NAMES, NAMES, convention
from geoschema.objects.model.documents import LATEST_VERSION
from geoschema.objects.model.variogram import VariogramModel
from geoschema.objects.records.keys import without_record
from geoschema.reporting.figures.charts import round_step
from geoschema.reporting.subjects import Subject
from geoschema.text import number_text, words

# Each angle's greatest value in Evo.
ANGLES = {"dip_azimuth": 360, "dip": 180, "pitch": 360}
_PROGRAMS = {"gslib": "GSLIB", "directions": "Plunge and trend"}


@dataclass(frozen=True)
class StructureRow:
    shape: str
    contribution: float
    ranges: tuple[float, ...]
    angles: tuple[float, ...]
    is_sphere: bool


@dataclass(frozen=True)
class ModelTable:
    convention: str
    program: str
    meaning: str
    range_names: list[str]
    angle_names: list[str]
    rows: list[StructureRow]


def model_tables(subject: Subject, angles: str | None) -> list[ModelTable]:
    """The usual conventions, and the one that was asked for."""
    assert subject.model is not None
    tables = []
    for each in map(convention, dict.fromkeys([*NAMES, convention(angles).name])):
        rows = [
            StructureRow(
                words(s.shape) + "".join(f", {name} {x:.4g}" for name, x in s.parameters.items()),
                subject.share(s.contribution),
                s.ellipsoid.ranges,
                s.ellipsoid.to_rotation(each.name),
                s.ellipsoid.is_sphere,
            )
            for s in subject.model.structures
        ]
        program = _PROGRAMS.get(each.name, each.name.replace(":", " ").capitalize())
        ranges, turns = ([*map(words, names)] for names in (each.range_names, each.angle_names))
        tables.append(ModelTable(each.name, program, each.meaning, ranges, turns, rows))
    return tables


def intervals(model: VariogramModel) -> list[tuple[str, str]]:
    """What an inferred model says of its own uncertainty."""
    rows = []
    inference = model.record and model.record.inference
    for each in inference.intervals if inference else ():
        if each.is_angle:
            text = f"within {max(each.high or 0, 1):.0f}°"
        elif each.high is None:
            text = f"{number_text(each.low, 3)} or more"
        else:
            text = f"{number_text(each.low, 3)} to {number_text(each.high, 3)}"
        rows.append((words(each.name), text))
    return rows


@dataclass(frozen=True)
class Control:
    """A number field and its slider. `name` is the structure's number, a dot and the quantity."""

    name: str
    label: str
    value: float
    most: float
    step: float

    @classmethod
    def of(cls, name: str, label: str, value: float, most: float) -> Control:
        step = round_step(most / 500)
        return cls(name, label, value, float(f"{step * (most // step + 1):.6g}"), step)


def controls(model: VariogramModel, unit: str) -> dict[str, list[Control]]:
    """The fields by heading. Structures that share a rotation keep sharing it."""
    assert isinstance(model.sill, float) and isinstance(model.nugget, float)
    # A sill far above the variance would leave the small terms no room on their sliders.
    variance = model.data_variance if isinstance(model.data_variance, float) else 0
    level, unit = min(model.sill, variance or model.sill), f" ({unit.strip()})" if unit else ""
    shared = len({structure.ellipsoid.angles for structure in model.structures}) == 1
    groups = {
        "Nugget": [Control.of("nugget", "Nugget", model.nugget, max(level, 1.5 * model.nugget))]
    }
    for number, structure in enumerate(model.structures):
        amount, ellipsoid = structure.contribution, structure.ellipsoid
        assert isinstance(amount, float)
        fields = groups[f"Structure {number + 1}, {structure.shape}"] = [
            Control.of(f"{number}.contribution", "Contribution", amount, 1.5 * max(level, amount))
        ]
        for axis, length in zip(AXIS_NAMES, ellipsoid.ranges, strict=True):
            fields.append(
                Control.of(f"{number}.{axis}", f"{words(axis)} range{unit}", length, 3 * length)
            )
        owner = "all" if shared else number
        turns = [
            Control(f"{owner}.{name}", f"{words(name)} (°)", angle, ANGLES[name], 1)
            for name, angle in zip(ANGLES, ellipsoid.angles, strict=True)
        ]
        fields += [] if shared else turns
    return groups | ({"Rotation, in Evo's angles": turns} if shared else {})


def document_to_adjust(model: VariogramModel, origin: str) -> dict[str, Any]:
    """What "Download" saves, before the page puts its numbers in.

    It still says what it is a model of, but nothing of how well the original fitted.
    """
    # The oldest version has narrower angles than the sliders.
    adjusted = model if model.version not in (None, "1.0.1") else model.to_version(LATEST_VERSION)
    adjusted = adjusted.replace(
        name=f"{model.name.removesuffix(' (adjusted)')} (adjusted)",
        tags={**(model.tags or {}), "adjusted": "true", "adjusted_from": origin},
        extensions=without_record(model.extensions),
        lineage=None,
    )
    if model.record:
        adjusted = adjusted._with_record(estimate=model._provenance.record.replace(sums=None))
    return {**adjusted.to_document(), "uuid": None}
