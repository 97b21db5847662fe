"""The published hook, run by pre-commit itself in a repository of the test's own."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.slow


def git(*words, check=True):
    return subprocess.run(["git", *words], check=check, capture_output=True, text=True)


def commit():
    run = git("commit", "-m", "Change", check=False)
    return run.returncode, run.stdout + run.stderr


@pytest.fixture(autouse=True)
def _repository(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith(("GIT_", "PRE_COMMIT"))]:
        monkeypatch.delenv(name)
    settings = tmp_path / "gitconfig"
    settings.write_text("[user]\nname = Test\nemail = test@example.invalid\n")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(settings))
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    hooks, work = tmp_path / "hooks", tmp_path / "work"
    for folder in (hooks, work):
        git("init", folder)
    shutil.copy(ROOT / ".pre-commit-hooks.yaml", hooks)
    git("-C", hooks, "add", ".")
    git("-C", hooks, "commit", "-m", "Hook")
    monkeypatch.chdir(work)
    # The installed geoschema serves, where pre-commit would download one into an environment.
    Path(".pre-commit-config.yaml").write_text(
        f"repos:\n- repo: {hooks}\n  rev: {git('-C', hooks, 'rev-parse', 'HEAD').stdout}"
        "  hooks:\n  - id: geoschema-validate\n    language: system\n"
    )
    git("add", ".")
    subprocess.run([sys.executable, "-m", "pre_commit", "install"], check=True, capture_output=True)


def test_a_blob_must_be_staged_and_stay(cli, deposit):
    cli("estimate", deposit, "--value", "cu", "--maxlag", 20, "-o", "site a/cu.json")
    git("add", "site a/cu.json")
    status, said = commit()
    assert status == 1 and "the blob is not staged" in said
    git("add", ".")
    assert commit()[0] == 0
    blob = next(Path("site a/blobs").iterdir())
    git("rm", "--cached", blob)
    status, said = commit()
    assert status == 1 and "the blob is not staged" in said
    blob.unlink()
    status, said = commit()
    assert status == 1 and "cu.json: invalid" in said and "was not found" in said
    git("rm", "site a/cu.json")
    assert commit()[0] == 0


def test_other_files_are_passed_over_but_no_broken_variogram():
    Path("empty.json").touch()
    Path("settings.json").write_text('// Editor\n{"a": "b//c", /* old */ "d": [1,],}\n// End')
    with zipfile.ZipFile("photos.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("index.json", "{}")
        with archive.open("core.tif", "w") as member:
            for _ in range(520):
                member.write(bytes(2**20))
    with zipfile.ZipFile("tiles.zip", "w") as archive:
        for number in range(10_001):
            archive.writestr(f"{number}.png", "")
    git("add", ".")
    status, said = commit()
    assert status == 0 and "Passed" in said, said
    model = (ROOT / "fixtures" / "stored" / "model-evo-1.2.0.json").read_text()
    Path("commented.json").write_text(f"// Checked\n{model}")
    shutil.copy(ROOT / "fixtures" / "wrong-sill.json", "MODEL.JSON")
    git("add", ".")
    status, said = commit()
    assert status == 1 and "[model.sill]" in said and "JSON has no comments" in said
