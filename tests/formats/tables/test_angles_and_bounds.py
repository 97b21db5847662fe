import csv

import pytest

import geoschema
from geoschema import Ellipsoid, InputError, VariogramModel
from geoschema.geometry.conventions import NAMES

MODEL = VariogramModel.create(
    "spherical", range=Ellipsoid((100, 50, 20), dip_azimuth=100, dip=65, pitch=75)
)
# By the Evo SDK's rotation.
LAGS, GAMMA = [(10, 0, 0), (0, 10, 0), (10, -20, 5)], [0.627837, 0.310662, 0.940127]


def table(names, numbers):
    return f"shape,contribution,major,semi_major,minor,{names}\nspherical,1,100,50,20,{numbers}\n"


@pytest.mark.parametrize(
    ("angles", "names", "numbers"),
    [
        ("vulcan", "Bearing,Plunge,Dip", "247.624412,61.095444,29.031993"),
        ("gslib", "azimuth,dip,rake", "247.624412,61.095444,-29.031993"),
        ("gslib", "ang1,ang2,ang3", "247.624412,61.095444,-29.031993"),
        ("leapfrog", "dip,dip direction,pitch", "65,100,75"),
        ("datamine:321", "angle1,angle2,angle3", "157.624412,61.095444,29.031993"),
        (
            "directions",
            "major_plunge,major_trend,semi_major_plunge,semi_major_trend",
            "-61.10,67.62,-13.57,183.54",
        ),
    ],
)
def test_angles_that_name_no_convention_are_asked_about(saved, angles, names, numbers):
    path = saved(table(names, numbers))
    with pytest.raises(InputError, match="name no convention; add --angles"):
        geoschema.read(path)
    assert geoschema.read(path, angles=angles).gamma_at(LAGS) == pytest.approx(GAMMA, abs=1e-4)


@pytest.mark.parametrize("angles", [*NAMES, "datamine:312"])
@pytest.mark.parametrize("ending", [".csv", ".parquet"])
def test_a_written_table_names_its_convention_and_that_wins(tmp_path, angles, ending):
    path = tmp_path / f"model{ending}"
    geoschema.write(MODEL, path, angles=angles)
    for asked in (None, "gslib"):
        assert geoschema.read(path, angles=asked).gamma_at(LAGS) == pytest.approx(GAMMA, abs=1e-6)


def test_convert_reads_by_the_headings_and_writes_by_the_flag(cli, saved, tmp_path):
    source = saved(table("dip_azimuth,dip,pitch", "100,65,75"))
    assert cli("convert", source, "-o", tmp_path / "v.csv", "--angles", "vulcan").exit_code == 0
    [row] = csv.DictReader((tmp_path / "v.csv").read_text().splitlines())
    found = [float(row[f"vulcan_{name}"]) for name in ("bearing", "plunge", "dip")]
    assert found == pytest.approx([67.624412, -61.095444, -29.031993])


@pytest.mark.parametrize(
    ("names", "angles", "words"),
    [
        ("vulcan_bearing,gslib_ang2,gslib_ang3", None, "name 'gslib', 'vulcan'"),
        ("azimuth,dip,pitch", "gslib", "'pitch' is not read"),
        ("azimuth,ang1,dip", "gslib", "could each be the ang1"),
    ],
)
def test_mixed_headings_are_refused(saved, names, angles, words):
    with pytest.raises(InputError, match=words):
        geoschema.read(saved(table(names, "10,20,30")), angles=angles)


def test_datamines_lengths_are_not_taken_for_practical_ranges(cli, tmp_path):
    geoschema.write(VariogramModel.create("exponential"), tmp_path / "m.json")
    assert (
        "1/3 of an exponential" in cli("show", tmp_path / "m.json", "--angles", "datamine").stdout
    )


def test_a_lag_table_is_unaffected(saved):
    path = saved("distance,gamma,pairs,azimuth,dip\n5,0.2,40,30,-20\n")
    [curve] = geoschema.read(path, data_variance=1, angle_tolerance=9, angles="vulcan").directions
    assert (curve.azimuth, curve.dip) == (30, -20)


@pytest.mark.parametrize("names", ["h_min,h_max", "From (m),To (m)", "lag_start,lag_end", "lo,hi"])
def test_bounds_go_by_their_usual_names(saved, names):
    path = saved(f"{names},n_pairs,gamma\n0,10,210,0.21\n10,30,640,0.48\n")
    [curve] = geoschema.read(path, data_variance=1).directions
    assert (curve.end.tolist(), curve.centroid.tolist()) == ([10, 30], [5, 20])


def test_the_users_own_lags_still_overrule_such_bounds(saved):
    path = saved("from,to,pairs,dist,gamma\n0,10,210,6.8,0.21\n")
    [curve] = geoschema.read(path, data_variance=1, lag_width=8).directions
    assert curve.end.tolist() == [8]


@pytest.mark.parametrize("distance", ["dist", "lag"])
def test_a_band_about_the_values_is_not_taken_for_lag_bounds(saved, distance):
    path = saved(f"{distance},gamma,pairs,lower,upper\n6,0.2,210,0.1,0.3\n15,0.4,90,0.3,0.5\n")
    with pytest.warns(geoschema.GeoschemaWarning, match="'lower', 'upper' are not read"):
        [curve] = geoschema.read(path, data_variance=1).directions
    assert curve.centroid.tolist() == [6, 15]
