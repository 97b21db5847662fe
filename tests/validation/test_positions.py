"""The line and column of a finding."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from geoschema.validation.findings import Finding
from geoschema.validation.positions import locate


def places(data, *pointers, **more):
    found = [Finding(rule="r", severity="error", pointer=x, message="", **more) for x in pointers]
    return [(finding.line, finding.column) for finding in locate(found, data)]


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_columns_count_characters(encoding, ending):
    data = ending.join([' {"😀é": 1,', '"a/\\u0062": [NaN,', "\t{}]}"]).encode(encoding)
    pointers = "", "/😀é", "/a~1b/0", "/a~1b/1", "/a~1b/1/absent", "/a~1b/7", "/😀é/x"
    assert places(data, *pointers) == [(1, 2), (1, 9), (2, 14), (3, 2), (3, 2), (2, 13), (1, 9)]


def test_the_last_of_a_repeated_key_stands():
    assert places(b'{"a": {"b": 1},\n"a": {}}', "/a", "/a/b") == [(2, 6), (2, 6)]


def test_a_reply_of_evo_is_looked_into():
    data = b'{"sill": 0, "object":\n{"schema": "x",\n"sill": 1}}'
    assert places(data, "", "/sill") == [(2, 1), (3, 9)]


def test_a_fault_in_a_blob_keeps_its_column():
    assert places(b'{\n"lags": {}}', "/lags", table="lags", column="value") == [(2, "value")]
    assert places(b'{\n"lags": {}}', "/lags", table="lags") == [(2, None)]


@pytest.mark.parametrize(
    ("data", "place"),
    [
        (b"", (1, 1)),
        (b'{\n"a": nope}', (2, 6)),
        (b'\xef\xbb\xbf["\xc3\xa9\xff"]', (1, 4)),
        (b"[" * 100_000, (1, 1)),
        (b" " + b"9" * 5000, (1, 2)),
    ],
    ids=range(5),
)
def test_text_that_is_refused(data, place):
    assert places(data, "") == [place]


def test_many_findings_on_one_line():
    data, wanted = b"[" + b"0," * 50_000 + b"0]", range(0, 50_000, 2)
    assert places(data, *(f"/{i}" for i in wanted)) == [(1, 2 + 2 * i) for i in wanted]


def parts(value, pointer=""):
    yield pointer, value
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from parts(item, f"{pointer}/{str(key).replace('~', '~0').replace('/', '~1')}")


TEXT = st.text('a"\\/~,:]}é\n\u2028', max_size=4)
VALUES = st.recursive(st.integers() | TEXT, lambda x: st.lists(x) | st.dictionaries(TEXT, x))


@given(VALUES, st.sampled_from([None, 2]))
def test_the_value_is_read_back_from_its_place(document, indent):
    text, expected = json.dumps(document, indent=indent, ensure_ascii=False), dict(parts(document))
    for value, (line, column) in zip(
        expected.values(), places(text.encode(), *expected), strict=True
    ):
        rest = "\n".join(text.split("\n")[line - 1 :])[column - 1 :]
        assert json.JSONDecoder().raw_decode(rest)[0] == value
