"""Every step that is done to samples, against everything that consumes the result.

In each cell the step is repeated, or a difference is named. The rows come from `STEPS`, so a new
step joins the table with the examples in its declaration. That a step was repeated shows in the
count and the variance of the values, which `estimate` gives and other tests check by hand.
"""

import csv
import html
import re
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest

import geoschema
from geoschema import GeoschemaError
from geoschema.errors import silenced
from geoschema.formats.registry import formats
from geoschema.objects.provenance import STEPS, step_text
from geoschema.options.preparation import OF_TRANSFORM, Preparation
from geoschema.options.reading import Reading

LAGS = {"lag": 15, "nlags": 8}
MAKERS = ("estimate", "fit", "infer")
# What a step needs beside it. The cell's plain twin has these too, so only the step differs.
NEEDS = {name: {"transform": needed} for name, needed in OF_TRANSFORM.items()}
NEEDS["min_assayed"] = {"composite": 6}
NEEDS["composite_from"] = {"composite": 7}
NEEDS["group"] = {"domain": "oxide"}
# This table is no raster and has no overlaps; test_drillhole_study.py has those.
OF_OTHER_FILES = {"window", "overlaps"}
WITH_A_RECORD = ("evo", "inline-json")


@dataclass(frozen=True)
class Row:
    step: str
    setting: object

    def __str__(self):
        return f"{self.step}={self.setting}"

    @property
    def options(self):
        return self.plain | {self.step: self.setting}

    @property
    def plain(self):
        return {"below_detection": "half"} | NEEDS.get(self.step, {})

    @property
    def is_chance(self):
        return self.step == "sample"


ROWS = [Row(name, setting) for name, step in STEPS.items() for setting in step.examples]
rows = pytest.mark.parametrize("row", ROWS, ids=str)


def cells(*makers):
    found = [(row, maker) for row in ROWS for maker in makers]
    # infer has no random subset: it uses every sample.
    found = [(row, maker) for row, maker in found if not (maker == "infer" and row.is_chance)]
    return pytest.mark.parametrize(("row", "maker"), found, ids=str)


class Study:
    """The first holes of the deposit, with gaps, detection limits, ties and a coded column."""

    def __init__(self, deposit, path):
        with deposit.open(newline="") as file:
            table = [row for row in csv.DictReader(file) if int(row["hole"][2:]) <= 36]
        table = [row for row in table if row["au"]]
        for k, row in enumerate(table):
            for name, limit in {"cu": 0.7, "au": 0.15}.items():
                row[f"{name}_class"] = "high" if float(row[name]) >= limit else "low"
            row["cu"], row["au"] = f"{float(row['cu']):.2f}", f"{float(row['au']) * 4:.2f}"
            if k % 41 == 0:
                row["cu"] = row["au"] = "<0.3"
            if k % 17 == 5:
                row["cu"] = row["au"] = ""
            for name in ("cu", "au"):
                row[f"{name}_signed"] = "-0.2" if k % 43 == 7 else row[name]
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, table[0])
            writer.writeheader()
            writer.writerows(table)
        self.path, self.made = path, cache(self._made)

    def names(self, row):
        kind = {"category": "_class", "negative_limits": "_signed"}.get(row.step, "")
        return [f"cu{kind}", f"au{kind}"]

    def samples(self, row, options, names=None):
        reading = {name: x for name, x in options.items() if name in Reading.declared()}
        reading |= {"by": "domain"} if "domain" in options else {}
        reading |= {"categorical": True} if row.step == "category" else {}
        with silenced():
            found = geoschema.read_samples(
                self.path, value=names or self.names(row)[0], hole="hole", **reading
            )
        return found.split()[options["domain"]] if "domain" in options else found

    def keywords(self, options):
        return {name: x for name, x in options.items() if name in (*Preparation.steps(), "sample")}

    def estimate(self, row, options):
        with silenced():
            return geoschema.estimate(self.samples(row, options), **LAGS, **self.keywords(options))

    def estimate_both(self, row, options):
        samples = self.samples(row, options, self.names(row))
        with silenced():
            return [*geoschema.estimate_all(samples, **LAGS, **self.keywords(options)).values()]

    def without_the_step(self, row):
        """Labels have no variogram, so a category's twin is another category."""
        return row.plain | ({"category": "low"} if row.step == "category" else {})

    def _made(self, row, maker):
        with silenced():
            if maker == "estimate":
                return self.estimate(row, row.options)
            if maker == "fit":
                return geoschema.fit(self.made(row, "estimate"), "spherical")
            samples, keywords = self.samples(row, row.options), self.keywords(row.options)
            return geoschema.infer(samples, model="spherical", anisotropy="none", **keywords)

    def expected(self, row):
        """The count and the variance of the values after the step."""
        found = self.made(row, "estimate")
        return found.record.estimate.sources[0].rows_used, pytest.approx(found.data_variance)


@pytest.fixture(scope="module")
def study(deposit, tmp_path_factory):
    return Study(deposit, tmp_path_factory.mktemp("study") / "assays.csv")


@dataclass
class Outcome:
    result: object
    notes: str
    objections: str

    def names(self, row):
        """A random subset changes nothing but by chance, so a note on it is enough."""
        text = self.objections + (self.notes if row.is_chance else "")
        return bool(re.search(rf"\b{row.step} is ", text)) or sentence_of(row) in text


def outcome(function, *arguments, **options):
    result, refusal = None, ""
    with silenced() as held:
        try:
            result = function(*arguments, **options)
        except GeoschemaError as error:
            refusal = str(error)
    notes, warnings = ([text for kind, text in held if kind == k] for k in ("note", "warning"))
    return Outcome(result, "\n".join(notes), "\n".join([*warnings, refusal]))


def sentence_of(row):
    if row.step == "cap":
        return "capped "  # What follows is the number of values that were lowered.
    sentence = STEPS[row.step].sentence
    sentence = sentence if isinstance(sentence, str) else sentence[row.setting]
    setting = getattr(Reading.of({row.step: row.setting}), row.step, row.setting)
    return sentence.format(step_text(setting))


def test_every_step_has_a_row():
    assert {row.step for row in ROWS} == STEPS.keys() - OF_OTHER_FILES
    assert Preparation.steps().keys() == Preparation.declared().keys()


@rows
def test_the_step_changes_the_numbers(study, row):
    """Otherwise its cells could not fail."""
    other = study.estimate(row, study.without_the_step(row))
    if row.step == "category":
        assert (
            other.record.estimate.sums.means
            != study.made(row, "estimate").record.estimate.sums.means
        )
    else:
        assert other.data_variance != pytest.approx(study.made(row, "estimate").data_variance)


@cells(*MAKERS)
def test_a_stored_object_says_what_was_done(study, cli, tmp_path, row, maker):
    geoschema.write(study.made(row, maker), tmp_path / "object.json")
    assert sentence_of(row) in " ".join(cli("show", tmp_path / "object.json").stdout.split())


@rows
def test_a_joint_fit_names_a_direct_variogram_that_differs(study, row):
    _, cross, second = study.estimate_both(row, study.without_the_step(row))
    found = outcome(geoschema.fit, [study.made(row, "estimate"), cross, second], "spherical")
    assert found.names(row), found


@rows
def test_a_joint_model_repeats_the_step_for_each_variable(study, row):
    variograms = study.estimate_both(row, row.options)
    fitted = outcome(geoschema.fit, variograms, "spherical")
    assert not fitted.names(row), fitted
    for name, direct in zip(study.names(row), variograms[::2], strict=True):
        found = outcome(geoschema.validate, fitted.result, source=study.path, value=name)
        check = found.result.files[0].cross_validation
        repeated = direct.record.estimate.sources[0].rows_used, pytest.approx(direct.data_variance)
        if row.is_chance:
            assert found.names(row), found
        else:
            assert (check.count, check.mse / check.relative_mse) == repeated


@pytest.mark.parametrize("in_memory", [False, True], ids=["file", "samples"])
@rows
def test_a_fit_of_scores_is_turned_back_to_the_prepared_values(study, row, in_memory):
    scored = {"transform": "normal-score"} | row.options
    source = study.samples(row, row.plain) if in_memory else study.path
    found = outcome(geoschema.fit, outcome(study.estimate, row, scored).result or [], source=source)
    if scored["transform"] != "normal-score" or row.step in ("cutoff", "category", "trend"):
        assert found.result is None  # These are no normal scores.
    elif not (in_memory and found.names(row)):
        values = {name: x for name, x in scored.items() if name not in ("transform", "spread_ties")}
        assert found.result.data_variance == pytest.approx(
            study.estimate(row, values).data_variance
        )


@rows
def test_merge_names_a_part_that_differs(study, row):
    parts = study.made(row, "estimate"), study.estimate(row, study.without_the_step(row))
    found = outcome(geoschema.merge, parts)
    assert found.names(row), found


@cells(*MAKERS)
def test_validate_repeats_the_step_on_the_file(study, row, maker):
    found = outcome(geoschema.validate, study.made(row, maker), source=study.path)
    assert found.result.valid, found
    [checked] = found.result.files
    if maker == "estimate":
        assert not checked.findings
    elif not found.names(row):
        check = checked.cross_validation
        assert (check.count, check.mse / check.relative_mse) == study.expected(row)


@cells(*MAKERS)
def test_validate_on_samples_in_memory(study, row, maker):
    found = outcome(
        geoschema.validate, study.made(row, maker), source=study.samples(row, row.plain)
    )
    [checked] = found.result.files
    found.objections += "\n".join(finding.message for finding in checked.findings)
    if maker == "estimate":
        assert not checked.findings or found.names(row), found
    elif not found.names(row):
        check = checked.cross_validation
        assert (check.count, check.mse / check.relative_mse) == study.expected(row)


@cells("fit", "infer")
def test_cross_validate(study, row, maker):
    model = study.made(row, maker)
    for options in (row.plain, row.options):
        found = outcome(geoschema.cross_validate, model, study.samples(row, options))
        if options == row.options and not row.is_chance:
            assert not found.objections.strip()
        if not found.names(row):
            assert (len(found.result.actual), found.result.actual.var()) == study.expected(row)


@cells("fit", "infer")
def test_plot_names_a_model_over_another_variogram(study, row, maker):
    from matplotlib.figure import Figure

    def drawn_over(experimental):
        return outcome(geoschema.plot, experimental, study.made(row, maker), ax=Figure().subplots())

    assert not drawn_over(study.made(row, "estimate")).objections.strip()
    found = drawn_over(study.estimate(row, study.without_the_step(row)))
    assert found.names(row), found


@cells(*MAKERS)
def test_a_report_repeats_the_step_and_says_so(study, row, maker):
    found = outcome(geoschema.report, study.made(row, maker), source=study.path)
    page = html.unescape(found.result)
    assert sentence_of(row).lower() in page.lower()
    if not row.is_chance:
        count, variance = study.expected(row)
        statistics = re.sub(r"\s*<[^>]*>\s*", " ", page)
        assert f"Used {count:,} of" in page
        modelled = re.search(r"Variance(?: +[\d.]+)? +([\d.]+) +CV", statistics)[1]
        assert float(modelled) == pytest.approx(variance.expected, rel=1e-3)


@cells("fit", "infer")
def test_pykrige_gets_the_values_that_the_model_is_of(study, monkeypatch, row, maker):
    # PyKrige solves a system for each sample at once, for statistics that nothing here uses.
    monkeypatch.setattr("pykrige.ok3d._find_statistics", lambda *_: [np.ones(3)] * 3)
    samples = study.samples(row, row.plain)
    found = outcome(geoschema.to_tool, study.made(row, maker), "pykrige", samples=samples)
    if not found.names(row):
        values = np.asarray(found.result.VALUES)
        assert (len(values), values.var()) == study.expected(row)


@cells(*MAKERS)
def test_an_export_with_no_place_for_the_step_names_it(study, tmp_path, row, maker):
    obj, written = study.made(row, maker), 0
    for entry in formats():
        if entry.write and isinstance(obj, entry.kinds) and entry.name not in WITH_A_RECORD:
            path = tmp_path / f"{entry.name}{next(iter(entry.suffixes), '.txt')}"
            found = outcome(geoschema.write, obj, path, format=entry.name)
            if path.exists():
                written += 1
                assert sentence_of(row) in found.notes + found.objections, entry.name
    assert written >= 4
