"""`validate MODEL --source`, on a deposit whose model is known."""

import json
import logging

import numpy as np
import pytest

import geoschema
from geoschema import Samples, VariogramModel
from geoschema.errors import silenced

TRUE = {"sill": 0.06, "nugget": 0.01, "range": (120, 60, 30), "azimuth": 30, "attribute": "cu"}


def model(**changes):
    return VariogramModel.create("spherical", **TRUE | changes)


def rules(found, source, **options):
    return {one.rule for one in geoschema.validate(found, source=source, **options).findings}


def test_the_true_model_passes_and_its_figures_are_printed(cli, deposit, tmp_path):
    geoschema.write(model(), path := tmp_path / "model.json")
    run = cli("validate", "--strict", path, "--source", deposit)
    assert run.exit_code == 0
    assert "cross-validation of 2,430 samples, leaving out each of 81 holes" in run.stdout
    [file] = json.loads(cli("validate", "--json", path, "--source", deposit).stdout)["files"]
    assert 0.8 < file["cross_validation"]["variance_ratio"] < 1.25


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"sill": 0.24, "nugget": 0.04}, {"source.claimed-error", "source.misfit"}),
        ({"sill": 0.015, "nugget": 0.0025}, {"source.claimed-error", "source.misfit"}),
        ({"range": (1200, 600, 300)}, {"source.claimed-error", "source.misfit"}),
        ({"range": (12, 6, 3)}, {"source.misfit"}),
    ],
)
def test_a_wrong_model_is_warned_of(deposit, changes, expected):
    assert rules(model(**changes), deposit) == expected


def test_a_model_of_shuffled_grades_has_no_skill(deposit):
    samples = geoschema.read_samples(deposit, value="cu", hole="hole")
    grades = np.random.default_rng(0).permutation(samples.values)
    shuffled = Samples(samples.coords, grades, names="cu", holes=samples.holes)
    assert "source.no-skill" in rules(model(), shuffled)


def test_holes_that_are_far_apart_are_no_fault_of_the_model():
    true = VariogramModel.create("spherical", range=10, nugget=0.1)
    holes = np.repeat(np.arange(25), 30)
    coords = np.column_stack([holes % 5 * 50, holes // 5 * 50, np.tile(np.arange(30), 25)])
    noise = np.random.default_rng(0).normal(size=750)
    samples = Samples(
        coords, np.linalg.cholesky(true.covariance_between(coords)) @ noise, holes=holes
    )
    assert geoschema.cross_validate(true, samples).relative_mse > 1
    assert rules(true, samples) == set()


def test_the_modelling_space_is_honoured(deposit):
    standard = model(sill=1, nugget=0.15)
    assert rules(standard.replace(modelling_space="normalscore"), deposit) == set()
    assert "--transform standardize" in str(geoschema.validate(standard, source=deposit))
    assert rules(standard, deposit, transform="standardize") == set()


def test_the_domain_is_honoured(deposit):
    domains = geoschema.read_samples(deposit, value="cu", by="domain").domains
    [file] = geoschema.validate(model(domain=domains[0]), source=deposit, by="domain").files
    assert file.cross_validation.count == (domains == domains[0]).sum() < len(domains)


def test_a_fitted_model_reads_the_samples_as_its_variogram_did(deposit):
    samples = geoschema.read_samples(deposit, value="cu", trim=(0.8, 9))
    with silenced():
        fitted = geoschema.fit(geoschema.estimate(samples, transform="log"), "spherical")
    [file] = geoschema.validate(fitted, source=deposit).files
    logs = np.log(samples.values[~np.isnan(samples.values)])
    assert file.cross_validation.count == len(logs)
    assert file.cross_validation.mse / file.cross_validation.relative_mse == pytest.approx(
        logs.var()
    )


@pytest.mark.parametrize(
    ("changes", "options", "cause"),
    [
        ({"attribute": "platinum"}, {}, "no column 'platinum'"),
        ({"attribute": None}, {}, "choose a column"),
        ({"domain": "north"}, {}, "--by COL"),
        ({"domain": "north"}, {"by": "domain"}, "the samples are of"),
    ],
)
def test_a_model_that_cannot_be_tied_is_passed_over(deposit, changes, options, cause):
    [file] = geoschema.validate(model(**changes), source=deposit, strict=True, **options).files
    assert (file.valid, file.cross_validation) == (True, None)
    assert [(one.rule, cause in one.message) for one in file.findings] == [
        ("source.not-compared", True)
    ]


def test_a_source_that_cannot_be_read_is_an_error(deposit, tmp_path):
    assert rules(model(), tmp_path / "absent.csv") == {"source.unusable"}
    assert rules(model(), deposit, value="platinum") == {"source.unusable"}


def test_the_stored_sample_still_finds_its_samples(deposit):
    stored = geoschema.read(deposit.parent / "stored" / "inferred.json")
    assert stored.record.inference.samples.cap == "99.5%"
    [file] = geoschema.validate(stored, source=deposit).files
    recorded = stored.record.inference.cross_validation
    assert file.cross_validation.mse == pytest.approx(recorded.mse, rel=1e-3)


def test_where_selects_among_samples_in_memory(deposit):
    samples = geoschema.read_samples(deposit, value="cu", by="domain")
    [file] = geoschema.validate(model(), source=samples, where="domain=oxide").files
    assert file.cross_validation.count == deposit.read_text().count(",oxide,")


def test_one_missed_curve_is_enough(deposit):
    findings = geoschema.validate(model(range=(120, 60, 3)), source=deposit).findings
    [missed] = [one.message for one in findings if one.rule == "source.misfit"]
    assert missed.startswith("the model misses")
    assert "azimuth 30" not in missed


def test_a_model_of_composites_says_that_raw_samples_are_not_its_own(deposit):
    composites = geoschema.read_samples(deposit, value="cu", composite=10)
    fitted = geoschema.fit(geoschema.estimate(composites), "spherical")
    raw = geoschema.read_samples(deposit, value="cu")
    assert "source.read-differently" in rules(fitted, raw)
    assert "source.read-differently" not in rules(fitted, composites) | rules(fitted, deposit)


def test_a_random_subset_is_only_noted(deposit, caplog):
    samples = geoschema.read_samples(deposit, value="cu")
    fitted = geoschema.fit(geoschema.estimate(samples, sample=900), "spherical")
    with caplog.at_level(logging.INFO, "geoschema"):
        assert "source.read-differently" not in rules(fitted, samples)
    assert "sample is 900 in its record" in caplog.text
