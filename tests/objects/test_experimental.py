import copy
import math
import pickle

import numpy as np
import pyarrow as pa
import pytest
from pydantic import ValidationError

import geoschema
from geoschema import DirectionCurve, ExperimentalVariogram, OptionError
from geoschema.objects.experimental.document import measure_of
from tests.support import corpus

LAGS = {"start": [0, 10], "end": [10, 20], "value": [0.4, math.nan], "num_pairs": [90, 0]}


def build(**fields):
    curves = [DirectionCurve(**LAGS), DirectionCurve(azimuth=105, dip=-50, **LAGS)]
    return ExperimentalVariogram.from_directions(curves, name="cu", data_variance=0.8, **fields)


def test_directions_give_their_own_lags(tmp_path):
    source = corpus.Experimental()
    source.directions["offset"] = corpus.counts(3, 0)
    omni, steep = geoschema.read(source.save(tmp_path)).directions
    assert omni.value.tolist() == [0.3, 0.6, 0.9]
    assert steep.num_pairs.tolist() == [40, 90, 150]
    assert (steep.azimuth, steep.dip, steep.bandwidth) == (105, -50, 50)


def test_the_joined_table_follows_offsets(tmp_path):
    source = corpus.Experimental()
    source.directions["offset"], source.directions["count"] = (
        corpus.counts(4, 0),
        corpus.counts(2, 3),
    )
    joined = geoschema.read(source.save(tmp_path)).to_arrow().to_pydict()
    assert joined["direction"] == [0, 0, 1, 1, 1]
    assert joined["value"] == [0.6, 0.9, 0.2, 0.5, 0.8]
    assert joined["dip"] == [0, 0, -50, -50, -50]


def test_built_tables_have_evos_layout():
    directions = build().to_arrow("directions").to_pydict()
    assert (directions["offset"], directions["count"]) == ([0, 2], [2, 2])
    assert directions["direction_type"] == ["omnidirectional", "directional"]
    assert directions["azimuth_tolerance"] == [90, 22.5]
    assert build().to_arrow("lags")["centroid"].to_pylist() == [5, 15, 5, 15]


def test_null_and_nan_bands_mean_none(tmp_path):
    source = corpus.Experimental().put("bandwidth", 1, None).put("bandheight", 1, math.nan)
    steep = geoschema.read(source.save(tmp_path)).directions[1]
    assert (steep.bandwidth, steep.bandheight) == (math.inf, math.inf)


def test_objects_are_immutable_all_the_way_down():
    given = {"acme": {"list": [1]}}
    found = build(extensions=given, tags={"a": "b"})
    given["acme"]["list"].append(2)
    assert found.extensions == {"acme": {"list": [1]}}
    with pytest.raises(ValidationError):
        found.name = "other"
    with pytest.raises(TypeError):
        found.tags["a"] = "c"
    with pytest.raises(TypeError):
        found.extensions["acme"]["list"].append(2)
    with pytest.raises(ValueError, match="read-only"):
        found.directions[0].value[0] = 1


def test_equality_sees_fields_and_cells():
    assert build() == build() == pickle.loads(pickle.dumps(build())) == copy.deepcopy(build())
    assert build() != build(domain="oxide")
    other = [
        DirectionCurve(**LAGS),
        DirectionCurve(azimuth=105, dip=-50, **LAGS | {"value": [1, 2]}),
    ]
    assert build() != ExperimentalVariogram.from_directions(other, name="cu", data_variance=0.8)
    assert repr(build()) == "<ExperimentalVariogram 'cu': 2 directions, 4 lags>"


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"distance_unit": "metres"}, "did you mean 'm'"),
        ({"domian": "x"}, "domian"),
        ({"domain": 5}, "domain"),
        ({"extensions": {"a": math.nan}}, "JSON cannot hold"),
    ],
)
def test_bad_fields_are_named(fields, words):
    with pytest.raises(OptionError, match=words):
        build(**fields)


@pytest.mark.parametrize(
    "change", [{"num_pairs": [1.5, 2]}, {"num_pairs": [-1, 2]}, {"value": [1]}, {"end": ["a", "b"]}]
)
def test_bad_arrays_are_refused(change):
    with pytest.raises(OptionError, match=next(iter(change))):
        DirectionCurve(**LAGS | change)


@pytest.mark.parametrize(
    ("values", "category", "kind"),
    [
        ([0.5, math.nan, 1.5, 2.0], False, "scalar"),
        ([1, 2**62, -3, 4], False, "integer"),
        ([True, False, True, True], False, "bool"),
        (["a", None, "é", ""], False, "string"),
        (["ox", None, "fresh", "ox"], True, "category"),
    ],
)
def test_scalar_attributes_survive_a_file(tmp_path, values, category, kind):
    found = build().with_attribute("extra", values, categorical=category)
    geoschema.write(found, tmp_path / "cu.json")
    again = geoschema.read(tmp_path / "cu.json")
    assert again == found != build()
    assert again.lags_table.attributes[0].attribute_type == kind
    np.testing.assert_equal(again.attribute_values("extra").tolist(), values)


def test_foreign_attributes_honour_their_missing_codes(tmp_path):
    found = geoschema.read(corpus.Experimental().with_every_attribute().save(tmp_path))
    np.testing.assert_equal(found.attribute_values("scalar"), [1, np.nan] * 3)
    assert found.attribute_values("integer").tolist() == [1, None] * 3
    assert found.attribute_values("category").tolist()[:4] == ["oxide", "fresh", "oxide", None]
    assert found.attribute_values("bool", table="directions").tolist() == [True, False]
    with pytest.raises(OptionError, match="does not read as an array"):
        found.attribute_values("vector")


def test_attribute_mistakes_are_named():
    with pytest.raises(OptionError, match="has 2 values, but the lags table has 4"):
        build().with_attribute("a", [1, 2])
    with pytest.raises(OptionError, match="one number, bool or text"):
        build().with_attribute("a", pa.array([[1]] * 4))
    with pytest.raises(OptionError, match="it has 'a'"):
        build().with_attribute("a", [1] * 4).attribute_values("b")


def test_json_alone_says_that_tables_are_not_loaded():
    parsed = ExperimentalVariogram.from_document(corpus.Experimental().packed())
    with pytest.raises(geoschema.InputError, match="not loaded"):
        parsed.to_arrow()


@pytest.mark.parametrize(
    ("geometry", "label"),
    [
        ({"azimuth": 105, "dip": -50}, "−50° → 105°"),
        ({"azimuth": 22.5}, "0° → 022.5°"),
        ({"azimuth": 359.99, "dip": -0.01}, "0° → 000°"),
        ({"direction_type": "downhole"}, "downhole"),
        (
            {
                "azimuth": 90,
                "dip": -30,
                "azimuth_tolerance": 90,
                "dip_tolerance": 90,
                "bandheight": 1,
            },
            "plane dipping 30° → 090°",
        ),
    ],
)
def test_labels(geometry, label):
    assert DirectionCurve(**geometry, **LAGS).label == label


@pytest.mark.parametrize(
    ("text", "measure"),
    [
        ("traditional semi-variogram", "variogram"),
        ("Semivariance", "variogram"),
        ("Cross Semivariogram", "cross-variogram"),
        ("Semimadogram", "madogram"),
        ("cross-covariance", "cross-covariance"),
        ("Pairwise Relative", "pairwise-relative"),
        ("rodogram", None),
        ("pseudo-cross-variogram", None),
        ("non-ergodic inverted covariance", None),
    ],
)
def test_free_text_types(text, measure):
    assert measure_of(text) == measure


def test_notebook_table_keeps_text_as_text():
    page = build(domain="<script>")._repr_html_()
    assert "&lt;script&gt;" in page
    assert "<td>0.4</td><td>90</td>" in page
    assert "<td>spherical</td>" in geoschema.VariogramModel.create("spherical")._repr_html_()


def test_wrong_kinds_of_argument_are_named():
    lags = {"start": [0], "end": [1], "value": [1], "num_pairs": [1]}
    with pytest.raises(OptionError, match="azimuth must be a number"):
        DirectionCurve(azimuth="north", **lags)
    with pytest.raises(OptionError, match="a list of DirectionCurve"):
        ExperimentalVariogram.from_directions(DirectionCurve(**lags), name="v", data_variance=1)
