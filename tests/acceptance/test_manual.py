"""Every example in the README, the manual and the help runs, and every link leads somewhere."""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

from geoschema.cli import COMMANDS
from tests.support.evo_service import StandIn

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|text output)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# Making the environments is left to .ci/run, which runs those two commands whole.
SET_UP = re.compile(r"^python3 -m venv .* && (\S*pytest$)?", re.MULTILINE)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "fixtures", tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    matplotlib.use("agg")
    return tmp_path


def run_shell(code):
    script = SET_UP.sub("", code).replace(".venv/bin/", "")
    run = subprocess.run(["bash", "-eo", "pipefail", "-c", script], capture_output=True, text=True)
    assert run.returncode == code.rstrip().endswith("# exits 1"), f"{code}\n{run.stderr}"
    return run.stdout + run.stderr


def run_python(code, names, page):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(code, page.name, "exec"), names)
    return printed.getvalue()


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_examples_run(folder, page):
    names, printed = {"__name__": "__main__"}, ""
    for kind, code in BLOCK.findall(page.read_text("utf-8")):
        if kind == "text output":
            assert code in printed
        else:
            printed = run_shell(code) if kind == "sh" else run_python(code, names, page)


def test_every_help_has_an_example_that_runs(folder, cli, monkeypatch):
    StandIn().install(monkeypatch)
    for command in ("", *COMMANDS):
        text = cli(*command.split(), "--help").stdout.replace("\\\n", " ")
        examples = re.findall(r"^ +geoschema (.*)$", text.partition("Example")[2], re.MULTILINE)
        assert any(example.startswith(command) for example in examples), command
        for example in examples:
            run = cli(*shlex.split(example))
            assert run.exit_code == 0, f"{example}\n{run.output}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {path}#{anchor}"
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
