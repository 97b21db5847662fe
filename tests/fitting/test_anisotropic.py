import numpy as np
import pytest

from geoschema import Ellipsoid, FitError, GeoschemaWarning, VariogramModel, fit
from geoschema.geometry.axes import direction_angles
from tests.support.exact_curves import LAGS, THIRTEEN, curve, curves_of, experimental, largest_gap

LEVEL = [(0, 0), (45, 0), (90, 0), (135, 0)]
TILTED = Ellipsoid((150, 80, 40), dip_azimuth=100, dip=65, pitch=75)


def spherical(ranges, **options):
    return VariogramModel.create("spherical", range=ranges, nugget=0.1, **options)


def fitted(true, directions, model="spherical", **options):
    return fit(experimental(*curves_of(true, directions)), model, **options)


def said(model):
    return " | ".join(model.record.fit.undetermined)


def test_three_dimensions():
    found = fitted(spherical(TILTED), THIRTEEN, "auto")
    [structure] = found.structures
    assert structure.ellipsoid.ranges == pytest.approx(TILTED.ranges)
    assert structure.ellipsoid.angles == pytest.approx(TILTED.angles)
    assert (found.record.fit.anisotropy, said(found)) == ("full", "")


def test_two_dimensions_repeat_the_shorter_range_as_the_minor():
    found = fitted(spherical((150, 50, 7), azimuth=62), LEVEL)
    ellipsoid = found.structures[0].ellipsoid
    assert ellipsoid.ranges == pytest.approx((150, 50, 50))
    assert (ellipsoid.azimuth, ellipsoid.dip) == pytest.approx((62, 0))
    assert said(found).startswith("range along the vertical")


def test_a_level_fan_and_a_vertical_direction():
    true = spherical((150, 70, 30), azimuth=160)
    found = fitted(true, [(0, -90), *LEVEL])
    assert largest_gap(true, found) < 1e-6
    assert said(found).startswith("tilt")


def test_a_fan_in_a_dipping_plane():
    turns = np.radians([10, 70, 130])
    fan = np.column_stack([np.cos(turns), np.sin(turns)]) @ TILTED.axes[:2]
    found = fitted(spherical(TILTED), map(direction_angles, fan)).structures[0].ellipsoid
    assert found.matches(Ellipsoid.from_axes((150, 80, 80), TILTED.axes), tolerance=1e-6)


def test_three_perpendicular_directions_are_taken_as_the_axes():
    found = fitted(spherical(TILTED), map(direction_angles, TILTED.axes[[2, 0, 1]]))
    assert found.structures[0].ellipsoid.matches(TILTED, tolerance=1e-6)
    assert found.record.fit.anisotropy == "ranges"
    assert said(found).startswith("orientation: axes are assumed")


def test_one_level_and_one_vertical_direction_give_a_circle_in_plan():
    found = fitted(spherical((150, 60, 30), azimuth=15), [(15, 0), (0, -90)])
    assert found.structures[0].ellipsoid.matches(Ellipsoid((150, 150, 30)), tolerance=1e-6)
    assert "range along azimuth 105" in said(found)


def test_ranges_on_given_axes():
    oblique = [(0, 0), (80, -20), (200, -60), (130, 10)]
    found = fitted(spherical(TILTED), oblique, rotation=TILTED.angles)
    assert found.structures[0].ellipsoid.angles == TILTED.angles
    assert found.structures[0].ellipsoid.ranges == pytest.approx(TILTED.ranges)


def test_an_unseen_range_can_be_given():
    true = spherical((150, 50), azimuth=90)
    found = fitted(true, LEVEL, rotation=(0, 0, 0), range=(None, None, 12.5))
    assert found.structures[0].ellipsoid.ranges == pytest.approx((150, 50, 12.5))


def test_two_oblique_directions_cannot_give_three_ranges():
    true = spherical(Ellipsoid.from_axes((150, 60, 60), TILTED.axes))
    found = fitted(true, [(60, -50), (0, 0)], rotation=TILTED)
    assert largest_gap(true, found) < 1e-6
    assert "semi-major and minor" in said(found)
    with pytest.raises(FitError, match="different ranges"):
        fitted(true, [(60, -50), (0, 0)], rotation=TILTED, range=(9, 8, 7))


def test_rows_without_a_direction_do_not_turn_the_ellipsoid():
    true = spherical((150, 50), azimuth=62)
    wrong = np.linspace(3, 4, 20)
    wide = {"azimuth": 10, "azimuth_tolerance": 90, "dip_tolerance": 90}
    rows = [
        curve(wrong),
        curve(wrong, direction_type="downhole"),
        curve(wrong, **wide, bandheight=1),
        curve(wrong, **wide, bandwidth=1e21, bandheight=1e21),
    ]
    found = fit(experimental(*rows, *curves_of(true, LEVEL)), "spherical")
    assert largest_gap(true, found) < 1e-6
    assert found.record.fit.rows == (4, 5, 6, 7)


@pytest.mark.parametrize(
    "window",
    [
        {"dip_tolerance": 90},
        {"azimuth_tolerance": 90, "dip_tolerance": 90, "bandwidth": 0.5, "bandheight": 0.5},
    ],
)
def test_sectors_and_lines_have_a_direction(window):
    true = spherical((150, 50), azimuth=62)
    rows = [curve(true.gamma(LAGS, azimuth=a), azimuth=a, **window) for a in (0, 60, 120)]
    assert largest_gap(true, fit(experimental(*rows), "spherical")) < 1e-6


@pytest.mark.parametrize("directions", [[(30, 0)], [(30, 0), (210, 0)], [(30, 0), (30.2, 0)]])
def test_one_line_determines_no_anisotropy(directions):
    with pytest.warns(GeoschemaWarning, match="undetermined anisotropy"):
        found = fitted(spherical((150, 50), azimuth=30), directions, anisotropy="full")
    assert found.is_isotropic
    assert found.record.fit.anisotropy == "none"


def test_anisotropy_can_be_declined():
    assert fitted(spherical(TILTED), THIRTEEN, anisotropy="none").is_isotropic


def test_nested_structures_share_a_rotation_unless_they_clearly_do_not():
    short, nest = spherical((50, 25), azimuth=20), "spherical+spherical"
    alike, unlike = (short + spherical((180, 60), azimuth=azimuth) for azimuth in (20, 75))
    assert fitted(alike, LEVEL, nest).is_rotation_fixed
    assert fitted(unlike, LEVEL, nest, shared_rotation=True).is_rotation_fixed
    for model in (nest, "auto"):
        found = fitted(unlike, LEVEL, model)
        assert not found.is_rotation_fixed
        assert [s.ellipsoid.azimuth for s in found.structures] == pytest.approx([20, 75])


def test_an_anisotropic_line_is_pinned_at_the_last_lag():
    true = VariogramModel.create("linear", range=(30, 10), azimuth=40)
    found = fitted(true, LEVEL, "linear")
    assert found.structures[0].ellipsoid.ranges == pytest.approx((200, 200 / 3, 200 / 3))
    assert largest_gap(true, found) < 1e-6


def test_circular_is_refused_in_three_dimensions():
    with pytest.raises(FitError, match="valid up to 2-D"):
        fitted(spherical(TILTED), THIRTEEN, "circular")
