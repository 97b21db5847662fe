"""Results of R gstat, GSTools and GSLIB's gamv on public data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geoschema
from geoschema import Direction, Samples, estimate, read_samples
from tests.support.by_hand import assert_curve

pytestmark = pytest.mark.filterwarnings("ignore:.*fewer than 30 pairs")
algorithms = pytest.mark.parametrize("algorithm", ["full", "auto"])


def reference(shared, name):
    return pd.read_csv(shared / "reference" / f"{name}.csv")


def assert_gstat(curve, rows, doubled=False):
    assert_curve(curve, rows["np"] // (2 if doubled else 1), rows["gamma"])
    np.testing.assert_allclose(curve.centroid, rows["dist"], rtol=1e-9)


@pytest.fixture
def meuse(shared):
    return read_samples(shared / "data/gstat/meuse.csv", value="zinc")


@algorithms
def test_gstat_meuse(shared, meuse, algorithm):
    asked = [geoschema.Omnidirectional(), *(Direction(azimuth=a) for a in (0, 45, 90, 135))]
    omni, *others = estimate(
        meuse, transform="log", nlags=15, maxlag=1500, directions=asked, algorithm=algorithm
    ).directions
    assert_gstat(omni, reference(shared, "gstat_meuse_omni"))
    rows = reference(shared, "gstat_meuse_4dir")
    for curve in others:
        assert_gstat(curve, rows[rows["dir.hor"] == curve.azimuth])


@algorithms
def test_gstools_meuse_cressie(shared, meuse, algorithm):
    found = estimate(
        meuse, transform="log", estimator="cressie", nlags=15, maxlag=1501.5, algorithm=algorithm
    )
    rows = reference(shared, "gstools_meuse_cressie")
    assert_curve(found.directions[0], rows["num_pairs"], rows["value"])


@algorithms
def test_wolfpass_against_gstat_and_gstools(shared, algorithm):
    rows = reference(shared, "gstools_wolfpass_cones")
    cones = dict(list(rows.groupby(["azimuth", "dip", "tolerance", "band"], sort=False)))
    asked = [
        Direction(azimuth=a, dip=d, azimuth_tolerance=t, dip_tolerance=t, bandwidth=b, bandheight=b)
        for a, d, t, b in cones
    ]
    found = estimate(
        read_samples(shared / "data/evo/WP_assay.csv", value="CU_pct"),
        nlags=15,
        maxlag=301.5,
        directions=[geoschema.Omnidirectional(), *asked],
        algorithm=algorithm,
    )
    assert found.data_variance == pytest.approx(0.839683, abs=5e-7)
    assert_gstat(found.directions[0], reference(shared, "gstat_wolfpass_omni"))
    for curve, cone in zip(found.directions[1:], cones.values(), strict=True):
        assert_curve(curve, cone["num_pairs"], cone["value"].where(cone["num_pairs"] > 0))


@algorithms
def test_gstat_jura_cross(shared, algorithm):
    jura = read_samples(shared / "data/gstat/jura_pred.csv", value=["Co", "Ni"], coords="Xloc,Yloc")
    found = geoschema.estimate_all(jura, nlags=15, maxlag=2.1105, algorithm=algorithm)
    rows = reference(shared, "gstat_jura_cross")
    for pair, name in {("Co", "Co"): "Co", ("Co", "Ni"): "Co.Ni", ("Ni", "Ni"): "Ni"}.items():
        assert_gstat(found[pair].directions[0], rows[rows["id"] == name], doubled="." in name)


@algorithms
def test_gstools_jura_haversine(shared, algorithm):
    jura = read_samples(shared / "data/gstat/jura_pred.csv", value="Co", coords="long,lat")
    found = estimate(jura, distance="haversine", nlags=15, maxlag=2.1, algorithm=algorithm)
    rows = reference(shared, "gstools_jura_haversine")
    assert_curve(found.directions[0], rows["num_pairs"], rows["value"])


def gamv_blocks(path):
    """The distance, value and count of each block's rows, without the zero-lag row."""
    blocks = []
    for line in path.read_text().splitlines():
        if "direction" in line:
            blocks.append([])
        else:
            blocks[-1].append([float(field) for field in line.split()[1:4]])
    return [np.array(block[1:]).T for block in blocks]


def gamv_direction(azimuth, atol, bandh, dip, dtol, bandv):
    window = {"azimuth_tolerance": atol, "dip_tolerance": dtol}
    return Direction(azimuth=azimuth, dip=dip, bandwidth=bandh, bandheight=bandv, **window)


CLUSTER_LINES = [
    {},
    {"value2": "Secondary"},
    {"estimator": "covariance"},
    {"estimator": "correlogram"},
    {"estimator": "general-relative"},
    {"estimator": "pairwise-relative"},
    {"transform": "log"},
    {"estimator": "madogram"},
    {"cutoff": 2.5},
    {"category": 1},
]


@algorithms
@pytest.mark.parametrize(("line", "options"), list(enumerate(CLUSTER_LINES)))
def test_gamv_measures(shared, line, options, algorithm):
    folder = shared / "data/gslib"
    samples = read_samples(
        folder / "cluster.dat", value=["Primary", "Secondary"], coords="Xlocation,Ylocation"
    )
    rows = [(0, 90, 50, 0, 90, 50), (0, 22.5, 25, 0, 22.5, 25), (90, 22.5, 25, 0, 22.5, 25)]
    found = estimate(
        samples,
        value="Primary",
        directions=[gamv_direction(*row) for row in rows],
        **{"lag": 5, "lag_tolerance": 3, "nlags": 11, "rules": "gslib", **options},
        algorithm=algorithm,
    )
    blocks = gamv_blocks(folder / "cluster_alltypes.out")[3 * line : 3 * line + 3]
    for curve, (distance, value, count) in zip(found.directions, blocks, strict=True):
        doubled = curve.azimuth_tolerance == 90 and "value2" not in options
        assert (curve.num_pairs * (1 + doubled)).tolist() == count.tolist()
        np.testing.assert_allclose(curve.centroid, distance, atol=6e-4)
        np.testing.assert_allclose(curve.value, value, rtol=1e-5, atol=3e-5)


def test_gamv_in_3d(shared):
    folder = shared / "data/gslib"
    samples = read_samples(folder / "wp_local.dat", value="Cu", trim=(-998, 1e21))
    # gamv holds coordinates in single precision, which moves pairs 10 m apart across an edge.
    samples = Samples(samples.coords.astype(np.float32), samples.values)
    rows = [
        (0, 90, 1e6, 0, 90, 1e6),
        (15, 22.5, 50, 0, 22.5, 50),
        (105, 22.5, 50, -50, 22.5, 50),
        (0, 90, 50, -90, 22.5, 50),
    ]

    def run(slack):
        wider = np.array([0, 1, 1, 0, 1, 1]) * slack
        asked = [gamv_direction(*(row + wider * (np.array(row) < 90))) for row in rows]
        lags = geoschema.Lags(
            bounds=[(max(0, k - 10 - slack), k + 10 + slack) for k in range(0, 260, 20)]
        )
        asked = [replace(direction, lags=lags) for direction in asked]
        return estimate(samples, directions=asked, rules="gslib").directions

    # Its arithmetic is single too, so a pair within 0.00005 m or ° of a boundary may go either way.
    blocks = gamv_blocks(folder / "wp_3d.out")
    for inner, exact, outer, block in zip(run(-5e-5), run(0), run(5e-5), blocks, strict=True):
        distance, value, count = block
        once = count / (1 + (exact.azimuth_tolerance == 90))
        assert ((inner.num_pairs <= once) & (once <= outer.num_pairs)).all()
        np.testing.assert_allclose(exact.value, value, rtol=2e-3)
        np.testing.assert_allclose(exact.centroid, distance, rtol=1e-3)


def test_directions_show_the_anisotropy_of_a_simulated_field(shared):
    field = Samples.from_grid(np.loadtxt(shared / "data/geostats/Gaussian30x10.txt"))
    asked = [Direction.along((1, 0)), Direction.along((0, 1))]
    east, north = estimate(field, directions=asked, maxlag=50, nlags=50).directions

    def practical_range(curve):
        return curve.centroid[np.argmax(curve.value >= 0.95 * field.values.var())]

    assert practical_range(east) == pytest.approx(27, abs=3)
    assert practical_range(north) == pytest.approx(10, abs=1)
