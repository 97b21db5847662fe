import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geoschema import Ellipsoid, OptionError, Structure, VariogramModel
from geoschema.geometry.axes import direction_frame
from geoschema.geometry.ellipsoid import (
    are_similar,
    from_transform,
    lengths_in,
    longest_first,
    transform_of,
    within_limits,
)

RANGES = (100, 50, 20)
SINGULAR = [0, 1e-13, 1e-9, 1e-5, 90, 180 - 1e-9, 180]
angle = st.floats(-400, 400) | st.sampled_from([*SINGULAR, 270, 360])


def rotated(dip_azimuth, dip, pitch, ranges=RANGES):
    return Ellipsoid(ranges, dip_azimuth=dip_azimuth, dip=dip, pitch=pitch)


def form(ellipsoid):
    return sum(np.outer(u, u) / a**2 for u, a in zip(ellipsoid.axes, ellipsoid.ranges, strict=True))


def test_axes_are_those_of_the_evo_sdk():
    from evo.objects.typed import Rotation

    for angles in np.random.default_rng(1).uniform(0, (360, 180, 360), (200, 3)):
        expected = Rotation(*angles).as_rotation_matrix().T
        np.testing.assert_allclose(rotated(*angles).axes, expected, atol=1e-12)


@given(angle, angle, angle)
def test_angles_from_axes_give_the_same_ellipsoid_within_the_narrowest_limits(a, d, p):
    original = rotated(a, d, p)
    for found in (
        Ellipsoid.from_axes(RANGES, original.axes * [[-2], [1], [1]]),
        within_limits(original, max_dip=90, max_pitch=180),
    ):
        np.testing.assert_allclose(form(found), form(original), atol=1e-13)
        assert 0 <= found.dip_azimuth <= 360
        assert 0 <= found.dip <= 90
        assert 0 <= found.pitch <= 180


@given(angle, angle, angle, st.permutations(RANGES))
def test_reordering_the_axes_keeps_the_ellipsoid(a, d, p, ranges):
    original = rotated(a, d, p, ranges)
    for found in (longest_first(original), from_transform(transform_of(original))):
        assert found.ranges == pytest.approx(RANGES)
        np.testing.assert_allclose(form(found), form(original), atol=1e-13)
        assert found.matches(original)


@pytest.mark.parametrize("azimuth", [0, 30, 90, 135, 200, -45])
def test_a_plain_azimuth(azimuth):
    ellipse = Ellipsoid.from_azimuth((30, 10), azimuth=azimuth)
    turn = np.radians(azimuth)
    assert lengths_in(ellipse, [30 * np.sin(turn), 30 * np.cos(turn)]) == pytest.approx(1)
    assert ellipse.range_along(azimuth=azimuth + 90) == pytest.approx(10)
    assert ellipse.range_along(azimuth=0, dip=-90) == pytest.approx(10)
    assert ellipse.azimuth == pytest.approx(azimuth % 180)


def test_a_major_axis_at_azimuth_30_dip_minus_20():
    major = Ellipsoid.from_axes(RANGES, direction_frame(30, -20)).axes[0]
    assert major * np.sign(major[0]) == pytest.approx([0.46985, 0.81380, -0.34202], abs=1e-5)


def test_worked_values_of_a_rotated_spherical():
    model = VariogramModel.from_structures(
        [Structure.create("spherical", range=rotated(100, 65, 75))]
    )
    found = model.gamma_at([(10, 0, 0), (0, 10, 0), (0, 0, 10), (10, -20, 5)])
    assert found == pytest.approx([0.627837, 0.310662, 0.343866, 0.940127], abs=1e-6)


def test_comparison_sees_size_and_rotation():
    one = rotated(10, 20, 30)
    assert not one.matches(rotated(10, 20, 31))
    assert not one.matches(one.scaled(1.001))
    assert are_similar(one, one.scaled(3))
    assert not are_similar(one, rotated(10, 20, 30, (100, 50, 21)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Ellipsoid((1, 0)),
        lambda: Ellipsoid((1, 2, 3, 4)),
        lambda: Ellipsoid("wide"),
        lambda: Ellipsoid(np.inf),
        lambda: Ellipsoid(1, dip=np.nan),
        lambda: Ellipsoid.from_axes(RANGES, [[1, 0, 0], [1, 1, 0]]),
        lambda: Ellipsoid.from_axes(RANGES, [[0, 0, 0], [0, 1, 0]]),
    ],
)
def test_nonsense_is_refused(make):
    with pytest.raises(OptionError):
        make()
