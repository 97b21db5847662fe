"""Estimates on worker processes that these tests start on loopback."""

import os
import signal
import socket

import dask
import numpy as np
import pyarrow as pa
import pyarrow.dataset
import pytest
from distributed import Client, LocalCluster

import geoschema
from geoschema import Direction, Distance, Omnidirectional, Plane, estimate, read_samples
from geoschema.estimation.cluster import dataset as cluster_dataset
from geoschema.estimation.cluster import tiles
from tests.support.by_hand import assert_same_lags

pytestmark = pytest.mark.filterwarnings("ignore:.*fewer than 30 pairs")
SIZE = 1500


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as cluster,
        Client(cluster, set_as_default=False) as started,
    ):
        yield started


@pytest.fixture(autouse=True)
def _small_tiles_and_parts(monkeypatch):
    monkeypatch.setattr(tiles, "SMALLEST_TILE", 200)
    monkeypatch.setattr(cluster_dataset, "PART_ROWS", 300)


@pytest.fixture(scope="module")
def table():
    """On a lattice at UTM coordinates, so that pairs sit on lag edges and on tile borders."""
    rng = np.random.default_rng(3)
    cells = rng.integers(0, (30, 30, 4), (SIZE, 3)) / 10
    zone = np.where(cells[:, 0] < 0.3, "barren", rng.choice(["oxide", "fresh"], SIZE))
    cu = np.where((zone == "barren") | (rng.random(SIZE) < 0.05), np.nan, rng.lognormal(size=SIZE))
    columns = dict(zip("xyz", (cells + np.array([5e5, 7e6, 300])).T, strict=True))
    angles = {"a": (cells[:, 0] + 358.5) % 360, "b": cells[:, 1] + 60}
    return pa.table(
        {**columns, **angles, "cu": cu, "big": 1e9 + rng.normal(size=SIZE), "zone": zone}
    )


@pytest.fixture(scope="module")
def folder(table, tmp_path_factory):
    path = tmp_path_factory.mktemp("cluster") / "assays"
    layout = {"partitioning": ["zone"], "partitioning_flavor": "hive", "max_rows_per_group": 200}
    pyarrow.dataset.write_dataset(table, path, format="parquet", **layout)
    return path


DIRECTIONS = [Omnidirectional(), Direction(azimuth=45, dip=-10, bandwidth=0.2), Plane((0, 0, 1))]


@pytest.mark.parametrize(
    ("options", "reading"),
    [
        ({"directions": DIRECTIONS, "maxlag": 0.5, "nlags": 5}, {}),
        ({"directions": DIRECTIONS, "maxlag": 0.5, "nlags": 5, "algorithm": "ball"}, {}),
        ({"estimator": "cressie", "transform": "log"}, {"where": "zone=oxide"}),
        ({"axes": (100, 65, 75), "transform": "log", "log_offset": 0.5}, {}),
        ({"value2": "big", "estimator": "correlogram", "directions": DIRECTIONS}, {}),
        ({"cutoff": 1, "transform": "standardize", "distance": "chebyshev"}, {"trim": (0, 5)}),
        ({"distance": Distance.ellipsoidal((2, 1, 0.5), rotation=(30, 20, 10))}, {}),
        ({"distance": "haversine", "maxlag": 40}, {"coords": "a,b"}),
    ],
)
def test_the_cluster_gives_what_one_process_gives(client, table, folder, options, reading):
    found = estimate(folder, value="cu", scheduler=client, reading=reading, **options)
    samples = read_samples(table, value=["cu", "big"] if "value2" in options else "cu", **reading)
    expected = estimate(samples, value="cu", **{**options, "algorithm": "full"})
    assert_same_lags(found, expected)
    ours, theirs = found.record.estimate, expected.record.estimate
    assert ours.coincident_pairs == theirs.coincident_pairs > 0
    assert (ours.sources[0].rows_read, ours.sources[0].rows_used) == (
        SIZE,
        theirs.sources[0].rows_used,
    )


def test_the_command_line_reaches_the_scheduler(client, table, folder, cli, tmp_path):
    flags = ["--value", "CU", "--maxlag", 1, "--scheduler", client.scheduler.address]
    run = cli("estimate", folder, *flags, "-o", tmp_path / "cu.json")
    assert run.exit_code == 0, run.stderr
    assert "of 1,500 rows; dropped" in run.stderr
    expected = estimate(read_samples(table, value="cu"), maxlag=1, algorithm="full")
    assert_same_lags(geoschema.read(tmp_path / "cu.json"), expected)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"transform": "normal-score"}, "cannot run with the normal-score"),
        ({"directions": [geoschema.Downhole()]}, "cannot run with a downhole"),
        ({"reading": {"by": "zone"}}, "cannot read with by"),
        ({"value": "gold"}, "no column 'gold'"),
        ({"reading": {"where": ["zone=oxide", "zone=frsh"]}}, "never 'frsh'"),
        ({"reading": {"where": "zone=barren"}}, "at least two samples"),
        ({"distance": "haversine", "reading": {"coords": "x,y"}}, "a longitude is within"),
    ],
)
def test_refusals(client, folder, options, words):
    with pytest.raises(geoschema.GeoschemaError, match=words):
        estimate(folder, scheduler=client, **{"value": "cu", **options})


def test_what_is_not_a_dataset_is_refused(client, deposit, tmp_path):
    wrong = {deposit: "needs a Parquet", tmp_path / "no": "no such file", tmp_path: "no rows"}
    for path, words in wrong.items():
        with pytest.raises(geoschema.InputError, match=words):
            estimate(path, value="cu", scheduler=client)


def test_a_scheduler_that_does_not_answer(folder):
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(geoschema.GeoschemaError, match="cannot reach a Dask scheduler"):
            estimate(folder, value="cu", scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_worker_killed_midway_changes_nothing(client, table, folder, monkeypatch):
    monkeypatch.setattr(tiles, "SMALLEST_TILE", 40)
    options = {"value": "cu", "directions": DIRECTIONS, "maxlag": 1}
    workers, unfinished = client.run(os.getpid), []

    def kill_one(done, total):
        if done == 1:
            tasks = client.run_on_scheduler(
                lambda dask_scheduler: [task.state for task in dask_scheduler.tasks.values()]
            )
            unfinished.extend(state for state in tasks if state in ("waiting", "processing"))
            held = client.has_what()
            os.kill(workers[max(held, key=lambda worker: len(held[worker]))], signal.SIGKILL)

    found = estimate(folder, scheduler=client, progress=kill_one, **options)
    assert unfinished
    assert not set(workers) <= set(client.nthreads())
    assert_same_lags(found, estimate(read_samples(table, value="cu"), algorithm="full", **options))
    assert found == estimate(folder, scheduler=client, **options)
