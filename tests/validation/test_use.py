import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import geoschema
from tests.support import corpus

ROOT = Path(__file__).parents[2]


@pytest.fixture
def delivery(tmp_path):
    folder = tmp_path / "delivery"
    corpus.Experimental().save(folder / "a" / "deep")
    corpus.save(corpus.model_document() | {"sill": 9}, folder, "bad.json")
    corpus.save({"name": "a web page"}, folder, "package.json")
    (folder / "cut.json").write_text('{"schema": "/obj')
    (folder / "venv" / "lib").mkdir(parents=True)
    (folder / "venv" / "pyvenv.cfg").touch()
    corpus.save(corpus.model_document(), folder / "venv" / "lib")
    shutil.make_archive(folder / "sent", "zip", folder / "a")
    return folder


def test_a_folder_is_walked_past_bad_files(cli, delivery):
    run = cli("validate", delivery)
    assert run.exit_code == 1
    assert run.stdout.splitlines()[-1] == "2 of 4 files valid, 2 errors, 0 warnings, 3 skipped"
    assert "package.json: not an Evo variogram; skipped" in run.stderr


def test_json_report_follows_its_schema(cli, delivery):
    corpus.Experimental().put("dip", 1, 99).save(delivery, "steep.json")
    report = json.loads(cli("validate", "--json", delivery).stdout)
    Draft202012Validator(json.loads(cli("schema", "report").stdout)).validate(report)
    bad = report["files"][0]
    assert (report["valid"], bad["valid"], Path(bad["path"]).name) == (False, False, "bad.json")
    assert list(bad["findings"][0]) == [
        "rule",
        "severity",
        "pointer",
        "message",
        "column",
        "line",
        "fixable",
    ]


def test_every_object_in_a_zip_is_checked(delivery, tmp_path):
    (delivery / "cut.json").unlink()
    shutil.rmtree(delivery / "venv")
    report = geoschema.validate(shutil.make_archive(tmp_path / "all", "zip", delivery))
    assert {Path(file.path).name: file.valid for file in report.files} == {
        "bad.json": False,
        "cu.json": True,
    }


def test_stdin_and_blob_options(cli, tmp_path):
    path = corpus.Experimental().save(tmp_path)
    assert "blob.missing" in cli("validate", "-", stdin=path.read_bytes()).stdout
    for flags in (["--no-blobs"], ["--blobs", tmp_path / "blobs"]):
        assert cli("validate", "-", *flags, stdin=path.read_bytes()).exit_code == 0
    geoschema.write(geoschema.read(path), tmp_path / "cu.zip")
    assert cli("validate", "-", stdin=(tmp_path / "cu.zip").read_bytes()).exit_code == 0


def test_python_takes_dicts_and_objects(tmp_path):
    source = corpus.Experimental()
    found = geoschema.read(source.save(tmp_path))
    assert geoschema.validate(source.document, blobs=tmp_path / "blobs")
    assert not geoschema.validate(source.document)
    assert geoschema.validate(found, strict=True)
    assert not geoschema.validate([found, found.model_copy(update={"data_variance": -1.0})])
    assert (
        geoschema.validate(corpus.model_document() | {"name": {1}}).findings[0].pointer == "/name"
    )


def test_wrong_calls_exit_2(cli, delivery):
    run = cli("validate", delivery, "--ignore", "model.sil")
    assert (run.exit_code, "did you mean 'model.sill'" in run.stderr) == (2, True)
    assert cli("validate", delivery, "--value", "cu").exit_code == 2


def test_an_empty_folder_is_not_a_pass(tmp_path):
    assert not geoschema.validate(tmp_path).valid


def test_other_json_is_passed_over_when_asked(cli, delivery):
    entry = ["validate", "--skip-others"]
    assert cli(*entry, delivery / "package.json", delivery / "sent.zip").exit_code == 0
    assert cli(*entry, delivery / "package.json", delivery / "bad.json").exit_code == 1
    assert cli("validate", delivery / "package.json").exit_code == 1


def test_text_in_a_file_cannot_drive_the_terminal(cli, tmp_path):
    hostile = "\x1b[2J[bold]x"
    assert "\x1b" not in str(geoschema.validate(corpus.model_document() | {hostile: 1}))
    shown = cli("show", corpus.save(corpus.model_document() | {"name": hostile}, tmp_path)).stdout
    assert r"\x1b[2J[bold]x" in shown


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["validate", "."], ["scipy", "numba", "evo_schemas"]), (["--help"], ["numpy"])],
)
def test_heavy_libraries_stay_unloaded(tmp_path, arguments, unwanted):
    corpus.Experimental().with_everything().save(tmp_path)
    corpus.save(corpus.model_document(), tmp_path)
    code = "import sys, geoschema.cli as c; c.main(standalone_mode=False); print(*sys.modules)"
    command = [sys.executable, "-c", code, *arguments]
    loaded = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert not set(unwanted) & set(loaded.stdout.splitlines()[-1].split())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('```json\n{"sill": 1}\n```', "Markdown code fence"),
        ('{"sill": 1 // total\n}', "no comments"),
        ('{"sill": 1,\n}', "comma"),
    ],
)
def test_slips_of_typed_json_are_named(tmp_path, text, words):
    (tmp_path / "m.json").write_text(text)
    [finding] = geoschema.validate(tmp_path).findings
    assert words in finding.message


def test_settings_with_comments_do_not_fail_a_folder(tmp_path):
    corpus.save(corpus.model_document(), tmp_path)
    (tmp_path / "tsconfig.json").write_text('{ // strict\n"strict": true}')
    assert geoschema.validate(tmp_path).valid
    assert not geoschema.validate(tmp_path / "tsconfig.json").valid
    (tmp_path / "cut.json").write_text('{"name": "cu", "de')
    assert not geoschema.validate(tmp_path).valid
