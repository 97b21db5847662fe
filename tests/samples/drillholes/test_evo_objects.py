"""Objects that Evo's SDK made, read as the tables that they were made from."""

import asyncio
import json
import shutil
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from evo.objects import typed
from evo.objects.typed.downhole_collection import DistanceCollection, IntervalCollection
from evo.objects.utils import ObjectDataClient

from geoschema import InputError, estimate, read_samples


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """Saves an object as the SDK would upload it, with its blobs in a folder apart."""
    blobs = tmp_path / "elsewhere"
    blobs.mkdir()

    async def keep(self, table, fb=None, table_format=None):
        return self.save_table(table, table_format)

    monkeypatch.setattr(ObjectDataClient, "upload_table", keep)
    cache = SimpleNamespace(get_location=lambda *_, **__: blobs)
    context = SimpleNamespace(
        get_connector=lambda: None, get_environment=lambda: None, get_cache=lambda: cache
    )

    def save(kind, data, **changes):
        document = asyncio.run(kind._data_to_schema(data, context)) | changes
        (path := tmp_path / "object.json").write_text(json.dumps(document))
        return path

    save.blobs = blobs
    return save


@pytest.fixture
def collection(saved):
    def runs(*rows):
        types = {"hole_index": "int32", "offset": "uint64", "count": "uint64"}
        return pd.DataFrame(rows, columns=[*types]).astype(types)

    # B2 comes first in the tables, and the keys are no row numbers.
    assay = {"from": [0.0, 2, 0, 2, 4], "to": [2.0, 4, 2, 4, 6], "cu": [3.0, 5, 1, 2, 4]}
    probe = {"distance": [1.0, 3], "gamma": [7.0, 8]}
    collars = {"hole_id": ["A1", "B2"], "hole_index": [7, 3], "x": [100.0, 130], "y": 200.0}
    data = typed.DownholeCollectionData(
        name="holes",
        properties=pd.DataFrame(collars).assign(z=[50.0, 55], final=6.0, target=6.0, current=6.0),
        path=pd.DataFrame(
            {"distance": [0.0, 0, 30], "azimuth": [0.0, 90, 92], "dip": [90.0, 60, 59]}
        ),
        holes=runs((7, 1, 2), (3, 0, 1)),
        attributes=None,
        collections=[
            IntervalCollection("assay", runs((7, 2, 3), (3, 0, 2)), pd.DataFrame(assay), "m"),
            DistanceCollection("probe", runs((3, 0, 2)), pd.DataFrame(probe), "m"),
        ],
        distance_unit="m",
        desurvey=None,
    )

    def save(path=data.path, **changes):
        return saved(typed.DownholeCollection, replace(data, path=path), **changes)

    return save


def same(found, expected):
    assert found.holes.tolist() == expected.holes.tolist()
    assert found.intervals.tolist() == expected.intervals.tolist()
    assert found.values.tolist() == expected.values.tolist()
    assert found.coords == pytest.approx(expected.coords, abs=1e-9)


@pytest.mark.parametrize("method", [None, "minimum_curvature", "balanced_tangent"])
def test_a_collection_is_desurveyed_by_its_own_method(collection, saved, read, method):
    found = read_samples(collection(desurvey=method), value="cu", composite=3, blobs=saved.blobs)
    same(found, read(composite=3, desurvey=method))


def test_stations_with_blank_angles_are_vertical(collection, saved):
    path = {"distance": [0.0, 0, 30], "azimuth": [0, np.nan, 90], "dip": [90, np.nan, 60]}
    given = {"value": "cu", "blobs": saved.blobs, "desurvey": "tangent"}
    with pytest.warns(match="1 station with no dip, taken as vertical"):
        found = read_samples(collection(pd.DataFrame(path)), **given)
    assert found.coords[-1].tolist() == [100, 200, 45]


def test_the_collection_is_chosen_by_its_values_or_its_name(collection, saved):
    path, blobs = collection(), saved.blobs
    for choice in {"value": "gamma"}, {"collection": "probe"}:
        found = read_samples(path, blobs=blobs, **choice)
        assert found.coords.tolist() == [[130, 200, 54], [130, 200, 52]]
    with pytest.raises(InputError, match=r"(?s)--collection NAME.*'probe' has 'gamma'"):
        read_samples(path, blobs=blobs)
    with pytest.raises(InputError, match="no collection holds 'au'"):
        read_samples(path, value="au", blobs=blobs)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"desurvey": "trench"}, "'trench' is not one of ours"),
        ({"distance_unit": "ft"}, "differ in unit"),
        ({"coordinate_reference_system": {"epsg_code": 2227}}, "depths are in 'm', but .* ft"),
        ({"location": {}}, "not as a downhole-collection has them"),
        ({"collections": 5}, "not as a downhole-collection has them"),
    ],
)
def test_collections_that_cannot_be_used(collection, saved, changes, message):
    with pytest.raises(InputError, match=message):
        read_samples(collection(**changes), value="cu", blobs=saved.blobs)


def test_intervals_are_read_at_their_midpoints(saved, read):
    expected = read(by="rock")
    table = pd.DataFrame({"hole_id": expected.holes, "cu": expected.values.ravel()})
    table[["from", "to"]], table["rock"] = expected.intervals, pd.Categorical(expected.domains)
    for place, shift in {"start": 1, "mid": 0, "end": -1}.items():
        table[[f"{axis}_{place}" for axis in "xyz"]] = expected.coords + shift
    data = typed.DownholeIntervalsData(name="assay", intervals=table, is_composited=False)
    path = saved(typed.DownholeIntervals, data)
    found = read_samples(path, by="rock", blobs=saved.blobs)
    same(found, expected)
    assert found.domains.tolist() == expected.domains.tolist()
    longer = read_samples(path, value="cu", composite=4, blobs=saved.blobs)
    assert longer.values.ravel().tolist() == [1.5, 4, 4]
    data = replace(data, depth_unit="ft", coordinate_reference_system=typed.EpsgCode(32650))
    with pytest.warns(match="depths are in 'ft', but .* needs m, so downhole lags differ"):
        read_samples(saved(typed.DownholeIntervals, data), value="cu", blobs=saved.blobs)


def test_the_coordinate_system_gives_the_unit_of_the_lags(collection, saved):
    path = collection(coordinate_reference_system={"epsg_code": 32650})
    samples = read_samples(path, value="cu", blobs=saved.blobs)
    assert samples.source.crs.definition == "EPSG:32650"
    assert estimate(samples).distance_unit == "m"


def test_a_pointset_in_degrees_is_known_as_such(saved):
    points = pd.DataFrame({"x": [9.0, 9], "y": [0.0, 1], "z": 0.0, "cu": [1.0, 2]})
    data = typed.PointSetData(
        name="points", locations=points, coordinate_reference_system=typed.EpsgCode(4326)
    )
    path, blobs = saved(typed.PointSet, data), saved.blobs
    assert read_samples(path, blobs=blobs).coord_names == ("longitude", "latitude", "z")
    mapped = read_samples(path, blobs=blobs, project="EPSG:32632").coords
    assert mapped[0] == pytest.approx([500_000, 0, 0], abs=1e-6)


def test_blobs_are_found_by_every_command(saved, collection, cli, tmp_path):
    points = pd.DataFrame(np.random.default_rng(0).random((30, 4)), columns=[*"xyz", "cu"])
    pointset = typed.PointSetData(name="points", locations=points)
    out, blobs = tmp_path / "out" / "cu.json", ["--blobs", saved.blobs]
    for make in (lambda: saved(typed.PointSet, pointset), collection):
        path = make()
        assert "--blobs" in cli("estimate", path, "--value", "cu", "-o", out).stderr
        assert cli("estimate", path, "--value", "cu", "-o", out, *blobs).exit_code == 0
        assert cli("validate", out, "--source", path, *blobs).exit_code == 0
        assert " cu " in cli("samples", path, "--value", "cu", *blobs).stdout
    shutil.copytree(saved.blobs, tmp_path / "packed" / "blobs")
    shutil.copy(path, tmp_path / "packed")
    zipped = shutil.make_archive(tmp_path / "packed", "zip", tmp_path / "packed")
    assert len(read_samples(zipped, value="cu")) == 5
