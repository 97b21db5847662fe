"""Models that were made in the tools themselves, and the options of `to_tool`."""

import subprocess
import sys

import gstlearn
import gstools
import numpy as np
import pykrige
import pytest
import skgstat

import geoschema
from geoschema import ConversionError, GeoschemaWarning, VariogramModel, from_tool, to_tool
from tests.support import peer_curves as peers
from tests.support.random_models import oblique_lags, random_model

LAGS = oblique_lags()
X, Y, Z, NOISE = np.random.default_rng(3).uniform(0, 80, (4, 40))
VALUES = np.sin(X / 12) + np.cos(Y / 9) + NOISE / 100
SPHERICAL = VariogramModel.create("spherical", sill=5, nugget=2, range=10)


def same(found):
    return pytest.approx(found, abs=1e-9)


def test_gstools_models():
    turned = {"len_scale": [60, 90, 20], "angles": [0.4, -1.1, 2.0]}
    for model in [
        gstools.Gaussian(var=2, nugget=0.3, rescale=1.7, **turned),
        gstools.Matern(nu=25, **turned),
        gstools.Stable(alpha=1, **turned) + gstools.HyperSpherical(nugget=0.1, **turned),
        gstools.Stable(alpha=2, dim=1, len_scale=40),
        gstools.SuperSpherical(nu=1, **turned),
        gstools.Circular(dim=2, len_scale=[70, 30], angles=0.7),
        gstools.HyperSpherical(dim=2, len_scale=50),
        gstools.Nugget(nugget=2),
    ]:
        lags = LAGS[:, : model.dim]
        assert from_tool(model).gamma_at(lags) == same(peers.gstools_curve(model, lags)), model


class Spherical(gstools.CovModel):
    def cor(self, h):
        return np.exp(-h)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (gstools.Stable(alpha=1.5), "structure 1: .* Stable with 1.5"),
        (gstools.Cubic() + gstools.Rational(alpha=1), "structure 2: .* Rational with 1"),
        (gstools.Linear(dim=1), "no shape like 'Linear'"),
        (gstools.Exponential(latlon=True), "chords"),
        (gstools.Exponential(temporal=True, spatial_dim=2), "time"),
        (Spherical(), "class of your own"),
    ],
    ids=range(6),
)
def test_gstools_models_that_we_lack(model, words):
    with pytest.raises(ConversionError, match=words):
        from_tool(model)


@pytest.mark.parametrize(
    ("code", "parameter"),
    [("EXPONENTIAL", 1), ("GAUSSIAN", 1), ("MATERN", 2), ("BESSELJ", 0.5), ("STABLE", 2)],
)
def test_gstlearn_models_given_by_range(code, parameter):
    for ranges, angles in [([90, 40, 60], [20, 50, -70]), ([90, 40], [20, 0])]:
        kind, lags = getattr(gstlearn.ECov, code), LAGS[:, : len(ranges)]
        model = gstlearn.Model.create(gstlearn.CovContext(1, len(ranges)))
        model.addCovFromParam(kind, sill=2, param=parameter, ranges=ranges, angles=angles)
        assert from_tool(model).gamma_at(lags) == same(peers.gstlearn_curve(model, lags))


def test_gstlearn_penta_is_not_pentaspherical():
    with pytest.raises(ConversionError, match="PENTA"):
        from_tool(gstlearn.Model.createFromParam(gstlearn.ECov.PENTA, range=5))


def test_gstlearn_drift_is_listed_as_dropped():
    model = gstlearn.Model.createFromParam(gstlearn.ECov.CUBIC, range=5)
    model.setDriftIRF(1)
    with pytest.warns(GeoschemaWarning, match="drift"):
        from_tool(model)


def test_gstlearn_holds_matrices():
    model = random_model(1, "cubic") * [[2, -1], [-1, 3]] + SPHERICAL * [[1, 0.5], [0.5, 1]]
    held = to_tool(model, "gstlearn")
    for i, j in np.ndindex(2, 2):
        assert peers.gstlearn_curve(held, LAGS, i, j) == same(model.gamma_at(LAGS)[:, i, j])
    assert geoschema.diff(from_tool(held), model) == []


@pytest.mark.parametrize("use_nugget", [False, True])
@pytest.mark.parametrize("shape", ["gaussian", "matern", "spherical+exponential"])
def test_skgstat_fits(shape, use_nugget):
    fitted = skgstat.Variogram(np.c_[X, Y], VALUES, model=shape, use_nugget=use_nugget)
    model = from_tool(fitted, name="mine", attribute="cu")
    assert model.gamma_at(LAGS) == same(peers.skgstat_curve(fitted, LAGS))
    assert (model.name, model.attribute) == ("mine", "cu")


@pytest.mark.parametrize("options", [{"model": "stable"}, {"dist_func": "cityblock"}])
def test_skgstat_models_that_we_lack(options):
    manual = {"fit_method": "manual", "fit_range": 9, "fit_sill": 1, "fit_shape": 1.5}
    with pytest.raises(ConversionError):
        from_tool(skgstat.Variogram(np.c_[X, Y], VALUES, **manual, **options))


def test_skgstat_arguments():
    model = VariogramModel.create("matern", sill=5, nugget=2, range=70, order=2.5)
    made = skgstat.Variogram(np.c_[X, Y], VALUES, **to_tool(model, "scikit-gstat"))
    assert peers.skgstat_curve(made, LAGS) == same(model.gamma_at(LAGS))


@pytest.mark.parametrize(
    "arguments",
    [
        {"variogram_model": "gaussian", "variogram_parameters": [5, 60, 2]},
        {"variogram_model": "power", "variogram_parameters": [0.1, 1.2, 2]},
        {"variogram_model": "linear", "variogram_parameters": [0.1, 2]},
        {"variogram_model": gstools.Cubic(dim=2, len_scale=[80, 30], angles=1)},
    ],
    ids=range(4),
)
def test_pykrige_models(arguments):
    arguments = {"anisotropy_scaling": 3, "anisotropy_angle": 25, **arguments}
    model = from_tool(pykrige.UniversalKriging(X, Y, VALUES, **arguments))
    assert model.gamma_at(LAGS[:, :2]) == same(peers.pykrige_curve(arguments, LAGS[:, :2]))


def test_pykrige_hole_effect_is_not_a_sine_hole():
    with pytest.raises(ConversionError, match="hole-effect"):
        from_tool(pykrige.OrdinaryKriging(X, Y, VALUES, "hole-effect", [1, 20, 0]))


def test_pykrige_on_a_sphere():
    model = VariogramModel.create("exponential", nugget=0.1, range=3000, distance="haversine")
    arguments, places = to_tool(model, "pykrige"), LAGS[:, :2] / 3
    expected = model.gamma_between([[0, 0]], places)[0]
    assert peers.pykrige_curve(arguments, places) == same(expected)
    assert (
        geoschema.diff(from_tool(pykrige.OrdinaryKriging(X, Y, VALUES, **arguments)), model) == []
    )


@pytest.mark.parametrize(
    ("tool", "curve", "options"),
    [
        ("gstools", peers.gstools_curve, {"shapes": "circular cubic", "anisotropy": "shared"}),
        ("gstlearn", peers.gstlearn_curve, {"shapes": "spherical power"}),
        ("pykrige", peers.pykrige_curve, {"shapes": "gaussian linear", "most": 1}),
    ],
)
def test_two_dimensions_keep_the_horizontal_curves(tool, curve, options):
    for seed in range(8):
        model = random_model(seed, **options)
        with pytest.warns(GeoschemaWarning, match="horizontal section"):
            held = to_tool(model, tool, dimensions=2)
        assert curve(held, LAGS[:, :2]) == same(model.gamma_at(LAGS[:, :2]))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: to_tool(SPHERICAL, "gstool"), "did you mean 'gstools'"),
        (lambda: to_tool("cu.json", "gstools"), "takes a VariogramModel"),
        (lambda: to_tool(SPHERICAL, "gstools", dimensions=4), "2 or 3"),
        (lambda: to_tool(SPHERICAL, "pykrige", samples=[1]), "must be a Samples"),
        (lambda: from_tool(gstools.Cubic(), kind="curve"), "kind must be"),
        (lambda: from_tool(gstools.Cubic(), colour="red"), "colour"),
        (lambda: from_tool("cu.json"), "a str holds no variogram"),
    ],
)
def test_wrong_calls(call, words):
    with pytest.raises(geoschema.GeoschemaError, match=words):
        call()


def test_an_absent_tool_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "skgstat", None)
    with pytest.raises(geoschema.MissingExtraError, match="pip install scikit-gstat"):
        to_tool(SPHERICAL, "scikit-gstat")


def test_only_the_tool_that_is_asked_for_is_imported():
    code = (
        "import sys, geoschema as g; g.to_tool(g.VariogramModel.create('linear'), 'pykrige');"
        "assert not {'gstlearn', 'skgstat'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
