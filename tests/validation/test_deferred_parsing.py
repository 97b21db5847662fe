"""A model whose parsing is put off must be one that parses, or `validate` would pass too much."""

import json

import pytest

from geoschema import ExperimentalVariogram, VariogramModel
from geoschema.storage.limits import JSON_DEPTH
from geoschema.validation.checker import check_document
from geoschema.validation.findings import Findings
from tests.support import corpus
from tests.support.mutations import KEYS, ODD_VALUES, changed, paths

DEEP = json.loads("[" * (JSON_DEPTH - 6) + "]" * (JSON_DEPTH - 6))
VALUES = [*ODD_VALUES, 10**308, 1.7e308, 5e-324, -0.0, "\0", f"{corpus.UUID}\n", "/a\n", DEEP]
NAMES = [*KEYS, "", "order", "variables", "distance", "schema_id", "model_config", "self_link"]


def single_changes(document):
    parents = {}
    for path in paths(document):
        parents[path[:-1]] = path
        yield changed(document, path, "remove")
        yield from (changed(document, path, "set", value) for value in VALUES)
    for path in parents.values():
        for value in (None, 3, "x", {}, DEEP):
            yield from (changed(document, path, "add", value, name) for name in NAMES)


@pytest.mark.parametrize("version", ["1.0.1", "1.1.0", "1.2.0"])
def test_every_single_change_is_either_reported_or_parses(version):
    original = corpus.model_document(version) | {
        "description": "a",
        "attribute": "cu",
        "domain": "b",
        "modelling_space": "data",
        "data_variance": 1,
        "tags": {"a": "b"},
        "extensions": {"other": {"a": 1}},
    }
    if version == "1.2.0":
        original["lineage"] = {"self_link": "/events/0", "events": []}
    parsed = 0
    for document in single_changes(original):
        checked = check_document(Findings(document), None)
        assert isinstance(checked.obj, VariogramModel) or checked.findings.has_errors, document
        parsed += checked.obj is not None
    assert parsed > 300


def test_so_is_every_single_change_to_an_experimental_variogram():
    original = corpus.Experimental().with_everything().packed()
    original["lineage"] = {"self_link": "/events/0", "events": []}
    for table in ("directions", "lags"):
        del original[table]["attributes"]
    parsed = 0
    for document in single_changes(original):
        checked = check_document(Findings(document), None)
        is_parsed = isinstance(checked.obj, ExperimentalVariogram)
        assert is_parsed or checked.findings.has_errors, document
        parsed += is_parsed
    assert parsed > 300
