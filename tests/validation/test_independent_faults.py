"""One fault neither hides another nor shows as two."""

import pyarrow as pa
import pytest

import geoschema
from tests.support import corpus


def found(target):
    return [(finding.rule, finding.pointer) for finding in geoschema.validate(target).findings]


def rules(target):
    return [name for name, _ in found(target)]


def test_a_null_hides_no_other_fault_in_its_row(tmp_path):
    source = corpus.Experimental().put("num_pairs", 0, None).put("start", 0, -1)
    source.put("direction_type", 1, None).put("count", 1, 40)
    assert sorted(rules(source.save(tmp_path))) == [
        "blob.nulls",
        "blob.nulls",
        "directions.slice",
        "lags.negative-start",
    ]


def test_a_misspelt_shape_hides_neither_the_sill_nor_a_range():
    model = corpus.model_document() | {"sill": 999}
    model["structures"][1]["variogram_type"] = "spheriodal"
    model["structures"][1]["anisotropy"]["ellipsoid_ranges"]["minor"] = -1
    assert found(model) == [
        ("schema.value", "/structures/1/variogram_type"),
        ("schema.range", "/structures/1/anisotropy/ellipsoid_ranges/minor"),
        ("model.sill", "/sill"),
    ]


def test_the_seven_types_of_the_prose_page_are_one_fault(tmp_path):
    source = corpus.Experimental()
    source.document["lags"] |= {"width": 7, "data_type": "float64/" * 6 + "uint64"}
    assert found(source.save(tmp_path)) == [("schema.value", "/lags/data_type")]


def test_an_empty_lag_of_zeros_is_not_out_of_order(tmp_path):
    source = corpus.Experimental()
    for column in source.lags:
        source.put(column, 2, 0)
    assert found(source.save(tmp_path)) == []


@pytest.mark.parametrize(
    ("recipe", "places"),
    [
        ({"estimator": "matherom", "rules": "mine"}, ["estimator", "rules"]),
        ({"category": []}, ["category"]),
        ({"distance": {"name": "ellipsoidal"}}, ["distance"]),
        ({"surface": {"normal": [0, 0, 0], "sectors": True}}, ["surface/normal"]),
    ],
)
def test_each_fault_of_the_record(tmp_path, recipe, places):
    source = corpus.Experimental()
    source.document["extensions"] = {"geoschema": {"version": 1, "estimate": recipe}}
    expected = [("object.extension", f"/extensions/geoschema/estimate/{at}") for at in places]
    assert found(source.save(tmp_path)) == expected


def test_an_empty_list_is_not_called_valid():
    with pytest.raises(geoschema.OptionError, match="nothing to validate"):
        geoschema.validate([])


def test_strange_codes_in_several_columns_are_counted_by_row(tmp_path):
    source = corpus.Experimental()
    columns = [pa.array(c, pa.int32()) for c in ([1, 1, 1, 7, None, 2], [1, 2, 8, 9, 1, 1])]
    values = source.array(columns, width=2, data_type="int32")
    source.attach("ensemble_category", values, nan_description={"values": [10**30]})
    source.document["lags"]["attributes"][0]["table"] = source.lookup()
    [finding] = geoschema.validate(source.save(tmp_path)).findings
    assert (finding.row, finding.count) == (2, 2)
    assert "code 8" in finding.message
