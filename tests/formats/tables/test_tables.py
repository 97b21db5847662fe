"""inline-json, CSV and Parquet, for both kinds of object."""

import csv
import datetime
import json

import jsonschema
import numpy as np
import openpyxl
import pyarrow as pa
import pytest

import geoschema
from geoschema import (
    ConversionError,
    DirectionCurve,
    Distance,
    Ellipsoid,
    ExperimentalVariogram,
    GeoschemaWarning,
    InputError,
    OptionError,
    Structure,
    VariogramModel,
)
from geoschema.formats.evo import inline_json
from geoschema.objects.evo import cells

NAN = np.nan
LAGS = {
    "start": [0, 10, 20],
    "end": [10, 20, 30],
    "centroid": [20 / 3, 15, 24.5],
    "value": [0.1 + 0.2, NAN, 1e-300],
    "num_pairs": [2**63 + 1, 0, 7],
}
CURVES = [
    DirectionCurve(**LAGS),
    DirectionCurve(azimuth=15, dip=-50, dip_tolerance=10, bandwidth=5, **LAGS),
    DirectionCurve(direction_type="downhole", **LAGS),
]
FOUND = ExperimentalVariogram.from_directions(
    CURVES,
    name="Cu, écrêté",
    data_variance=0.8,
    variogram_type="covariance",
    domain="007",
    distance_unit="m",
)
TILTED = Ellipsoid((100, 50, 20), dip_azimuth=100, dip=65, pitch=75)
MODELS = {
    "nested": VariogramModel.from_structures(
        [
            Structure.create("spherical", contribution=0.4, range=TILTED),
            Structure.create("spheroidal", contribution=1 / 3, range=300, alpha=5),
        ],
        nugget=0.1,
        attribute="cu",
        data_variance=0.9,
    ),
    "matern": VariogramModel.create("matern", order=1.5, range=TILTED),
    "nugget": VariogramModel.create("nugget", sill=2),
    "on a sphere": VariogramModel.create("exponential", distance=Distance.haversine()),
}
FORMATS = ["inline-json", "csv", "parquet"]


def round_trip(obj, tmp_path, format):
    geoschema.write(obj, tmp_path / "object", format=format)
    return geoschema.read(tmp_path / "object")


@pytest.mark.filterwarnings("error::geoschema.GeoschemaWarning")
@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("obj", [FOUND, *MODELS.values()], ids=["experimental", *MODELS])
def test_round_trip_is_exact(obj, format, tmp_path):
    assert round_trip(obj, tmp_path, format) == obj


def dressed():
    found = FOUND.replace(tags={"pit": "north"}, extensions={"theirs": {"a": [1]}})
    found = found.with_attribute("weight", [np.inf, NAN, -0.0] * 3)
    found = found.with_attribute("note", ["NaN", None, "c"], table="directions")
    return found.with_attribute("rock", ["a", "b", None] * 3, categorical=True)


def test_inline_json_keeps_everything_and_meets_its_schema(tmp_path):
    matrix = VariogramModel.create("spherical", sill=[[1, 0.5], [0.5, 2]])
    for obj in (dressed(), matrix, MODELS["nested"].to_version("1.1.0")):
        assert round_trip(obj, tmp_path, "inline-json") == obj
        document = json.loads((tmp_path / "object").read_text(), parse_constant=pytest.fail)
        jsonschema.validate(document, inline_json.json_schema())
    del document["object"]["sill"]
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, inline_json.json_schema())
    assert [path.name for path in tmp_path.iterdir()] == ["object"]


@pytest.mark.parametrize("kind", [pa.timestamp("us", "UTC"), pa.timestamp("us")], ids=str)
def test_inline_timestamps(kind):
    column = pa.chunked_array([[datetime.datetime(2024, 3, 1, 5, 6, 7, 8), None]], kind)
    assert cells._array(cells.cells_of(column), "timestamp") == column.chunk(0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("inline-json:1.0.0", "inline-json:2.0.0", "newer geoschema"),
        ('"count": [3, 3, 3]', '"count": [3, 3]', "column 'count': expected 3 cells"),
        ('"count": [3, 3, 3]', '"count": [3, 2.5, 3]', "expected uint64 cells .cell 2"),
        ('"count": [3, 3, 3]', '"count": [3, 3, 9]', "past the 9 rows"),
        ('"count"', '"number"', "expected the columns offset, count"),
        ('"/lags"', '"/logs"', "no table there"),
        ('"tables": {', '"tables": {,', r"line \d+"),
    ],
)
def test_damaged_inline_json(old, new, message, tmp_path):
    geoschema.write(FOUND, path := tmp_path / "a.json", format="inline-json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        geoschema.read(path)


def test_a_table_says_what_it_drops_and_refuses_what_it_would_change(tmp_path):
    with pytest.warns(GeoschemaWarning, match="no place for tags, extensions, attributes"):
        geoschema.write(dressed(), tmp_path / "a.csv")
    with pytest.raises(ConversionError, match="matrix"):
        geoschema.write(VariogramModel.create("cubic", sill=np.eye(2)), tmp_path / "a.csv")


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@SUM(A1)", "'=a", "'a", 'a","=b', "Total"])
def test_a_name_is_no_formula(name, tmp_path):
    for obj in (FOUND, MODELS["nested"]):
        assert round_trip(obj.replace(name=name), tmp_path, "csv").name == name
        with (tmp_path / "object").open(newline="") as file:
            assert not any(row["name"][0] in "=+-@" for row in csv.DictReader(file))


def saved(tmp_path, text):
    (tmp_path / "sheet.csv").write_text(text)
    return tmp_path / "sheet.csv"


SHEET = "Lag;Distance (m);Gamma;Pairs\n0;0;0;50\n1;8,5;0,25;12\n2;0;0;0\n3;26;0,5;30\n"


def test_a_plain_spreadsheet(tmp_path):
    path = saved(tmp_path, SHEET)
    with pytest.raises(InputError, match="add --data-variance"):
        geoschema.read(path)
    [bare] = geoschema.read(path, data_variance=0.6).directions
    at = [8.5, 26]
    assert bare == DirectionCurve(start=at, end=at, value=[0.25, 0.5], num_pairs=[12, 30])
    [binned] = geoschema.read(path, data_variance=0.6, lag_width=10).directions
    expected = {"centroid": [8.5, 15, 26], "value": [0.25, NAN, 0.5], "num_pairs": [12, 0, 30]}
    assert binned == DirectionCurve(**LAGS | expected)
    with pytest.raises(InputError, match="line 5: distance 26 has no lag"):
        geoschema.read(path, data_variance=0.6, edges="0,30")
    with pytest.raises(OptionError, match="give only one"):
        geoschema.read(path, data_variance=0.6, lag_width=10, edges="0,10")


def test_a_workbook_with_directions(tmp_path, cli):
    book = openpyxl.Workbook()
    for row in [
        ["azimuth", "h", "covariance", "np"],
        [None, 5, 1, 9],
        [45, 5, 2, 4],
        [45, 9, 3, 6],
    ]:
        book.active.append(row)
    book.save(path := tmp_path / "a.xlsx")
    call = ["convert", path, "-o", tmp_path / "a.json", "--data-variance", 4]
    assert "add --angle-tolerance" in cli(*call).stderr
    assert cli(*call, "--angle-tolerance", "15,30").exit_code == 0
    found = geoschema.read(tmp_path / "a.json")
    omni, northeast = found.directions
    assert (found.variogram_type, omni.direction_type) == ("covariance", "omnidirectional")
    assert (northeast.azimuth, northeast.azimuth_tolerance, northeast.dip_tolerance) == (45, 15, 30)
    assert northeast.value.tolist() == [2, 3]


def test_a_retyped_header_loses_nothing(tmp_path):
    geoschema.write(FOUND, path := tmp_path / "a.csv")
    header, rows = path.read_text().split("\n", 1)
    path.write_text(f"{header.replace('_', ' ').title()}\n{'-,' * header.count(',')}-\n{rows}")
    assert geoschema.read(path) == FOUND


def test_a_model_typed_by_hand(tmp_path):
    path = saved(tmp_path, "Shape,Contribution,Range\nNugget,2,\nSpherical,3,10\n")
    assert geoschema.read(path).gamma([5]).tolist() == [4.0625]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dist,gamma,np\n1,2,3\n2,3,4.5\n", "line 3: expected a whole number of pairs"),
        ("dist,gamma,np\n1,,3\n", "line 2: expected a number in 'gamma'"),
        ("dist,gamma,np\n-1,2,3\n", "line 2: expected a distance of 0 or more"),
        ("dist,gamma,np\n1,2,3\n5,2,3\n1,2,3\n", "line 4: expected a distance above 5"),
        ("dist,gamma\n1,2\n", "expected a column of pairs"),
        ("start,end,value,num_pairs\n5,1,2,3\n", "line 2: expected a distance not below start"),
        ("name,dist,gamma,np\na,1,2,3\nb,2,2,3\n", "line 3: expected 'a' again"),
        ("direction,dist,gamma,np\n1,1,2,3\n2,2,2,3\n", "no angles"),
        ("shape,contribution,range\nround,1,2\n", "line 2: .*round"),
        ("shape,contribution,range\ncubic,1,\n", "line 2: expected a number for major"),
        ("shape,contribution,major,semi_major,minor\ncubic,1,3,2,1\n", "for dip_azimuth"),
        ("shape,contribution,range,nugget\ncubic,1,2,3\n", "'nugget' is not read"),
    ],
)
def test_a_damaged_table_names_its_line(text, message, tmp_path):
    options = {} if text.startswith("shape") else {"data_variance": 1}
    with pytest.raises(InputError, match=message):
        geoschema.read(saved(tmp_path, text), **options)


@pytest.mark.parametrize(
    "header",
    [
        "Lag,Mean Dist,Gamma,Pairs",
        "Lag,Avg. Dist.,Semivariance,No. of pairs",
        "N,Separation,Gamma,No. Pairs",
        "lag,Average Lag Distance,Semi-variance,# pairs",
        ",lag,gamma(h),counts",
    ],
)
def test_a_row_number_is_neither_distance_nor_count(header, tmp_path):
    path = saved(tmp_path, f"{header}\n1,8.5,0.25,120\n2,26,0.5,300\n3,40,,\n")
    [curve] = geoschema.read(path, data_variance=1).directions
    assert (curve.centroid.tolist(), curve.num_pairs.tolist()) == ([8.5, 26], [120, 300])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Lag,Abstand,Gamma,Pairs\n1,8,2,3\n2,9,2,3\n", "'Lag' seems only to number.*'Abstand'"),
        ("N,h,Gamma,Paare\n1,8,2,3\n2,9,2,3\n", "'N' seems only to number.*'Paare'"),
        ("h,Gamma (Cu),Gamma (Au),np\n8,1,2,3\n", "could each be the gamma"),
        ("h,gamma,np\n8,1,3\n9,-999,3\n", "line 3: expected a value, not a code"),
        ("az,plunge,tolerance,h,gamma,np\n45,30,9,8,1,3\n", "'plunge' is not read"),
        ("az,h,gamma,np\n45,8,1,3\n", "add --angle-tolerance"),
        ("az,tolerance,h,gamma,np\n45,9,8,1,3\n,,16,2,3\n", "line 3: expected an angle on all"),
        ("h,gamma,np\n8,high,3\n", "not a number; correct it$"),
        ("bins,gamma,counts\n8,1,3\n", "expected a column of distance"),
        ("shape,contribution,range,range2\ncubic,1,9,3\n", "'range2' is not read"),
        ("shape,contribution,range,c0\ncubic,1,9,3\n", "'c0' is not read"),
    ],
)
def test_a_doubtful_sheet_is_not_guessed_at(text, message, tmp_path):
    test_a_damaged_table_names_its_line(text, message, tmp_path)


def test_columns_that_are_not_read_are_listed(tmp_path):
    path = saved(tmp_path, "h,gamma,np,tail mean,remark\n8,1,3,0.7,fine\n")
    with pytest.warns(GeoschemaWarning, match="numbers in 'tail mean' are not read"):
        geoschema.read(path, data_variance=1)


def test_gstats_table_in_a_workbook_is_not_read_as_a_plain_one(tmp_path):
    book = openpyxl.Workbook()
    for row in [["np", "dist", "gamma", "dir.hor", "dir.ver"], [4, 5, 2, 45, 0]]:
        book.active.append(row)
    book.save(path := tmp_path / "a.xlsx")
    assert geoschema.read(path, data_variance=1, angle_tolerance=10).directions[0].azimuth == 45
    book = openpyxl.Workbook()
    for row in [["model", "psill", "range"], ["Exp", 2, 10]]:
        book.active.append(row)
    book.save(path)
    assert geoschema.read(path).gamma([10]) == pytest.approx(2 * (1 - np.exp(-1)))
