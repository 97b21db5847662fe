"""Seequent's SDK, offline: its own code builds the documents and evaluates the curves."""

import asyncio
import dataclasses
import json
import logging
import subprocess
import sys
import warnings
from pathlib import Path
from uuid import UUID

import numpy as np
import pytest
from evo.objects import DownloadedObject, typed
from evo.objects.endpoints.models import GeoscienceObject

import geoschema
from geoschema import (
    ConversionError,
    Ellipsoid,
    ExperimentalVariogram,
    GeoschemaWarning,
    Structure,
    VariogramModel,
    from_tool,
    to_tool,
)
from geoschema.formats.libraries import FromToolKeywords
from tests.support.random_models import oblique_lags, random_model

ROOT = Path(__file__).parents[3]
STORED = ROOT / "fixtures" / "stored"
# The SDK plots Evo's seventh shape, the spheroidal, by a formula of its own.
ALIKE = "spherical exponential gaussian cubic linear generalisedcauchy"
ID, RUN = UUID(int=7), UUID(int=8)
SPHERICAL = VariogramModel.create("spherical", sill=5, nugget=2, range=10)
LABELS = {
    "name": "Cu",
    "description": "Fresh rock",
    "attribute": "cu",
    "domain": "north",
    "modelling_space": "normalscore",
    "data_variance": 1.25,
    "tags": {"by": "me"},
    "extensions": {"mine": {"levels": [1, 2]}},
}


def lineage(run):
    event = {
        "eventTime": "2025-01-02T03:04:05Z",
        "producer": "urn:test:producer",
        "schemaURL": "urn:test:schema",
        "run": {"runId": run, "facets": {"parent": {"runs": [run]}}},
        "job": {"namespace": "tests", "name": "fit"},
    }
    event["run"]["facets"]["parent"] |= {"_producer": "urn:test:a", "_schemaURL": "urn:test:b"}
    return {"events": [event]}


def built(data):
    """The document that `Variogram.create` would send."""
    return asyncio.run(typed.Variogram._data_to_schema(data, None)) | {"uuid": None}


def downloaded(document):
    return DownloadedObject(GeoscienceObject.model_validate(document), None, {}, None)


def created(model):
    return typed.Variogram(downloaded(built(to_tool(model, "evo"))))


def assert_same_curves(theirs, model):
    for azimuth, down in np.random.default_rng(0).uniform((0, -90), (360, 90), (12, 2)):
        lags, values = theirs.get_direction(azimuth, down, max_distance=200, n_points=30)
        ours = model.gamma(lags[1:], azimuth=azimuth, dip=-down)  # At 0 the SDK plots the nugget.
        assert values[1:] == pytest.approx(ours, abs=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_the_sdk_evaluates_the_same_curve(seed):
    model = random_model(seed, ALIKE)
    assert_same_curves(created(model), model)


@pytest.mark.parametrize("seed", range(14))
def test_the_sdk_builds_our_document_and_draws_our_ellipsoids(seed):
    model = random_model(seed, f"{ALIKE} spheroidal").replace(**LABELS)
    data = to_tool(model, "evo")
    assert all(isinstance(part, typed.VariogramStructure) for part in data.structures)
    assert built(data) == model.to_version("1.1.0").to_document()
    assert geoschema.validate(built(data))
    assert from_tool(data) == model
    assert from_tool(created(model)) == model.to_version("1.1.0")
    for index, part in enumerate(model.structures):
        surface = np.column_stack(created(model).get_ellipsoid(index).surface_points())
        in_ranges = surface @ part.ellipsoid.axes.T / part.ellipsoid.ranges
        assert np.linalg.norm(in_ranges, axis=1) == pytest.approx(1)


@pytest.mark.parametrize("angles", [(-40, 30, 10), (400, -25, 70), (10, 200, -95), (725, 91, 361)])
def test_angles_outside_the_sdks_limits(angles):
    with pytest.raises(ValueError, match="between"):
        typed.Rotation(*angles)
    ellipsoid = Ellipsoid.from_rotation((90, 140, 20), angles)
    theirs = created(VariogramModel.create("linear", range=ellipsoid))
    for azimuth, down in [(0, 0), (70, 35), (200, -60), (310, 10)]:
        lags, values = theirs.get_direction(azimuth, down)
        reach = ellipsoid.range_along(azimuth=azimuth, dip=-down)
        assert values == pytest.approx(lags / reach)


def test_a_model_made_in_the_sdk():
    steep = typed.Ellipsoid(np.array([80, 120, 15]), typed.Rotation(np.float32(360), 170, 300))
    level = typed.CubicStructure(contribution=1, anisotropy=typed.Ellipsoid((60, 30, 10)))
    parts = [
        typed.GeneralisedCauchyStructure(contribution=0.5, anisotropy=steep, alpha=np.int64(7)),
        level.to_dict(),
    ]
    data = typed.VariogramData(
        name="theirs", sill=np.float64(1.5), is_rotation_fixed=False, structures=parts
    )
    model = from_tool(data, attribute="cu")
    assert (model.name, model.attribute, model.nugget) == ("theirs", "cu", 0)
    assert_same_curves(typed.Variogram(downloaded(built(data))), model)
    with pytest.raises(geoschema.InvalidObjectError, match="sill"):
        from_tool(dataclasses.replace(data, sill=9))
    with pytest.raises(geoschema.InvalidObjectError, match="structures"):
        from_tool(dataclasses.replace(data, structures=[]))
    with pytest.raises(geoschema.InputError, match="no experimental variogram"):
        from_tool(data, kind="experimental")
    with pytest.raises(geoschema.InputError, match="holds no variogram"):
        from_tool(steep)


def test_every_field_is_carried_or_named():
    model = SPHERICAL.replace(**LABELS)
    with warnings.catch_warnings(action="error"):
        data = to_tool(model, "evo")
    assert [name for name, value in vars(data).items() if value is None] == []
    data.extensions["mine"]["levels"].append(3)  # It is the caller's own to change.
    assert model.extensions == LABELS["extensions"]
    with pytest.warns(GeoschemaWarning, match="VariogramData has no place for uuid, lineage;"):
        to_tool(model.replace(uuid=str(ID), lineage=lineage(str(RUN))), "evo")


@pytest.mark.parametrize("name", ["fitted.json", "inferred.json", "model-evo-1.0.1.json"])
def test_a_stored_model_keeps_its_record(name):
    model = geoschema.read(STORED / name)
    back = from_tool(created(model))
    assert back.record == model.record and geoschema.diff(back, model) == []


def test_fields_that_others_added_to_an_anisotropy_are_carried():
    document = SPHERICAL.to_document()
    document["structures"][0]["anisotropy"]["rotation"]["source"] = "mapping"
    data = to_tool(VariogramModel.from_document(document), "evo")
    assert built(data)["structures"] == document["structures"]


def test_the_spheroidal_curve_is_said_to_differ(caplog):
    model = VariogramModel.create("spheroidal", range=50, alpha=5)
    with caplog.at_level(logging.INFO, "geoschema"):
        lags, values = created(model).get_direction(0, 0)
    assert "another formula" in caplog.text
    assert values != pytest.approx(model.gamma(lags), abs=0.01)


def test_a_foreign_shape_is_refused_or_approximated():
    model = VariogramModel.create("pentaspherical", range=(90, 40), azimuth=30, **LABELS)
    with pytest.raises(ConversionError, match=r"Evo cannot hold structure 1.*approximate=True"):
        to_tool(model, "evo")
    with pytest.warns(GeoschemaWarning, match="approximated for Evo"):
        data = to_tool(model, "evo", approximate=True)
    lags, values = typed.Variogram(downloaded(built(data))).get_direction(50, 0)
    assert values == pytest.approx(model.gamma(lags, azimuth=50), abs=0.03)
    assert {name: getattr(data, name) for name in LABELS} == LABELS


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (VariogramModel.create("nugget"), "a nugget alone"),
        (geoschema.read(STORED / "own-matrix.json"), "matrix"),
        (geoschema.read(STORED / "own-haversine.json"), "haversine"),
    ],
)
def test_what_no_fit_helps_is_refused(model, words):
    with pytest.raises(ConversionError, match=words):
        to_tool(model, "evo", approximate=True)


def test_the_horizontal_section():
    part = Structure.create("gaussian", range=Ellipsoid((90, 50, 10), dip=40, pitch=20))
    model, lags = VariogramModel.from_structures([part]), oblique_lags()[:, :2]
    with pytest.warns(GeoschemaWarning, match="horizontal section"):
        level = from_tool(to_tool(model, "evo", dimensions=2))
    assert level.gamma_at(lags) == pytest.approx(model.gamma_at(lags))


def test_the_absent_sdk_gets_one_line(monkeypatch):
    monkeypatch.setitem(sys.modules, "evo.objects.typed", None)
    with pytest.raises(geoschema.MissingExtraError, match=r"^[^\n]*install 'geoschema\[evo\]'`$"):
        to_tool(SPHERICAL, "evo")


@pytest.mark.parametrize("name", ["model-evo-1.2.0.json", "experimental-evo.json"])
def test_uuids_are_taken_wherever_they_stand(name):
    def with_ids(own, run):
        more = {"uuid": own, "lineage": lineage(run), "tags": {"run": run}}
        more["extensions"] = {"mine": {"ids": [own, {"run": run}]}}
        return json.loads((STORED / name).read_text()) | more

    expected, theirs = with_ids(str(ID), str(RUN)), downloaded(with_ids(ID, RUN))
    given, blobs = theirs.as_dict(), STORED / "blobs"
    assert given["uuid"] == ID and given["lineage"]["events"][0]["run"]["runId"] == RUN
    assert geoschema.validate(given, blobs=blobs)
    found = geoschema.read(given, blobs=blobs)
    assert found.to_document() == type(found).from_document(given).to_document() == expected
    assert given == theirs.as_dict()
    if isinstance(found, VariogramModel):
        assert from_tool(typed.Variogram(theirs)) == found


def test_every_field_is_a_keyword_of_from_tool():
    fields = {*VariogramModel.model_fields, *ExperimentalVariogram.model_fields}
    assert fields - set(FromToolKeywords.__annotations__) == {"directions_table", "lags_table"}


@pytest.mark.slow
def test_a_misspelt_keyword_fails_mypy(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from geoschema import Direction, VariogramModel, from_tool, to_tool\n"
        "model = VariogramModel.create('cubic')\n"
        "model = from_tool(to_tool(model, 'evo', approximate=True), name='a', data_variance=1)\n"
        "from_tool((), edges=[0, 1], directions=[Direction(azimuth=0)]).directions\n"
        "to_tool(model, 'evo', aproximate=True)\n"
        "from_tool(model, nmae='a')\n"
    )
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", script]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    errors = [line for line in printed.splitlines() if ": error:" in line]
    assert len(errors) == 2 and "aproximate" in errors[0] and "nmae" in errors[1], printed
