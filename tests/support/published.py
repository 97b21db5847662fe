"""The published schemas under a plain JSON Schema validator, as an independent judge."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from jsonschema import Draft202012Validator
from referencing import Registry, Resource

FOLDER = Path(find_spec("evo_schemas").origin).parent / "schema"


@cache
def _resource(uri):
    return Resource.from_contents(json.loads((FOLDER / uri.lstrip("/")).read_text("utf-8")))


def _references(value):
    if isinstance(value, dict) and str(value.get("$ref", "")).startswith("/"):
        yield value["$ref"]
    for item in value.values() if isinstance(value, dict) else value:
        if isinstance(item, dict | list):
            yield from _references(item)


@cache
def plain_validator(schema_id):
    resources, waiting = {}, [schema_id]
    while waiting:
        uri = waiting.pop()
        if uri not in resources:
            resources[uri] = _resource(uri)
            waiting += _references(resources[uri].contents)
    return Draft202012Validator(
        _resource(schema_id).contents,
        registry=Registry().with_resources(resources.items()).crawl(),
        format_checker=Draft202012Validator.FORMAT_CHECKER,
    )
