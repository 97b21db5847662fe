import multiprocessing
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from geoschema import estimate, write
from geoschema.pairs import choice as choose
from geoschema.pairs.ball import compiled as ball
from geoschema.pairs.ball import tree
from tests.pairs.cases import DIRECTIONS, nodes, scattered, with_values

SCATTERED = with_values(scattered(3000))


@pytest.fixture(autouse=True)
def _many_cores(monkeypatch):
    monkeypatch.setattr(choose, "available_threads", lambda: 8)


def _estimate(threads=None, **options):
    options = {"value": "a", "directions": DIRECTIONS[:3], "algorithm": "ball", **options}
    return estimate(SCATTERED, threads=threads, **options)


@pytest.mark.usefixtures("each_engine")
def test_bytes_do_not_depend_on_the_threads(tmp_path, monkeypatch):
    monkeypatch.setattr(tree, "_LEAVES_PER_TASK", 4)
    for threads in (1, 2, 3, 7):
        write(_estimate(threads), tmp_path / f"{threads}" / "a.zip")
    assert len({path.read_bytes() for path in tmp_path.glob("*/a.zip")}) == 1


@pytest.mark.parametrize("threads", [1, 3])
def test_threads_are_limited_and_end_with_the_call(threads):
    def workers():
        return sum(thread.name.startswith("geoschema") for thread in threading.enumerate())

    seen = []
    _estimate(threads, progress=lambda *_: seen.append(workers()))
    assert 1 <= max(seen) <= threads
    assert workers() == 0


def test_calls_from_several_threads():
    estimators = ["matheron", "cressie", "covariance", "madogram"] * 2
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda name: _estimate(2, estimator=name), estimators))
    assert found == [_estimate(1, estimator=name) for name in estimators]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_call_after_a_fork():
    expected = _estimate(2)

    def child():
        raise SystemExit(0 if _estimate(2) == expected else 3)

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(120)
    assert process.exitcode == 0


@pytest.mark.parametrize(
    ("samples", "algorithm"), [(SCATTERED, "ball"), (with_values(nodes((40, 40))), "fft")]
)
def test_progress_rises_to_its_total(samples, algorithm):
    calls = []
    estimate(samples, value="a", algorithm=algorithm, progress=lambda *call: calls.append(call))
    done, totals = np.array(calls).T
    assert len(done) > 1
    assert (np.diff(done) > 0).all()
    assert (totals == done[-1]).all()


def test_an_interrupt_stops_the_tasks_that_are_running(monkeypatch):
    aborted, counts = threading.Event(), []
    original_sum, original_abort = ball.KernelSearch.sum, ball.KernelSearch.abort
    first = iter([True])

    def sum_after_abort(search, leaves):
        if next(first, False):
            return original_sum(search, leaves)
        aborted.wait(30)
        sums = original_sum(search, leaves)
        counts.append(int(sums[0].counts.sum()))
        return sums

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(ball.KernelSearch, "sum", sum_after_abort)
    monkeypatch.setattr(ball.KernelSearch, "abort", lambda s: (original_abort(s), aborted.set()))
    with pytest.raises(KeyboardInterrupt):
        _estimate(1, progress=interrupt)
    assert aborted.is_set()
    assert not any(counts)
