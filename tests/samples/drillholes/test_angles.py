"""Units, signs and codes of azimuths and dips, and the stations that are at fault."""

import numpy as np
import pytest
import wellpathpy

from geoschema import InputError

ASSAY = "hole,depth,cu\nA,100,1\n"
COLLAR = "hole,x,y,z\nA,0,0,0\n"
EAST_AT_60 = pytest.approx([50, 0, -50 * 3**0.5], abs=0.01)


@pytest.fixture
def end(read):
    """Where one hole is at a depth of 100, given its stations as "depth,azimuth,dip"."""

    def run(*stations, headings="azimuth,dip", collar=COLLAR, **options):
        survey = f"hole,depth,{headings}\n" + "".join(f"A,{one}\n" for one in stations)
        return read(ASSAY, collar, survey if stations else None, **options).coords[0]

    return run


def arc(inclinations, azimuths):
    path = wellpathpy.deviation([0, 100], inclinations, azimuths).minimum_curvature()
    return np.array([path.easting[-1], path.northing[-1], -path.depth[-1]])


@pytest.mark.parametrize(
    ("headings", "station", "unit"),
    [
        ("Azimuth (rad),Dip (rad)", "0,1.5708,-1.0472", None),
        ("Azimuth [gons],Dip [gradians]", "0,100,-66.667", None),
        ("Azimuth (deg),Dip (rad)", "0,90,-1.0472", None),
        ("Azimuth (rad),Dip (rad)", "0,90,-60", "degrees"),
        ("Azimuth (grad),Dip (grad)", "0,100,-66.667", "gons"),
        ("azimuth,dip", "0,1.5708,-1.0472", "radians"),
    ],
)
def test_units_are_converted(end, said, headings, station, unit):
    assert end(station, headings=headings, angle_unit=unit) == EAST_AT_60
    assert "warning" not in said()
    assert (": converted" in said()) == (unit is None)


@pytest.mark.parametrize(
    ("headings", "station", "message"),
    [
        ("azimuth,dip", "0,1.5708,-1.0472", "--angle-unit radians"),
        ("azimuth,dip", "0,385,-60", "--angle-unit gons"),
        ("Azimuth (Grad),Dip (Grad)", "0,90,-60", "German for degrees"),
        ("Azimuth (gon),Dip", "0,100,-60", "'Dip' has no unit .* taken as gons"),
    ],
)
def test_a_doubtful_unit_draws_a_warning(end, headings, station, message):
    with pytest.warns(match=message):
        end(station, headings=headings)


@pytest.mark.parametrize(
    "stations",
    [
        ["0,5.5,0"],
        ["0,361.5,-60"],
        ["0,1,-60", "30,-1,-60"],
        ["0,-99,-90"],
        ["0,-98,-60", "9,-99,-60"],
    ],
)
def test_unusual_degrees_draw_none(end, said, stations):
    end(*stations)
    assert "warning" not in said()


@pytest.mark.parametrize("code", [-99, -9, -99.9, -1])
def test_a_code_for_an_azimuth(end, said, code):
    stations = "0,90,-60", f"30,{code},-60", "60,90,-60"
    end(*stations)
    assert f"line 3, hole 'A': an azimuth of {code} is taken as" in said()
    assert f"--missing={code}" in said()
    assert end(*stations, missing=code) == EAST_AT_60


@pytest.mark.parametrize("station", ["30,100,-99", "30,-99,-66.667"])
def test_codes_are_taken_out_before_converting(end, said, station):
    assert end("0,100,-66.667", station, angle_unit="gons", missing=-99) == EAST_AT_60


def test_a_dip_just_past_90_is_vertical(end):
    assert end("0,,-90.04").tolist() == [0, 0, -100]


@pytest.mark.parametrize(
    ("station", "message"),
    [
        ("30,90,-90.0500001", "a dip of -90.0500001 is beyond 90"),
        ("30,90,-97", "beyond 90°; .* --angle-unit gons"),
        ("30,90,-99", "beyond 90°; .* --missing=-99"),
        ("30,999,-60", "no bearing; .* --missing=999"),
        ("-5,10,-60", "a depth of -5"),
        ("0,10,-60", "a duplicate of the station in line 2"),
        ("30,270,60", "at depth 30 turns it back"),
    ],
)
def test_a_hole_can_do_without_a_faulty_station(end, station, message):
    stations = "0,90,-60", station, "60,90,-60"
    with pytest.raises(InputError, match=f"line 3, hole 'A': .*{message}"):
        end(*stations)
    with pytest.warns(match="left out 1 row, by --skip-faulty-rows"):
        assert end(*stations, skip_faulty_rows=True) == EAST_AT_60


def test_the_first_station_may_be_the_one_that_faces_back(end):
    with pytest.warns(match="line 2, hole 'A': .* turns it back"):
        assert end("0,270,60", "30,90,-60", "60,90,-60", skip_faulty_rows=True) == EAST_AT_60


def test_all_down(end, said):
    assert end("0,90,60", "30,90,-60", dip_sign="all-down") == EAST_AT_60
    assert end(collar="hole,x,y,z,az,dip\nA,0,0,0,90,-60\n", dip_sign="all-down") == EAST_AT_60


def test_an_inclination_is_read_only_when_asked_for(end):
    stations, given = ("0,90,5", "100,80,30"), {"headings": "azi,INC"}
    with pytest.raises(InputError, match=r"'INC' .* --dip-sign from-vertical"):
        end(*stations, **given)
    with pytest.warns(match="nearly level; .* --dip-sign from-vertical"):
        end(*stations, **given, survey_columns="dip=INC")
    given["dip_sign"] = "from-vertical"
    assert end(*stations, **given) == pytest.approx(arc([5, 30], [90, 80]))
    assert end("0,,180", **given).tolist() == [0, 0, 100]
    assert end("0,90,-10,30", **given | {"headings": "azi,dip,incl"}) == EAST_AT_60
    with pytest.raises(InputError, match="an inclination of -5 is outside 0° to 180°"):
        end("0,90,-5", **given)


def test_a_collars_dip_beside_inclinations_is_from_the_horizontal(read, said):
    collar = "hole,x,y,z,az,dip\nA,0,0,0,90,-60\nB,9,9,0,,\n"
    found = read(ASSAY, collar, "hole,md,az,inc\nB,0,0,0\n", dip_sign="from-vertical")
    assert found.coords[0] == EAST_AT_60


@pytest.mark.parametrize("dip", [-60, 60])
def test_a_collars_direction_is_used_or_said_to_be_ignored(end, said, dip):
    collar = f"hole,x,y,z,az,dip\nA,0,0,0,90,{dip}\n"
    bent, straight = arc([30, 45], [90, 110]), arc([45, 45], [110, 110])
    assert end("100,110,-45", collar=collar, use_collar_direction=True) == pytest.approx(bent)
    assert "warning" not in said()
    assert end("100,110,-45", collar=collar) == pytest.approx(straight)
    shift = np.linalg.norm(bent - straight)
    assert f"--use-collar-direction, which moves 'A' the most, by {shift:.1f}" in said()


@pytest.mark.parametrize("own", ["0,0", ",", "east,steep", "90.5,-60", "-99,-60", "90,-999"])
def test_collars_with_no_other_direction_draw_no_warning(end, said, own):
    assert end("100,90,-60", collar=f"hole,x,y,z,az,dip\nA,0,0,0,{own}\n") == EAST_AT_60
    assert "warning" not in said()
