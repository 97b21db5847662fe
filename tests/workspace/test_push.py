"""`push` through the real SDK: what is created, updated, left alone and refused."""

import asyncio
import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import geoschema
from geoschema import VariogramModel, pull, push, write


def actions(results):
    return {each.path: each.action for each in results}


def test_create_rerun_and_change(evo, cli, out, model):
    first = cli("push", out, "--into", "/site a\\2026/")
    assert first.stdout.splitlines() == [
        "created site a/2026/cu.json (version 1002)",
        "created site a/2026/model.json (version 1003)",
    ]
    assert evo.blobs == {path.name: path.read_bytes() for path in (out / "blobs").iterdir()}
    sent, local = evo.latest("site a/2026/cu.json"), json.loads((out / "cu.json").read_text())
    assert geoschema.validate(sent, blobs=out / "blobs", strict=True)
    assert sent["extensions"].keys() - local["extensions"].keys() == {"geoschema_push"}
    assert {key for key in sent if sent[key] != local[key]} == {"uuid", "extensions"}

    writes = len(evo.writes)
    assert set(actions(push(out, into="site a/2026")).values()) == {"unchanged"}
    assert len(evo.writes) == writes

    # From another folder and with a new token, as in the next run of a pipeline.
    write(model * 2, "fresh/model.json")
    evo.sign_in("pipeline")
    assert actions(push("fresh", into="site a/2026")) == {"site a/2026/model.json": "updated"}
    assert [version[2]["sill"] for version in evo.versions["site a/2026/model.json"]] == [2, 4]
    assert sorted(path.name for path in Path("fresh").iterdir()) == ["model.json"]


def test_paths_follow_folders_zips_and_names(evo, out, curve, model):
    write(curve, "tree/deep/one.zip")
    Path("tree/settings.json").write_text("{}")
    with zipfile.ZipFile("tree/both.zip", "w") as archive:
        for file in out.rglob("*"):
            archive.write(file, file.relative_to(out))
    found = push(["tree/", "./out//cu.json", model.replace(name="Cu/oxide 50%")])
    expected = {"both/cu.json", "both/model.json", "deep/one.json", "cu.json", "Cu_oxide 50%.json"}
    assert set(actions(found)) == set(evo.versions) == expected
    assert sum("comp=blocklist" in line for line in evo.requests) == len(evo.blobs)
    assert actions(push(model.to_document(), into="a/b.json")) == {"a/b.json": "created"}


def test_a_dry_run_sends_nothing(evo, cli, out, model):
    push(model * 3)
    evo.put("theirs.json", model.to_document())
    write(model * 2, out / "theirs.json")
    writes = len(evo.writes)
    run = cli("push", "out", "--dry-run")
    assert [line.split(" from ")[0] for line in run.stdout.splitlines()] == [
        "would create cu.json",
        "would update model.json",
        "conflict theirs.json (version 1003)",
    ]
    assert (run.exit_code, len(evo.writes)) == (1, writes)
    assert "saved by colleague" in run.stderr
    listed = json.loads(cli("push", "out/cu.json", "--dry-run", "--json").stdout)
    assert [(each["action"], "id" in each) for each in listed] == [("created", False)]


def test_one_bad_file_stops_all_before_any_request(evo, cli, out, model):
    (out / "z.json").write_text(json.dumps(model.to_document() | {"sill": 9}))
    next((out / "blobs").iterdir()).unlink()
    run = cli("push", out)
    assert run.exit_code == 1 and "[model.sill]" in run.stderr and "[blob.missing]" in run.stderr
    assert evo.requests == []


def test_warnings_are_shown_and_fail_when_strict(evo, cli, model):
    Path("wide.json").write_text(json.dumps(model.to_document()), "utf-16")
    assert cli("push", "wide.json", "--strict").exit_code == 1
    assert evo.requests == []
    assert "[file.encoding]" in cli("push", "wide.json").stderr
    assert list(evo.versions) == ["wide.json"]


def test_what_evo_cannot_hold(evo, cli, out):
    write(VariogramModel.create("matern", sill=1, range=10, order=0.5), out / "z.json")
    assert "z.json: Evo cannot hold" in cli("push", out).stderr
    hollow = json.loads((out / "cu.json").read_text())
    hollow["lags"]["data"] = None
    with pytest.raises(geoschema.InputError, match="/lags has no table"):
        push(hollow, blobs=out / "blobs")
    assert evo.requests == []
    assert cli("push", out / "z.json", "--approximate").exit_code == 0
    assert evo.latest("z.json")["structures"][0]["variogram_type"] == "exponential"


@pytest.mark.parametrize("into", ["../up", "a#b", "a?b.json", "a\nb", "one.json"])
def test_places_that_are_refused(evo, cli, out, into):
    assert cli("push", out, "--into", into).exit_code == 2
    assert evo.requests == []


def test_two_files_for_one_path(evo, out, model):
    write(model, out / "model.zip")
    assert len(push(out, dry_run=True)) == 2
    write(model * 2, out / "model.zip")
    with pytest.raises(geoschema.OptionError, match=r"both would go to model\.json"):
        push(out)
    assert evo.writes == []


def test_the_same_cells_packed_otherwise_are_no_change(evo, out):
    push(out / "cu.json")
    document = json.loads((out / "cu.json").read_text())
    table = pq.read_table(out / "blobs" / document["lags"]["data"])

    def repacked(table):
        sink = pa.BufferOutputStream()
        pq.write_table(table, sink, compression="gzip", use_dictionary=False)
        document["lags"]["data"] = name = hashlib.sha256(sink.getvalue()).hexdigest()
        (out / "blobs" / name).write_bytes(sink.getvalue())
        (out / "cu.json").write_text(json.dumps(document))
        assert name not in evo.blobs
        return actions(push(out / "cu.json"))["cu.json"]

    assert repacked(table) == "unchanged"
    values = table.schema.get_field_index("value")
    assert repacked(table.set_column(values, "value", pa.array([0.5, 2.25]))) == "updated"


def test_for_kriging(evo, cli, out):
    asked = cli("push", out, "--for-kriging")
    assert asked.exit_code == 2 and evo.requests == []
    assert "--modelling-space data" in asked.stderr and "--data-variance V" in asked.stderr
    facts = ["--for-kriging", "--modelling-space", "data", "--data-variance", 2.1]
    assert cli("push", out, *facts).exit_code == 0
    sent = evo.latest("model.json")
    assert sent["schema"] == "/objects/variogram/1.1.0/variogram.schema.json"
    assert (sent["modelling_space"], sent["data_variance"], sent["sill"]) == ("data", 2.1, 2)
    assert "kriging takes a model" in cli("push", out / "cu.json", *facts).stderr
    shutil.copy(out / "model.json", out / "second.json")
    assert "several models" in cli("push", out, *facts).stderr


def test_inside_a_running_loop(evo, curve):
    async def notebook_cell():
        push(curve)
        return pull("cu.json"), geoschema.list_workspace()

    got, listed = asyncio.run(notebook_cell())
    assert geoschema.read(got.file) == curve.replace(uuid=listed[0].id)


def test_a_job_file_names_the_workspace(evo, cli, out, monkeypatch):
    monkeypatch.setenv("EVO_HUB_URL", "https://other.invalid")
    (out / "job.toml").write_text(
        '[push]\ninput = ["model.json"]\ninto = "site"\nhub = "https://hub.invalid/"\n'
    )
    assert cli("push", "--config", out / "job.toml").exit_code == 0
    assert list(evo.versions) == ["site/model.json"]
