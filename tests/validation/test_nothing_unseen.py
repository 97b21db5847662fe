"""The report accounts for every file, and no verdict depends on another file."""

import json
import zipfile

import jsonschema
import pytest

import geoschema
from geoschema import VariogramModel

MODEL = VariogramModel.create("spherical", sill=0.07, nugget=0.01, range=80, attribute="cu")


@pytest.fixture
def delivery(tmp_path, deposit):
    geoschema.write(MODEL, tmp_path / "model.json")
    geoschema.write(MODEL, tmp_path / "sub" / "kt3d.txt", format="gslib")
    geoschema.write(MODEL, tmp_path / ".hidden.json")
    lags = geoschema.estimate(geoschema.read_samples(deposit, value="cu"))
    geoschema.write(lags, tmp_path / "lags.json")
    geoschema.write(lags, tmp_path / "lags.zip")
    with zipfile.ZipFile(tmp_path / "lags.zip", "a") as archive:
        archive.writestr("gamv.out", "1 2 3")
    (tmp_path / "package.json").write_text('{"name": "x"}')
    (tmp_path / ".git").mkdir()
    return tmp_path


SKIPPED = {".hidden.json", "lags.zip/gamv.out", "package.json", "sub/kt3d.txt"}


def within(folder, entries):
    return {one["path"].removeprefix(f"{folder}/") for one in entries}


def test_each_file_that_is_passed_over_is_listed_and_fails_nothing(cli, delivery):
    run = cli("validate", delivery, "--strict", "--json")
    report = json.loads(run.stdout)
    assert run.exit_code == 0 and within(delivery, report["skipped"]) == SKIPPED
    assert all(one["reason"] for one in report["skipped"])
    jsonschema.validate(report, json.loads(cli("schema", "report").stdout))
    last = cli("validate", delivery).stdout.splitlines()[-1]
    assert last == "3 of 3 files valid, 0 errors, 0 warnings, 4 skipped"
    assert not geoschema.validate(delivery, ignore="file.skipped").skipped
    assert len(geoschema.validate(delivery, any_format=True).skipped) == 3


def test_any_rule_can_be_made_an_error(cli, delivery):
    run = cli("validate", delivery, "--error", "file.skipped", "--json")
    invalid = [one for one in json.loads(run.stdout)["files"] if not one["valid"]]
    assert run.exit_code == 1 and within(delivery, invalid) == SKIPPED
    smooth = VariogramModel.create("gaussian")
    assert geoschema.validate(smooth).valid
    [finding] = (report := geoschema.validate(smooth, error="model.smooth-no-nugget")).findings
    assert (finding.severity, report.valid) == ("error", False)
    assert cli("validate", delivery, "--error", "file.skiped").exit_code == 2


@pytest.mark.parametrize("why", ["another variable", "needs its collars", "no logarithms"])
def test_a_model_that_cannot_be_compared_has_one_verdict_in_any_company(deposit, why):
    source = {"rows_read": 9, "rows_used": 9, "tables": [{"role": "collar"}]}
    steps = {
        "needs its collars": {"sources": [source]},
        "no logarithms": {"transform": "log", "log_offset": -9},
    }
    record = {"geoschema": {"version": 1, "estimate": steps.get(why, {"value": "platinum"})}}
    odd = MODEL.replace(extensions=record)
    for company in ([], [MODEL]):
        report = geoschema.validate([odd, *company], source=deposit, strict=True)
        assert report.files[0].valid
        assert [(x.rule, x.severity) for x in report.files[0].findings] == [
            ("source.not-compared", "note")
        ]
        assert str(report).endswith("1 not compared")
        assert not geoschema.validate([odd, *company], source=deposit, error="source.not-compared")


def test_quiet_prints_only_the_files_with_findings(cli, delivery, deposit):
    wrong = deposit.with_name("wrong-sill.json")
    lines = cli("validate", delivery / "model.json", wrong, "--quiet").stdout.splitlines()
    assert [lines[0], lines[-1]] == [f"{wrong}: invalid", "1 of 2 files valid, 1 error, 0 warnings"]


@pytest.mark.parametrize(
    ("text", "options"), [("", {}), ("garbage", {}), (None, {"where": "domain=nope"})]
)
def test_samples_that_could_serve_no_model_are_an_error(deposit, tmp_path, text, options):
    source = tmp_path / "samples.csv"
    source.write_text(deposit.read_text() if text is None else text)
    report = geoschema.validate(MODEL, source=source, **options)
    assert [one.rule for one in report.findings] == ["source.unusable"]


def test_a_name_like_a_blobs_hides_nothing(cli, tmp_path):
    name, folder = "0b1c2d3e-1111-2222-3333-444455556666", tmp_path / "in"
    geoschema.write(MODEL, folder / "model.zip")
    for hidden in (name, ".bad.git"):
        (folder / hidden).write_text("{}")
    with zipfile.ZipFile(folder / "model.zip", "a") as archive:
        archive.writestr(name, "{}")
    skipped = geoschema.validate(folder).to_document()["skipped"]
    assert within(folder, skipped) == {name, ".bad.git", f"model.zip/{name}"}
    assert (
        f"model.zip/{name} is not converted"
        in cli("convert", folder, "-o", f"{tmp_path}/out/").stderr
    )


def lags(values, variance):
    curve = geoschema.DirectionCurve(start=[0, 1], end=[1, 2], value=values, num_pairs=[5, 5])
    return geoschema.ExperimentalVariogram.from_directions(
        [curve], name="v", data_variance=variance
    )


def test_a_curve_of_zeros_beside_a_variance_is_a_warning():
    assert [one.rule for one in geoschema.validate(lags([0, 0], 3.5)).findings] == ["lags.scale"]


def test_a_wrong_variance_does_not_make_two_curves_agree():
    assert geoschema.diff(lags([2, 3], 350), lags([4, 6], 3.5), within="5%")
