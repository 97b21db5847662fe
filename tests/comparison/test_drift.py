import subprocess
import sys

import numpy as np
import pytest

import geoschema
from geoschema import DirectionCurve, Ellipsoid, ExperimentalVariogram, VariogramModel, diff
from geoschema.comparison.model_drift import model_drift

create = VariogramModel.create
SHAPES = ["spherical", "exponential", "gaussian", "cubic", "sinehole"]


def largest(a, b):
    [line] = diff(a, b, within=0)
    assert diff(b, a, within=0) == [line]
    return line


def curves(*changes, **fields):
    lags = {"start": [0, 10], "end": [10, 20], "value": [0.4, 0.8], "num_pairs": [90, 210]}
    made = [DirectionCurve(**lags | change) for change in changes]
    return ExperimentalVariogram.from_directions(made, **{"name": "a", "data_variance": 2} | fields)


def nested(ranges, angles, sills, shapes):
    return sum(
        create(shape, sill=sill, range=Ellipsoid(r, dip_azimuth=t[0], dip=t[1] / 4, pitch=t[2]))
        for r, t, sill, shape in zip(ranges, angles, sills, shapes, strict=True)
    )


def random_pair(seed):
    random = np.random.default_rng(seed)
    ranges, angles = 10 ** random.uniform(0, 3, (3, 3)), random.uniform(5, 355, (3, 3))
    sills, shapes = random.uniform(0.1, 1, 3), random.choice(SHAPES, 3).tolist()
    near = ranges * random.uniform(0.9, 1.1, (3, 3)), angles + random.uniform(-2, 2, (3, 3))
    others = shapes if seed % 2 else shapes[::-1]
    return nested(ranges, angles, sills, shapes), nested(*near, sills, others)


def brute_force(a, b, count=60_000):
    random, found = np.random.default_rng(1), 0
    for part in (*a.structures, *b.structures):
        units = random.normal(size=(count, 3)) * 10 ** random.uniform(-2, 0.5, (count, 1))
        lags = (units * part.ellipsoid.ranges) @ part.ellipsoid.axes
        found = max(found, abs(a.gamma_at(lags) - b.gamma_at(lags)).max())
    return found / max(a.sill, b.sill)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_finds_what_brute_force_does(seed):
    a, b = random_pair(seed)
    expected = brute_force(a, b)
    assert expected * (1 - 1e-4) <= model_drift(a, b).share <= expected * 1.25
    assert model_drift(a, b) == model_drift(b, a)


def test_the_place_is_that_of_the_formula():
    # exp(-3h/20) - exp(-3h/10) peaks at 1/4, where h = 20 ln(2) / 3.
    a, b = (create("exponential", range=(900, short, 5), azimuth=30) for short in (10, 20))
    assert "25% of the sill, at lag 4.621, azimuth 120, dip 0: more" in largest(a, b)


@pytest.mark.parametrize(
    ("a", "b", "words"),
    [
        (create("cubic", nugget=0.1), create("cubic"), "10% of the sill, just above lag 0"),
        (create("exponential", sill=2), create("exponential"), "50% of the sill, at the longest"),
        (create("linear", sill=1), create("linear", sill=8, range=10), "is 20% of"),
        (create("linear", range=1e6), create("spherical", range=1.5e6), "is 100% of"),
        (
            create("cubic", sill=[[1, 5], [5, 100]], variables=["au", "cu"]),
            create("cubic", sill=[[100, 2], [2, 1]], variables=["cu", "au"]),
            "is 30% of the sill, at the longest lags, in the sill, for variables",
        ),
        (
            # At the antipode, exp(-1/2) - exp(-1).
            *(
                create("exponential", range=x, distance=geoschema.Distance.haversine(1))
                for x in (6 * np.pi, 3 * np.pi)
            ),
            "23.9% of the sill, at lag 3.142",
        ),
        (curves({}), curves({"value": [0.4, 0.9]}), "5% of the data variance, at lag 15, omni"),
        (
            *(curves({"value": [x, 0.1]}, variogram_type="correlogram") for x in (0.5, 0.6)),
            "is 10% of a correlation",
        ),
        (
            *(curves({"value": [x, 0.5]}, variogram_type="madogram") for x in (0.2, 0.3)),
            "is 20% of the mean",
        ),
    ],
)
def test_the_largest_difference(a, b, words):
    assert words in largest(a, b)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (curves({}), curves({}, {"azimuth": 0, "dip": 0})),
        (curves({"azimuth": 0, "dip": 0}), curves({"azimuth": 10, "dip": 0})),
        (curves({}), curves({"start": [0, 12], "end": [12, 24]})),
        (curves({}), curves({"num_pairs": [0, 210]})),
        (curves({"num_pairs": [0, 0]}), curves({"num_pairs": [0, 0]})),
        (curves({}), curves({}, variogram_type="covariance")),
        (curves({}, distance_unit="m"), curves({}, distance_unit="ft")),
        (curves({}), create("cubic")),
        (create("exponential"), create("exponential", distance="haversine")),
        (create("cubic"), create("cubic", sill=np.eye(2))),
    ],
)
def test_what_does_not_correspond_never_agrees(a, b):
    assert diff(a, b, within="90%")
    assert diff(b, a, within="90%")


def test_counts_and_mean_distances_may_drift():
    later = curves({"value": [0.4, 0.9], "num_pairs": [99, 250], "centroid": [6, 16]})
    assert diff(curves({}), later, within="5%") == diff(later, curves({}), within=0.05) == []


@pytest.mark.parametrize("within", [5, "5", 1, -0.1, "nan%", "five", True, "", [0.05]])
def test_a_share_must_be_plain(within):
    with pytest.raises(geoschema.OptionError, match="--within"):
        diff(create("cubic"), create("cubic"), within=within)


def test_the_command_prints_it_either_way_and_needs_no_scipy(cli, tmp_path):
    files = [tmp_path / "a.json", tmp_path / "b.json"]
    for nugget, file in zip((0.1, 0.14), files, strict=True):
        geoschema.write(create("spherical", nugget=nugget), file)
    line = "the largest difference is 4% of the sill, just above lag 0, in the nugget"
    result = cli("diff", *files, "--within", "3%")
    assert (result.exit_code, result.stdout) == (1, f"{line}: more than 3%\n")
    code = "import sys; sys.modules['scipy'] = None; from geoschema.cli import main; main()"
    command = [sys.executable, "-c", code, "diff", *files, "--within", "4%"]
    assert subprocess.check_output(command, text=True) == f"{line}: within 4%\n"
