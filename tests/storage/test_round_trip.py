import hashlib
import json
import shutil
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoschema
from geoschema import DirectionCurve, ExperimentalVariogram
from geoschema.storage.blob_reader import ParquetBlob
from geoschema.storage.packing import pack_table
from tests.support import corpus

text = st.text(st.characters(exclude_categories=["Cs"]), max_size=12)
finite = st.floats(allow_nan=False, allow_infinity=False)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | finite | text,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(text, inner, max_size=3),
    max_leaves=6,
)


@st.composite
def curves(draw):
    edges = np.sort(draw(st.lists(st.floats(0, 1e12), min_size=1, max_size=6)))
    pairs = [draw(st.sampled_from([0, 1, 2**53 + 1, 2**64 - 1])) for _ in edges[1:]]
    return DirectionCurve(
        direction_type=draw(st.sampled_from(["directional", "omnidirectional", "downhole"])),
        azimuth=draw(st.floats(0, 360)),
        dip=draw(st.floats(-90, 90)),
        bandwidth=draw(st.floats(min_value=0)),
        start=edges[:-1],
        end=edges[1:],
        value=[draw(finite if count else st.floats()) for count in pairs],
        num_pairs=pairs,
    )


objects = st.builds(
    ExperimentalVariogram.from_directions,
    st.lists(curves(), max_size=3),
    name=text,
    data_variance=st.floats(0, 1e300),
    description=st.none() | text,
    tags=st.none() | st.dictionaries(text, text, max_size=2),
    extensions=st.none() | st.fixed_dictionaries({"acme": json_values}),
)


def bits(obj):
    return [column.to_numpy().tobytes() for column in obj.to_arrow("lags").columns]


@given(objects, st.sampled_from(["cu.json", "cu.zip"]))
def test_any_object_survives_to_the_bit(tmp_path, obj, name):
    geoschema.write(obj, tmp_path / name)
    again = geoschema.read(tmp_path / name)
    assert again == obj
    assert bits(again) == bits(obj)


def test_nan_payloads_and_signed_zero_survive():

    raw = np.array([0x7FF8000000000123, 0xFFF8000000000000, 1 << 63, 0, 0x7FF << 52], np.uint64)
    table = ParquetBlob(pack_table(pa.table({"value": raw.view(float)}))).read()
    assert table["value"].to_numpy().view(np.uint64).tolist() == raw.tolist()


def files(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.mark.parametrize("name", ["cu.json", "cu.zip"])
def test_the_same_command_gives_the_same_bytes(tmp_path, cli, deposit, name):
    for run in ("first", "second"):
        assert cli("estimate", deposit, "--value", "cu", "-o", tmp_path / run / name).exit_code == 0
    assert files(tmp_path / "first") == files(tmp_path / "second") != {}
    if name == "cu.zip":
        with zipfile.ZipFile(tmp_path / "first" / name) as archive:
            assert {member.date_time for member in archive.infolist()} == {(1980, 1, 1, 0, 0, 0)}


def test_everything_of_a_foreign_object_is_kept(tmp_path):
    source = corpus.Experimental().with_everything()
    geoschema.write(geoschema.read(source.save(tmp_path / "in")), tmp_path / "out.zip")
    geoschema.write(geoschema.read(tmp_path / "out.zip"), tmp_path / "out" / "cu.json")
    assert json.loads((tmp_path / "out" / "cu.json").read_text("utf-8")) == source.document
    assert files(tmp_path / "out" / "blobs") == files(tmp_path / "in" / "blobs")


@pytest.mark.parametrize("folder", ["data", "."])
@pytest.mark.parametrize("ending", ["", ".parquet"])
def test_blobs_are_found_in_the_other_usual_places(tmp_path, folder, ending):
    path = corpus.Experimental().save(tmp_path)
    expected = geoschema.read(path)
    (tmp_path / folder).mkdir(exist_ok=True)
    for blob in (tmp_path / "blobs").iterdir():
        blob.rename(tmp_path / folder / (blob.name + ending))
    assert geoschema.read(path) == expected


def test_a_folder_zipped_by_hand_is_read(tmp_path):
    expected = geoschema.read(corpus.Experimental().save(tmp_path / "delivery"))
    (tmp_path / "delivery" / "._cu.json").write_bytes(b"\0\5")
    (tmp_path / "delivery" / "manifest.json").write_text("{}")
    archive = shutil.make_archive(tmp_path / "sent", "zip", tmp_path, "delivery")
    assert geoschema.read(archive) == expected


def test_seequents_own_code_accepts_what_we_write(tmp_path, cli, deposit):
    from evo.objects.parquet import ParquetLoader
    from evo_schemas.objects import ExperimentalVariogram_V1_0_0
    from pyarrow import BufferReader

    arguments = ["--value", "cu", "--omni", "--direction", "30,0", "--distance-unit", "m"]
    assert cli("estimate", deposit, *arguments, "-o", tmp_path / "cu.json").exit_code == 0
    document = json.loads((tmp_path / "cu.json").read_text("utf-8"))
    assert ExperimentalVariogram_V1_0_0.from_dict(document).lags.length == 40
    for table in (document["directions"], document["lags"]):
        packed = (tmp_path / "blobs" / table["data"]).read_bytes()
        assert hashlib.sha256(packed).hexdigest() == table["data"]
        with ParquetLoader(BufferReader(packed)) as loader:
            loader.validate_with_table_info(table)
        footer = pq.read_metadata(BufferReader(packed))
        assert footer.row_group(0).column(0).compression == "GZIP"


def test_a_zip_is_no_workbook_for_having_its_letters_by_chance(tmp_path):
    model = geoschema.VariogramModel.create("spherical")
    geoschema.write(model, path := tmp_path / "model.zip")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("notes.txt", "xl/")
    assert geoschema.read(path) == model
