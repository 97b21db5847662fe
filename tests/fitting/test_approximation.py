import numpy as np
import pytest

from geoschema import ConversionError, Ellipsoid, VariogramModel
from geoschema.fitting import approximate
from geoschema.geometry.ellipsoid import are_similar
from tests.support.exact_curves import largest_gap

create = VariogramModel.create
GSLIB = ["spherical", "exponential", "gaussian"]
TILTED = Ellipsoid((150, 80, 40), dip_azimuth=100, dip=65, pitch=75)
NESTED = create("spherical", range=(60, 20), azimuth=20, nugget=0.2) + create("cubic", range=TILTED)
DENSE = np.geomspace(0.1, 900, 500)


def test_a_model_within_the_limits_comes_back():
    assert approximate(NESTED, shapes=["cubic", "spherical"]) == (NESTED, 0)


def test_an_equal_shape_is_found():
    nearest, error = approximate(create("matern", order=0.5, range=TILTED), shapes=GSLIB)
    [structure] = nearest.structures
    assert structure.shape == "exponential"
    assert structure.ellipsoid.matches(TILTED, tolerance=1e-6)
    assert error < 1e-6


def test_only_the_foreign_structure_changes():
    nearest, error = approximate(NESTED.replace(attribute="cu"), shapes=GSLIB)
    assert nearest.structures[0] == NESTED.structures[0]
    assert (nearest.nugget, nearest.attribute) == (0.2, "cu")
    assert nearest.sill == pytest.approx(NESTED.sill)
    assert error == pytest.approx(largest_gap(NESTED, nearest, DENSE), rel=0.02)
    assert error < 0.01


def test_the_largest_error_is_near_the_least_possible():
    source, t = create("cubic"), np.linspace(0, 3, 3000)
    lengths = np.linspace(0.5, 1.5, 1000)[:, None]
    least = np.abs(1 - np.exp(-3 * (t / lengths) ** 2) - source.gamma(t)).max(axis=1).min()
    assert least * 0.99 <= approximate(source, shapes=["gaussian"])[1] <= least * 1.05


@pytest.mark.parametrize(
    "limits",
    [{"max_structures": 1}, {"isotropic": True}, {"shared_anisotropy": True, "max_structures": 2}],
)
def test_limits_on_geometry(limits):
    nearest, error = approximate(NESTED, shapes=GSLIB, **limits)
    first, *others = (structure.ellipsoid for structure in nearest.structures)
    assert len(others) < limits.get("max_structures", 4)
    assert all(are_similar(first, other) for other in others)
    assert nearest.is_isotropic == ("isotropic" in limits)
    assert 0.7 * error <= largest_gap(NESTED, nearest, DENSE) <= 1.01 * error < 0.4


def test_a_line_is_followed_to_three_times_its_range():
    line = create("linear", range=10)
    nearest, error = approximate(line, shapes=GSLIB)
    assert error == pytest.approx(largest_gap(line, nearest, np.linspace(0, 30, 300)), rel=0.02)
    assert error < 1e-3


def test_several_variables_are_refused():
    with pytest.raises(ConversionError, match="one variable"):
        approximate(create("cubic") * np.eye(2), shapes=GSLIB)
