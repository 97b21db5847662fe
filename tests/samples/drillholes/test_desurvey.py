"""Where samples are placed, against arithmetic, wellpathpy and Wolfpass's published midpoints."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import wellpathpy

from geoschema import InputError, read_samples

ORIGIN = {"hole": ["a"], "x": [0], "y": [0], "z": [0]}


def placed(depths, stations, collar=ORIGIN, **options):
    at, dips, azimuths = zip(*stations, strict=True)
    survey = {"hole": ["a"] * len(at), "at": at, "dip": dips, "azimuth": azimuths}
    samples = {"hole": ["a"] * len(depths), "depth": depths, "v": np.ones(len(depths))}
    return read_samples(samples, collar=collar, survey=survey, **options).coords


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (None, [[27.597254, -4.950739, -41.255955], [59.299333, -19.522683, -76.904360]]),
        ("balanced-tangent", [[25, 0, -43.301270], [58.170697, -19.151111, -75.440651]]),
        ("tangent", [[25, 0, -43.301270], [50, 0, -86.602540]]),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_each_method_with_either_sign_of_dip(method, expected, sign):
    stations = [(100, 40 * sign, 120), (0, 60 * sign, 90)]
    assert placed([50, 100], stations, desurvey=method) == pytest.approx(
        np.array(expected), abs=1e-6
    )


@pytest.mark.parametrize("method", ["minimum-curvature", "balanced-tangent", "tangent"])
def test_a_hole_runs_straight_above_its_first_station_and_below_its_last(method):
    found = placed([4, 10, 50, 60], [(10, 30, 90), (50, 45, 90)], desurvey=method)
    assert found[:2] == pytest.approx(np.outer([4, 10], [np.sqrt(0.75), 0, -0.5]))
    assert found[3] - found[2] == pytest.approx(np.sqrt([50, 0, 50]) * [1, 1, -1])


def test_an_azimuth_across_north_takes_the_short_way():
    # A level arc of 20° and length 100 has its chord along north.
    chord = 2 * (100 / np.radians(20)) * np.sin(np.radians(10))
    assert placed([100], [(0, 0, 350), (100, 0, 10)])[0] == pytest.approx([0, chord, 0], abs=1e-9)


def test_random_holes_agree_with_wellpathpy():
    random = np.random.default_rng(5)
    collars, surveys, samples, expected = [], [], [], []
    for hole in range(40):
        at = np.append(0, random.uniform(3, 60, 12).cumsum())
        dips = np.clip(random.uniform(-60, 90) + random.normal(0, 3, 13).cumsum(), -90, 90)
        azimuths = (random.uniform(0, 360) + random.normal(0, 8, 13).cumsum()) % 360
        depths, collar = np.sort(random.uniform(0, at[-1], 25)), random.uniform(0, 1e6, 3)
        path = wellpathpy.deviation(at, 90 - dips, azimuths).minimum_curvature().resample(depths)
        expected.append(collar + np.column_stack([path.easting, path.northing, -path.depth]))
        collars.append([hole, *collar])
        surveys.append(pd.DataFrame({"hole": hole, "md": at, "dip": dips, "azi": azimuths}))
        samples.append(pd.DataFrame({"hole": hole, "depth": depths, "v": 1.0}))
    shuffled = pd.concat(samples, ignore_index=True).sample(frac=1, random_state=0)
    found = read_samples(
        shuffled,
        collar=pd.DataFrame(collars, columns=["hole", "x", "y", "z"])[::-1],
        survey=pd.concat(surveys).sample(frac=1, random_state=1),
        dip_sign="positive-down",
    )
    assert np.abs(found.coords - np.vstack(expected)[shuffled.index]).max() < 1e-6


def test_wolfpass_gives_its_published_midpoints(shared):
    folder = shared / "data" / "evo"
    found = read_samples(
        folder / "Wolfpass_WP_assay.csv",
        value="CU_pct",
        collar=folder / "Wolfpass_collar.csv",
        survey=folder / "Wolfpass_survey.csv",
    )
    published = pd.read_csv(folder / "WP_assay.csv").sort_values("Hole ID", kind="stable")
    order = np.lexsort((found.depths, found.holes))
    assert found.holes[order].tolist() == published["Hole ID"].tolist()
    off = published[["X", "Y", "Z"]] - found.coords[order]
    assert off[["X", "Y"]].abs().max().max() < 1.001e-3
    assert off["Z"].groupby(published["Hole ID"]).agg(np.ptp).max() < 1e-5


def test_the_sign_of_dip_is_that_of_most_holes_and_is_stated(read, said):
    often = "".join(f"C3,{depth},0,90\n" for depth in range(9))
    found = read(
        assay=("B2,2,4", "C3,2,4"),
        collar=("B2,", "C3,0,0,0\nB2,"),
        survey=("B2,", often + "B2,"),
    )
    assert found.coords[3:].tolist() == [[130, 200, 54], [0, 0, 3]]
    assert "dips are taken as negative down, as in 2 of 3 holes" in said()


def test_the_sign_of_dip_can_be_set_and_must_be_where_the_holes_are_split(read):
    assert read(dip_sign="positive-down").coords[3].tolist() == [130, 200, 56]
    with pytest.raises(InputError, match=r"as many holes .* --dip-sign"):
        read(survey=("0,-90", "0,90"))


def test_a_hole_with_no_survey_follows_its_collar_or_is_vertical(read, said):
    collar = "hole,x,y,z,azimuth,dip\nA1,0,0,0,90,-30\nB2,9,0,0,,\n"
    found = read(collar=collar, survey=None)
    assert found.coords[[0, 3]] == pytest.approx(np.array([[0.75**0.5, 0, -0.5], [9, 0, -1]]))
    assert "line 2: 1 hole with no survey, taken along the collar's azimuth and dip: 'A1'" in said()
    assert "line 3: 1 hole with no survey, taken as vertical: 'B2'" in said()


@pytest.mark.parametrize(("of_the_surveyed", "z"), [(",", 56), ("90,60", 54)])
def test_collars_have_a_sign_of_their_own_only_where_they_show_it(read, said, of_the_surveyed, z):
    collar = f"hole,x,y,z,azimuth,dip\nA1,9,0,0,{of_the_surveyed}\nB2,5,5,55,0,90\n"
    assert read(collar=collar, survey=("B2,0,0,-90\n", "")).coords[3].tolist() == [5, 5, z]
    assert ("no survey, taken upward" in said()) == (z > 55)


def test_collars_that_look_like_degrees_are_doubted(read):
    with pytest.warns(match="collar.csv: X and Y may be longitude .* --project auto"):
        read(collar="hole,X,Y,Z\nA1,121.4012,-30.7113,50\nB2,121.4031,-30.7101,55\n")


def test_depths_that_are_not_found_can_be_named_as_advised(read):
    with pytest.raises(InputError, match=r"no depths found; .* --depth FROM,TO"):
        read(assay=("FROM,TO", "a,b"))
    assert read(assay=("FROM,TO", "a,b"), depth="a,b").coords.tolist() == read().coords.tolist()


@pytest.mark.parametrize(
    ("collar", "survey"),
    [
        ("BHID,XCOLLAR,YCOLLAR,ZCOLLAR", "BHID,AT,BRG,DIP"),
        ("Hole ID,Easting (m),Northing (m),Elev (m)", "DHID,Depth (m),Azim,Dip (deg)"),
        ("HoleID,NAT_East,NAT_North,NAT_RL", "HoleID,Depth,NAT_Azimuth,Dip"),
        ("BHID,XCOLL,YCOLL,ZCOLL", "BHID,AT,AZ,Orig_Dip"),
        ("Hole,mE,mN,mRL", "Hole,Depth,Azi,Dip"),
        ("id,x,y,z", "id,distance,bearing,dip"),
        ("Sondaje,Este,Norte,Cota", "Sondaje,Profundidad,Azimut,Buzamiento"),
    ],
)
def test_columns_are_found_by_their_usual_names(read, collar, survey):
    renamed = read(
        collar=("HOLEID,EAST,NORTH,RL", collar), survey=("HOLEID,DEPTH,AZIMUTH,DIP", survey)
    )
    assert renamed.coords.tolist() == read().coords.tolist()


def test_other_columns_must_be_named(read):
    odd = {"collar": ("EAST,NORTH,RL", "a,b,c"), "survey": ("DIP", "Inclination")}
    with pytest.raises(InputError, match=r"collar.csv: no x found; .* --collar-columns x=COL"):
        read(**odd)
    with pytest.raises(InputError, match=r"--survey-columns dip=COL .*from the horizontal"):
        read(**odd, collar_columns="x=a,y=b,z=c")
    named = read(**odd, collar_columns="x=a,y=b,z=c", survey_columns={"dip": "inclination"})
    assert named.coords.tolist() == read().coords.tolist()


def test_three_sheets_of_one_workbook(read, tables, tmp_path):
    with pd.ExcelWriter(book := tmp_path / "holes.xlsx") as writer:
        for name, path in tables().items():
            pd.read_csv(path).to_excel(writer, sheet_name=name, index=False)
    given = {"value": "cu", "sheet": "assay", "collar": book, "survey": book, "collar_sheet": 2}
    with pytest.raises(InputError, match="choose a sheet with --survey-sheet"):
        read_samples(book, **given)
    found = read_samples(book, **given, survey_sheet="survey")
    assert found.coords.tolist() == read().coords.tolist()


def test_collars_from_a_gis_file_bring_their_system(read, tables):
    paths = tables()
    points = geopandas.points_from_xy([500_100, 500_130], [200, 200], [50, 55], crs=32632)
    collars = geopandas.GeoDataFrame({"hole": ["A1", "B2"]}, geometry=points)
    found = read_samples(paths["assay"], value="cu", collar=collars, survey=paths["survey"])
    assert found.coords == pytest.approx(read().coords + np.array([500_000, 0, 0]), abs=1e-9)
    assert found.source.crs.unit == "m"


def test_collars_in_degrees_are_projected_before_depths_are_added(read):
    # On the equator, UTM zone 32 has its false easting at 9° east.
    collar = "hole,lon,lat,RL\nA1,9,0,50\nB2,9.001,0,55\n"
    found = read(collar=collar, project="EPSG:32632")
    assert found.coords[:3] == pytest.approx(read().coords[:3] + np.array([499_900, -200, 0]))
    assert found.coords[3] == pytest.approx([500_000 + 111.3195 * 0.9996, 0, 54], abs=1e-3)
    assert found.source.crs.unit == "m"
    with pytest.raises(InputError, match="differ in unit"):
        read(collar=collar, survey=("DEPTH", "DEPTH (ft)"), project="auto")
