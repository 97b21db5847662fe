"""`pull` through the real SDK: what is written, what is refused, and the listing."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

import geoschema
from geoschema import WorkspaceError, pull, push
from geoschema.storage.packing import pack_table


def stored(evo, name=None, **columns):
    packed = pack_table(table := pa.table(columns))
    evo.blobs[name := name or hashlib.sha256(packed).hexdigest()] = packed
    return {"data": name, "length": table.num_rows, "width": len(columns), "data_type": "float64"}


def pointset(evo, size=3, name=None, kind="pointset"):
    x, y, z, cu = np.random.default_rng(0).random((4, size))
    grade = {"name": "cu", "attribute_type": "scalar", "values": stored(evo, name, cu=cu)}
    locations = {"coordinates": stored(evo, x=x, y=y, z=z), "attributes": [grade]}
    schema = f"/objects/{kind}/1.3.0/{kind}.schema.json"
    return {"schema": schema, "name": "assays", "locations": locations}, cu


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("output", ["got/a.json", "got/a.zip"])
@pytest.mark.parametrize("by_id", [False, True])
def test_what_was_pushed_comes_back(evo, cli, curve, output, by_id):
    [sent] = push(curve, into="site")
    run = cli("pull", sent.id if by_id else "/site/cu.json", "-o", output)
    assert run.stdout == f"wrote {output}: experimental-variogram site/cu.json (version 1002)\n"
    assert geoschema.read(output) == curve.replace(uuid=sent.id)
    assert geoschema.validate("got", strict=True)


def test_a_pointset_of_several_chunks_is_read_as_samples(evo):
    document, cu = pointset(evo, size=200_000)
    assert max(map(len, evo.blobs.values())) > 4 * 2**20
    evo.put("assays.json", document)
    samples = geoschema.read_samples(pull("assays").file, value="cu")
    assert samples.values[:, 0].tolist() == cu.tolist()
    evo.requests.clear()
    pull("assays")
    assert len(evo.requests) == 1


@pytest.mark.parametrize("kind", ["downhole-collection", "downhole-intervals"])
def test_drillholes_come_with_every_blob(evo, kind):
    document, _ = pointset(evo, kind=kind)
    document["collections"] = [{"holes": stored(evo, offset=[0.0])}]
    evo.put("holes.json", document)
    assert json.loads(Path(pull("holes.json").file).read_text()) == evo.latest("holes.json")
    assert {path.name: path.read_bytes() for path in Path("blobs").iterdir()} == evo.blobs


def test_a_wrong_or_absent_blob_leaves_the_earlier_file(evo, cli):
    evo.put("assays.json", pointset(evo)[0])
    pull("assays.json")
    before = files()
    evo.put("assays.json", pointset(evo, size=4)[0])
    last = list(evo.blobs)[-2]
    evo.blobs[last] = next(iter(evo.blobs.values()))
    assert f"do not have the SHA-256 {last}" in cli("pull", "assays", "-o", "assays.json").stderr
    del evo.blobs[last]
    assert f"cannot fetch blob {last}" in cli("pull", "assays", "-o", "assays.json").stderr
    assert files() == before


def test_a_blob_without_a_hash_has_its_rows_counted(evo, cli):
    document, _ = pointset(evo, name=(name := evo.id_of("blob")))
    evo.put("assays.json", document)
    assert "no hash for 1 blob" in cli("pull", "assays").stderr
    stored(evo, name, cu=[1.0])
    with pytest.raises(WorkspaceError, match="has 1 rows, not 3"):
        pull("assays")


def test_versions_and_the_default_name(evo, cli, model):
    first = evo.put("site/a:b.json", model.to_document())
    evo.put("site/a:b.json", (model * 2).to_document())
    assert geoschema.read(pull("site/a:b", version_id=first).file).sill == 2
    run = cli("pull", "site/a:b")
    assert run.exit_code == 2 and "a_b.json exists and differs" in run.stderr
    assert "has no version 1" in cli("pull", "site/a:b", "--version-id", 1).stderr


def test_an_invalid_variogram_is_written_with_its_findings(evo, cli, model):
    evo.put("bad.json", model.to_document() | {"sill": 9})
    run = cli("pull", "bad.json")
    assert "[model.sill]" in run.stderr and Path("bad.json").exists()


@pytest.mark.parametrize(
    ("words", "status", "said"),
    [
        (["site/asays"], 1, "did you mean 'site/assays.json'?"),
        (["assays"], 1, "did you mean 'site/assays.json'?"),
        (["mesh"], 1, "of the kind triangle-mesh"),
        (["site/assays#2"], 2, "by its id"),
        (["site/assays", "-o", "a.csv"], 2, "end the name in .json or .zip"),
        (["-o", "a.json"], 2, "name the object"),
    ],
)
def test_refusals(evo, cli, words, status, said):
    evo.put("site/assays.json", pointset(evo)[0])
    evo.put("mesh.json", pointset(evo, kind="triangle-mesh")[0])
    run = cli("pull", *words)
    assert (run.exit_code, files()) == (status, {}) and said in run.stderr


def test_the_listing_covers_every_page(evo, cli, model):
    assert "empty" in cli("pull").stderr
    paths = ["top.json", *(f"site/{number}\x1b.json" for number in range(7))]
    for path in paths:
        evo.put(path, model.to_document())
    assert [each["path"] for each in json.loads(cli("pull", "--json").stdout)] == sorted(paths)
    text = cli("pull").stdout
    assert len(text.splitlines()) == 9 and "\x1b" not in text
    last = ["top.json", "variogram", "2026-01-02T03:04:05+00:00", "colleague"]
    assert text.splitlines()[-1].split() == [*last, evo.id_of("top.json")]


def test_pull_to_a_url_and_push_from_it(evo, curve, tmp_path):
    [sent] = push(curve, into="site")
    folder = f"memory://me:secret@{tmp_path.name}"
    assert pull(sent.id, f"{folder}/got/cu.json").file == f"memory://{tmp_path.name}/got/cu.json"
    changed = geoschema.read(f"{folder}/got/cu.json").replace(name="other")
    geoschema.write(changed, f"{folder}/got/cu.json")
    [again] = push(folder)
    assert (again.id, again.action) == (sent.id, "updated")
    assert not files()
