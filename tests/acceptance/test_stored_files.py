"""Files that releases wrote open whole. Add samples to fixtures/stored; never rewrite one.

The experimental ones come from values 1, 3, 2, 6 at x = 0, 1, 2, 3. The models are a nugget of 0.1,
a spherical 0.4 (20 north, 10 east) and a spherical 0.5 (100, 25).
"""

import json
import math
from pathlib import Path

import pytest

import geoschema
from geoschema.formats.registry import formats, reader_for

STORED = Path(__file__).parents[2] / "fixtures" / "stored"
EXPERIMENTAL = sorted(p.name for p in STORED.glob("experimental-*") if p.suffix != ".par")
MODELS = sorted(path.name for path in STORED.glob("model-*"))
# tests/formats/test_stored_programs.py checks what these hold.
PROGRAMS = sorted(f"programs/{path.name}" for path in STORED.glob("programs/*-*"))
# What gstat's table has no place for.
OPTIONS = {"experimental-gstat.csv": {"data_variance": 3.5, "angle_tolerance": 22.5}}


def read(name):
    return geoschema.read(STORED / name, **OPTIONS.get(name, {}))


@pytest.mark.parametrize("name", EXPERIMENTAL)
def test_experimental_samples(name):
    found = read(name)
    assert [curve.label for curve in found.directions] == ["omnidirectional", "0° → 090°"]
    for curve in found.directions:
        filled = curve.num_pairs > 0
        assert curve.num_pairs[filled].tolist() == [3, 2, 1]
        assert curve.value[filled].tolist() == [3.5, 2.5, 12.5]
        assert curve.centroid[filled].tolist() == [1, 2, 3]
    if "gstat" not in name:
        assert curve.end.tolist() == [0.5, 1.5, 2.5, 3.5, 4.5]
        assert (curve.azimuth_tolerance, curve.bandwidth, curve.bandheight) == (22.5, 2, 1)
        assert (found.name, found.domain, found.data_variance) == ("Line é", "oxide", 3.5)
        assert (found.attribute, found.distance_unit, found.attribute_unit) == ("v", "m", "%")


@pytest.mark.parametrize("name", ["evo.json", "evo.zip", "inline.json"])
def test_lossless_samples_keep_their_extras_and_their_recipe(name):
    found = read(f"experimental-{name}")
    assert (found.description, found.tags) == ("Four samples", {"site": "north"})
    assert found.attribute_values("zone").tolist() == list("ab" * 5)
    assert found.attribute_values("trusted", table="directions").tolist() == [True, False]
    assert geoschema.validate(found, source=STORED / "line.csv").findings == ()
    twin = geoschema.estimate(
        geoschema.Samples([[0, 0], [1, 0]], [0, 4], names="v"),
        directions=[
            geoschema.Omnidirectional(),
            geoschema.Direction(azimuth=90, bandwidth=2, bandheight=1),
        ],
        **{"lag": 1, "nlags": 5, "distance_unit": "m", "attribute_unit": "%"},
    )
    assert geoschema.merge(found, twin).directions[0].value[1] == (21 + 16) / 8


@pytest.mark.parametrize("name", MODELS)
def test_model_samples(name):
    model = read(name)
    assert model.gamma_at([[0, 10, 0], [10, 0, 0]]) == pytest.approx([0.44975, 0.784], abs=1e-12)
    if any(kind in name for kind in ("evo", "inline", "table")):
        labels = (model.name, model.attribute, model.domain, model.data_variance)
        assert labels == ("Nested é", "cu", "oxide", 1.1)


def test_samples_of_our_own_schema_and_records():
    joint, s = read("own-matrix.json"), 3 * math.sqrt(3) * 10 / 30
    assert joint.variables == ("cu", "au")
    assert joint.gamma([10])[0, 0, 1] == pytest.approx(0.5 * (1 - (1 + s) * math.exp(-s)))
    one_degree = 6371 * math.pi / 180
    between = read("own-haversine.json").gamma_between([0, 0], [1, 0])
    assert between == pytest.approx(1 - math.exp(-3 * one_degree / 300))
    fitted = read("fitted.json")
    assert (fitted.record.fit.model, fitted.gamma([5])[0]) == ("spherical", pytest.approx(4.0625))
    surface = read("surface.json")
    assert surface.record.estimate.surface.normal == (0, 0, 1)
    assert [curve.value[0] for curve in surface.directions] == [2, 0.5]


def test_no_field_of_a_stored_document_is_dropped():
    for path in STORED.glob("*.json"):
        if "inline" not in path.name:
            assert read(path.name).to_document() == json.loads(path.read_text("utf-8"))


def test_every_readable_format_has_a_sample():
    sampled = {id(reader_for(STORED / name, None)) for name in EXPERIMENTAL + MODELS + PROGRAMS}
    readable = [entry for entry in formats() if entry.read and entry.name != "geostats-jl"]
    assert [entry.name for entry in readable if id(entry) not in sampled] == []


def test_a_joint_fit_keeps_its_codes_and_its_samples():
    record = read("fitted-joint.json").record.fit
    assert ("fit.at-bound", {"limit": 30}) in [(x.code, x.figures) for x in record.diagnostics]
    assert record.samples.sources[0].reading["composite"] == 6


def test_a_stored_dump_holds_its_tables():
    text = (STORED / "dumps" / "experimental.json").read_text("utf-8")
    assert geoschema.ExperimentalVariogram.model_validate_json(text) == read(
        "experimental-evo.json"
    )


def test_a_stored_domain_of_an_interval_table_is_repeated():
    found = read("logged.zip")
    # The ore is 0 to 5 in two composites: (0 + 2 + 0.5 × 3) / 2.5 and (1.5 × 3 + 2) / 2.5.
    assert found.data_variance == pytest.approx(((2.6 - 1.4) / 2) ** 2)
    tables = {name: STORED / f"holes-{name}.csv" for name in ("collar", "survey", "intervals")}
    assert geoschema.validate(found, source=STORED / "holes-assay.csv", **tables).valid


def test_a_stored_lens_keeps_the_source_of_its_axes_and_its_scores():
    model = read("inferred-lens.json")
    scores = model.normal_score_model
    assert (model.record.inference.axes_from, scores.modelling_space) == ("shape", "normalscore")
    assert scores.structures[-1].ellipsoid.angles == model.structures[-1].ellipsoid.angles
