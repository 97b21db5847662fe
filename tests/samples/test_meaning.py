"""Which columns are taken, what is missing, and what `Samples` holds."""

import json
import pickle

import numpy as np
import pyarrow as pa
import pytest

from geoschema import GeoschemaWarning, InputError, OptionError, Samples, read_samples
from geoschema.options.reading import Reading
from geoschema.samples.reading import read_part

pytestmark = pytest.mark.filterwarnings("error::geoschema.GeoschemaWarning")

NAN = np.nan


def headed(header):
    count = header.count(",") + 1
    return (header + "\n" + ",".join(map(str, range(1, count + 1))) + "\n").encode()


def column_of(*cells, **options):
    content = "x,v\n" + "".join(f"{k},{cell}\n" for k, cell in enumerate(cells))
    return read_samples(content.encode(), **options).values[:, 0]


@pytest.mark.parametrize(
    ("header", "value", "coords"),
    [
        ("v,Northing,Easting", "v", ("Easting", "Northing")),
        ("easting,northing,elevation,v", "v", ("easting", "northing", "elevation")),
        ("x,y,z", "z", ("x", "y")),
        ("x,y,z,RL", "z", ("x", "y", "RL")),
        ("x,y,N,P", "P", ("x", "y")),
        ("lat,lon,elevation,v", "v", ("lon", "lat")),
        ("x,v", "v", ("x",)),
    ],
)
def test_coordinates_by_name(header, value, coords, notes):
    assert read_samples(headed(header), value=value).coord_names == coords
    assert f"coordinates {', '.join(map(repr, coords))}; value {value!r}" in notes.text


def test_elev_is_mentioned_and_not_taken(notes):
    assert read_samples(headed("x,y,elev,v"), value="v").coord_names == ("x", "y")
    assert "'elev' is not taken as z" in notes.text


def test_a_lone_x_beside_unknown_columns_warns():
    with pytest.warns(GeoschemaWarning, match="only 'x' looks like a coordinate"):
        read_samples(headed("x,across,v"), value="v")


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("x,y,easting,northing,v", "cannot tell the coordinates.*--coords"),
        ("x,y,lon,lat,v", "cannot tell the coordinates"),
        ("x,y,z,rl,v", "cannot tell the coordinates"),
        ("x,y,x,v", r"'x' \(column 3\)"),
        ("x,z,v", "cannot tell the coordinates"),
        ("a,b,v", "no coordinates found"),
        ("x,y,v,v", "'v' may be column 3 .* or 4"),
        ("x,y,V (ppm),V (%)", "'v' may be column 3 .* or 4"),
        ("x,y,cu,au", "no column 'v'; the columns are 'x', 'y', 'cu', 'au'"),
    ],
)
def test_a_doubt_about_columns_is_a_question(header, message):
    with pytest.raises(InputError, match=message):
        read_samples(headed(header), value="v")


def test_a_number_or_the_exact_name_settles_a_doubt():
    assert read_samples(headed("x,v,v"), value=[3, 2]).values.tolist() == [[3, 2]]
    assert read_samples(headed("x,y,Co,CO"), value="CO").values.tolist() == [[4]]
    with pytest.raises(InputError, match="no column"):
        read_samples(headed("x,y,Cu (%)"), value="Cu (ppm)")
    with pytest.raises(OptionError, match="choose a column with --value"):
        read_samples(headed("x,y,cu,au"))


@pytest.mark.parametrize("code", ["-99", "-999", "-999.25", "-9999.0", "1E31", "-1e21", "1e21"])
def test_a_sentinel_stops_the_run_with_flags_that_work(code):
    with pytest.raises(InputError, match=r"line 3: .*--keep-sentinels") as caught:
        column_of(1, code, -0.5)
    advised = str(caught.value).split("--missing=")[1].split(",")[0]
    np.testing.assert_array_equal(column_of(1, code, -0.5, missing=advised), [1, NAN, -0.5])
    assert column_of(1, code, keep_sentinels=True)[1] == float(code)


def test_single_precision_sentinels():
    table = {"x": [1, 2, 3], "v": np.array([1, -999.99, 1e31], dtype=np.float32)}
    with pytest.raises(InputError, match=r"--missing=-999\.99,"):
        read_samples(table)
    found = read_samples(table, missing=[-999.99, 1e31])
    np.testing.assert_array_equal(found.values[:, 0], [1, NAN, NAN])


def test_a_true_minus_99_is_left_alone():
    assert column_of(-120, -99, -40, 3).tolist() == [-120, -99, -40, 3]
    assert column_of(-80, -99, -12).tolist() == [-80, -99, -12]
    with pytest.warns(GeoschemaWarning, match="holds -99 in 1 row"):
        assert column_of(-11, -99, 2)[1] == -99


def test_missing_codes_spare_true_coordinates():
    found = read_samples(b"x,y,v\n0,-99,1\n-999,-50,2\n5,-70,0\n", missing=[0, -99, -999])
    assert found.coords.tolist() == [[0, -99], [5, -70]]
    np.testing.assert_array_equal(found.values[:, 0], [1, NAN])
    with pytest.raises(InputError, match="column 'x' holds -999"):
        read_samples(b"x,v\n0,1\n-999,2\n")


def test_declared_words_and_limits():
    np.testing.assert_array_equal(column_of("LNR", 2, missing="lnr"), [NAN, 2])
    np.testing.assert_array_equal(column_of(-999, 0, 9, 9.1, trim="0,9"), [NAN, 0, 9, NAN])
    with pytest.raises(InputError, match="no numeric values"):
        column_of("NA", "")


@pytest.mark.parametrize(
    ("policy", "expected"), [("half", 0.005), ("limit", 0.01), ("zero", 0), ("missing", NAN)]
)
def test_below_detection(policy, expected):
    found = column_of("<0.01", "< 0.01", 2, below_detection=policy)
    np.testing.assert_array_equal(found, [expected, expected, 2])


HOLES = b"""hole,x,y,from,to,zone,rock,v
007,0,0,0,2,01,granite,1
7,1,0,2,5,1,schist,2
7,,0,5,6,1,schist,3
,3,0,,,,,4
8,4,0,0,1,2.0,granite,lost
"""


def test_labels_stay_text_and_rows_are_counted():
    found = read_samples(HOLES, value="v", hole="hole", by="zone", missing="lost")
    assert found.holes.tolist() == ["007", "7", "", "8"]
    np.testing.assert_array_equal(found.depths, [1, 3.5, NAN, 0.5])
    assert (found.rows_read, found.dropped) == (5, {"no coordinates": 1})
    parts = found.split()
    assert list(parts) == ["01", "1", "2.0"]
    assert parts["1"].values.tolist() == [[2]]
    assert parts["1"].domain == "1"
    assert parts["1"].dropped == {"no coordinates": 1, "no domain": 1, "another domain": 2}


def test_where_selects_before_values_are_judged():
    found = read_samples(HOLES, value="v", where=["hole=7", "HOLE=007", "rock=schist"])
    assert found.values.tolist() == [[2]]
    assert found.dropped == {"not selected": 3, "no coordinates": 1}
    with pytest.raises(InputError, match="line 6: column 'v' holds 'lost'"):
        read_samples(HOLES, value="v", where={"zone": 2})
    with pytest.raises(InputError, match="never 'slate'; it has '', 'granite', 'schist'"):
        read_samples(HOLES, value="v", where="rock=slate")


def test_a_part_of_a_data_set_may_hold_nothing():
    part = pa.table({"x": [1.0, 2.0], "zone": ["a", "b"], "v": [1.0, None]})

    def read(rows, where):
        return read_part(rows, Reading.of({"value": "v", "hole": "zone", "where": where}), "part 1")

    assert read(part, "zone=c").dropped == {"not selected": 2}
    assert np.isnan(read(part, "zone=b").values).all()
    assert read(part.schema.empty_table(), "zone=c").names == ("v",)


def test_categories_give_indicators():
    rocks = read_samples(HOLES, value=["rock", "zone"], categorical=True)
    np.testing.assert_array_equal(rocks.indicator("rock", "granite"), [1, 0, NAN, 1])
    np.testing.assert_array_equal(rocks.indicator("zone", 1), [0, 1, NAN, 0])
    np.testing.assert_array_equal(rocks.indicator("zone", 2), [0, 0, NAN, 1])
    with pytest.raises(InputError, match="never 'slate'"):
        rocks.indicator("rock", "slate")
    coded = read_samples(b"x,v\n0,1\n1,-99.0\n2,2\n", categorical=True, missing=-99)
    np.testing.assert_array_equal(coded.indicator("v", "2"), [0, NAN, 1])
    np.testing.assert_array_equal(Samples([0, 1], ["a", None]).indicator("value", "a"), [1, NAN])
    assert Samples([0, 1], [3, 4]).indicator("value", "4").tolist() == [0, 1]


def test_intervals_need_no_coordinates():
    found = read_samples(b"bhid,from,to,v\nA,0,2,1\nA,2,3,5\n", hole="bhid")
    assert not found.has_coords
    assert found.coords.tolist() == [[1], [2.5]]
    with pytest.raises(InputError, match="line 3: the interval runs back"):
        read_samples(b"bhid,from,to,v\nA,0,2,1\nA,3,2,5\n", hole="bhid")


def test_recorded_options_read_the_file_again(saved):
    path = saved(HOLES)
    first = read_samples(path, value=8, where={"rock": "schist"}, trim=(-np.inf, 2), header_line=1)
    again = read_samples(path, **json.loads(json.dumps(first.source.options, allow_nan=False)))
    assert again.source == first.source
    assert again.source.name == path.name
    assert again.values.tolist() == [[2]]


def test_samples_are_a_frozen_copy():
    coords = np.arange(3.0)
    samples = Samples(coords, np.ma.masked_equal([1, 0, 2], 0), holes=[7.0, "007", None])
    coords[0] = 9
    assert samples.coords.tolist() == [[0], [1], [2]]
    np.testing.assert_array_equal(samples.values[:, 0], [1, NAN, 2])
    assert pickle.loads(pickle.dumps(samples)).holes.tolist() == ["7", "007", ""]
    with pytest.raises(ValueError, match="read-only"):
        samples.values[0] = 1
    with pytest.raises(AttributeError):
        samples.names = ("a",)


@pytest.mark.parametrize(
    ("coords", "values", "message"),
    [
        ([0, 1], [1], "coords has 2 rows but values has 1"),
        (np.zeros((2, 4)), [1, 2], "1 to 3 columns"),
        ([[0, 1], [2]], [1, 2], "coords must be an array of real numbers"),
        ([0, 1], [1, "lost"], "values must be an array of real numbers"),
        ([0, 1], ["1.5", "lost"], "values must be an array of real numbers"),
        ([0, 1], [1j, 2], "complex"),
        ([0, np.inf], [1, 2], "infinite at index 1"),
        ([0, 1], np.zeros((2, 2, 2)), "from_grid"),
    ],
)
def test_unusable_arrays(coords, values, message):
    with pytest.raises(InputError, match=message):
        Samples(coords, values)


def test_a_grid_is_indexed_east_north_up():
    array = np.tensordot([1, 10, 100], np.indices((2, 3, 4)), 1)
    grid = Samples.from_grid(array, spacing=(2, 4, 8), origin=(1, 1, 1))
    np.testing.assert_array_equal(grid.values[:, 0], (grid.coords - 1) @ [1 / 2, 10 / 4, 100 / 8])
    for spacing in (0, (1, 2), NAN):
        with pytest.raises(OptionError, match="spacing"):
            Samples.from_grid(array, spacing=spacing)


@pytest.mark.parametrize(
    "codes", [["9999"], ["-998"], ["-1e10"], ["-5555", "-99"], ["-6666", "-5555"]]
)
def test_a_code_of_the_users_own_is_pointed_out(codes):
    with pytest.warns(GeoschemaWarning) as caught:
        column_of(0.5, 2, *codes, 3)
    advised = [float(str(warning.message).split("--missing=")[1]) for warning in caught]
    assert advised == list(map(float, codes))


def test_large_values_that_fit_the_rest_pass_quietly():
    assert column_of(999, 400, 1)[0] == 999
    assert column_of(-500, -400, -300, -200, 1)[0] == -500


def test_several_codes_in_one_flag():
    np.testing.assert_array_equal(column_of(-99, -999, 1, missing="-99,-999"), [NAN, NAN, 1])
    np.testing.assert_array_equal(column_of(-9.5, 5, missing="-9,5"), [NAN, 5])


def test_a_sample_that_was_never_surveyed_is_pointed_out():
    far = b"x,y,v\n5000,7000,1\n5010,7000,2\n0,0,3\n5020,7040,4\n"
    with pytest.warns(GeoschemaWarning, match="line 4: 1 row at 0, 0"):
        read_samples(far)
    assert len(read_samples(far.replace(b"50", b"").replace(b"70", b""))) == 4


@pytest.mark.parametrize("header", ["MGA_East,MGA_North,mRL", "UTM_E,UTM_N,Z"])
def test_names_of_map_grids(header):
    assert read_samples(headed(f"{header},v")).coord_names == tuple(header.split(","))


def test_yttrium_is_no_coordinate():
    assert read_samples(headed("East,North,Y (ppm),v"), value="v").coord_names == ("East", "North")


@pytest.mark.parametrize("name", ["Z_DTM", "RL_AHD", "Z1", "Zvalue", "TVDSS", "Collar Elev"])
def test_any_likely_height_is_mentioned(name, notes):
    content = headed(f"x,y,{name},Zn,v")
    assert read_samples(content, value="v").coord_names == ("x", "y")
    assert f" {name!r} is not taken as z" in notes.text
    advised = notes.text.split("--coords ")[1].split()[0]
    assert read_samples(content, value="v", coords=advised).coord_names == ("x", "y", name)


def test_two_sets_of_coordinates_give_both_flags():
    with pytest.raises(InputError, match=r"add --coords Xloc,Yloc or --coords long,lat$"):
        read_samples(headed("Xloc,Yloc,long,lat,v"))


def test_coordinates_in_two_units():
    with pytest.warns(GeoschemaWarning, match="differ in unit"):
        read_samples(headed("X (m),Y (m),Z_ft,v"))


def test_an_empty_coordinate_column_is_named():
    with pytest.raises(InputError, match="no number in 'z'"):
        read_samples(b"x,y,z,v\n1,2,,4\n5,6,,8\n")


@pytest.mark.parametrize("last", ["Mean", "Max", "St. Dev."])
def test_a_block_of_statistics_is_not_samples(last):
    rows = [f"{label},{k},{k},1" for k, label in enumerate([*"ABCDE", "Average", "Min", last])]
    with pytest.warns(GeoschemaWarning, match="line 7: skipped 3 rows"):
        assert len(read_samples("\n".join(["id,x,y,v", *rows, ""]).encode(), value="v")) == 5


@pytest.mark.parametrize("labels", ["OX OX OX MIN", "OX MIN OX MIN MIN"])
def test_a_domain_called_min_is_kept(labels):
    rows = [f"{label},{k},{k},1" for k, label in enumerate(labels.split())]
    assert len(read_samples("\n".join(["zone,x,y,v", *rows, ""]).encode(), value="v")) == len(rows)


def test_a_row_of_types_under_the_header():
    assert read_samples(b"x,y,v\nfloat,float,int\n1,2,3\n").values.tolist() == [[3]]
