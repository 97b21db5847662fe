import csv
import json

import numpy as np
import pytest

import geoschema
from tests.support.exact_curves import (
    THIRTEEN,
    curve,
    curves_of,
    experimental,
    largest_gap,
    nest_of,
    random_model,
)

pytestmark = pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")

SHAPES = {
    "Sph": "spherical",
    "Exp": "exponential",
    "Gau": "gaussian",
    "Cir": "circular",
    "Pen": "pentaspherical",
}


def test_no_fit_of_gstat_has_a_lower_error(shared):
    table = shared / "reference" / "gstat_meuse_omni.csv"
    pairs, lags, values = np.loadtxt(table, delimiter=",", skiprows=1, usecols=(0, 1, 2)).T
    found = experimental(curve(values, lags, pairs))
    methods = {"1": ("pairs", pairs), "6": ("equal", 1), "7": ("pairs-over-h2", pairs / lags**2)}
    rows = list(csv.DictReader(table.with_name("gstat_meuse_fits.csv").read_text().splitlines()))
    assert len(rows) == 15
    for row in rows:
        name, weights = methods[row["method"]]
        model = geoschema.fit(found, SHAPES[row["model"]], weights=name)
        error = np.sum(weights * (model.gamma(lags) - values) ** 2)
        assert error <= float(row["weighted_sse"]) * (1 + 1e-6), row
        assert model.record.fit.error == pytest.approx(error)


def test_random_models_are_recovered_along_unseen_directions():
    missed = []
    for seed in range(100):
        true = random_model(np.random.default_rng(seed), structures=1 + seed % 2)
        found = geoschema.fit(experimental(*curves_of(true, THIRTEEN)), nest_of(true))
        if largest_gap(true, found) > 0.005:
            missed.append(seed)
    assert len(missed) <= 2


def test_a_gaussian_field_shows_its_range_ratio(shared):
    grid = np.loadtxt(shared / "data" / "geostats" / "anisotropic.tsv")
    lines = [
        geoschema.Direction(azimuth=azimuth, dip=0.0, bandwidth=0.1, bandheight=0.1)
        for azimuth in (90.0, 0.0)
    ]
    samples = geoschema.Samples.from_grid(grid)
    found = geoschema.estimate(samples, maxlag=50.0, directions=lines)
    alone = [geoschema.fit(experimental(row), "gaussian") for row in found.directions]
    east, north = (model.structures[0].ellipsoid.ranges[0] for model in alone)
    assert east / north == pytest.approx(3, abs=0.3)
    together = geoschema.fit(found, "gaussian").structures[0].ellipsoid
    assert together.ranges[0] / together.ranges[1] == pytest.approx(3, abs=0.3)
    assert together.azimuth == 90


def test_three_metals_of_the_jura_together(shared, tmp_path):
    path = shared / "data" / "gstat" / "jura_pred.csv"
    samples = geoschema.read_samples(path, value=["Co", "Ni", "Cr"], coords=["Xloc", "Yloc"])
    found = geoschema.estimate_all(samples, nlags=15, maxlag=2.0)
    model = geoschema.fit(found, "spherical+spherical")
    assert model.variables == ("Co", "Ni", "Cr")
    [cross] = found["Co", "Ni"].directions
    assert np.median(abs(model.gamma(cross.centroid)[:, 0, 1] / cross.value - 1)) < 0.15
    geoschema.write(model, tmp_path / "model.json")
    assert geoschema.read(tmp_path / "model.json") == model


@pytest.fixture
def estimated(cli, deposit, tmp_path):
    path = tmp_path / "cu.json"
    rows = [
        "--direction",
        "0,0",
        "--direction",
        "90,0",
        "--direction",
        "0,-90",
        "--downhole",
        "hole",
    ]
    assert cli("estimate", deposit, "--value", "cu", *rows, "-o", path).exit_code == 0
    return path


def test_the_command_writes_a_valid_evo_variogram_and_a_picture(cli, estimated, tmp_path):
    from evo_schemas.objects import Variogram_V1_2_0

    output, picture = tmp_path / "out" / "model.json", tmp_path / "fit.png"
    options = ["--nugget", "downhole", "--max-structures", 2, "--plot", picture]
    done = cli("fit", estimated, "-o", output, *options)
    assert done.exit_code == 0
    assert "contribution" in done.stdout
    assert "the downhole row gives a nugget" in done.stderr
    assert geoschema.validate(output).valid
    assert Variogram_V1_2_0.from_dict(json.loads(output.read_text())).attribute == "cu"
    assert picture.read_bytes().startswith(b"\x89PNG")
    found = geoschema.read(estimated)
    assert geoschema.read(output) == geoschema.fit(found, nugget="downhole", max_structures=2)


def test_range_flags_follow_the_structures_and_axes(cli, estimated, tmp_path):
    output = tmp_path / "model.json"
    ranges = ["--range", "30,20,10", "--range", "free,90,40", "--rotation", "30,0,0"]
    cli("fit", estimated, "-o", output, "--model", "spherical+spherical", "--nugget", 0, *ranges)
    short, long = (structure.ellipsoid for structure in geoschema.read(output).structures)
    assert (short.ranges, long.ranges[1:], long.angles) == ((30, 20, 10), (90, 40), (30, 0, 0))


def test_a_shape_that_evo_lacks_is_announced(cli, estimated, tmp_path):
    done = cli("fit", estimated, "-o", tmp_path / "model.json", "--model", "pentaspherical")
    assert "own model schema" in done.stderr
    assert geoschema.read(tmp_path / "model.json").version is None


@pytest.mark.parametrize(
    ("options", "status"),
    [
        (["--model", "sphere"], 2),
        (["--nugget", "some"], 2),
        (["--range", "far"], 2),
        (["--plot", "fit.gif"], 2),
        (["--model", "circular"], 1),
    ],
)
def test_a_failed_fit_leaves_no_output(cli, estimated, tmp_path, options, status):
    assert cli("fit", estimated, "-o", tmp_path / "model.json", *options).exit_code == status
    assert not (tmp_path / "model.json").exists()


def test_the_input_is_never_overwritten(cli, estimated):
    before = estimated.read_bytes()
    assert cli("fit", estimated, "-o", estimated).exit_code != 0
    assert estimated.read_bytes() == before
