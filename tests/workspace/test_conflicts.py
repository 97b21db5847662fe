"""Which version in Evo a push may follow, and which is someone else's change."""

import errno
import json
import shutil
from pathlib import Path

import pytest

import geoschema
from geoschema import ConflictError, pull, push, write
from tests.conftest import ROOT


def actions(results):
    return {each.path: each.action for each in results}


def test_an_edit_in_evo_is_not_overwritten(evo, cli, out, curve):
    push(out)
    theirs = evo.put("model.json", evo.latest("model.json") | {"description": "checked"})
    write(curve.replace(description="new"), out / "cu.json")
    writes = len(evo.writes)
    run = cli("push", out)
    assert (run.exit_code, len(evo.writes)) == (1, writes)
    assert "saved by colleague" in run.stderr and f"--replace-version {theirs}" in run.stderr
    newer = evo.put("model.json", evo.latest("model.json") | {"description": "checked twice"})
    assert cli("push", out, "--replace-version", theirs).exit_code == 1
    assert cli("push", out, "--replace-version", newer).exit_code == 0
    assert "description" not in evo.latest("model.json")


def test_nor_is_another_accounts_push_or_another_kind(evo, model, curve):
    push(model)
    with pytest.raises(ConflictError, match="another kind"):
        push(curve, into="model.json", replace_version=evo.versions["model.json"][0][0])
    evo.sign_in("colleague")
    assert actions(push(model)) == {"model.json": "unchanged"}
    with pytest.raises(ConflictError, match="saved by pipeline"):
        push(model.replace(description="mine"))


def test_nor_is_a_return_to_an_earlier_version(evo, model):
    for factor in (1, 2, 3):
        push(model.replace(description=str(factor)))
    evo.put("model.json", evo.versions["model.json"][1][2])
    with pytest.raises(ConflictError, match="saved by colleague"):
        push(model.replace(description="3"))


@pytest.mark.parametrize("exists", [False, True])
def test_nor_is_a_change_made_during_the_push(evo, model, exists):
    if exists:
        push(model)
    evo.refuses_taken_paths = True
    evo.fail("POST", lambda: evo.put("model.json", (model * 5).to_document()) and None)
    with pytest.raises(ConflictError, match="saved by colleague"):
        push(model.replace(description="mine"))
    assert evo.latest("model.json")["sill"] == 10


def test_nor_is_an_object_created_while_the_blobs_were_sent(evo, curve):
    theirs = curve.replace(description="theirs").to_document()
    evo.fail("PUT .*blocklist", lambda: evo.put("cu.json", theirs) and None)
    with pytest.raises(ConflictError, match="saved by colleague"):
        push(curve)
    assert len(evo.versions["cu.json"]) == 1


def edit(path, description):
    write(geoschema.read(path).replace(description=description), path)


@pytest.mark.parametrize("ending", [".json", ".zip"])
def test_a_pulled_object_goes_back_unless_it_has_fallen_behind(evo, model, ending):
    evo.put("site/cu.json", model.to_document())
    mine, other = (pull("site/cu", f"{name}{ending}").file for name in ("mine", "other"))
    assert actions(push(mine)) == {"site/cu.json": "unchanged"}
    for description in ("first", "second"):
        edit(mine, description)
        assert actions(push(mine)) == {"site/cu.json": "updated"}
    edit(other, "third")
    with pytest.raises(ConflictError, match="may lack that change"):
        push(other)
    assert evo.latest("site/cu.json")["description"] == "second"
    assert actions(push(other, into="copies")) == {"copies/other.json": "created"}


@pytest.mark.parametrize("committed", ["*", "[!.]*"])
def test_a_pulled_file_is_pushed_from_one_fresh_checkout_after_another(evo, model, committed):
    push(model)
    evo.put("model.json", (model * 2).to_document())
    pull("model", "clone/model.json")
    if committed != "*":  # Without its receipt, the first push must come from where it was pulled.
        edit("clone/model.json", "at the desk")
        push("clone")
    for run in "123":
        Path(run).mkdir()
        for file in Path("clone").glob(committed):
            shutil.copy(file, run)
        edit(f"{run}/model.json", run)
        assert actions(push(run)) == {"model.json": "updated"}
    # The account's own version now holds the colleague's change, which the first file lacks.
    with pytest.raises(ConflictError):
        push(model)
    evo.put("model.json", evo.latest("model.json") | {"description": "theirs"})
    with pytest.raises(ConflictError):
        push("3")


def test_a_download_without_a_receipt_follows_only_a_sole_version(evo, model):
    for path in ("one.json", "two.json", "two.json"):
        evo.put(path, model.to_document())
    for path, key in (("two.json", "description"), ("one.json", "name")):
        with pytest.raises(ConflictError):
            push(evo.latest(path) | {key: "new"})
    assert actions(push(evo.latest("one.json") | {"description": "new"})) == {"one.json": "updated"}


def test_a_receipt_that_cannot_be_renewed_fails_no_push(evo, model, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    evo.put("model.json", model.to_document())
    edit(pull("model").file, "mine")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.warns(geoschema.GeoschemaWarning, match="is in Evo, but its receipt"):
        assert actions(push("model.json")) == {"model.json": "updated"}


def test_an_object_of_another_workspace_is_created(evo, model):
    write(model.replace(uuid=evo.id_of("elsewhere")), "visitor.json")
    assert actions(push("visitor.json")) == {"visitor.json": "created"}
    assert actions(push("visitor.json")) == {"visitor.json": "unchanged"}


@pytest.mark.filterwarnings("ignore:.*may lack that change")
def test_a_stored_stamp_and_receipt_still_count(evo):
    shutil.copytree(ROOT / "fixtures" / "stored" / "workspace", "kept")
    evo.put("cu.json", json.loads(Path("kept/pulled.json").read_text("utf-8")))
    evo.put("cu.json", json.loads(Path("kept/stamped.json").read_text("utf-8")), "pipeline")
    assert geoschema.read("kept/stamped.json").description == "Revu, γ"
    evo.sign_in("colleague")
    assert actions(push("kept/pulled.json", dry_run=True)) == {"cu.json": "conflict"}
    evo.sign_in("pipeline")
    assert actions(push("kept/pulled.json", dry_run=True)) == {"cu.json": "updated"}
    # With the pulled version as the latest again, the receipt is enough for any account.
    evo.versions["cu.json"].reverse()
    evo.sign_in("colleague")
    edit("kept/pulled.json", "mine")
    assert actions(push("kept/pulled.json")) == {"cu.json": "updated"}
