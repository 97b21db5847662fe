"""A scheduler and a worker, each a process on loopback, that lack what the client has."""

import subprocess
import sys
import warnings

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from distributed import Client

import geoschema
from geoschema.estimation.cluster import dataset
from tests.support.by_hand import assert_same_lags

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc/self/cwd")

OPTIONS = {"value": "cu", "maxlag": 30, "nlags": 3, "algorithm": "full"}
# Each process finds its own working folder here, as each machine finds its own disk.
OWN_DISK = "/proc/self/cwd/assays.parquet"


@pytest.fixture(scope="module")
def disks(tmp_path_factory):
    return {name: tmp_path_factory.mktemp(name) for name in ("client", "scheduler", "worker")}


@pytest.fixture(scope="module")
def client(disks):
    def start(name, *words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", name, *local, "--scheduler-file", address, *words]
        return subprocess.Popen(command, cwd=disks[name], stderr=subprocess.DEVNULL)

    address = str(disks["scheduler"] / "address.json")
    started = [start("scheduler", "--port", "0"), start("worker", "--no-nanny", "--nthreads", "1")]
    try:
        with Client(scheduler_file=address, set_as_default=False, timeout=120) as connected:
            connected.wait_for_workers(1, timeout=120)
            yield connected
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.fixture
def table(disks, monkeypatch):
    monkeypatch.chdir(disks["client"])
    monkeypatch.setattr(dataset, "PART_ROWS", 100)
    monkeypatch.setattr(dataset.Path, "resolve", lambda path: path)
    x, y, cu = np.random.default_rng(0).uniform(1, 100, (3, 300))
    return pa.table({"x": x, "y": y, "cu": cu})


def save(table, *folders):
    for folder in folders:
        pq.write_table(table, folder / "assays.parquet", row_group_size=100)


def test_the_scheduler_need_not_see_the_data(client, disks, table):
    save(table, disks["client"], disks["worker"])
    found = geoschema.estimate(OWN_DISK, scheduler=client, **OPTIONS)
    assert_same_lags(found, geoschema.estimate(geoschema.read_samples(table), **OPTIONS))


def test_a_worker_must(client, disks, table):
    save(table, disks["client"])
    save(table[:250], disks["worker"])
    with pytest.raises(geoschema.InputError, match="a worker sees another file"):
        geoschema.estimate(OWN_DISK, scheduler=client, **OPTIONS)
    (disks["worker"] / "assays.parquet").unlink()
    with pytest.raises(geoschema.InputError, match=r"a worker cannot open .*No such file"):
        geoschema.estimate(OWN_DISK, scheduler=client, **OPTIONS)
    assert len(client.nthreads()) == 1


@pytest.mark.parametrize("who", ["the scheduler", "worker tcp:.*"])
def test_a_machine_without_geoschema(client, disks, table, who):
    save(table, disks["client"], disks["worker"])
    run = client.run if "worker" in who else client.run_on_scheduler
    hide = "sys.hidden = {k: sys.modules.pop(k) for k in [*sys.modules] if 'geoschema' in k}"
    run(exec, f"import sys, geoschema; {hide}; sys.modules['geoschema'] = None", {})
    try:
        with pytest.raises(geoschema.GeoschemaError, match=f"^{who} cannot import geoschema"):
            geoschema.estimate(OWN_DISK, scheduler=client, **OPTIONS)
    finally:
        run(exec, "import sys; sys.modules.update(sys.hidden)", {})


def test_a_workers_warning_reaches_the_user_once(client, disks, table):
    cu = table["cu"].to_numpy().copy()
    cu[[150, 250]] = 9999
    save(table.set_column(2, "cu", pa.array(cu)), disks["client"], disks["worker"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        geoschema.estimate(OWN_DISK, scheduler=client, **OPTIONS)
    [said] = [str(each.message) for each in caught if "--missing=9999" in str(each.message)]
    assert "(after row 100): column 'cu' holds 9999 in 1 row" in said
    assert said.endswith("likewise in 1 other part")


def test_so_does_an_extreme_value(client, disks, table):
    cu = np.where(np.arange(300) == 250, 2345.6, table["cu"])
    save(table.set_column(2, "cu", pa.array(cu)), disks["client"], disks["worker"])
    with pytest.warns(geoschema.GeoschemaWarning, match=r"after row 200\): the largest.* 2345.6"):
        geoschema.estimate(OWN_DISK, scheduler=client, **OPTIONS)


@pytest.mark.parametrize("url", ["memory://key:secret@bucket/a", "memory://data/a?sig=secret"])
def test_a_url_is_named_for_what_it_is(client, cli, url, tmp_path):
    flags = ["--value", "cu", "--scheduler", client.scheduler.address, "-o", tmp_path / "cu.json"]
    run = cli("estimate", url, *flags)
    assert f"reads no {url.split(':')[0]}:// address" in run.stderr and "secret" not in run.stderr


@pytest.mark.parametrize("who", ["the scheduler", "worker tcp:.*"])
@pytest.mark.parametrize(
    ("change", "told"),
    [("geoschema.__version__ = '9.9'", "9.9"), ("del geoschema.__version__", "0.1.0")],
)
def test_a_machine_with_another_release(client, disks, table, who, change, told):
    save(table, disks["client"], disks["worker"])
    run = client.run if "worker" in who else client.run_on_scheduler
    run(exec, f"import geoschema; {change}", {})
    try:
        with pytest.raises(geoschema.GeoschemaError, match=f"^{who} has geoschema {told};"):
            geoschema.estimate(OWN_DISK, scheduler=client, **OPTIONS)
    finally:
        run(exec, f"import geoschema; geoschema.__version__ = {geoschema.__version__!r}", {})
