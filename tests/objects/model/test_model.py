import pickle

import numpy as np
import pytest
from pydantic import ValidationError

from geoschema import (
    ConversionError,
    Distance,
    Ellipsoid,
    InputError,
    OptionError,
    Structure,
    VariogramModel,
)
from geoschema.geometry.distances import matrix_of

create = VariogramModel.create
SIMPLE = create("spherical", sill=5, range=10, nugget=2)
NESTED = (
    create("nugget", nugget=0.1)
    + create("spherical", sill=0.4, range=(20, 10), azimuth=0)
    + create("spherical", sill=0.5, range=(100, 25), azimuth=0)
)
MATRIX = np.array([[2.0, -1.0], [-1.0, 3.0]])


def test_the_sill_is_the_total():
    assert (SIMPLE.sill, SIMPLE.structures[0].contribution) == (5, 3)
    assert SIMPLE.gamma([0, 5, -5, 99]).tolist() == [0, 4.0625, 4.0625, 5]
    assert SIMPLE.covariance([0, 5, 99]).tolist() == [5, 0.9375, 0]
    assert create("spherical").gamma(0.5) == 0.6875


def test_nested_anisotropy_by_every_way_of_asking():
    assert NESTED.gamma(10, azimuth=0) == pytest.approx(0.44975)
    assert NESTED.gamma(10, azimuth=90) == pytest.approx(0.784)
    assert NESTED.gamma_at([[0, 10], [10, 0]]) == pytest.approx([0.44975, 0.784])
    assert NESTED.covariance_at([0, -10, 0]) == pytest.approx(1 - 0.44975)
    assert NESTED.gamma_between([5, 5], [5, 15]) == pytest.approx(0.44975)
    between = NESTED.gamma_between([[0, 0], [0, 10]], [[0, 10], [10, 0], [0, 0]])
    assert between.shape == (2, 3)
    assert between[0] == pytest.approx([0.44975, 0.784, 0])
    assert NESTED.is_rotation_fixed


def test_a_direction_dips_negative_down_and_a_rotation_positive_down():
    plunging = Ellipsoid((100, 10, 10), dip_azimuth=90, dip=30, pitch=90)
    model = create("linear", range=plunging)
    assert model.gamma(100, azimuth=90, dip=-30) == pytest.approx(1)
    assert model.gamma(100, azimuth=90, dip=30) > 8


def test_large_point_sets_are_evaluated_in_blocks():
    points = np.random.default_rng(0).uniform(0, 30, (400, 3))
    t = np.minimum(np.linalg.norm(points[:, None] - points, axis=-1) / 10, 1)
    expected = 3 * (1 - 1.5 * t + 0.5 * t**3) + 2 * np.eye(400)
    np.testing.assert_allclose(SIMPLE.covariance_between(points), expected, atol=1e-12)


def test_sums_and_multiples():
    total = sum([SIMPLE, 2 * NESTED, NESTED * np.float64(0.5)])
    assert total.gamma(10, azimuth=90) == pytest.approx(5 + 2.5 * 0.784)
    assert total.sill == pytest.approx(7.5)
    assert not total.is_rotation_fixed


def test_a_sum_keeps_only_what_is_still_true():
    first = create("cubic", attribute="cu", domain="a", modelling_space="normalscore")
    total = first + create("cubic", attribute="cu", domain="b")
    assert (total.attribute, total.domain, total.modelling_space) == ("cu", None, None)


def test_matrix_coefficients():
    model = MATRIX * SIMPLE + create("exponential", sill=np.eye(2), range=15)
    expected = 4.0625 * MATRIX + (1 - np.exp(-1)) * np.eye(2)
    np.testing.assert_allclose(model.gamma([0, 5]), [0 * MATRIX, expected])
    np.testing.assert_allclose(model.covariance(0), 5 * MATRIX + np.eye(2))
    blocks = model.covariance_between(np.random.default_rng(0).uniform(0, 20, (30, 2)))
    assert np.linalg.eigvalsh(blocks.transpose(0, 2, 1, 3).reshape(60, 60))[0] > 0
    assert VariogramModel.from_document(model.to_document()) == model


@pytest.mark.parametrize(
    ("matrix", "fault"),
    [
        ([[1, 1.2], [1.2, 1]], "positive semi-definite"),
        ([[1e12, 1.2], [1.2, 1e-12]], "positive semi-definite"),
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "positive semi-definite"),
        ([[-1, 0], [0, 1]], "positive semi-definite"),
        ([[1, 0.2], [0.3, 1]], "symmetric"),
    ],
)
def test_an_invalid_matrix_is_refused_by_its_structure(matrix, fault):
    good = Structure.create("cubic", contribution=np.eye(len(matrix)))
    with pytest.raises(OptionError, match=rf"structure 2 \(spherical\) is not {fault}"):
        VariogramModel.from_structures([good, Structure.create("spherical", contribution=matrix)])
    with pytest.raises(OptionError, match=fault):
        create("nugget") * matrix


def test_a_singular_matrix_is_valid():
    assert (SIMPLE * np.outer([0.1, 3, -7], [0.1, 3, -7])).gamma(10)[1, 2] == pytest.approx(-105)


def test_an_ellipsoidal_distance_is_folded_in():
    distance = Distance.ellipsoidal((10, 40, 5), rotation=(30, 50, 70))
    a, b = np.random.default_rng(0).uniform(0, 9, (2, 20, 3))
    model = create("exponential", range=2, distance=distance)
    assert model.version == "1.2.0"
    np.testing.assert_allclose(model.gamma_at(b - a), 1 - np.exp(-1.5 * distance.between(a, b)))
    twice = create("linear", range=(4, 2), azimuth=20, distance=distance)
    plain = create("linear", range=(4, 2), azimuth=20)
    np.testing.assert_allclose(twice.gamma_at(a), plain.gamma_at(a @ matrix_of(distance).T))


def test_haversine_distance():
    model = create("linear", sill=1.5, nugget=0.5, distance="haversine")
    found = model.gamma_between([0, 0], [[359, 0], [360, 0], [0, 1]])
    assert found == pytest.approx([111.695, 0, 111.695], abs=1e-3)
    assert (2 * model + create("nugget")).distance.radius == 6371
    with pytest.raises(InputError, match="latitude"):
        model.gamma_between([0, 95], [0, 0])


@pytest.mark.parametrize(
    ("model", "obstacle"),
    [
        (SIMPLE + create("matern"), r"structure 2 \(matern\)"),
        (create("nugget"), "at least one structure"),
        (SIMPLE * MATRIX, "matrix"),
        (create("spherical", distance="haversine"), "haversine"),
    ],
)
def test_what_evo_cannot_hold_goes_under_our_schema(model, obstacle):
    assert model.version is None
    assert "geoschema" in model.to_document()["schema"]
    assert VariogramModel.from_document(model.to_document()) == model
    with pytest.raises(ConversionError, match=obstacle):
        model.to_version("1.2.0")


def test_models_are_immutable_values():
    with pytest.raises(ValidationError):
        SIMPLE.nugget = 1.0
    assert pickle.loads(pickle.dumps(NESTED)) == NESTED != SIMPLE
    assert repr(SIMPLE) == "<VariogramModel 'spherical': nugget 2 + spherical 3 (10)>"
    assert SIMPLE.replace(nugget=1.0).sill == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: NESTED.gamma(10), "give the azimuth"),
        (lambda: SIMPLE.gamma("far"), "must be numbers"),
        (lambda: SIMPLE.gamma(1, azimuth=np.nan), "finite"),
        (lambda: SIMPLE.gamma_at([1, 2, 3, 4]), "shape"),
        (lambda: SIMPLE.gamma_between([1, 2], [1, 2, 3]), "2 and 3"),
        (lambda: (SIMPLE + create("power")).covariance(1), r"structure 2 \(power\) has no sill"),
        (lambda: create("spherical", sill=1, nugget=1), "total"),
        (lambda: create("spherical", nugget=-1), "negative"),
        (lambda: create("spherical", sill="5"), "a number"),
        (lambda: create("spherical", range=(2, 1)), "give azimuth"),
        (lambda: create("spherical", colour="red"), "colour"),
        (lambda: create("nugget", range=3), "no range"),
        (lambda: create("gaussian", distance="haversine"), "not valid with haversine"),
        (lambda: create("matern", order=0.6, distance="haversine"), "not valid with haversine"),
        (lambda: create("cubic", range=3e4, distance="haversine"), "half its circumference"),
        (lambda: create("cubic", range=(2, 1), azimuth=0, distance="haversine"), "anisotropic"),
        (lambda: create("spherical", distance="manhattan"), "not manhattan"),
        (lambda: SIMPLE + create("spherical", distance="haversine"), "same distance"),
        (lambda: SIMPLE + SIMPLE * MATRIX, "same number of variables"),
        (lambda: SIMPLE * MATRIX * MATRIX, "only by a number"),
        (lambda: SIMPLE * -1, "above 0"),
        (lambda: SIMPLE.to_version("2.0"), "1.0.1, 1.1.0, 1.2.0"),
    ],
)
def test_wrong_calls(call, message):
    with pytest.raises(OptionError, match=message):
        call()


@pytest.mark.parametrize(
    "angles", [{"azimuth": "45"}, {"azimuth": np.array([0, 90])}, {"azimuth": 0, "dip": 120}]
)
def test_a_direction_is_two_plain_angles(angles):
    model = create("spherical")
    with pytest.raises(OptionError, match="must be"):
        model.gamma(1, **angles)
    with pytest.raises(OptionError, match="must be"):
        model.structures[0].ellipsoid.range_along(**angles)


def test_a_range_is_no_ellipsoid():
    with pytest.raises(OptionError, match="takes an Ellipsoid"):
        create("spherical").structures[0].with_ellipsoid(5)
