"""What was done to an object's samples, whichever command made it: to describe and to compare.

`preparation/replay.py` does it again.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from geoschema.errors import note, warn
from geoschema.objects.records.estimate import EstimateRecord, SourceRecord
from geoschema.objects.records.extension import Extension
from geoschema.objects.selection import Selection
from geoschema.options.definition import Step
from geoschema.options.preparation import Preparation
from geoschema.options.reading import Reading
from geoschema.options.reading_checks import OPERATORS
from geoschema.text import setting_text

STEPS = {
    **Reading.steps(),
    "domain": Step("rows", "a domain", "kept the domain {}", ["oxide"]),
    "sample": Step("rows", "a random subset", "drew {} rows at random", [900]),
    **Preparation.steps(),
}
"""Every step between a file and the numbers that are paired, by the name of its option."""

# The options that choose among the tables or grids of one file.
_PARTS_OF_A_FILE = ("sheet", "layer", "band", "collection")


def step_text(setting: object) -> str:
    if isinstance(setting, Mapping):
        return " and ".join(
            " and ".join(key + one for one in wanted)
            if key.endswith(OPERATORS)
            else f"{key}={' or '.join(wanted)}"
            for key, wanted in setting.items()
        )
    return "not set" if setting is None else setting_text(setting)


@dataclass(frozen=True)
class Difference:
    """A step that two sets of samples did not share. A setting of None is a step not taken."""

    option: str
    ours: object
    theirs: object
    is_certain: bool
    """It is not where another file may have had the step done to it beforehand."""

    @property
    def is_chance(self) -> bool:
        """A random subset has the variogram of the whole, but for chance."""
        return self.option == "sample"

    def between(self, us: str, them: str) -> str:
        return (
            f"{self.option} is {step_text(self.ours)} in {us} but {step_text(self.theirs)} in "
            f"{them}"
        )


def say_differences(differences: Iterable[Difference], us: str, them: str) -> None:
    for one in differences:
        (note if one.is_chance else warn)(one.between(us, them))


@dataclass(frozen=True, eq=False)
class Provenance:
    """The stored `record`, and what Evo's own fields add to it.

    Another tool's object says little or nothing, and a step that is not stated differs from none.
    """

    record: EstimateRecord = field(default_factory=EstimateRecord)
    attribute: str | None = None
    domain_label: str | None = None
    states_space: bool = False
    """Whether it says what kind of quantity the values are, even if not where they came from."""

    @classmethod
    def of(
        cls,
        extension: Extension | None,
        attribute: str | None,
        domain: str | None,
        modelling_space: str | None,
    ) -> Provenance:
        made = extension and (extension.inference or extension.fit)
        # A model that was adjusted by hand has no fit, and keeps only the record of its samples.
        record = (made and made.samples) or (extension and extension.estimate)
        if not record:
            # A fit to another tool's variogram, or one by an earlier release, has its own fields.
            steps = {name: getattr(made, name, None) for name in Preparation.steps()}
            record = EstimateRecord.model_validate(
                {k: x for k, x in steps.items() if x is not None}
            )
        if record.transform is None and modelling_space == "normalscore":
            record = record.replace(transform="normal-score")
        return cls(record, attribute, domain or None, modelling_space in ("data", "normalscore"))

    @classmethod
    def of_source(cls, source: SourceRecord) -> Provenance:
        """Of samples as they were read, with nothing done to their values."""
        return cls(EstimateRecord(sources=(source,)))

    @property
    def variables(self) -> tuple[str, ...]:
        names = (self.record.value or self.attribute, self.record.value2)
        return tuple(dict.fromkeys(filter(None, names)))

    @property
    def sources(self) -> tuple[SourceRecord, ...]:
        """None for another tool's object, and several for a merged one."""
        return self.record.sources or ()

    @cached_property
    def source(self) -> SourceRecord:
        """One that stands for all."""
        return covering(self.sources) if self.sources else SourceRecord(rows_read=0, rows_used=0)

    @cached_property
    def reading(self) -> Reading:
        return Reading.stored(self.source.reading or {})

    @cached_property
    def preparation(self) -> Preparation:
        stored = {name: getattr(self.record, name, None) for name in Preparation.steps()}
        return Preparation(**{name: x for name, x in stored.items() if x is not None})

    @property
    def domain(self) -> str | None:
        return self.domain_label or self.source.domain

    @cached_property
    def taken(self) -> dict[str, Any]:
        """The setting of each step that was taken, in the order of the steps."""
        chosen = {"domain": self.source.domain, "sample": self.source.sample}
        given: dict[str, Any] = self.reading.given | chosen | self.preparation.given
        if (domain := self.source.domain) is not None:
            # How the other domains were made up is nothing to this one.
            codes = (self.reading.group or {}).get(domain)
            given["group"] = codes and {domain: codes}
        idle = {name: step.idle for name, step in STEPS.items()}
        if self.reading.composite_from == "contact":
            idle["min_assayed"] = None  # There any stated share leaves out short intercepts.
        return {name: given[name] for name in STEPS if given.get(name) not in (None, idle[name])}

    @cached_property
    def stated(self) -> dict[str, Any]:
        """`taken` with the domain's label, and with None for each step known not to be taken."""
        space = [name for name, step in STEPS.items() if step.changes == "space"]
        states_space = self.states_space or not self.taken.keys().isdisjoint(space)
        known = STEPS if self.sources else space if states_space else ()
        stated = dict.fromkeys(name for name in known if not STEPS[name].demanded) | self.taken
        if self.domain:
            stated["domain"] = self.domain
        return stated

    @cached_property
    def selection(self) -> Selection:
        """The labels that a row needed, by column, whether `where` or `by` asked for them."""
        wanted = {name.casefold(): {*labels} for name, labels in (self.reading.where or {}).items()}
        if self.source.domain is not None:
            wanted[(self.reading.by or "domain").casefold()] = {self.source.domain}
        return Selection(wanted)

    @property
    def modelling_space(self) -> str | None:
        """Evo's name for the units of the values, where it has one. Residuals keep their units."""
        steps = {name for name in self.taken if STEPS[name].changes == "space"} - {"trend"}
        if steps == {"transform"} and self.preparation.transform == "normal-score":
            return "normalscore"
        return None if steps else "data"

    def describe(self) -> list[str]:
        """What was done, in that order, as sentences with no capital and no stop."""
        done = []
        for source in self.sources:
            if source.tables or "desurvey" in (source.reading or {}):
                files = " and ".join(table.file for table in source.tables or () if table.file)
                method = f"desurveyed by the {self.reading.desurvey or 'minimum-curvature'} method"
                done.append(f"{method}, from {files}" if files else method)
            if logs := source.interval_tables:
                files = " and ".join(table.file or "a table in memory" for table in logs)
                done.append(f"cut the assays at the contacts of {files}")
            if crs := source.crs:
                how = (
                    "projected the coordinates to" if crs.projected_from else "kept coordinates in"
                )
                done.append(f"{how} {crs.name}")
        caps = [str(cap) for source in self.sources for cap in source.caps or ()]
        last = ("transform", "standardize")
        for name, setting in sorted(self.taken.items(), key=lambda step: step == last):
            sentence = STEPS[name].sentence
            sentence = sentence if isinstance(sentence, str) else sentence[setting]
            done += caps if name == "cap" and caps else [sentence.format(step_text(setting))]
        return list(dict.fromkeys(done))

    def differences(self, other: Provenance) -> list[Difference]:
        """Among the steps that both state."""
        same_file = self.source.sha256 is not None and self.source.sha256 == other.source.sha256
        counts = {sum(one.rows_used for one in each.sources) for each in (self, other)}
        as_many = same_file and len(counts) == 1
        found = []
        for name in (name for name in STEPS if name in self.stated and name in other.stated):
            ours, theirs = self.stated[name], other.stated[name]
            both = ours is not None and theirs is not None
            if name == "domain" and both:
                alike = ours.casefold() == theirs.casefold()
            elif name in ("domain", "where") and self.selection:
                alike = ours == theirs or self.selection == other.selection
            else:
                alike = ours == theirs
            changes = STEPS[name].changes
            # A selection that only one of them made, and that left out no row, did nothing.
            idle = as_many and changes == "rows" and not both and name != "domain"
            # Rows that `where` chose may be a domain that was only labelled in the other.
            if name == "domain" and not both:
                named, unnamed = (self, other) if ours is not None else (other, self)
                alike |= bool(unnamed.reading.where) and named.source.domain is None
            if not (alike or idle):
                certain = same_file or changes == "space" or (both and changes == "values")
                found.append(Difference(name, ours, theirs, certain))
        return found

    @property
    def unrepeatable(self) -> dict[str, Any]:
        """The steps of only some merged parts, and the fields of a later release."""
        found = {k: x for k, x in (self.record.model_extra or {}).items() if k not in STEPS}
        for part in map(Provenance.of_source, self.sources if len(self.sources) > 1 else ()):
            selects_alike = part.selection.keys() <= self.selection.keys()
            for name, setting in part.taken.items():
                if not (selects_alike if name in ("domain", "where") else name in self.taken):
                    found[name] = setting
        return found

    def shares_rows_with(self, other: Provenance) -> bool:
        """Whether, as far as their records show, a row of one file may be a sample of both."""
        ours, theirs = self.reading, other.reading
        if self.source.sha256 is None or self.source.sha256 != other.source.sha256:
            return False
        for name in _PARTS_OF_A_FILE:
            parts = {str(part).casefold() for one in (ours, theirs) if (part := getattr(one, name))}
            if len(parts) > 1:
                return False
        if (
            ours.trim
            and theirs.trim
            and max(ours.trim[0], theirs.trim[0]) > min(ours.trim[1], theirs.trim[1])
        ):
            return False
        if ours.window and theirs.window:
            a, b = ours.window, theirs.window
            if any(a[k] >= b[k + 2] or b[k] >= a[k + 2] for k in (0, 1)):
                return False
        chosen = [
            one.selection.with_codes((one.reading.by or "").casefold(), one.reading.group or {})
            for one in (self, other)
        ]
        return not chosen[0].excludes(chosen[1])


def covering(sources: Sequence[SourceRecord]) -> SourceRecord:
    """What several sources share. Of one file, it selects every row that any of them does."""
    if len(sources) == 1:
        return sources[0]
    parts = [Provenance.of_source(source) for source in sources]
    first, *others = (dict(source) for source in sources)
    shared = {name: x for name, x in first.items() if all(one.get(name) == x for one in others)}
    first, *others = (source.reading or {} for source in sources)
    reading = {name: x for name, x in first.items() if all(one.get(name) == x for one in others)}
    selections = [part.selection for part in parts]
    if shared.get("sha256") and any(one != selections[0] for one in selections):
        reading["where"] = Selection.covering(selections)
    if "by" in reading and "group" not in reading:
        groups = [group for part in parts for group in (part.reading.group or {}).items()]
        reading["group"] = {
            name: sorted({code for other, codes in groups if other == name for code in codes})
            for name, _ in groups
        }
    for name in ("tables", "interval_tables"):
        if name not in shared and all(getattr(source, name) for source in sources):
            shared[name] = [
                one.replace(file=None, sha256=None) for one in getattr(sources[0], name)
            ]
    caps = {str(cap): cap for source in sources for cap in source.caps or ()}
    return SourceRecord.model_validate(
        shared
        | {name: max(getattr(one, name) for one in sources) for name in ("rows_read", "rows_used")}
        | {"reading": {name: x for name, x in reading.items() if x != {}} or None}
        | {"caps": [*caps.values()] or None}
    )
