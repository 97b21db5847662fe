"""What failed on Windows, each by a simulation of its cause."""

import errno
import io
import os
import sys
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

import geoschema
from geoschema.cli import main
from geoschema.storage import atomic

SAMPLES = "x,y,cu\n" + "".join(f"{k},{k % 3},{k * k % 7}.5\n" for k in range(40))
ESTIMATE = ["estimate", "samples.csv", "--value", "cu", "--maxlag", "9", "--nlags", "3"]


@pytest.fixture(autouse=True)
def _estimated(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("samples.csv").write_bytes(SAMPLES.encode())
    assert cli(*ESTIMATE, "--direction", "90,-10", "-o", "out/cu.json").exit_code == 0


@pytest.fixture
def held_open(monkeypatch):
    """How often a rename onto each file is refused, as it is while a program has that open."""
    refusals, replace = {}, os.replace

    def refusing(source, target):
        if refusals.get(name := Path(target).name):
            refusals[name] -= 1
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr(atomic.time, "sleep", lambda _: None)
    return refusals


def test_an_identical_blob_is_left_alone_and_a_damaged_one_mended(held_open):
    found, (kept, damaged, *_) = geoschema.read("out/cu.json"), Path("out/blobs").iterdir()
    held_open[kept.name] = 1000
    damaged.write_bytes(b"x" * damaged.stat().st_size)
    geoschema.write(found, "out/again.json")
    assert held_open[kept.name] == 1000 and geoschema.validate("out")


def test_a_refused_rename_is_tried_again_but_not_for_ever(held_open):
    found = geoschema.read("out/cu.json")
    held_open["cu.json"] = 3
    geoschema.write(found.replace(name="second"), "out/cu.json")
    held_open["cu.json"] = 1000
    with pytest.raises(geoschema.OutputError, match="Access is denied"):
        geoschema.write(found.replace(name="third"), "out/cu.json")
    assert geoschema.read("out/cu.json").name == "second"
    assert sorted(path.name for path in Path("out").iterdir()) == ["blobs", "cu.json"]


@pytest.mark.parametrize("code_page", ["cp1252", "cp437"])
def test_redirected_output_is_readable(code_page):
    geoschema.write(geoschema.fit(geoschema.read("out/cu.json"), "linear"), "model.json")
    runs = [CliRunner(code_page).invoke(main, ["show", f]) for f in ("out/cu.json", "model.json")]
    assert [run.exit_code for run in runs] == [0, 0]
    assert "-> 090" in runs[0].output
    assert not any(sign in run.output for run in runs for sign in ("\\u", "\\x", "?"))


@pytest.mark.parametrize("first", ["\n", "\r\n"])
def test_source_forgives_line_endings_and_nothing_else(cli, first):
    Path("samples.csv").write_text(SAMPLES, newline=first)
    cli(*ESTIMATE, "-o", "cu.json")

    def accepted(text, ending):
        Path("copy.csv").write_text(text, newline=ending)
        return cli("validate", "cu.json", "--source", "copy.csv").exit_code == 0

    assert accepted(SAMPLES, "\r\n") and accepted(SAMPLES, "\n")
    for changed in (SAMPLES + "\n", SAMPLES.replace(".5", ".50"), SAMPLES.replace("\n", " \n")):
        assert not accepted(changed, "\r\n")


def test_a_zip_with_backslashes():
    with zipfile.ZipFile("sent.zip", "w") as archive:
        for path in Path("out").rglob("*"):
            if path.is_file():
                archive.writestr("\\".join(path.parts), path.read_bytes())
    assert geoschema.read("sent.zip") == geoschema.read("out/cu.json")


def test_wildcards_are_expanded_in_paths_alone(monkeypatch, capsys):
    def as_on_windows(*words):
        monkeypatch.setattr(sys, "argv", ["geoschema", *words])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code

    # Click expands the words of the command line where it finds this name.
    windows = type(os)("os")
    vars(windows).update(vars(os), name="nt")
    monkeypatch.setattr("click.core.os", windows)
    Path("samples.csv").write_text(SAMPLES + "50,0,*\n")
    assert as_on_windows(*ESTIMATE, "--missing", "*", "-o", "out/starred.json") == 0
    assert as_on_windows("validate", "out/*.json") == 0
    assert "2 of 2 files valid" in capsys.readouterr().out


def test_a_closed_pipe_ends_quietly(monkeypatch):
    class Closed(io.StringIO):
        def write(self, text):
            if isinstance(text, str) and text:
                raise OSError(errno.EINVAL, "Invalid argument")
            return super().write(text)

    monkeypatch.setattr(sys, "stdout", Closed())
    monkeypatch.setattr(sys, "stderr", said := io.StringIO())
    with pytest.raises(SystemExit):
        main(["show", "out/cu.json"])
    assert said.getvalue() == ""
