"""Every target gives our γ for the models that it takes, and gives the models back."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import geoschema
from geoschema import ConversionError, Ellipsoid, Structure, VariogramModel, from_tool, to_tool
from tests.support import peer_curves as peers
from tests.support.random_models import SEEDS, oblique_lags, random_model

BASIC = "spherical exponential gaussian"
POINTS = np.random.default_rng(0).uniform(0, 100, (12, 4))
SAMPLES = geoschema.Samples(POINTS[:, :3], POINTS[:, 3])
FILES = {"gslib": peers.gslib_curve, "sgems": peers.sgems_curve, "geostats-jl": peers.julia_curve}
TOOLS = {
    "gstools": peers.gstools_curve,
    "gstlearn": peers.gstlearn_curve,
    "scikit-gstat": peers.skgstat_curve,
    "pykrige": peers.pykrige_curve,
}
HELD = {
    "gslib": {"shapes": f"{BASIC} linear power"},
    "sgems": {"shapes": BASIC},
    "geostats-jl": {"shapes": f"{BASIC} cubic matern pentaspherical sinehole circular"},
    "gstat": {"shapes": f"{BASIC} matern pentaspherical sinehole circular linear power"},
    "gstools": {
        "shapes": f"{BASIC} cubic matern generalisedcauchy sinehole pentaspherical",
        "anisotropy": "shared",
    },
    "gstlearn": {"shapes": f"{BASIC} cubic matern generalisedcauchy sinehole linear power"},
    "scikit-gstat": {"shapes": f"{BASIC} cubic matern", "anisotropy": "none"},
    "pykrige": {"shapes": f"{BASIC} linear power", "most": 1},
}

pytestmark = pytest.mark.filterwarnings("ignore:.*(no place for|miscomputes)")


def curve_in(target, model, lags, folder):
    if target in FILES:
        geoschema.write(model, folder / "model.txt", format=target)
        return FILES[target]((folder / "model.txt").read_text(), lags)
    samples = SAMPLES if target == "scikit-gstat" else None
    return TOOLS[target](to_tool(model, target, samples=samples), lags)


@pytest.mark.parametrize("target", [*FILES, *TOOLS])
def test_fifty_models_keep_their_curve_and_come_back(target, tmp_path):
    for seed in SEEDS:
        model, lags = random_model(seed, **HELD[target]), oblique_lags(seed)
        found = curve_in(target, model, lags, tmp_path)
        assert_allclose(found, model.gamma_at(lags), rtol=0, atol=1e-9, err_msg=f"seed {seed}")
        if target in TOOLS:
            back = from_tool(to_tool(model, target, samples=SAMPLES))
        elif target != "geostats-jl":
            back = geoschema.read(tmp_path / "model.txt")
        else:
            continue
        assert_allclose(back.gamma_at(lags), found, rtol=0, atol=1e-9, err_msg=f"seed {seed}")
        assert geoschema.diff(model, back, tolerance=1e-9) == []


@pytest.mark.parametrize("ending", ["csv", "R"])
def test_fifty_models_keep_their_curve_in_gstat_and_come_back(ending, rscript, tmp_path):
    models = {tmp_path / f"{seed}.{ending}": random_model(seed, **HELD["gstat"]) for seed in SEEDS}
    for path, model in models.items():
        geoschema.write(model, path, format="gstat")
    jobs = {path: oblique_lags(seed) for seed, path in enumerate(models)}
    for (path, model), found in zip(models.items(), peers.gstat_curves(rscript, jobs), strict=True):
        assert_allclose(found, model.gamma_at(jobs[path]), rtol=0, atol=1e-6, err_msg=path.name)
        assert geoschema.diff(model, f"{path}.back.csv", tolerance=1e-9) == []


def _north(contribution, ranges):
    return Structure.create("spherical", contribution=contribution, range=ranges, azimuth=0)


# A model, lags, γ there, and the targets that must refuse it.
CASES = {
    "nested anisotropy": (
        VariogramModel.from_structures([_north(0.4, (20, 10)), _north(0.5, (100, 25))], nugget=0.1),
        [[0, 10, 0], [10, 0, 0]],
        [0.44975, 0.784],
        {"gstools", "scikit-gstat", "pykrige"},
    ),
    "range convention": (
        VariogramModel.create("exponential", scale=10),
        [[10, 0, 0], [0, 30, 0]],
        [0.63212, 0.95021],
        set(),
    ),
    "total or partial sill": (
        VariogramModel.create("spherical", sill=5, nugget=2, range=10),
        [[3, 4, 0], [0, 0, 11]],
        [4.0625, 5],
        set(),
    ),
    "nugget alone": (
        VariogramModel.create("nugget", sill=2),
        [[0.01, 0, 0], [0, 50, 0]],
        [2, 2],
        set(),
    ),
    "linear": (
        VariogramModel.create("linear", sill=3, nugget=1, range=10),
        [[3, 4, 0], [0, 0, 40]],
        [2, 9],
        {"sgems", "gstools", "scikit-gstat"},
    ),
}


@pytest.mark.parametrize("target", [*FILES, *TOOLS])
@pytest.mark.parametrize("case", CASES)
def test_known_values_in_every_export(case, target, tmp_path):
    model, lags, expected, refusing = CASES[case]
    lags = np.array(lags, dtype=float)
    if target in refusing:
        with pytest.raises(ConversionError, match=r"structure \d \(\w+\)"):
            curve_in(target, model, lags, tmp_path)
    else:
        assert_allclose(curve_in(target, model, lags, tmp_path), expected, rtol=0, atol=5e-6)


def test_known_values_in_gstat(rscript, tmp_path):
    jobs, expected = {}, []
    for number, (model, lags, values, _) in enumerate(CASES.values()):
        for path in (tmp_path / f"{number}.csv", tmp_path / f"{number}.R"):
            geoschema.write(model, path, format="gstat")
            jobs[path] = lags
            expected.append(values)
    assert_allclose(peers.gstat_curves(rscript, jobs), expected, rtol=0, atol=5e-6)


@pytest.mark.parametrize(
    "target", ["gslib", "sgems", "geostats-jl", "gstools", "gstlearn", "pykrige"]
)
def test_axes_along_the_coordinates_are_no_special_case(target, tmp_path):
    """At these angles two of a tool's three rotations coincide."""
    lags = oblique_lags()
    for dip_azimuth in (0, 37, 90, 270):
        for dip, pitch in [(0, 0), (90, 0), (90, 90), (90, 41), (180, 90), (90 - 1e-7, 90)]:
            ellipsoid = Ellipsoid((200, 90, 40), dip_azimuth=dip_azimuth, dip=dip, pitch=pitch)
            model = VariogramModel.create("exponential", range=ellipsoid)
            found = curve_in(target, model, lags, tmp_path)
            assert_allclose(found, model.gamma_at(lags), rtol=0, atol=1e-9, err_msg=str(ellipsoid))


def test_stock_vmodel_output(shared):
    folder = shared / "data" / "gslib"
    model = geoschema.read(folder / "vmodel.par")
    blocks = (folder / "stock_vmodel.var").read_text().split("Model Variogram")[1:]
    for azimuth, block in zip((0, 90), blocks, strict=True):
        table = np.loadtxt(block.splitlines()[1:])
        assert len(table) == 42
        table[1, 1] = 0.5e-4  # Printed as 0.
        assert_allclose(model.gamma(table[:, 1], azimuth=azimuth), table[:, 2], atol=6e-6)
        assert_allclose(model.covariance(table[:, 1], azimuth=azimuth), table[:, 4], atol=6e-6)


def test_stock_kt3d_parameters(shared):
    expected = VariogramModel.create("spherical", sill=1, nugget=0.2, range=10)
    assert geoschema.diff(shared / "data" / "gslib" / "kt3d.par", expected) == []


def test_gstat_fit_of_meuse(shared):
    model = geoschema.read(shared / "reference" / "gstat_meuse_model.csv")
    assert model.gamma([942.520449475389 / 2]) == pytest.approx(0.06159485 + 0.6875 * 0.58981535)


def test_a_chain_of_conversions_changes_nothing(cli, tmp_path):
    first = source = tmp_path / "start.json"
    geoschema.write(random_model(1, BASIC), first)
    for name, target in [("a.par", "gslib"), ("b.csv", "gstat"), ("c.xml", None), ("d.json", None)]:
        done = cli("convert", source, "-o", tmp_path / name, *(["--to", target] if target else []))
        assert done.exit_code == 0, done.stderr
        source = tmp_path / name
    assert cli("validate", source).exit_code == 0
    assert cli("diff", first, source).exit_code == 0
