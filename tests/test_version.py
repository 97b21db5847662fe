"""The version is written once, in `geoschema/__init__.py`."""

import re
import tomllib
from pathlib import Path

import geoschema


def test_the_command_prints_it(cli):
    assert re.fullmatch(r"\d+\.\d+\.\d+", geoschema.__version__)
    assert cli("--version").stdout.endswith(f", version {geoschema.__version__}\n")


def test_the_build_reads_it_from_the_package():
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
    assert "version" not in settings["project"]
    assert settings["tool"]["hatch"]["version"] == {"path": "geoschema/__init__.py"}


def test_a_star_import_leaves_it_out():
    assert "__version__" not in geoschema.__all__
