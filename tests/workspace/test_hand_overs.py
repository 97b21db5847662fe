"""What the SDK hands over, and what its kriging is said to need."""

import json
from pathlib import Path
from uuid import UUID

import pytest
from evo.objects.endpoints.models import GeoscienceObject

import geoschema


@pytest.mark.parametrize("name", ["cu.json", "model.json"])
@pytest.mark.parametrize("wrapped", [False, True])
def test_a_dict_or_a_reply_works_as_it_is(evo, out, name, wrapped):
    expected = geoschema.read(out / name).replace(uuid=evo.id_of(name))
    document = json.loads((out / name).read_text()) | {"uuid": expected.uuid}
    given = GeoscienceObject.model_validate(document).model_dump(mode="python", by_alias=True)
    assert isinstance(given["uuid"], UUID)
    given = {"object": given, "links": {"data": []}} if wrapped else given
    assert geoschema.validate(given, blobs=out / "blobs", strict=True)
    assert geoschema.read(given, blobs=out / "blobs") == expected
    assert type(expected).from_document(given).to_document() == document


def test_a_saved_reply_is_checked_and_not_skipped(cli, model):
    def saved(document):
        Path("reply.json").write_text(json.dumps({"links": {"data": []}, "object": document}))
        return "reply.json"

    assert geoschema.read(saved(model.to_document())) == model
    run = cli("validate", "--skip-others", saved(model.to_document() | {"sill": 9}))
    assert run.exit_code == 1 and "[model.sill]" in run.stdout


def test_convert_for_kriging_asks_only_for_what_is_not_known(cli, model):
    geoschema.write(model.replace(modelling_space="normalscore"), "in.json")
    words = ["convert", "in.json", "-o", "ready.json", "--for-kriging"]
    asked = cli(*words)
    assert asked.exit_code == 2 and not Path("ready.json").exists()
    assert "--data-variance" in asked.stderr and "--modelling-space" not in asked.stderr
    assert cli(*words, "--data-variance", 2.1).exit_code == 0
    ready = geoschema.read("ready.json")
    assert (ready.version, ready.modelling_space) == ("1.1.0", "normalscore")
    assert (ready.data_variance, ready.gamma(25)) == (2.1, pytest.approx(0.5 + 1.5 * 0.6875))


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("cu.json -o a.json --for-kriging", "kriging takes a model"),
        ("model.json -o a.par --for-kriging", "--for-kriging"),
        ("model.json -o a.json --modelling-space data", "only with --for-kriging"),
        ("model.json -o a.json --for-kriging --schema-version 1.2.0", "writes 1.1.0"),
        ("model.json -o a.json --for-kriging --data-variance 0", "above 0"),
        ("model.json -o a.json --for-kriging --modelling-space log", "data or normalscore"),
    ],
)
def test_convert_for_kriging_refuses(cli, out, words, said):
    run = cli("convert", *f"out/{words}".split())
    assert run.exit_code and said in run.stderr
