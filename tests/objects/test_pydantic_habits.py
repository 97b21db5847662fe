"""The objects do what users of Pydantic, FastAPI and Arrow expect."""

import copy
import json
import math
import pickle
import uuid
from datetime import UTC, datetime

import jsonschema
import numpy as np
import pyarrow as pa
import pytest
from pydantic import BaseModel, ValidationError

import geoschema
from geoschema import (
    DirectionCurve,
    ExperimentalVariogram,
    OptionError,
    Structure,
    VariogramModel,
)
from geoschema.objects.evo import blob_references as stored
from geoschema.objects.evo.attributes import DateTimeAttribute, MatrixAttribute
from tests.support.corpus import LINEAGE, UUID, model_document


def experimental():
    curves = [
        DirectionCurve(start=[0, 10], end=[10, 20], value=[0.4, math.nan], num_pairs=[90, 0]),
        DirectionCurve(azimuth=30, start=[0], end=[5], value=[0.1 + 0.2], num_pairs=[2**60 + 1]),
    ]
    found = ExperimentalVariogram.from_directions(
        curves, name="Cu é", data_variance=0.8, tags={"a": "b"}, lineage=LINEAGE
    )
    return (
        found.with_attribute("weight", [1.5, math.nan, -math.inf])
        .with_attribute("Value", [1, None, 3])
        .with_attribute("rock", ["NaN", None, "tuff"], categorical=True)
        .with_attribute("trusted", [True, False, True])
        .with_attribute("rock", ["a", "Infinity"], table="directions")
        .replace(extensions={"theirs": {"list": [1, {"deep": None}]}})
    )


def with_rare_attributes():
    """Times, and a matrix whose columns would change places if they were sorted by name."""
    found, missing = experimental(), {"values": [-9]}
    wide = pa.table({f"c{k}": [k, k + 0.5, -9.0] for k in range(12)})
    times = pa.array([datetime(2020, 1, day, tzinfo=UTC) for day in (1, 2, 3)])
    more = [
        MatrixAttribute(
            name="m",
            key="m",
            attribute_type="vector",
            nan_description=missing,
            values=stored.FloatMatrix.holding(wide, width=12, data_type="float64"),
        ),
        DateTimeAttribute(
            name="t",
            key="t",
            attribute_type="date_time",
            nan_description=missing,
            values=stored.TimestampColumn.holding(pa.table([times], ["t"]), data_type="timestamp"),
        ),
    ]
    lags = found.lags_table
    return found.replace(lags_table=lags.replace(attributes=[*lags.attributes, *more]))


def hollow():
    return ExperimentalVariogram.from_document(experimental().to_document())


SIMPLE = VariogramModel.create("spherical", range=10, nugget=0.25)
MAKERS = {
    "experimental": experimental,
    "rare attributes": with_rare_attributes,
    "hollow": hollow,
    "evo model": lambda: VariogramModel.from_document(model_document() | {"lineage": LINEAGE}),
    "old model": lambda: VariogramModel.from_document(model_document("1.0.1")),
    "nugget": lambda: VariogramModel.create("nugget"),
    "matrix": lambda: VariogramModel.create("matern", order=1.5, sill=[[2, 1], [1, 2]]),
    "structure": lambda: Structure.create("spheroidal", alpha=5, range=(9, 3), azimuth=20),
}


@pytest.fixture(params=MAKERS)
def make(request):
    return MAKERS[request.param]


@pytest.mark.parametrize("by_alias", [False, True])
def test_an_object_reads_its_own_dump(make, by_alias):
    obj = make()
    kind, text = type(obj), obj.model_dump_json(by_alias=by_alias)
    assert kind.model_validate(obj.model_dump(by_alias=by_alias)) == obj
    assert kind.model_validate_json(text) == obj
    assert kind.model_validate(obj.model_dump(by_alias=by_alias, exclude_none=True)) == obj
    strict_and_sorted = json.dumps(json.loads(text), allow_nan=False, sort_keys=True)
    assert kind.model_validate_json(strict_and_sorted) == obj


def test_the_cells_of_a_dump_are_the_numbers_that_were_given():
    again = ExperimentalVariogram.model_validate_json(experimental().model_dump_json())
    assert again.directions[1].value.tolist() == [0.1 + 0.2]
    assert again.directions[1].num_pairs.tolist() == [2**60 + 1]
    assert again.attribute_values("rock").tolist() == ["NaN", None, "tuff"]
    assert "geoschema_columns" not in json.dumps(again.to_document())


def test_what_was_read_from_a_file_survives_a_dump_and_is_written_again(deposit, tmp_path):
    geoschema.write(
        geoschema.estimate(geoschema.read_samples(deposit, value="cu")), tmp_path / "a.zip"
    )
    first = geoschema.read(tmp_path / "a.zip")
    again = ExperimentalVariogram.model_validate_json(first.model_dump_json())
    geoschema.write(again, tmp_path / "b.zip")
    assert geoschema.read(tmp_path / "b.zip") == first and hash(again) == hash(first)


@pytest.mark.parametrize("mode", ["validation", "serialization"])
@pytest.mark.parametrize("by_alias", [False, True])
def test_the_json_schema_describes_the_dump(make, mode, by_alias):
    obj = make()
    schema = type(obj).model_json_schema(mode=mode, by_alias=by_alias)
    dump = obj.model_dump(mode="json", by_alias=by_alias)
    jsonschema.validate(dump, schema)
    assert dump.keys() <= schema["properties"].keys()
    if isinstance(obj, ExperimentalVariogram):
        assert "geoschema_columns" in schema["$defs"]["LagsTable"]["properties"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({}, schema)


def test_equal_objects_hash_alike_and_survive_copies(make):
    obj = make()
    getattr(obj, "record", None)  # What is cached must not count.
    twins = [make(), copy.copy(obj), copy.deepcopy(obj), pickle.loads(pickle.dumps(obj))]
    assert all(twin == obj for twin in twins) and len({obj, *twins, obj.model_copy(deep=True)}) == 1


class Delivery(BaseModel):
    lags: list[ExperimentalVariogram]
    model: VariogramModel
    part: Structure | None = None


def test_objects_are_fields_and_http_bodies():
    from fastapi import FastAPI
    from fastapi.testclient import TestClient

    app, sent = FastAPI(), Delivery(lags=[experimental()], model=SIMPLE, part=SIMPLE.structures[0])

    @app.post("/delivery")
    def echo(body: Delivery) -> Delivery:
        return body

    @app.post("/lags")
    def rename(body: ExperimentalVariogram) -> ExperimentalVariogram:
        return body.replace(name="taken")

    client = TestClient(app)
    reply = client.post("/delivery", json=sent.model_dump(mode="json"))
    assert Delivery.model_validate_json(reply.content) == sent
    reply = client.post("/lags", json=experimental().model_dump(mode="json"))
    assert ExperimentalVariogram.model_validate(reply.json()) == experimental().replace(
        name="taken"
    )
    wrong = sent.model_dump(mode="json")
    wrong["model"]["sill"] = 7
    reply = client.post("/delivery", json=wrong)
    assert reply.status_code == 422 and "nugget + contributions is 1" in reply.text
    assert "geoschema_columns" in client.get("/openapi.json").text


@pytest.mark.parametrize(
    ("change", "words"),
    [({"sill": 7.0}, "contributions is 1"), ({"structures": []}, "the list is empty")],
)
def test_a_model_that_contradicts_itself_gets_in_only_as_a_document(change, words):
    document = SIMPLE.to_document() | change
    with pytest.raises(OptionError, match=words):
        SIMPLE.replace(**change)
    with pytest.raises(ValidationError, match=words):
        VariogramModel.model_validate(document)
    broken = VariogramModel.from_document(document).replace(name="to repair")
    with pytest.raises(ValidationError, match=words):
        Delivery(lags=[], model=broken)
    assert broken.replace(structures=SIMPLE.structures).sill == 1


def test_a_new_nugget_brings_the_sill_along_and_a_rounded_sill_passes():
    assert SIMPLE.replace(nugget=1).sill == 1.75
    assert SIMPLE.replace(sill=1.000001).sill == 1.000001
    with pytest.raises(OptionError, match=r"contributions is 1\.75"):
        SIMPLE.replace(nugget=1, sill=1)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"variogram_type": "spherial"}, "spherial"),
        ({"variogram_type": "matern"}, "needs its order"),
        ({"variogram_type": "power", "exponent": 2.5}, "exponent"),
        ({"alpha": 3}, "takes no alpha"),
        ({"contribution": -1.0}, "above 0"),
        ({"contribution": [[1.0, 2.0], [2.0, 1.0]]}, "semi-definite"),
    ],
)
def test_a_structure_that_contradicts_itself_is_refused(change, words):
    with pytest.raises(OptionError, match=words):
        SIMPLE.structures[0].replace(**change)
    with pytest.raises(ValidationError, match=words):
        Structure.model_validate(SIMPLE.structures[0].model_dump() | change)


def cells(dump, table, name):
    return next(x["cells"] for x in dump[table]["geoschema_columns"] if x["name"] == name)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda d: cells(d, "lags", "value").pop(), "expected 3 cells, found 2"),
        (lambda d: cells(d, "lags", "num_pairs").__setitem__(0, 2.5), "expected uint64"),
        (lambda d: cells(d, "lags", "num_pairs").__setitem__(0, -1), "expected uint64"),
        (lambda d: cells(d, "lags", "start").__setitem__(0, 11), "row 0, end"),
        (lambda d: cells(d, "lags", "value").__setitem__(0, "NaN"), "for 90 pairs"),
        (lambda d: cells(d, "directions", "count").__setitem__(1, 9), "past the 3 rows"),
        (lambda d: d["lags"]["geoschema_columns"].pop(), "a list of 5 columns"),
        (lambda d: d["lags"]["geoschema_columns"][0].update(name="from"), "the columns start"),
        (lambda d: d["lags"].update(geoschema_columns=[1]), "a name and a list of cells"),
        (lambda d: d.update(data_variance=-1), "data_variance"),
    ],
)
def test_tables_that_contradict_themselves_are_refused(damage, words):
    dump = experimental().model_dump(by_alias=True)
    damage(dump)
    with pytest.raises(ValidationError, match=words):
        ExperimentalVariogram.model_validate(dump)


def test_replace_refuses_a_table_that_does_not_fit_the_other():
    found = experimental()
    short = ExperimentalVariogram.from_directions(found.directions[:1], name="", data_variance=1)
    with pytest.raises(OptionError, match="past the 2 rows"):
        found.replace(lags_table=short.lags_table)


def test_uuids_are_taken_wherever_they_stand():
    document = copy.deepcopy(model_document() | {"lineage": LINEAGE})
    document["lineage"]["events"][0]["run"]["runId"] = document["uuid"] = uuid.UUID(UUID)
    document["extensions"] = {"ids": [{"of": uuid.UUID(UUID)}]}
    model = VariogramModel.from_document(document)
    assert model.uuid == model.lineage.events[0].run.run_id == UUID
    assert model.extensions == {"ids": [{"of": UUID}]}
    assert isinstance(document["uuid"], uuid.UUID)
    assert VariogramModel.model_validate(document | {"extensions": None}).uuid == UUID


def test_arrow_polars_and_duckdb_take_an_experimental_variogram():
    import duckdb
    import polars

    found = with_rare_attributes()
    table = pa.table(found)
    expected = {
        "direction": [0, 0, 1],
        "lags_Value": [1, None, 3],
        "rock": ["NaN", None, "tuff"],
        "trusted": [True, False, True],
        "directions_rock": ["a", "a", "Infinity"],
    }
    assert table.select([*expected]).to_pydict() == expected
    assert np.array_equal(table["weight"], [1.5, math.nan, -math.inf], equal_nan=True)
    assert "t" in table.column_names and "m" not in table.column_names
    assert polars.DataFrame(found).select([*expected]).to_dict(as_series=False) == expected
    query = "select sum(num_pairs) from found where direction = 0"
    assert duckdb.sql(query).fetchall() == [(90,)]


@pytest.mark.parametrize("kind", [pa.timestamp("ms"), pa.timestamp("ns", "Australia/Perth")])
def test_times_keep_their_unit_and_their_missing_codes(kind):
    counts, found = [-9999, 1_234_567_891, 2**63 - 1], experimental()
    times = pa.table([pa.array(counts).cast(kind)], ["t"])
    when = DateTimeAttribute(
        name="t",
        key="t",
        attribute_type="date_time",
        nan_description={"values": [-9999, 2**63 - 1]},
        values=stored.TimestampColumn.holding(times, data_type="timestamp"),
    )
    found = found.replace(lags_table=found.lags_table.replace(attributes=[when]))
    again = ExperimentalVariogram.model_validate_json(found.model_dump_json())
    column = pa.table(geoschema.unpack(*geoschema.pack(again)))["t"]
    assert again == found and column.type == kind
    assert column.cast(pa.int64()).to_pylist() == [None, 1_234_567_891, None]


def test_a_dump_is_not_taken_for_a_document_with_no_tables():
    text = experimental().model_dump_json(by_alias=True).encode()
    for way_in in (geoschema.read, geoschema.unpack):
        with pytest.raises(geoschema.InvalidObjectError, match="open it with model_validate"):
            way_in(text)
    assert not geoschema.validate(text).valid


def test_the_tables_that_a_dump_has_are_checked_even_if_it_lacks_one():
    dump = experimental().model_dump(by_alias=True)
    del dump["lags"]["attributes"][0]["values"]["geoschema_columns"]
    cells(dump, "directions", "count")[1] = 9
    with pytest.raises(ValidationError, match="past the 3 rows"):
        ExperimentalVariogram.model_validate(dump)
