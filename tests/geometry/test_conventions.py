"""Each program's angles, against values that were published for it."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from geoschema import Ellipsoid, GeoschemaWarning, OptionError, VariogramModel
from geoschema.cli.options.angles import CONVENTIONS
from geoschema.geometry.conventions import NAMES

RANGES = (100, 50, 20)
EVO = Ellipsoid(RANGES, dip_azimuth=100, dip=65, pitch=75)
# A unit spherical on that ellipsoid, by the Evo SDK's rotation.
LAGS = [(10, 0, 0), (0, 10, 0), (0, 0, 10), (10, -20, 5)]
GAMMA = [0.627837, 0.310662, 0.343866, 0.940127]
ORDERS = [f"{i}{j}{k}" for i, j, k in itertools.product("123", repeat=3) if i != j != k]
angle = st.floats(-400, 400) | st.sampled_from([0, 1e-13, 1e-9, 1e-5, 45, 90, 180, 270])


@pytest.mark.parametrize(
    ("angles", "ranges", "rotation"),
    [
        ("leapfrog", RANGES, (100, 65, 75)),
        ("Datamine", RANGES, (100, 65, 75)),
        ("gslib", RANGES, (247.624412, 61.095444, -29.031993)),
        ("vulcan", RANGES, (67.624412, -61.095444, -29.031993)),
        ("vulcan", RANGES, (247.624412, 61.095444, 29.031993)),
        ("datamine:312", (50, 100, 20), (67.624412, 61.095444, -29.031993)),
        ("datamine:3-2-1", RANGES, (157.624412, 61.095444, 29.031993)),
        ("directions", RANGES, (-61.10, 67.62, -13.57, 183.54, -25, 280)),
        ("directions", RANGES, [(-61.10, 67.62), (-13.57, 183.54)]),
    ],
)
def test_one_ellipsoid_in_every_convention(angles, ranges, rotation):
    ellipsoid = Ellipsoid.from_rotation(ranges, rotation, angles=angles)
    found = VariogramModel.create("spherical", range=ellipsoid).gamma_at(LAGS)
    assert found == pytest.approx(GAMMA, abs=1e-4 if angles == "directions" else 1e-6)


@pytest.mark.parametrize(
    ("angles", "rotation"),
    [
        ("gslib", (67.62, -61.10, 29.03)),
        ("vulcan", (67.62, -61.10, -29.03)),
        ("datamine:321", (157.62, 61.10, 29.03)),
        ("directions", (-61.10, 67.62, -13.57, 183.54, -25, 280)),
    ],
)
def test_that_ellipsoid_is_printed_as_published(angles, rotation):
    assert EVO.to_rotation(angles) == pytest.approx(rotation, abs=0.005)


def test_the_worked_examples_of_datamines_help():
    turned = Ellipsoid.from_rotation(RANGES, (-90, -30, 180), angles="datamine:321")
    assert turned.to_rotation("directions") == (-30, 0, 0, 90, -60, 180)
    for rotation in [(80, 60, 50), (80, 60, -130), (-100, 120, 130), (-100, 120, -50)]:
        same = Ellipsoid.from_rotation(RANGES, rotation, angles="datamine:313")
        assert same.to_rotation("leapfrog") == pytest.approx((80, 60, 50))


@pytest.mark.parametrize(
    ("vulcan", "evo"),
    [((212.962, 39.273, -8.29), (20, 40, 100)), ((287.24, 33.826, -52.995), (40, 60, 140))],
)
def test_a_mines_vulcan_ellipsoids(vulcan, evo):
    found = Ellipsoid.from_rotation(RANGES, vulcan, angles="vulcan")
    assert found.angles == pytest.approx(evo, abs=0.002)


def test_leapfrogs_labels_in_whole_degrees_are_squared_up():
    ellipsoid = Ellipsoid.from_rotation(RANGES, (105.52, 57.52, 95.58), angles="leapfrog")
    labels = (-57, 116, -5, 19, -32, 286)
    assert np.round(ellipsoid.to_rotation("directions")).tolist() == list(labels)
    typed = Ellipsoid.from_rotation(RANGES, labels, angles="directions")
    assert typed.angles == pytest.approx(ellipsoid.angles, abs=0.6)


@pytest.mark.parametrize("order", ORDERS)
def test_any_datamine_order_is_scipys_intrinsic_turns_reversed(order):
    letters = order.translate(str.maketrans("123", "XYZ"))
    columns = Rotation.from_euler(letters, [-25, 70, -140], degrees=True).as_matrix()
    found = Ellipsoid.from_rotation(RANGES, (25, -70, 140), angles=f"datamine:{order}")
    assert np.abs(found.axes @ columns) == pytest.approx(np.eye(3), abs=1e-12)


@given(st.tuples(angle, angle, angle))
def test_every_convention_gives_its_ellipsoid_back(rotation):
    ellipsoid = Ellipsoid.from_rotation(RANGES, rotation)
    for angles in [*NAMES, *(f"datamine:{order}" for order in ORDERS)]:
        back = Ellipsoid.from_rotation(RANGES, ellipsoid.to_rotation(angles), angles=angles)
        assert back.matches(ellipsoid), angles


def test_a_level_ellipsoid_needs_one_turn():
    level = Ellipsoid.from_rotation(RANGES, (40, 7, 9), angles="datamine:300")
    assert level.azimuth == 130
    assert level.to_rotation("datamine:321") == level.to_rotation("datamine:323") == (40, 0, 0)
    with pytest.raises(OptionError, match="3-0-0 cannot reach every ellipsoid"):
        level.to_rotation("datamine:300")


@pytest.mark.parametrize(
    ("angles", "rotation", "words"),
    [
        *(
            (name, (1, 2, 3), "unconfirmed.*--angles directions")
            for name in ("Surpac", "mineplan", "micromine", "isatis")
        ),
        ("vulkan", (1, 2, 3), "did you mean 'vulcan'"),
        ("datamine:314", (1, 2, 3), "expected three axes"),
        ("gslib", (1, 2), r"3 numbers \(ang1"),
        ("evo", (1, 2, "nan"), "3 numbers"),
        ("directions", (1, 2, 3), "4 or 6 numbers"),
        ("directions", (67, -61, 183, -14), "found a plunge of 183"),
        ("directions", (0, 10, 0, 90), "major and semi_major directions are 80° apart"),
    ],
)
def test_what_cannot_be_understood_is_refused(angles, rotation, words):
    with pytest.raises(OptionError, match=words):
        Ellipsoid.from_rotation(RANGES, rotation, angles=angles)


def test_leapfrogs_angles_in_another_order_are_pointed_out():
    with pytest.warns(GeoschemaWarning, match="the order is dip azimuth, dip, pitch"):
        Ellipsoid.from_rotation(RANGES, (65, 100, 75), angles="leapfrog")


def test_the_help_lists_every_convention():
    assert CONVENTIONS == NAMES


def test_plunges_that_all_point_up_are_doubted():
    with pytest.warns(GeoschemaWarning, match="write them as negative"):
        Ellipsoid.from_rotation(RANGES, (61, 68, 14, 184), angles="directions")
