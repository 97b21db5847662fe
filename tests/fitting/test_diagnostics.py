"""Remarks have codes and figures, and every command has the one rule for a miss."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest

import geoschema
from geoschema import VariogramModel
from geoschema.diagnostics.misfit import MISSED, POOR_FIT, chance_error, compare
from geoschema.errors import silenced
from geoschema.objects.provenance import STEPS
from geoschema.objects.records.diagnostic import diagnostics_of
from geoschema.text import flag_of
from tests.support.exact_curves import LAGS, curve, experimental

ROOT = Path(__file__).parents[2]


def made_in_source():
    """Each code that fit or infer can record, with the names of its figures."""
    found = {MISSED: {"curves", "row", "error", "limit"}, POOR_FIT: {"error"}}
    paths = [
        path
        for part in ("fitting", "inference")
        for path in (ROOT / "geoschema" / part).rglob("*.py")
    ]
    for node in (node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))):
        if getattr(getattr(node, "func", None), "attr", "") in (
            "note",
            "undetermined",
            "caution",
            "then",
        ):
            code = node.args[node.func.attr == "then"]
            if isinstance(code, ast.Constant):
                found.setdefault(code.value, set()).update(word.arg for word in node.keywords)
    return found


def test_the_manual_lists_every_code_with_its_figures():
    rows = re.findall(
        r"^\| `([a-z.-]+)` \|.*\|(.*)\|$", (ROOT / "docs/diagnostics.md").read_text("utf-8"), re.M
    )
    assert {code: {*re.findall(r"`(\w+)`", figures)} for code, figures in rows} == made_in_source()


def test_the_manual_lists_every_step():
    page = (ROOT / "docs/provenance.md").read_text("utf-8")
    assert [name for name in STEPS if f"`{flag_of(name)}`" not in page] == ["domain"]


@pytest.mark.parametrize(
    ("error", "pairs", "chance", "is_miss"),
    [
        (0.24, 10**6, 0, False),
        (0.26, 10**6, 0, True),
        (0.3, 10**6, 0.06, False),
        (0.32, 10**6, 0.06, True),
        (0.55, 16, 0, False),  # √(1/16 + 4/16) is 0.559.
        (0.57, 16, 0, True),
    ],
)
def test_the_limit_of_a_miss(error, pairs, chance, is_miss):
    flat = VariogramModel.create("nugget", sill=1 + error)
    [found] = compare(flat, experimental(curve(np.ones(20), pairs=pairs)), chance=chance)
    assert (found.error, found.is_miss) == (pytest.approx(error), is_miss)


def test_the_allowance_for_heavy_tails():
    # Squared scores of 1/3, 1/3, 1/3 and 3 have a variance of 4/3.
    assert chance_error(np.array([0.0, 0, 0, 4])) == pytest.approx(1.5 * (4 / 3 / 4) ** 0.5)


def test_a_stored_fit_keeps_codes_and_figures_beside_its_messages(tmp_path):
    shape = VariogramModel.create("spherical", range=100).gamma(LAGS)
    curves = [curve(shape * scale, pairs=10**4, azimuth=at) for scale, at in ((1, 0), (1.4, 90))]
    with silenced():
        model = geoschema.fit(
            experimental(*curves), "spherical", anisotropy="none", range=100, nugget=0, sill=1.4
        )
    geoschema.write(model, tmp_path / "model.json")
    record = geoschema.read(tmp_path / "model.json").record.fit
    [missed] = [one for one in record.diagnostics if one.code == "curve.missed"]
    limit = (1 / 16 + 4e-4) ** 0.5
    assert missed.figures == pytest.approx(
        {"curves": 1, "row": 0, "error": 0.4, "limit": limit}, 1e-5
    )
    assert missed.severity == "caution" and missed.message in record.cautions


def test_messages_of_an_earlier_release_have_no_code():
    record = geoschema.read(ROOT / "fixtures/stored/fitted-guarded.json").record.fit
    assert record.diagnostics is None
    notes = [one for one in diagnostics_of(record) if one.severity == "note"]
    assert [(one.code, one.message) for one in notes] == [("", text) for text in record.notes]
