"""Hypothesis strategies that damage a JSON document."""

import copy

from hypothesis import strategies as st

from tests.support.corpus import UUID

ODD_VALUES = [
    *(None, True, False, 0, 1, 5, 5.0, 9, -1, 0.5, 91, 181, 361, 2**70, 1e300, "", "5", "x"),
    *(
        [],
        [1],
        [{}],
        {},
        {"a": 1},
        {"a": "b"},
        {"a": {}},
        "m",
        "%",
        "s",
        "ab" * 32,
        "AB" * 32,
        UUID,
    ),
    *("cubic", "spheroidal", "scalar", "vector", "bool", "int32", "float64", "data", "START"),
    *("2024-05-01T09:30:00+02:00", "2024-13-01T09:30:00Z", "urn:a", "/a/~0", "/a/~2", "1.2.3"),
]
KEYS = ["extra", "alpha", "lineage", "width", "unit", "nugget", "tags", "attributes", "domain"]


def paths(value, prefix=()):
    children = value.items() if isinstance(value, dict) else ()
    for key, item in enumerate(value) if isinstance(value, list) else children:
        yield (*prefix, key)
        yield from paths(item, (*prefix, key))


def changed(document, path, action, value=None, key=None):
    document = parent = copy.deepcopy(document)
    for step in path[:-1]:
        parent = parent[step]
    if action == "remove":
        del parent[path[-1]]
    elif action == "add" and isinstance(parent, dict):
        parent[key] = copy.deepcopy(value)
    else:
        parent[path[-1]] = copy.deepcopy(value)
    return document


@st.composite
def mutated(draw, document, times=1, values=tuple(ODD_VALUES)):
    for _ in range(draw(st.integers(1, times))):
        document = changed(
            document,
            draw(st.sampled_from(list(paths(document)))),
            draw(st.sampled_from(["set", "set", "remove", "add"])),
            draw(st.sampled_from(values)),
            draw(st.sampled_from(KEYS)),
        )
    return document
