"""Damaged and oversized files give findings, and nothing else."""

import json
import math
import zipfile

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geoschema
from geoschema.storage import limits
from tests.support import corpus
from tests.support.mutations import ODD_VALUES, mutated

EVERYTHING = corpus.Experimental().with_everything()
OWN_MODEL = (geoschema.VariogramModel.create("matern") * [[1, 0.5], [0.5, 2]]).to_document()
DOCUMENTS = [
    EVERYTHING.packed(),
    corpus.Experimental().packed(),
    corpus.model_document(),
    OWN_MODEL,
]
edits = st.lists(st.tuples(st.floats(0, 1), st.binary(max_size=3), st.integers(0, 3)), max_size=3)


def damaged(data, changes):
    for share, inserted, removed in changes:
        at = int(share * len(data))
        data = data[:at] + inserted + data[at + removed :]
    return data


def check(path):
    """`validate` does not raise, and `read` agrees with it."""
    report = geoschema.validate(path)
    json.dumps(report.to_document())
    str(report).encode()
    errors = {(f.rule, f.pointer) for f in report.findings if f.severity == "error"}
    if errors <= {("schema.required", "/uuid")}:  # `read` supplies a null one.
        geoschema.read(path, format="evo")._repr_html_()
    else:
        with pytest.raises(geoschema.InputError):
            geoschema.read(path, format="evo")
    return [finding.rule for finding in report.findings]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return EVERYTHING.save(tmp_path_factory.mktemp("hostile")).parent


@settings(max_examples=300)
@given(
    st.sampled_from(DOCUMENTS).flatmap(lambda d: mutated(d, 3, (*ODD_VALUES, math.nan, 10**400)))
)
def test_tree_mutations(folder, document):
    check(corpus.save(document, folder))


@settings(max_examples=100)
@given(st.sampled_from(DOCUMENTS), edits)
def test_byte_mutations_of_json(folder, document, changes):
    (folder / "m.json").write_bytes(damaged(json.dumps(document).encode(), changes))
    check(folder / "m.json")


@settings(max_examples=300)
@given(st.sampled_from(["directions", "lags"]), edits)
def test_byte_mutations_of_blobs_with_true_hashes(folder, table, changes):
    source = corpus.Experimental()
    packed = corpus.parquet(
        pa.table(getattr(source, table)), compression="none", store_schema=False
    )
    in_place = [(share, inserted, len(inserted)) for share, inserted, _ in changes]
    source.document[table]["data"] = source.store(damaged(packed, in_place))
    check(source.save(folder, "b.json"))


@settings(max_examples=200)
@given(edits)
def test_byte_mutations_of_a_zip(folder, changes):
    geoschema.write(geoschema.VariogramModel.create("cubic"), folder / "m.zip")
    in_place = [(share, inserted, len(inserted)) for share, inserted, _ in changes]
    (folder / "m.zip").write_bytes(damaged((folder / "m.zip").read_bytes(), in_place))
    check(folder / "m.zip")


def test_json_past_its_limits(tmp_path):
    assert check(corpus.save({"name": "x" * limits.JSON_BYTES}, tmp_path)) == ["file.limit"]
    (tmp_path / "deep.json").write_text("[" * 200_000)
    assert check(tmp_path / "deep.json") == ["file.limit"]


def test_too_many_rows_are_refused_from_the_footer(tmp_path, monkeypatch):
    source, rows = corpus.Experimental(), limits.BLOB_ROWS + 1
    source.lags = {name: pa.repeat(column[0], rows) for name, column in source.lags.items()}
    source.document["directions"]["data"] = None
    path = source.save(tmp_path)
    monkeypatch.delattr("pyarrow.parquet.ParquetFile.read")
    assert check(path) == ["blob.null-reference", "file.limit"]


def test_a_long_text_repeated_by_a_dictionary_is_refused(tmp_path):
    source, rows = corpus.Experimental(), 100_000
    source.directions = {name: pa.repeat(c[0], rows) for name, c in source.directions.items()}
    huge = pa.DictionaryArray.from_arrays(np.zeros(rows, "int32"), ["x" * 100_000])
    source.directions["direction_type"] = huge
    source.packing = {"store_schema": False, "write_statistics": False}
    assert check(source.save(tmp_path)) == ["file.limit"]


@pytest.mark.parametrize("members", [limits.ZIP_MEMBERS, 12 * limits.ZIP_MEMBERS])
def test_a_zip_of_too_many_members(tmp_path, members):
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        archive.writestr("m.json", json.dumps(corpus.model_document()))
        for number in range(members):
            archive.writestr(zipfile.ZipInfo(str(number)), b"")
    assert check(tmp_path / "many.zip") == ["file.limit"]


def test_a_zip_that_expands_too_far(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.zip", "w") as archive:
        archive.writestr("m.json", json.dumps(corpus.model_document()))
        archive.writestr("filler", b"")
        archive.getinfo("filler").file_size = limits.ZIP_BYTES
    assert check(tmp_path / "big.zip") == ["file.limit"]


def test_a_zip_cannot_lead_outside_itself(tmp_path):
    source = corpus.Experimental()
    source.save(tmp_path)
    (tmp_path / "inbox").mkdir()
    with zipfile.ZipFile(tmp_path / "inbox" / "sent.zip", "w") as archive:
        archive.writestr("../cu.json", json.dumps(source.document | {"name": "other"}))
    assert check(tmp_path / "inbox" / "sent.zip") == ["blob.missing"] * 2
    assert geoschema.read(tmp_path / "cu.json").name == "cu"


def test_a_link_out_of_the_folder_is_not_followed(tmp_path):
    source = corpus.Experimental()
    path = source.save(tmp_path / "inbox")
    blob = tmp_path / "inbox" / "blobs" / source.document["lags"]["data"]
    blob.symlink_to(blob.rename(tmp_path / "private"))
    assert check(path) == ["blob.missing"]


@pytest.mark.parametrize(
    ("fields", "rules"),
    [
        ({"extensions": {"a": [0] * limits.SCHEMA_VALUES}}, []),
        ({"extensions": {"a": [0] * limits.JSON_VALUES}}, ["file.limit"]),
        ({"extensions": {"a": [[]] * limits.JSON_CONTAINERS}}, ["file.limit"]),
        ({"structures": [0] * limits.SCHEMA_VALUES}, ["file.limit"]),
        ({"schema": "other", "rows": [0] * limits.SCHEMA_VALUES}, ["file.unknown-schema"]),
        ({"extensions": {"a": [math.nan] * 900}}, ["file.non-finite"] * 500),
    ],
)
def test_many_values(tmp_path, fields, rules):
    assert check(corpus.save(corpus.model_document() | fields, tmp_path)) == rules


def test_an_integer_past_every_float():
    [finding] = geoschema.validate(corpus.model_document() | {"sill": 10**400}).findings
    assert finding.rule == "file.non-finite"


def test_too_many_directions(tmp_path):
    source, rows = corpus.Experimental(), limits.DIRECTION_ROWS + 1
    source.directions = {name: pa.repeat(c[0], rows) for name, c in source.directions.items()}
    assert check(source.save(tmp_path)) == ["file.limit"]


def test_footers_share_one_limit_and_give_one_finding(tmp_path, monkeypatch):
    path = corpus.Experimental().with_every_attribute().save(tmp_path)
    monkeypatch.setattr(limits, "FOOTER_BYTES", 5000)
    assert check(path) == ["file.limit"]


def test_a_zip_of_too_much_json(tmp_path):
    with zipfile.ZipFile(tmp_path / "big.zip", "w") as archive:
        for number in range(9):
            archive.writestr(f"{number}.json", b"{}")
            archive.getinfo(f"{number}.json").file_size = limits.JSON_BYTES
    assert check(tmp_path / "big.zip") == ["file.limit"]


def test_a_footer_that_would_abort_pyarrow(tmp_path):
    source = corpus.Experimental()
    packed = corpus.parquet(pa.table(source.directions), store_schema=False)
    # The first column's repetition goes from optional to required, against its statistics.
    optional, required = b"\x25\x02\x18\x06offset", b"\x25\x00\x18\x06offset"
    source.document["directions"]["data"] = source.store(packed.replace(optional, required))
    assert check(source.save(tmp_path)) == ["blob.not-parquet"]
