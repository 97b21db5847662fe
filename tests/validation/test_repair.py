import codecs
import datetime
import hashlib
import json
import os
import subprocess
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import geoschema
from geoschema.errors import GeoschemaWarning, OutputError
from geoschema.validation.paths import check_path
from geoschema.validation.repair import is_fixable, mend
from tests.support import corpus
from tests.support.published import plain_validator

AXES, ANGLES = ("major", "semi_major", "minor"), ("dip_azimuth", "dip", "pitch")
posix = pytest.mark.skipif(os.name == "nt", reason="needs links and modes")


def faults(path, blobs=None):
    """Each broken rule, and whether it is said to be fixable."""
    checks = [checked.findings for _, checked in check_path(path, blobs=blobs)]
    return {(x.rule, is_fixable(x, c.document, c.found)) for c in checks for x in c.found}


def mended(path, blobs=None):
    """Mend, and see that the promises were kept and that a second run changes nothing."""
    before, old = faults(path, blobs), path.read_bytes()
    done = mend(path, blobs=blobs, ignored=set())
    assert faults(path, blobs) == {fault for fault in before if not fault[1]}
    new = path.read_bytes()
    assert bool(done) == any(fixable for _, fixable in before) == (new != old)
    assert mend(path, blobs=blobs, ignored=set()) == {}
    assert path.read_bytes() == new
    return done


def model(*structures, version="1.2.0"):
    parts = [corpus.structure("spherical", 0.9 / len(structures), *each) for each in structures]
    return corpus.model_document(version) | {"structures": parts}


def without_uuid(document):
    return {key: value for key, value in document.items() if key != "uuid"}


def snappy():
    variogram = corpus.Experimental()
    variogram.packing = {"compression": "snappy"}
    return variogram


def table(path, name):
    return pq.read_table(path.parent / "blobs" / json.loads(path.read_bytes())[name]["data"])


def quadratic_form(structure):
    from evo.objects.typed import Rotation

    ranges, angles = (structure["anisotropy"][key] for key in ("ellipsoid_ranges", "rotation"))
    axes = Rotation(*(angles[name] for name in ANGLES)).as_rotation_matrix()
    return axes @ np.diag([ranges[axis] ** -2.0 for axis in AXES]) @ axes.T


@pytest.mark.parametrize("version", ["1.0.1", "1.1.0", "1.2.0"])
def test_ordered_ranges_give_the_same_ellipsoid_in_the_evo_sdk(tmp_path, version):
    rng = np.random.default_rng(3)
    limits = np.array([360, 90, 180] if version == "1.0.1" else [360, 180, 360])
    for trial in range(60):
        angles = rng.uniform(0, limits, (3, 3)) if trial % 2 else rng.integers(0, limits // 90 + 1)
        angles = np.broadcast_to(angles if trial % 2 else angles * 90, (3, 3)).tolist()
        ranges = rng.choice([5, 20.5, 20.5, 80, 300], (3, 3)).tolist()
        old = model(*zip(ranges, angles, strict=True), version=version)
        mended(path := corpus.save(old, tmp_path))
        new = json.loads(path.read_bytes())
        plain_validator(new["schema"]).validate(new)
        for one, other in zip(old["structures"], new["structures"], strict=True):
            np.testing.assert_allclose(quadratic_form(other), quadratic_form(one), atol=1e-13)
            lengths = list(other["anisotropy"]["ellipsoid_ranges"].values())
            assert lengths == sorted(lengths, reverse=True)


@pytest.mark.parametrize(
    ("second", "ignored", "fixed"),
    [
        (((20, 90, 5), (30, 20, 10)), set(), True),
        (((90, 20, 5), (30, 20, 10)), set(), False),
        (((90, 20, 5), (30, 20, 10)), {"model.fixed-rotation"}, False),
        (((90, 20, 5), (30, 20, 100)), set(), True),
        (((90, 20, 5), (70, 20, 10)), {"model.fixed-rotation"}, True),
        (((90, 20, 5), (430, 20, 10)), {"model.range-order"}, False),
    ],
)
def test_the_flag_follows_the_result(tmp_path, second, ignored, fixed):
    path = corpus.save(model(((10, 50, 5), (30, 20, 10)), second), tmp_path)
    mend(path, blobs=None, ignored=ignored)
    assert json.loads(path.read_bytes())["is_rotation_fixed"] is fixed


@pytest.mark.parametrize("angles", [(30, -20, 0), (30, 20, 400), (-999, 0, 0), (0, "steep", 0)])
def test_new_angles_never_hide_an_error(tmp_path, angles):
    assert mended(corpus.save(model(((10, 50, 5), angles)), tmp_path)) == {}


TEXT = (
    '{"etag": 1.10, "object": {\r\n\t"schema" : "/objects/variogram/1.2.0/variogram.schema.json",'
    '%s\r\n\t"name": "Ñ \\u00d1 }", "sill": 9.0E0, "is_rotation_fixed": true,\r\n\t"extensions": '
    '{"a/b": [0.12345678901234567890123, NaN, {}]}, "structures": [{"variogram_type": "cubic",'
    '"contribution": 1, "anisotropy": {"rotation": {"dip_azimuth": %s, "dip": 20, "pitch": %s},'
    '"ellipsoid_ranges": {"minor": 5, "major": %s, "semi_major": %s}}}]}}\r\n'
)
BAD = TEXT % ("", "370.1", "0", "10.00", "5e1")
GOOD = TEXT % ('\r\n\t"uuid" : null,', "10.1", "90.0", "5e1", "10.00")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_other_character_is_kept(tmp_path, encoding):
    (path := tmp_path / "reply.json").write_bytes(BAD.encode(encoding))
    assert "added the missing uuid, as null" in mended(path)[str(path)]
    assert path.read_bytes() == GOOD.encode(encoding if "-8" in encoding else "utf-8")
    assert ("model.sill", False) in faults(path)


def test_an_ignored_encoding_is_kept(tmp_path):
    (path := tmp_path / "reply.json").write_bytes(codecs.BOM_UTF16_BE + BAD.encode("utf-16-be"))
    mend(path, blobs=None, ignored={"file.encoding"})
    assert path.read_bytes() == codecs.BOM_UTF16_BE + GOOD.encode("utf-16-be")


@pytest.mark.parametrize(
    "text", [BAD.replace("{}", '{"a": 1, "a": 2}'), '{"a": 1}', "[]", BAD[:90]]
)
def test_duplicates_and_other_files_are_not_touched(tmp_path, text):
    (path := tmp_path / "a.json").write_bytes(text.encode("utf-16"))
    assert mended(path) == {}


def test_nor_is_a_reply_with_a_key_twice(tmp_path):
    (path := tmp_path / "a.json").write_bytes(BAD.replace("1.10", '1, "etag": 2').encode())
    with pytest.warns(GeoschemaWarning, match="has a key twice"):
        assert mend(path, blobs=None, ignored=set()) == {}


@pytest.mark.parametrize(
    ("old", "new"),
    [(-45, 315), (370.1, 10.1), (720, 0), (360.0001, 0.0001), (-400, 320), (-1e-7, 359.9999999)]
    + [(code, code) for code in (-99, -999, 999, -999.25, -9999, 1e21, -1e30, corpus.INF)],
)
def test_azimuths_are_wrapped_but_codes_are_not(tmp_path, old, new):
    variogram = corpus.Experimental().put("azimuth", 1, old).put("azimuth", 0, None)
    mended(path := variogram.save(tmp_path))
    expected = pa.table(variogram.put("azimuth", 1, new).directions)
    assert table(path, "directions").equals(expected)


def test_a_column_that_may_hold_dips_is_not_wrapped(tmp_path):
    variogram = corpus.Experimental().put("azimuth", 1, 45)
    names = list(variogram.directions)
    names[3:5] = "dip", "azimuth"
    variogram.directions = {name: variogram.directions[name] for name in names}
    assert mended(variogram.save(tmp_path)) == {}


def test_every_blob_becomes_gzip_with_the_same_table(tmp_path, monkeypatch):
    from geoschema.storage.containers import blob_references

    write = corpus.parquet
    monkeypatch.setattr(corpus, "parquet", lambda table: write(table, compression="zstd"))
    variogram = corpus.Experimental().with_everything()
    mended(path := variogram.save(tmp_path))
    pairs = zip(*map(blob_references, (variogram.document, json.loads(path.read_bytes()))))  # noqa: B905
    for (_, old), (_, new) in pairs:
        before, after = (pq.ParquetFile(tmp_path / "blobs" / name) for name in (old, new))
        assert after.read().equals(before.read(), check_metadata=True)
        assert after.metadata.row_group(0).column(0).compression == "GZIP"


def test_a_late_date_in_an_old_timestamp_survives(tmp_path):
    dates = pa.table({"t": [datetime.datetime(9999, 12, 31)] * 6})
    options = {"use_deprecated_int96_timestamps": True, "store_schema": False}
    variogram = corpus.Experimental()
    reference = variogram.store(corpus.parquet(dates, compression="snappy", **options))
    values = {"data": reference, "length": 6, "data_type": "timestamp"}
    variogram.attach("date_time", values, nan_description={"values": []})
    path = variogram.save(tmp_path)
    assert mended(path)
    new = json.loads(path.read_bytes())["lags"]["attributes"][0]["values"]["data"]
    assert pq.read_table(tmp_path / "blobs" / new).equals(dates)


def test_a_changed_blob_is_not_given_a_new_hash(tmp_path):
    variogram = snappy()
    reference = variogram.packed()["lags"]["data"]
    variogram.blobs[reference] = corpus.parquet(pa.table(variogram.lags), compression="none")
    path = variogram.save(tmp_path)
    assert mended(path)
    assert json.loads(path.read_bytes())["lags"]["data"] == reference


def test_new_blobs_go_beside_the_old(tmp_path):
    path, store = snappy().save(tmp_path), tmp_path / "store"
    for blob in list((tmp_path / "blobs").rename(store).iterdir()):
        blob.rename(blob.with_suffix(".parquet"))
    assert mended(path, store)
    assert len(list(store.glob("*.parquet"))) == 4


def test_blobs_in_memory_are_refused(tmp_path):
    variogram = snappy()
    (path := tmp_path / "cu.json").write_text(text := json.dumps(variogram.packed()))
    with pytest.raises(OutputError, match="given in memory"):
        mend(path, blobs=variogram.blobs, ignored=set())
    assert path.read_text() == text


@posix
def test_links_and_modes_are_kept(tmp_path):
    target = snappy().save(tmp_path / "real")
    (link := snappy().save(tmp_path / "view")).unlink()
    link.symlink_to(target)
    for file in (target, *(target.parent / "blobs").iterdir()):
        file.chmod(0o640)
    assert list(mended(link)) == [str(link)]
    assert link.is_symlink()
    assert not faults(target)
    files = (target, *(target.parent / "blobs").iterdir())
    assert {file.stat().st_mode & 0o777 for file in files} == {0o640}


def test_a_failed_write_leaves_the_object(tmp_path):
    path = snappy().save(tmp_path)
    packed = corpus.parquet(pa.table(corpus.Experimental().lags))
    (tmp_path / "blobs" / hashlib.sha256(packed).hexdigest()).mkdir()
    old = path.read_bytes()
    with pytest.raises(OutputError, match="cannot write"):
        mend(path, blobs=None, ignored=set())
    assert path.read_bytes() == old


@pytest.mark.parametrize("zip64", [False, True])
def test_a_zip_keeps_its_other_members(tmp_path, zip64):
    variogram, path = snappy(), tmp_path / "sent.zip"
    members = {"año/cu.json": json.dumps(variogram.packed()).encode()}
    members |= {"año/twin.json": members["año/cu.json"]}
    members |= {f"año/data/{name}": packed for name, packed in variogram.blobs.items()}
    members |= {"model.json": json.dumps(without_uuid(corpus.model_document())).encode()}
    members |= {"other.json": "{}".encode("utf-16"), "empty/": b""}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.comment = b"May"
        archive.writestr("notes.txt", "Read me", zipfile.ZIP_BZIP2)
        for name, data in members.items():
            with archive.open(name, "w", force_zip64=zip64) as file:
                file.write(data)
    with zipfile.ZipFile(path) as archive:  # As stored, where seconds are even.
        listed = [(x.filename, x.date_time, x.compress_type) for x in archive.infolist()]
    changed = ("año/cu.json", "año/twin.json", "model.json")
    assert list(mended(path)) == [f"{path}/{name}" for name in changed]
    with zipfile.ZipFile(path) as archive:
        assert (archive.testzip(), archive.comment) == (None, b"May")
        assert archive.read("notes.txt") == b"Read me"
        kept = archive.infolist()[:-2]
        assert [(x.filename, x.date_time, x.compress_type) for x in kept] == listed
        assert all(archive.read(x) == members[x] for x in members if x not in changed)


def test_a_url_is_mended(tmp_path):
    fsspec = pytest.importorskip("fsspec")
    snappy().save(tmp_path)
    fsspec.filesystem("memory").put(str(tmp_path), "/repair", recursive=True)
    for url in ("memory://repair/cu.json", (tmp_path / "cu.json").as_uri()):
        assert list(mend(url, blobs=None, ignored=set())) == [url]
        assert not geoschema.validate(url).findings
    fsspec.filesystem("memory").rm("/repair", recursive=True)


def test_asking_loads_nothing_heavy():
    code = "import sys, geoschema.validation.repair; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pyarrow", "pydantic"} & set(loaded)
