"""The values inside PyKrige's and scikit-gstat's objects are those that the model describes."""

import csv
import logging
from statistics import NormalDist

import numpy as np
import pytest

import geoschema
from geoschema import GeoschemaWarning, Samples, VariogramModel, to_tool

pytest.importorskip("pykrige")


@pytest.fixture(scope="module")
def table(deposit, tmp_path_factory):
    """Every seventh row, with its coordinates, grades and domains as plain arrays."""
    header, *lines = deposit.read_text().splitlines()
    path = tmp_path_factory.mktemp("tools") / "few.csv"
    path.write_text("\n".join([header, *lines[::7]]))
    rows = list(csv.DictReader([header, *lines[::7]]))
    coords = np.array([[float(row[axis]) for axis in "xyz"] for row in rows])
    cu, domains = ([row[name] for row in rows] for name in ("cu", "domain"))
    return path, coords, np.array(cu, dtype=float), np.array(domains)


def fitted(samples, **steps):
    return geoschema.fit(geoschema.estimate(samples, **steps), "spherical")


def kriged(model, samples):
    return to_tool(model, "pykrige", samples=samples).VALUES


def residuals(coords, cu):
    terms = np.column_stack([np.ones(len(cu)), coords - coords.mean(axis=0)])
    return cu - terms @ np.linalg.lstsq(terms, cu)[0]


@pytest.mark.parametrize("from_file", [True, False])
@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ({"transform": "log"}, lambda _, cu: np.log(cu)),
        ({"transform": "log", "log_offset": 2}, lambda _, cu: np.log(cu + 2)),
        ({"transform": "standardize"}, lambda _, cu: cu / cu.std()),
        ({"cap": 1.4}, lambda _, cu: np.minimum(cu, 1.4)),
        ({"cutoff": 0.7}, lambda _, cu: 1.0 * (cu >= 0.7)),
        ({"trend": "linear"}, residuals),
    ],
)
def test_raw_grades_are_prepared(table, steps, expected, from_file, caplog):
    path, coords, cu, _ = table
    samples = geoschema.read_samples(path, value="cu")
    with caplog.at_level(logging.INFO, "geoschema"):
        values = kriged(fitted(samples, **steps), samples if from_file else Samples(coords, cu))
    assert values == pytest.approx(expected(coords, cu), abs=1e-9)
    assert "as the model describes them" in caplog.text


def test_scikit_gstat_gets_the_logarithms_of_the_domain(table):
    pytest.importorskip("skgstat")
    path, _, cu, domains = table
    samples = geoschema.read_samples(path, value="cu", by="domain")
    model = fitted(samples.split()["oxide"], transform="log")
    found = to_tool(model, "scikit-gstat", samples=samples)
    assert found.values == pytest.approx(np.log(cu[domains == "oxide"]))


@pytest.mark.parametrize(
    ("transform", "own"),
    [
        ("log", lambda cu: np.log(cu) + 5),
        ("standardize", lambda cu: (cu - cu.mean()) / cu.std(ddof=1)),
        (
            "normal-score",
            lambda cu: np.vectorize(NormalDist().inv_cdf)(
                (cu.argsort().argsort() + 1) / (len(cu) + 1)
            ),
        ),
    ],
)
def test_values_that_the_caller_prepared_stay(table, transform, own, tmp_path):
    path, coords, cu, _ = table
    model = fitted(geoschema.read_samples(path, value="cu"), transform=transform)
    assert np.array_equal(kriged(model, Samples(coords, own(cu), names="cu")), own(cu))
    rows = np.column_stack([coords, own(cu)])
    np.savetxt(tmp_path / "own.csv", rows, delimiter=",", header="x,y,z,cu", comments="")
    saved = geoschema.read_samples(tmp_path / "own.csv", value="cu")
    assert kriged(model, saved) == pytest.approx(own(cu), abs=1e-12)


def test_values_that_are_in_doubt_stay_with_a_warning(table):
    path, coords, cu, _ = table
    model = fitted(geoschema.read_samples(path, value="cu"), transform="log")
    with pytest.warns(GeoschemaWarning, match="as they are.*took the logarithm"):
        assert np.array_equal(kriged(model, Samples(coords, np.log10(cu))), np.log10(cu))


def test_a_step_of_the_reader_is_named(table):
    path, _, cu, _ = table
    model = fitted(geoschema.read_samples(path, value="cu", trim=(0.6, 9)))
    with pytest.warns(GeoschemaWarning, match="trim is .* in the model but not set"):
        assert np.array_equal(kriged(model, geoschema.read_samples(path, value="cu")), cu)


def test_a_model_with_no_record_changes_nothing(table, caplog):
    _, coords, cu, _ = table
    with caplog.at_level(logging.INFO, "geoschema"):
        assert np.array_equal(kriged(VariogramModel.create("spherical"), Samples(coords, cu)), cu)
    assert not caplog.text


def test_raw_values_that_have_about_the_variance_by_chance_get_a_warning(table):
    path, coords, cu, _ = table
    model = fitted(geoschema.read_samples(path, value="cu"), transform="normal-score")
    with pytest.warns(GeoschemaWarning, match="as they are.*took normal scores"):
        kriged(model, Samples(coords, 1.02 * cu / cu.std()))


def test_samples_of_another_variable_get_a_warning(table):
    path, coords, cu, _ = table
    model = fitted(geoschema.read_samples(path, value="cu"))
    with pytest.warns(GeoschemaWarning, match="is of 'cu', and these samples are of 'au'"):
        kriged(model, Samples(coords, cu, names="au"))
