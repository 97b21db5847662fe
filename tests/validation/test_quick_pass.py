"""The quick pass must never pass what jsonschema refuses."""

import copy

import pytest

from geoschema import Samples, VariogramModel, estimate
from geoschema.validation.rules.flat_schema import flat_schema, passes
from geoschema.validation.rules.schema import _validator

UUID = "123e4567-e89b-12d3-a456-426614174000"
STRANGE = [None, True, 0, 1, -1, 1.0, 0.5, 9, 361, "", "x", UUID, "a" * 64, "z" * 64, [], [1], {}]
MAKERS = [
    lambda: VariogramModel.create("spheroidal", nugget=0.1, range=(9, 4), azimuth=30, alpha=3),
    lambda: VariogramModel.create("matern", order=1.5, sill=[[2, 1], [1, 2]]),
    lambda: estimate(Samples(range(9), range(9)), tags={"a": "b"}).with_attribute("n", [1] * 20),
]


def altered(part):
    """Changes the part in every small way, one at a time, pausing at each."""
    for key in list(part) if isinstance(part, dict) else range(len(part)):
        original = part[key]
        for part[key] in copy.deepcopy(STRANGE):
            yield
        if isinstance(part, dict):
            del part[key]
            yield
            part["unknown"] = part[key] = original
            yield
            del part["unknown"]
        part[key] = original
        if isinstance(original, dict | list) and key != "extensions":
            yield from altered(original)


@pytest.mark.parametrize("make", MAKERS)
def test_it_passes_our_objects_and_nothing_invalid(make):
    document = make().to_document()
    schema, judge = flat_schema(document["schema"]), _validator(document["schema"])
    assert passes(document, schema)
    refused = 0
    for _ in altered(document):
        if passes(document, schema):
            assert judge.is_valid(document), document
        else:
            refused += 1
    assert refused > 100


def test_an_unknown_keyword_is_a_doubt():
    assert not passes(3, {"type": "integer", "multipleOf": 3})
