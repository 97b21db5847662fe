"""`geoschema infer`, on the manual's deposit and on public data."""

import numpy as np
import pytest

import geoschema
from geoschema.errors import silenced


def test_a_model_and_its_curves_pass_the_strictest_check(cli, deposit, tmp_path):
    run = cli("infer", deposit, "--value", "cu", "--nugget", "downhole", "-o", tmp_path / "cu.json")
    assert run.exit_code == 0
    model, curves = (geoschema.read(tmp_path / f"cu{end}.json") for end in ("", "-experimental"))
    assert model.nugget == pytest.approx(0.01, rel=0.2)
    assert abs(model.structures[-1].ellipsoid.azimuth - 30) < 10
    major, _, minor, downhole = curves.directions
    assert (downhole.direction_type, downhole.centroid[1]) == ("downhole", pytest.approx(2))
    assert major.end[-1] > 2 * minor.end[-1]
    report = geoschema.validate([model, curves], source=deposit, strict=True)
    assert report.valid
    recorded, again = model.record.inference.cross_validation, report.files[0].cross_validation
    assert again.to_document() == pytest.approx(recorded.to_document())


@pytest.fixture
def survey(tmp_path):
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 100, (2, 165))
    waves = np.sin(x / 9) + np.cos(y / 7) + rng.normal(0, 0.4, (2, 165))
    zones = ["a"] * 80 + ["b/c"] * 80 + ["tiny"] * 5
    rows = [",".join(map(str, row)) for row in zip(x, y, *waves, zones, strict=True)]
    (path := tmp_path / "survey.csv").write_text("\n".join(["x,y,cu,au,zone", *rows]))
    return path


def test_each_domain_and_variable_gets_a_model(cli, survey, tmp_path):
    flags = ["--value", "cu", "--value", "au", "--by", "zone", "--model", "spherical"]
    run = cli("infer", survey, *flags, "--tag", "site=x", "-o", tmp_path / "out" / "m.json")
    assert "domain tiny" in run.stderr
    assert {path.stem for path in (tmp_path / "out").glob("*.json")} == {
        f"m-{zone}-{value}{end}"
        for zone in ("a", "b_c")
        for value in ("cu", "au")
        for end in ("", "-experimental")
    }
    model = geoschema.read(tmp_path / "out" / "m-b_c-au.json")
    assert (model.domain, model.attribute, model.tags) == ("b/c", "au", {"site": "x"})
    report = geoschema.validate(tmp_path / "out", source=survey)
    assert report.valid
    assert [file.cross_validation.count for file in report.files if file.cross_validation] == [
        80
    ] * 4


def test_standard_input_serves_the_report_too(cli, survey, tmp_path):
    outputs = ["-o", tmp_path / "m.zip", "--report", tmp_path / "m.html"]
    assert cli("infer", "-", "--value", "cu", *outputs, stdin=survey.read_text()).exit_code == 0
    assert "Cross-validation" in (tmp_path / "m.html").read_text(encoding="utf-8")


def test_angles_that_cannot_hold_the_rotation_leave_no_file(cli, survey, tmp_path):
    flags = ["--value", "cu", "--anisotropy", "full", "--angles", "datamine:100"]
    assert cli("infer", survey, *flags, "-o", tmp_path / "m.json").exit_code != 0
    assert not list(tmp_path.glob("m*"))


def test_no_output_replaces_the_samples(cli, survey, tmp_path):
    data = survey.rename(tmp_path / "m-experimental.json")
    before = data.read_bytes()
    assert cli("infer", data, "--value", "cu", "-o", tmp_path / "m.json").exit_code != 0
    assert (data.read_bytes(), (tmp_path / "m.json").exists()) == (before, False)


@pytest.mark.parametrize(
    ("file", "reading", "most"),
    [
        ("gstat/meuse.csv", {"value": "zinc"}, 0.39),
        ("gstat/jura_pred.csv", {"value": "Ni", "coords": "Xloc,Yloc"}, 0.37),
        ("walker/walker.dat", {"value": 4, "coords": [2, 3]}, 0.36),
        pytest.param("evo/WP_assay.csv", {"value": "CU_pct"}, 0.555, marks=pytest.mark.slow),
    ],
)
def test_public_data(shared, file, reading, most):
    with silenced():
        samples = geoschema.read_samples(shared / "data" / file, hole="auto", **reading)
        model = geoschema.infer(samples)
    check = model.record.inference.cross_validation
    assert check.relative_mse < most
    assert 0.8 < check.variance_ratio < 1.3
    assert not model.is_isotropic
