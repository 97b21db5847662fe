"""Objects as dicts, mappings, bytes and open files."""

import hashlib
import io
import json
import uuid
import zipfile
from collections.abc import Mapping
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from geoschema import (
    DirectionCurve,
    ExperimentalVariogram,
    GeoschemaWarning,
    InputError,
    InvalidObjectError,
    OptionError,
    OutputError,
    VariogramModel,
    pack,
    read,
    unpack,
    validate,
    write,
)

STORED = Path(__file__).parents[2] / "fixtures" / "stored"
CURVE = DirectionCurve(start=[0, 10], end=[10, 20], value=[0.4, 0.7], num_pairs=[90, 210])
FOUND = ExperimentalVariogram.from_directions([CURVE], name="Cu", data_variance=0.8)
MODEL = VariogramModel.create("spherical", range=80)
MB = 2**20


class Lazy(Mapping):
    def __init__(self, blobs):
        self.blobs, self.asked = blobs, []

    def __getitem__(self, key):
        self.asked.append(key)
        return memoryview(self.blobs[key])

    def __iter__(self):
        raise AssertionError("the store was listed")

    __len__ = __iter__


class Trickle:
    """Gives a few bytes at a time, and can neither seek nor be closed."""

    def __init__(self, data):
        self.read = lambda size, file=io.BytesIO(data): file.read(min(size, 7))  # noqa: B008


class Endless:
    def __init__(self, start):
        self.start, self.given = start, 0

    def read(self, size):
        chunk, self.start = self.start or b" " * size, b""
        self.given += len(chunk)
        return chunk


def rules(report):
    return [finding.rule for finding in report.findings]


def test_pack_gives_what_write_stores(tmp_path):
    document, blobs = pack(FOUND)
    assert [hashlib.sha256(data).hexdigest() for data in blobs.values()] == list(blobs)
    lags = pq.read_table(io.BytesIO(blobs[document["lags"]["data"]]))
    assert lags["value"].to_pylist() == [0.4, 0.7]
    write(FOUND, tmp_path / "cu.json")
    assert json.loads((tmp_path / "cu.json").read_text()) == document
    assert {file.name: file.read_bytes() for file in (tmp_path / "blobs").iterdir()} == blobs


@pytest.mark.parametrize("form", [dict, json.dumps, lambda x: bytearray(json.dumps(x).encode())])
def test_unpack_asks_only_for_what_is_named(form):
    document, blobs = pack(FOUND)
    store = Lazy({**blobs, "other": b""})
    assert unpack(form(document), store) == FOUND
    assert sorted(store.asked) == sorted(blobs)
    assert unpack(form(pack(MODEL)[0])) == MODEL


def test_with_a_mapping_nothing_is_sought_on_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(FOUND, "cu.json")
    document, blobs = pack(FOUND)
    for target in (document, "cu.json", Path("cu.json").read_bytes()):
        assert rules(validate(target, blobs={})) == ["blob.missing"] * 2
        assert read(target, blobs=Lazy(blobs)) == FOUND
    with pytest.raises(InvalidObjectError, match="was not given"):
        unpack(document)
    with Path("cu.json").open("rb") as file:
        assert rules(validate(file)) == ["blob.missing"] * 2


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (lambda data: data[:9] + b"?" + data[10:], "blob.hash"),
        (lambda data: data[:99], "blob.not-parquet"),
        (bytes.hex, "file.unreadable"),
        (lambda data: bytes(257 * MB), "file.limit"),
    ],
)
def test_a_bad_blob(change, rule):
    document, blobs = pack(FOUND)
    blobs[document["lags"]["data"]] = change(blobs[document["lags"]["data"]])
    assert rules(validate(document, blobs=blobs)) == [rule]
    with pytest.raises(InvalidObjectError, match=rule):
        unpack(document, blobs)


def test_ids_of_the_sdk_at_any_depth():
    key = uuid.UUID(int=7)
    event = {"eventTime": "2020-01-01T00:00:00Z", "producer": "urn:a", "schemaURL": "urn:b"}
    event |= {"run": {"runId": key}, "job": {"namespace": "n", "name": "j"}}
    document = {**pack(MODEL)[0], "uuid": key, "lineage": {"events": [event]}}
    assert validate(document).valid
    assert read(document) == unpack(document)
    assert unpack(document).to_document()["lineage"]["events"][0]["run"]["runId"] == str(key)


@pytest.mark.parametrize(
    "path", [*STORED.glob("model-*"), *STORED.glob("experimental-[eit]*")], ids=lambda p: p.name
)
def test_every_format_from_a_stream(path):
    options = {"blobs": STORED / "blobs"} if path.name == "experimental-evo.json" else {}
    expected = read(path)
    for given in (path.read_bytes(), Trickle(path.read_bytes())):
        assert read(given, **options).replace(name=expected.name) == expected
    assert validate(Trickle(path.read_bytes()), any_format=True, **options).valid
    with path.open("rb") as file:
        assert read(file, **options) == expected
        assert not file.closed


def test_json_in_a_fence_is_told_so():
    with pytest.raises(InvalidObjectError, match="Markdown code fence"):
        read(f"```json\n{json.dumps(pack(MODEL)[0])}\n```".encode())


def test_gamv_output_needs_its_job():
    output = STORED / "experimental-gamv.out"
    assert read(output.read_bytes(), par=output.with_suffix(".par")) == read(output)
    with pytest.raises(InputError, match="--par"):
        read(output.read_bytes())
    with pytest.raises(OptionError, match="2 files"):
        write(read(output), io.BytesIO(), format="gslib")


@pytest.mark.parametrize(
    ("start", "limit"),
    [
        (b'{"schema": "', 8),
        (b"PK\x03\x04", 512),
        (b'{"schema": "urn:geoschema:inline-json:1.0.0"', 256),
        (b"PAR1", 256),
        (b"\0", 0),
    ],
)
def test_an_endless_stream_is_given_up(start, limit):
    with pytest.raises(InputError, match=f"over {limit} MB" if limit else "unknown"):
        read(stream := Endless(start))
    assert stream.given <= (limit + 1) * MB
    assert not validate(Endless(start), any_format=True).valid


def test_writing_to_a_file(tmp_path):
    class Narrow(io.BytesIO):
        def write(self, data):
            return super().write(data[:5])

    write(FOUND, file := Narrow())
    document, blobs = pack(FOUND)
    with zipfile.ZipFile(file) as archive:
        assert json.loads(archive.read("object.json")) == document
        assert {name: archive.read(f"blobs/{name}") for name in blobs} == blobs
    write(MODEL, file := Narrow())
    assert json.loads(file.getvalue())["sill"] == 1
    with (tmp_path / "m.zip").open("wb") as file:
        write(MODEL, file)
    assert zipfile.ZipFile(tmp_path / "m.zip").namelist() == ["m.json"]
    with pytest.raises(OutputError, match="closed"):
        write(MODEL, file)


@pytest.mark.parametrize("call", [read, validate, lambda file: write(MODEL, file)])
def test_text_mode_is_named(call):
    with pytest.raises(OptionError, match="text mode"):
        call(io.StringIO("{}"))


def test_an_object_without_tables(tmp_path):
    hollow = ExperimentalVariogram.from_document(FOUND.to_document())
    for call in (pack, lambda obj: write(obj, tmp_path / "a.json", format="evo")):
        with pytest.warns(GeoschemaWarning, match="no table for directions, lags") as caught:
            call(hollow)
        assert len(caught) == 1
        with pytest.warns(GeoschemaWarning, match="no directions"):
            call(ExperimentalVariogram.from_directions([], name="none", data_variance=1.0))
        with pytest.raises(InvalidObjectError, match="not loaded"):
            call(ExperimentalVariogram.from_document(pack(FOUND)[0]))
