"""Inputs small enough to work out on paper."""

import logging
import math
import subprocess
import sys

import numpy as np
import pytest

import geoschema
from geoschema import Direction, Distance, Lags, Omnidirectional, Plane, Samples, estimate
from tests.support.by_hand import assert_curve

LINE = Samples([0, 1, 2, 3], [1, 3, 2, 6])
NAN = math.nan
CELLS = np.array([(x, y) for x in range(3) for y in range(3)], float)


def curve(samples, **options):
    (only,) = estimate(samples, **options).directions
    return only


def narrow(azimuth):
    return Direction(azimuth=azimuth, azimuth_tolerance=10, dip_tolerance=10)


def test_pairs_past_the_last_lag_are_left_out():
    assert_curve(curve(LINE, edges=[0.5, 1.5, 2.5]), [3, 2], [3.5, 2.5])


def test_overlapping_lags_share_pairs():
    lags = Lags(bounds=[(0.75, 2.25), (1.75, 3.25)])
    assert_curve(curve(LINE, directions=[Omnidirectional(lags=lags)]), [5, 3], [3.1, 35 / 6])


def test_lags_by_width_and_tolerance():
    found = curve(LINE, lag=1, nlags=3)
    assert (found.start.tolist(), found.end.tolist()) == ([0, 0.5, 1.5], [0.5, 1.5, 2.5])
    assert_curve(found, [0, 3, 2], [NAN, 3.5, 2.5])
    wide = curve(LINE, lag=2, lag_tolerance=1.25, nlags=2)
    assert (wide.start.tolist(), wide.end.tolist()) == ([0, 0.75], [1.25, 3.25])
    assert_curve(wide, [3, 6], [3.5, 56 / 12])
    gapped = curve(LINE, lag=2, lag_tolerance=0.25, nlags=2)
    assert_curve(gapped, [0, 2], [NAN, 2.5])


def test_default_and_percent_lags_follow_the_diagonal():
    box = Samples([(0, 0), (30, 40), (3, 4)], [1, 2, 3])
    assert curve(box).end == pytest.approx(np.arange(1, 21) * 50 / 3 / 20)
    assert curve(box, maxlag="10%", nlags=2).end == pytest.approx([2.5, 5])


def test_each_direction_may_have_its_own_lags():
    directions = [
        Direction(azimuth=90, lags=Lags(maxlag=1)),
        Direction(azimuth=270, lags=Lags(nlags=1)),
        Omnidirectional(),
    ]
    found = estimate(LINE, directions=directions, nlags=2, maxlag=4)
    assert [each.end.tolist() for each in found.directions] == [[2, 4], [0.5, 1], [4]]


def test_empty_lags_stay_and_survive_a_round_trip(tmp_path):
    found = estimate(LINE, edges=np.arange(0.5, 6))
    assert_curve(found.directions[0], [3, 2, 1, 0, 0], [3.5, 2.5, 12.5, NAN, NAN])
    assert found.directions[0].centroid.tolist() == [1, 2, 3, 4, 5]
    geoschema.write(found, tmp_path / "line.json")
    assert geoschema.read(tmp_path / "line.json") == found


def test_centroid_is_the_mean_distance():
    assert curve(Samples([0, 1, 3], [1, 2, 3]), edges=[0, 10]).centroid.tolist() == [2]


@pytest.mark.parametrize("directions", [None, [Direction(azimuth=90)]])
def test_twin_samples_make_no_pair(directions, caplog):
    with caplog.at_level(logging.INFO, "geoschema"):
        found = estimate(Samples([0, 0, 1], [1, 3, 2]), edges=[0, 1], directions=directions)
    assert_curve(found.directions[0], [2], [0.5])
    assert found.record.estimate.coincident_pairs == 1
    assert "1 pair of coincident samples" in caplog.text


@pytest.mark.parametrize("blank", [NAN, -999])
def test_a_missing_value_is_as_if_absent(blank, caplog):
    table = {"x": [0, 1, 2, 3, 4], "v": [1, 3, 2, 6, blank]}
    with caplog.at_level(logging.INFO, "geoschema"):
        found = estimate(geoschema.read_samples(table, value="v", missing=-999), maxlag="100%")
    assert found.directions == estimate(LINE, maxlag=3).directions
    assert found.data_variance == 3.5
    assert "used 4 of 5 rows; dropped 1 (no v)" in caplog.text


def test_cressie_has_its_half():
    found = curve(LINE, edges=[0.5, 1.5], estimator="cressie")
    assert found.value == pytest.approx([3.7399], abs=5e-5)


@pytest.mark.parametrize(
    "samples",
    [
        Samples.from_grid(np.add.outer(range(3), range(3))),
        Samples(CELLS, CELLS.sum(axis=1)),
        Samples(shuffled := np.random.default_rng(0).permutation(CELLS), shuffled.sum(axis=1)),
    ],
)
def test_azimuth_runs_clockwise_from_north(samples):
    assert_curve(curve(samples, edges=[1.2, 1.6], directions=[narrow(45)]), [4], [2])
    assert_curve(curve(samples, edges=[1.2, 1.6], directions=[narrow(135)]), [4], [0])


def test_a_grid_is_not_transposed():
    grid = Samples.from_grid(np.add.outer(np.arange(3), 2 * np.arange(3)))
    assert_curve(curve(grid, edges=[0.5, 1.2], directions=[narrow(90)]), [6], [0.5])
    assert_curve(curve(grid, edges=[0.5, 1.2], directions=[narrow(0)]), [6], [2])


def test_a_3d_grid_with_spacing_and_a_hole():
    cells = np.zeros((2, 2, 3)) + np.array([0, 1, 3])
    cells[0, 0, 2] = NAN
    grid = Samples.from_grid(cells, spacing=(10, 10, 2), origin=(5e5, 7e6, 100))
    found = curve(grid, edges=[0, 2, 4], directions=[Direction.along((0, 0, 1))])
    assert_curve(found, [7, 3], [(4 * 1 + 3 * 4) / 14, 4.5])


@pytest.mark.parametrize("lean", range(0, 360, 30))
@pytest.mark.parametrize(("band", "pairs"), [(3, 1), (2, 0)])
def test_the_window_is_right_at_a_steep_dip(lean, band, pairs):
    dip, off, lean = np.radians([-80, 15, lean])
    axis, side = np.array([0, np.cos(dip), np.sin(dip)]), np.array([1, 0, 0])
    across = np.cos(lean) * side + np.sin(lean) * np.cross(side, axis)
    samples = Samples([(0, 0, 0), 10 * (np.cos(off) * axis + np.sin(off) * across)], [0, 1])
    window = {"azimuth_tolerance": 20, "dip_tolerance": 20, "bandwidth": band, "bandheight": band}
    found = curve(samples, edges=[0, 11], directions=[Direction(azimuth=0, dip=-80, **window)])
    assert found.num_pairs.tolist() == [pairs]


@pytest.mark.parametrize("longitudes", [(0, 359), (179.5, -179.5)])
def test_longitude_wraps(longitudes):
    samples = Samples([(longitude, 0) for longitude in longitudes], [0, 1])
    found = estimate(samples, distance="haversine", edges=[0, 200])
    assert found.directions[0].centroid == pytest.approx([111.195], abs=5e-4)
    assert (found.distance_unit, found.distance) == ("km", Distance.haversine(6371))
    assert curve(samples, distance="haversine").end[-1] == pytest.approx(111.195 / 3, abs=1e-3)


def test_a_cross_pair_needs_both_variables_at_both_ends():
    samples = Samples([0, 1, 2, 3], [(1, -1), (3, -3), (2, -2), (6, NAN)], names=["a", "b"])
    found = estimate(samples, value="a", value2="b", edges=[0.5, 1.5])
    assert_curve(found.directions[0], [2], [-1.25])
    assert (found.variogram_type, found.data_variance) == ("cross-variogram", pytest.approx(-2 / 3))


def test_pairwise_relative_skips_pairs_of_zeros():
    found = curve(Samples([0, 1, 2], [0, 0, 3]), edges=[0, 1], estimator="pairwise-relative")
    assert_curve(found, [1], [2])


def test_indicators():
    assert_curve(curve(LINE, edges=[0, 1, 2], cutoff=3), [3, 2], [0.5, 0])
    assert_curve(curve(LINE, edges=[0, 1, 2], category=2), [3, 2], [1 / 3, 0.25])
    rocks = Samples([0, 1, 2, 3, 4], ["tuff", "tuff", "lava", "tuff", None])
    found = estimate(rocks, edges=[0, 1], category="lava")
    assert_curve(found.directions[0], [3], [1 / 3])
    assert found.data_variance == 3 / 16


def test_normal_scores_give_tied_values_one_score():
    upper_eighth = 1.1503493803760079  # Φ⁻¹(7/8); the two middle ranks share Φ⁻¹(1/2) = 0
    found = estimate(Samples([0, 1, 2, 3], [1, 5, 5, 90]), edges=[0, 1], transform="normal-score")
    assert_curve(found.directions[0], [3], [upper_eighth**2 / 3])
    assert found.data_variance == pytest.approx(upper_eighth**2 / 2)


def test_standardizing_divides_by_the_variance():
    found = estimate(LINE, edges=[0.5, 1.5, 2.5], transform="standardize")
    assert_curve(found.directions[0], [3, 2], [1, 2.5 / 3.5])
    assert found.data_variance == pytest.approx(1)


@pytest.mark.parametrize("origin", [(0, 0), (500_000.05, 7_000_000.05)])
@pytest.mark.parametrize("algorithm", ["full", "ball", "auto"])
def test_ties_fall_alike_at_the_origin_and_at_utm(origin, algorithm):
    grid = Samples.from_grid(np.arange(64.0).reshape(8, 8), spacing=0.1, origin=origin)
    steps = [(i, j) for i in range(8) for j in range(-7, 8) if (i, j) > (0, 0)]
    wedge = Direction(azimuth=90, azimuth_tolerance=45, bandwidth=0.2)
    found = estimate(
        grid, maxlag=0.5, nlags=5, directions=[Omnidirectional(), wedge], algorithm=algorithm
    )
    for each, in_window in zip(
        found.directions, [lambda i, j: True, lambda i, j: abs(j) <= min(i, 2)], strict=True
    ):
        expected = [
            sum(
                (8 - i) * (8 - abs(j))
                for i, j in steps
                if k**2 < i * i + j * j <= (k + 1) ** 2 and in_window(i, j)
            )
            for k in range(5)
        ]
        assert each.num_pairs.tolist() == expected
        assert ((each.start <= each.centroid) & (each.centroid <= each.end)).all()


def test_gslib_lags_are_closed_and_the_last_is_clipped():
    closed = curve(LINE, lag=2, nlags=2, rules="gslib")
    assert closed.num_pairs.tolist() == [3, 6]
    assert curve(LINE, lag=2, nlags=2).num_pairs.tolist() == [3, 3]
    clipped = curve(LINE, lag=1, lag_tolerance=1, nlags=3, rules="gslib")
    assert (clipped.end.tolist(), clipped.num_pairs.tolist()) == ([1, 2, 2.5], [3, 5, 5])


def test_a_line_and_a_plane_coincide_in_2d():
    grid = Samples.from_grid(np.random.default_rng(1).normal(size=(9, 9)))
    directions = [Direction.along((1, 2)), Plane((2, -1))]
    line, plane = estimate(grid, edges=[0, 3, 5], directions=directions).directions
    assert line.num_pairs.tolist() == [8 * 7, 7 * 5]
    assert_curve(plane, [8 * 7, 7 * 5], line.value)


def test_rows_come_in_a_fixed_order():
    samples = Samples(np.eye(3), [1, 2, 3], holes=["a", "a", "b"])
    asked = [geoschema.Downhole(), Plane((0, 0, -2)), narrow(30), narrow(-10), Omnidirectional()]
    found = estimate(samples, directions=asked)
    assert [tuple(row.values())[2:] for row in found.to_arrow("directions").to_pylist()] == [
        ("omnidirectional", 0, 0, 90, 90, math.inf, math.inf),
        ("directional", 30, 0, 10, 10, math.inf, math.inf),
        ("directional", 350, 0, 10, 10, math.inf, math.inf),
        ("directional", 0, 0, 90, 90, math.inf, 1e-6),
        ("downhole", 0, 0, 90, 90, math.inf, math.inf),
    ]
    (plane,) = found.record.estimate.planes
    assert (plane.row, plane.normal) == (3, (0, 0, 1))


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_90_000_points_stay_under_a_gigabyte():
    script = """
import numpy as np, geoschema
cells = np.indices((300, 300)).reshape(2, -1).T
curve, = geoschema.estimate(geoschema.Samples(cells, cells[:, 0]), nlags=10, maxlag=10).directions
peak = open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
print(curve.num_pairs[0], curve.value[0], peak)
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    pairs, value, kilobytes = map(float, run.stdout.split())
    assert (pairs, value) == (179_400, pytest.approx(0.25, rel=1e-9))
    assert kilobytes < 1e6


def test_general_relative_does_not_depend_on_the_unit():
    tiny = Samples([0, 1, 2, 3], np.array([1, 3, 2, 6]) * 1e-12)
    found = curve(tiny, edges=[0.5, 1.5], estimator="general-relative")
    assert found.value[0] == pytest.approx(7 / (17 / 6) ** 2)


def test_downhole_lags_are_the_same_at_any_origin():
    steps = np.r_[np.arange(40) * 0.1, 0.05]  # The last lies on the edges of the others' lags.
    for origin in (0, 7_012_345.7, 9_912_345.3):
        hole = Samples(origin + steps, np.arange(41), holes=["a"] * 41)
        found = curve(hole, directions=geoschema.Downhole())
        assert found.end.tolist() == ((np.arange(20) + 0.5) * 0.1).tolist()
        assert found.num_pairs.tolist() == [2, *(41 - k for k in range(1, 20))]


def test_notes_on_several_variables_say_which(caplog):
    samples = Samples([0, 1, 2], [(1, 2, 1), (2, NAN, 0), (4, 4, 3)], names=["a", "b", "c"])
    with caplog.at_level(logging.INFO, "geoschema"):
        geoschema.estimate_all(samples, maxlag=3)
    assert "a × b: used 2 of 3 rows" in caplog.text
    assert "a × c: used 3 of 3 rows" in caplog.text


def test_a_single_point_meets_every_row():
    assert Distance().between([0, 0], [[3, 4], [0, 2]]).tolist() == [5, 2]
