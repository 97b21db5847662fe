"""What has been released stays, and nothing becomes public by accident."""

import json
import re

import geoschema
from tests import surface

PINNED = set(json.loads(surface.PINNED.read_text("utf-8")))


def test_nothing_pinned_is_removed_or_changed():
    offered = surface.surface()
    # A command that has come to take any number of inputs still takes one.
    offered |= {entry.replace("takes [-1]", "takes [1]") for entry in offered}
    assert sorted(PINNED - offered) == []


def test_everything_public_is_pinned():
    assert sorted(surface.surface() - PINNED) == [], "if meant, run python -m tests.surface"


def test_the_command_reference_is_current():
    assert surface.REFERENCE.read_text("utf-8") == surface.reference(), "python -m tests.surface"


def test_the_api_reference_names_everything():
    page = (surface.ROOT / "docs" / "api.md").read_text("utf-8")
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`]+`", page))))
    names = {entry for entry in surface.python_surface() if re.fullmatch(r"[\w.]+", entry)}
    assert sorted(name for name in names if name.split(".")[-1] not in words) == []


def test_every_public_name_has_a_docstring():
    assert [name for name in geoschema.__all__ if not getattr(geoschema, name).__doc__] == []
