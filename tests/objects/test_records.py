"""Records stay open to the first release, and to later ones."""

import json
from pathlib import Path

import geoschema
from geoschema.objects.records.keys import record_extensions, record_in

STORED = Path(__file__).parents[2] / "fixtures" / "stored"
SOURCE = {"rows_read": 5, "rows_used": 4}


def test_later_fields_are_stored_where_the_first_release_passes_over_them():
    estimate = {"value": "cu", "later": 0, "sources": [SOURCE, {**SOURCE, "later": [1]}]}
    record = {"version": 1, "estimate": estimate, "later": {"a": 1}}
    stored = record_extensions(record)
    assert stored == {
        "geoschema": {"version": 1, "estimate": {"value": "cu", "sources": [SOURCE, SOURCE]}},
        "geoschema_additions": {
            "estimate": {"later": 0, "sources": [{}, {"later": [1]}]},
            "later": {"a": 1},
        },
    }
    assert record_in(stored) == record


def test_a_record_of_the_first_release_needs_no_second_key():
    for name in ("fitted.json", "surface.json"):
        extensions = json.loads((STORED / name).read_text("utf-8"))["extensions"]
        assert record_extensions(record_in(extensions)) == extensions


def test_fields_of_a_later_release_are_kept(tmp_path):
    document = json.loads((STORED / "fitted.json").read_text("utf-8"))
    document["extensions"]["geoschema"]["fit"]["later"] = 1
    document["extensions"]["geoschema_additions"] = {"fit": {"latest": 2}, "stage": {}}
    assert geoschema.validate(document).valid
    geoschema.write(geoschema.VariogramModel.from_document(document), tmp_path / "again.json")
    again = geoschema.read(tmp_path / "again.json")
    assert again.extensions == document["extensions"]
    assert again.record.fit.model_extra == {"later": 1, "latest": 2}


def test_a_copy_with_other_extensions_has_their_record():
    model = geoschema.read(STORED / "fitted.json")
    assert model.record is model.record
    assert model.model_copy(update={"extensions": None}).record is None
