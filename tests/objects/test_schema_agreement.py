"""Our models, our validator and our generated schemas accept what the published schemas do."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator

import geoschema
from geoschema.formats.evo.json_schemas import GENERATORS, schema_text
from tests.support import corpus
from tests.support.mutations import mutated
from tests.support.published import plain_validator

SCHEMAS = Path(__file__).parents[2] / "schemas"


def one_attribute_each():
    whole = corpus.Experimental().with_every_attribute().packed()
    for attribute in whole["lags"]["attributes"] + whole["directions"]["attributes"]:
        document = corpus.Experimental().packed()
        document["lags"]["attributes"] = [attribute]
        yield document


FULL = corpus.Experimental().with_everything().packed()
del FULL["lags"]["attributes"], FULL["directions"]["attributes"]
FAMILIES = {
    "experimental": [FULL],
    "attributes": list(one_attribute_each()),
    "models": [
        corpus.model_document("1.0.1"),
        corpus.model_document("1.1.0") | {"modelling_space": "data", "data_variance": 1},
        corpus.model_document() | {"lineage": corpus.LINEAGE, "tags": {"a": "b"}},
    ],
}


def parses(document, schema_id):
    experimental = "experimental" in schema_id
    kind = geoschema.ExperimentalVariogram if experimental else geoschema.VariogramModel
    try:
        return kind.from_document(document).to_document() == document
    except geoschema.InvalidObjectError:
        return False


def generated(schema_id):
    _, _, name, version, _ = schema_id.split("/")
    schema = json.loads((SCHEMAS / f"{name}-{version}.schema.json").read_text("utf-8"))
    return Draft202012Validator(schema, format_checker=Draft202012Validator.FORMAT_CHECKER)


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=200)
@given(data=st.data())
def test_all_agree_on_mutated_documents(family, data):
    original = data.draw(st.sampled_from(FAMILIES[family]))
    document, schema_id = data.draw(mutated(original)), original["schema"]
    expected = plain_validator(schema_id).is_valid(document)
    rules = [finding.rule for finding in geoschema.validate(document, no_blobs=True).findings]
    assert parses(document, schema_id) == expected
    assert any(rule.startswith(("schema.", "file.")) for rule in rules) != expected
    assert generated(schema_id).is_valid(document) == expected


@pytest.mark.parametrize("document", [d for family in FAMILIES.values() for d in family])
def test_the_originals_are_well_formed(document):
    assert plain_validator(document["schema"]).is_valid(document)
    assert parses(document, document["schema"])


def test_seequents_examples_dump_back_to_equal_json(shared):
    examples = sorted((shared / "data" / "evo").glob("*.json"))
    assert len(examples) == 10
    for path in examples:
        document = json.loads(path.read_text("utf-8"))
        assert parses(document, document["schema"]), path.name


@pytest.mark.parametrize("name", GENERATORS)
def test_stored_schemas_have_not_drifted(name):
    stored = json.loads((SCHEMAS / f"{name}.schema.json").read_text("utf-8"))
    Draft202012Validator.check_schema(stored)
    assert stored == json.loads(schema_text(name)), f"geoschema schema {name} > schemas/..."


def test_schemas_holds_nothing_else():
    assert {path.name for path in SCHEMAS.iterdir()} == {f"{n}.schema.json" for n in GENERATORS}


def test_schema_command(cli):
    assert cli("schema").stdout.split() == list(GENERATORS)
    latest = json.loads(cli("schema", "variogram").stdout)
    assert "1.2.0" in latest["properties"]["schema"]["const"]
    wrong = cli("schema", "varigram")
    assert wrong.exit_code == 2
    assert "did you mean 'variogram'" in wrong.stderr
