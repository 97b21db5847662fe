"""House rules: what a policy finds, and which policies are refused."""

import copy
import json
import re
import warnings
from pathlib import Path

import pytest

from geoschema.errors import GeoschemaWarning, InputError, OptionError
from geoschema.validation.findings import Findings
from geoschema.validation.policy import Policy

ROOT = Path(__file__).parents[2]
DRAFT_4, DRAFT_7 = (f"http://json-schema.org/draft-0{n}/schema#" for n in (4, 7))
MISSING = "this required field is missing; add it"


def found(policy, document):
    findings = Findings(document)
    Policy(policy).check(findings)
    assert findings.sound("")
    return [(x.rule.removeprefix("policy."), x.pointer, x.message) for x in findings.found]


@pytest.mark.parametrize(
    ("schema", "value", "message"),
    [
        ({"const": "m"}, "ft", 'found "ft"; expected "m"'),
        ({"const": [1]}, 2, "found 2; expected [1]"),
        ({"enum": [1, None]}, "a/b/c/d/e/f/g", 'found "a/b/c/d/e/f/g"; expected 1 or null'),
        ({"type": ["string", "null"]}, 1, "found 1; expected text or null"),
        ({"pattern": "^D"}, "x", 'found "x"; expected text like /^D/'),
        ({"format": "uuid"}, "x", 'found "x"; expected a UUID'),
        ({"format": "date"}, "x", 'found "x"; expected text in the format "date"'),
        ({"exclusiveMinimum": 0}, 0, "found 0; expected more than 0"),
        ({"multipleOf": 5}, 7, "found 7; expected a multiple of 5"),
        ({"minLength": 1}, "", 'found ""; expected at least 1 character'),
        ({"maxItems": 2}, [1, 2, 3], "found 3; expected at most 2 items"),
        ({"uniqueItems": True}, [1, 1], "found a list; expected no item twice"),
        ({"contains": {"const": 1}}, [2], "expected at least 1 of the items to match: 1"),
        ({"anyOf": [{"const": 1}, {"minimum": 5}]}, 3, "found 3; expected 1 or at least 5"),
        ({"anyOf": [{"type": "null"}, {"minimum": 5}]}, 3, "found 3; expected at least 5"),
        ({"oneOf": [{}, {}]}, 3, "found 3, which meets several alternatives; expected exactly one"),
        ({"not": {"enum": [1, 2]}}, 1, "found 1; expected anything but 1 or 2"),
        ({"anyOf": [False]}, 1, "found 1; nothing is allowed here"),
        (False, 1, "found 1; nothing is allowed here"),
        (
            {"anyOf": [{"required": ["x"]}, {"required": ["y"]}]},
            {},
            f"it meets none of the alternatives; mend (/a/x: {MISSING}) or (/a/y: {MISSING})",
        ),
    ],
)
def test_each_keyword_has_a_plain_message(schema, value, message):
    [(_, pointer, said)] = found({"properties": {"a": schema}}, {"a": value})
    assert (pointer, said) == ("/a", message)


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        ({"required": ["a", "b/c", "d"]}, [("required", "/b~1c"), ("required", "/d")]),
        ({"dependentRequired": {"a": ["b"], "z": ["y"]}}, [("required", "/b")]),
        ({"$schema": DRAFT_7, "dependencies": {"x": {}, "a": ["b"]}}, [("required", "/b")]),
        ({"not": {"required": ["a"]}}, [("forbidden", "/a")]),
        ({"patternProperties": {"^a": {}}, "additionalProperties": False}, [("forbidden", "/x")]),
        (
            {"allOf": [{"properties": {"a": {}}}], "unevaluatedProperties": False},
            [("forbidden", "/x")],
        ),
        ({"propertyNames": {"pattern": "^a"}}, [("value", "/x")]),
        ({"properties": {"x": {"prefixItems": [{}], "items": False}}}, [("forbidden", "/x/1")]),
        ({"properties": {"x": {"items": {"$ref": "#"}}}, "type": "object"}, [("value", "/x/1")]),
        (
            {"$id": "urn:a", "$ref": "#n", "$defs": {"n": {"$anchor": "n", "required": ["b"]}}},
            [("required", "/b")],
        ),
    ],
)
def test_findings_point_at_the_field(policy, expected):
    before = copy.deepcopy(policy)
    assert [fault[:2] for fault in found(policy, {"a": 1, "x": [{}, 2]})] == expected
    assert policy == before


def test_drafts_are_honoured():
    old = {"$schema": DRAFT_4, "minimum": 1, "exclusiveMinimum": True}
    assert found(old, 1) == [("value", "", "found 1; expected more than 1")]
    beside = {"$ref": "#/definitions/a", "definitions": {"a": {}}, "minimum": 1}
    assert found(beside, 0) and not found(beside | {"$schema": DRAFT_7}, 0)


def test_the_nearest_description_is_quoted():
    policy = {
        "title": "All",
        "required": ["c"],
        "properties": {"a": {"$ref": "#/$defs/m", "title": "Metres"}, "b": {"$ref": "#/$defs/m"}},
        "$defs": {"m": {"const": "m"}},
    }
    words = [text.partition("(policy: ")[2] for *_, text in found(policy, {"a": 1, "b": 1})]
    assert words == ["All)", "Metres)", "All)"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "line 1, column 2"),
        ("[]", "not JSON Schema: found a list"),
        ("null", "not JSON Schema: found null"),
        ('{"minimum": NaN}', "/minimum: found NaN"),
        ('{"required": [], "required": []}', "/required: the key is given twice"),
        ('{"required": "a"}', '/required: not JSON Schema: found "a"; expected a list'),
        ('{"type": "text"}', "/type: not JSON Schema"),
        ('{"$schema": "urn:x"}', "/$schema: found"),
        ('{"$schema": []}', "/$schema: found"),
        ('{"not": {"$schema": "urn:x"}}', "/not/$schema: found"),
        ('{"patternProperties": {"(": {}}}', "no regular expression"),
        ('{"$defs": {"a": {"$ref": "#/b"}}}', '/$defs/a/$ref: "#/b" leads to nothing'),
        ('{"$ref": "#/x", "x": {"$ref": "#y"}}', '"#y" leads to nothing'),
        ('{"$ref": "#/required", "required": []}', "not JSON Schema"),
        ('{"$ref": "#/allOf/x", "allOf": [{}]}', "leads to nothing"),
        ('{"$dynamicRef": "#x"}', "leads to nothing"),
        ('{"$ref": "#"}', "without end"),
        ('{"$defs": {"a": {"anyOf": [{"$ref": "#/$defs/a"}]}}}', "/$defs/a/anyOf/0: its reference"),
    ],
)
def test_a_bad_policy_is_refused_at_loading(tmp_path, text, cause):
    (path := tmp_path / "rules.json").write_text(text)
    with pytest.raises(InputError, match=f"rules.json: .*{re.escape(cause)}"):
        Policy(path)


def test_a_reference_to_a_file_is_not_followed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (other := tmp_path / "other.json").write_text("{}")
    for reference in ("other.json", other.as_uri()):
        with pytest.raises(InputError, match="never fetched"):
            Policy({"if": False, "then": {"$ref": reference}})


def test_what_is_no_policy(tmp_path):
    for path in (tmp_path, tmp_path / "absent.json"):
        with pytest.raises(InputError, match="cannot open it"):
            Policy(path)
    with pytest.raises(OptionError, match="not int"):
        Policy(3)


def test_a_rule_that_checks_nothing_is_warned_of():
    with pytest.warns(GeoschemaWarning, match="/requried: .*did you mean 'required'"):
        Policy({"requried": ["a"]})
    with pytest.warns(GeoschemaWarning, match='"colour" is not checked'):
        Policy({"format": "colour"})


def test_a_document_that_cannot_be_checked_does_not_pass():
    assert found({"type": "object"}, {1, 2})[0][0] == "unchecked"
    assert len(found({"items": False}, [0] * 2000)) == 500


def test_the_policy_of_the_manual_suits_both_kinds():
    page = (ROOT / "docs" / "gate.md").read_text("utf-8")
    policy = json.loads(re.search(r"<<'END'\n(.*?)^END", page, re.S | re.M)[1])
    stored = ROOT / "fixtures" / "stored"
    model, experimental = (
        json.loads((stored / f"{name}.json").read_bytes())
        for name in ("model-evo-1.1.0", "experimental-evo")
    )
    with warnings.catch_warnings(action="error"):
        assert found(policy, model) == found(policy, experimental) == []
    feet = 'found "ft"; expected "m" (policy: Lengths are in metres)'
    assert found(policy, experimental | {"distance_unit": "ft"})[0][1:] == ("/distance_unit", feet)
    del model["domain"], experimental["domain"], experimental["distance_unit"]
    assert [fault[1] for fault in found(policy, model)] == ["/domain"]
    assert [fault[1] for fault in found(policy, experimental)] == ["/domain", "/distance_unit"]
