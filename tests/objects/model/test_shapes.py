import subprocess

import mpmath
import numpy as np
import pytest

from geoschema import GeoschemaWarning, OptionError, VariogramModel
from geoschema.objects.model.shapes import SHAPES

LAGS = np.array([0.01, 0.7, 2.0, 4.0, 9.99, 10.0, 14.0, 55.0])
VARIANTS = [
    *[(name, {}) for name in SHAPES],
    *[("matern", {"order": order}) for order in (0.1, 0.5, 7.3, 50)],
    *[("power", {"exponent": exponent}) for exponent in (0.2, 1.95)],
    *[(name, {"alpha": a}) for name in ("spheroidal", "generalisedcauchy") for a in (5, 7, 9)],
]


def unit(shape, **options):
    return VariogramModel.create(shape, range=10, **options)


@pytest.mark.parametrize(
    ("shape", "own", "name", "theirs"),
    [
        ("spherical", {}, "Spherical", {"len_scale": 10}),
        ("exponential", {}, "Exponential", {"len_scale": 10 / 3}),
        ("gaussian", {}, "Gaussian", {"len_scale": 10 * np.sqrt(np.pi / 12)}),
        ("cubic", {}, "Cubic", {"len_scale": 10}),
        ("circular", {}, "Circular", {"len_scale": 10}),
        ("sinehole", {}, "JBessel", {"len_scale": 10 / np.pi, "nu": 0.5}),
        ("matern", {"order": 2.3}, "Matern", {"len_scale": 10 / 18**0.5, "nu": 2.3}),
        ("generalisedcauchy", {"alpha": 5}, "Rational", {"len_scale": 10 / 2.5**0.5, "alpha": 2.5}),
    ],
)
def test_shapes_match_gstools(shape, own, name, theirs):
    import gstools

    expected = getattr(gstools, name)(dim=2, **theirs).variogram(LAGS)
    np.testing.assert_allclose(unit(shape, **own).gamma(LAGS), expected, atol=1e-12)


def test_shapes_match_gstat(rscript):
    cases = {
        "1,'Sph',10": unit("spherical"),
        "1,'Exp',10/3": unit("exponential"),
        "1,'Gau',10/sqrt(3)": unit("gaussian"),
        "1,'Cir',10": unit("circular"),
        "1,'Pen',10": unit("pentaspherical"),
        "1,'Wav',10": unit("sinehole"),
        "1,'Mat',10/3/sqrt(3),kappa=1.5": unit("matern", order=1.5),
        "0.1,'Lin',0": unit("linear"),
        "10^-1.5,'Pow',1.5": unit("power", exponent=1.5),
        "2,'Nug',0": VariogramModel.create("nugget", sill=2),
    }
    lags = ",".join(map(str, LAGS))
    lines = [f"cat(variogramLine(vgm({c}), dist_vector=c({lags}))$gamma, '\\n')" for c in cases]
    script = "\n".join(["library(gstat); options(digits=15)", *lines])
    done = subprocess.run([rscript, "-"], input=script, text=True, capture_output=True, check=True)
    found = [model.gamma(LAGS) for model in cases.values()]
    np.testing.assert_allclose(found, np.loadtxt(done.stdout.splitlines()), atol=1e-9)


@pytest.mark.parametrize(
    ("alpha", "expected"),
    [
        (3, [0.200988, 0.813111, 0.962675, 0.994611]),
        (5, [0.161491, 0.745582, 0.962675, 0.997870]),
        (7, [0.148600, 0.710807, 0.962675, 0.998947]),
        (9, [0.142302, 0.690590, 0.962675, 0.999396]),
    ],
)
def test_spheroidal_has_the_published_constants(alpha, expected):
    assert unit("spheroidal", alpha=alpha).gamma([1, 5, 10, 20]) == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize("order", [0.1, 0.5, 0.99, 1, 1.000001, 2, 3.7, 20.5, 50])
def test_matern_keeps_its_relative_accuracy(order):
    lags = np.geomspace(1e-12, 1e3, 46)
    with mpmath.workdps(60):
        nu = mpmath.mpf(order)
        scaled = [3 * mpmath.sqrt(2 * nu) * lag for lag in lags]
        left = [2 ** (1 - nu) * s**nu * mpmath.besselk(nu, s) / mpmath.gamma(nu) for s in scaled]
        expected = [float(1 - correlation) for correlation in left]
    found = VariogramModel.create("matern", order=order).gamma(lags)
    np.testing.assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize(("shape", "own"), VARIANTS)
def test_no_mix_of_points_has_a_negative_variance(shape, own):
    dimensions = int(min(3, SHAPES[shape].max_dimension))
    grid = np.indices([6 if dimensions == 3 else 15] * dimensions).reshape(dimensions, -1).T
    for spacing in (0.5, 2, 6):
        model = unit(shape, **own)
        if model.is_bounded:
            matrix = model.covariance_between(grid * spacing)
        else:
            centring = np.eye(len(grid)) - 1 / len(grid)
            matrix = -centring @ model.gamma_between(grid * spacing) @ centring
        assert np.linalg.eigvalsh(matrix)[0] > -1e-11 * np.abs(matrix).max()


@pytest.mark.parametrize(
    ("shape", "own"),
    [(name, {}) for name in ("spherical", "exponential", "cubic", "pentaspherical")]
    + [("matern", {"order": 0.4})],
)
def test_shapes_allowed_on_a_sphere_are_valid_there(shape, own):
    places = np.random.default_rng(0).uniform((0, -90), (360, 90), (200, 2))
    model = VariogramModel.create(shape, range=20_000, distance="haversine", **own)
    assert np.linalg.eigvalsh(model.covariance_between(places))[0] > -1e-10


def test_circular_warns_in_three_dimensions():
    with pytest.warns(GeoschemaWarning, match="circular shape is valid up to 2-D"):
        unit("circular").covariance_between(np.vstack([np.eye(3), np.zeros(3)]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("shape", "own"), VARIANTS)
def test_extreme_lags(shape, own):
    model = unit(shape, sill=3, nugget=1, **own)
    zero, tiny, unknown, huge = model.gamma([0, 1e-300, np.nan, 1e150])
    assert (zero, tiny) == (0, pytest.approx(1))
    assert np.isnan(unknown)
    assert huge == pytest.approx(3) if model.is_bounded else huge > 1e20


def test_sinehole_near_the_origin():
    assert unit("sinehole").gamma(1e-8) == pytest.approx((np.pi * 1e-9) ** 2 / 6, rel=1e-12, abs=0)
    assert unit("sinehole").gamma(0.19) == pytest.approx(1 - np.sinc(0.019), rel=1e-11, abs=0)


def test_a_scale_becomes_a_practical_range():
    exponential = VariogramModel.create("exponential", scale=10)
    assert exponential == VariogramModel.create("exponential", range=30)
    assert exponential.gamma([10, 30]) == pytest.approx([0.63212, 0.95021], abs=1e-5)
    assert VariogramModel.create("gaussian", scale=10).gamma(10) == pytest.approx(1 - np.exp(-1))
    matern = VariogramModel.create("matern", order=1.5, scale=10)
    assert matern.gamma(10) == pytest.approx(1 - (1 + 3**0.5) * np.exp(-(3**0.5)))


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ("sperical", {}, "did you mean 'spherical'"),
        ("exp", {}, "did you mean 'exponential'"),
        ("power", {"exponent": 2}, "above 0 and below 2"),
        ("matern", {"order": 0}, "above 0"),
        ("spheroidal", {"alpha": 4}, "one of 3, 5, 7, 9"),
        ("spherical", {"order": 2}, "takes no order"),
        ("exponential", {"scale": 2}, "range or scale"),
    ],
)
def test_bad_shapes_are_refused(shape, options, message):
    with pytest.raises(OptionError, match=message):
        unit(shape, **options)
