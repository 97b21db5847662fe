"""`validate --any-format`, and what is said of files that are not read."""

import json
import shutil
from pathlib import Path

import pytest

import geoschema
from tests.formats.gslib.test_programs import KB2D, cokb3d

STORED = Path(__file__).parents[2] / "fixtures" / "stored"


def rules(path, **options):
    return [
        finding.rule for finding in geoschema.validate(path, any_format=True, **options).findings
    ]


def test_every_stored_variogram_is_valid_and_nothing_else_is_looked_at():
    report = geoschema.validate(STORED, any_format=True)
    seen = {Path(file.path.partition(" (")[0]) for file in report.files}
    samples = {path for kind in ("model", "exp", "several") for path in STORED.rglob(f"{kind}*")}
    samples -= set(STORED.glob("dumps/*"))  # Pydantic's dumps are no file format.
    assert report.valid and samples <= seen
    assert not {"line.csv", "cells.dat", "blobs"} & {part for path in seen for part in path.parts}


def test_the_stock_files_of_gslib_and_ccg(shared):
    for folder, endings in {"gslib": (".par", ".out"), "ccg": (".out",)}.items():
        paths = [p for p in (shared / "data" / folder).iterdir() if p.suffix in endings]
        failed = [p.name for p in paths if not geoschema.validate(p, any_format=True)]
        assert failed == ["varmodel.out" if folder == "ccg" else "kt3d_extended_header.out"]


@pytest.mark.parametrize(
    ("text", "rule", "words"),
    [
        (KB2D.replace("120", "12O"), "file.unreadable", "line 16: expected 5 numbers"),
        ("1 0\n5 1 0 0 0\n9 9 9\n", "file.unreadable", "line 2: geoschema has no shape"),
        ("gamv\nSTART\nin.dat\n1 2 0\n1 3\n5 1\n", "file.unreadable", "line 6: expected tmin"),
        ("Dear all,\n", "file.unreadable", "its format is unknown"),
        (KB2D + "2 0.25 35 300 90\n", "file.doubt", "line 17: this structure is beyond nst"),
        ("1 0\n1 1 0 0 0\n5 9 9\n", "model.range-order", "found 5, 9, 9"),
        ("distance,gamma,pairs\n5,-0.2,40\n", "lags.negative-value", "found -0.2"),
        ("start,end,dist,gamma,pairs\n0,4,5,0.2,40\n", "lags.centroid", "found 5"),
        (cokb3d(2), "model.not-permissible", "not positive semi-definite"),
    ],
)
def test_a_fault_is_a_finding(cli, saved, text, rule, words):
    run = cli("validate", "--any-format", "--strict", "--json", saved(text))
    [finding] = json.loads(run.stdout)["files"][0]["findings"]
    assert (run.exit_code, finding["rule"]) == (1, rule)
    assert words in finding["message"]


def test_what_a_format_never_has_is_no_fault(saved, tmp_path):
    assert rules(saved("distance,gamma,pairs,azimuth\n5,0.2,40,30\n")) == []
    assert rules(shutil.copy(STORED / "programs" / "experimental-gam.out", tmp_path)) == []


def test_reading_options_reach_the_file(saved):
    path = saved("shape;contribution;major;semi_major;minor;ang1;ang2;ang3\ncubic;1;3;2;1;0;0;0\n")
    assert rules(path) == ["file.unreadable"]
    assert "file.unreadable" not in rules(path, angles="gslib", delimiter=";")


def test_other_files_are_skipped_on_request_and_missing_ones_never(saved, tmp_path):
    other = saved("x,y,cu\n1,2,0.5\n")
    assert (rules(other), rules(other, skip_others=True)) == (["file.unreadable"], [])
    assert rules(tmp_path / "absent.par", skip_others=True) == ["file.unreadable"]


@pytest.mark.parametrize("path", sorted(STORED.glob("programs/[!c]*")), ids=lambda path: path.name)
def test_without_the_flag_a_foreign_file_fails_and_is_told_of_it(path):
    report = geoschema.validate(path)
    assert not report.valid and "--any-format" in report.findings[0].message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Model\n2 1 NA # General parameters\n2 # Number\n", "gstlearn.*from_tool"),
        ('vgm(psill = 0.7, model = "Exp", 90, 0.1)\n', "R code is not read.*write.csv"),
        ("NUGGET 0.1\nSPH 0.9 120 45\n", "unknown; geoschema reads csv, datamine"),
        ("1 2 3\n4 5 6\n7 8 9\n", "unknown"),
        ("Easting (m);Northing (m);Cu\n1;2;0,5\n", "a table of samples"),
        ("Title\n3\nXlocation\nYlocation\nAu\n1 2 3\n", "a table of samples"),
        ("HoleID,From,To,Au\nA,0,1,0.4\n", "a table of samples"),
    ],
)
def test_a_file_is_called_samples_only_if_it_is(saved, text, words):
    with pytest.raises(geoschema.InputError, match=words):
        geoschema.read(saved(text))


def test_a_missing_uuid_is_a_finding_but_reading_supplies_it(saved, notes):
    document = geoschema.VariogramModel.create("spherical").to_document()
    del document["uuid"]
    path = saved(json.dumps(document), "v.json")
    assert "null will do" in geoschema.validate(path).findings[0].message
    assert geoschema.read(path).to_document()["uuid"] is None
    assert "has no uuid" in notes.text


def test_show_needs_nothing_that_the_file_lacks_and_makes_nothing_up(cli):
    shown = cli("show", STORED / "programs" / "experimental-varcalc.out").stdout
    assert "12.5" in shown and "not recorded  the data variance" in shown
    assert "22.5" not in shown and "  data variance" not in shown


def test_json_of_no_known_program_gets_the_list_of_formats(saved):
    with pytest.raises(geoschema.InvalidObjectError, match=r"format is unknown.*geostatspy"):
        geoschema.read(saved('{"nugget": 0.1, "range": 40}'))
