"""What keeps the light install true between runs of `.ci/installs`, which makes a real one."""

import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from geoschema import MissingExtraError
from geoschema.deferred import DeferredModule

ROOT = Path(__file__).parents[1]


def test_the_manual_installs_every_dependency_but_two():
    page = (ROOT / "docs" / "light-install.md").read_text("utf-8")
    [block] = re.findall(r"^```bash\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    itself, others = map(shlex.split, block.replace("\\\n", "").splitlines())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    kept = [one for one in project["dependencies"] if not re.match(r"(numba|scipy)\b", one)]
    assert itself == ["pip", "install", "--no-deps", "."]
    assert others == ["pip", "install", *kept]


def test_scipy_is_imported_in_one_place():
    """Anywhere else, its absence would be a traceback."""
    importing = re.compile(r"^\s*(from|import) scipy\b", re.MULTILINE)
    sources = (ROOT / "geoschema").rglob("*.py")
    assert [p.name for p in sources if importing.search(p.read_text("utf-8"))] == ["deferred.py"]


def test_an_absent_package_is_told_from_a_broken_one(tmp_path, monkeypatch):
    (tmp_path / "broken.py").write_text("import absent_part")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(MissingExtraError, match="pip install absent_part"):
        _ = DeferredModule("absent_part").anything
    with pytest.raises(ModuleNotFoundError, match="absent_part"):
        _ = DeferredModule("broken").anything


@pytest.mark.slow
def test_the_promises_hold_with_the_packages_hidden(tmp_path, monkeypatch):
    hide = "import sys; sys.modules.update(scipy=None, numba=None, llvmlite=None)"
    (tmp_path / "sitecustomize.py").write_text(hide)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    command = [sys.executable, ROOT / ".ci" / "light.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
