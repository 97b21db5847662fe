"""Real processes in which numba is broken, as after an upgrade. NumPy must do the work."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import geoschema
from geoschema import Direction, Downhole, estimate, estimate_all, read, read_samples
from tests.pairs.cases import scattered, with_values

NOTE = "summed in NumPy"
ROOT = Path(geoschema.__file__).parents[1]

# For each fault: the files that cause it once they are on the path, and what the user is told.
UNIMPORTABLE = {
    "no numba": ({"numba.py": "raise ModuleNotFoundError('no numba')"}, "no numba"),
    "numba raises": ({"numba.py": "raise SystemError('one\\ntwo')"}, "(SystemError: one)"),
    "llvmlite raises": ({"llvmlite.py": "raise OSError"}, "(OSError)"),
}
EMITTING = "import llvmlite.ir as ir\nir.IRBuilder.shuffle_vector = lambda self, *_: "
PATCHES = {
    "switched off": ("import os; os.environ['NUMBA_DISABLE_JIT'] = '1'", "NUMBA_DISABLE_JIT"),
    "a name has gone": ("import numba.core.imputils as m; del m.iternext_impl", "iternext_impl"),
    "typing": (
        "import numba.extending as m; m.type_callable = lambda _: lambda typer: typer",
        "TypingError",
    ),
    "lowering": (EMITTING + "self.gone", "gone"),
    "invalid IR": (
        "import llvmlite.ir as ir\n"
        "ir.VectorType._to_string = lambda self: f'<{self.count} of {self.element}>'",
        "LLVM IR parsing error",
    ),
    "an intrinsic has gone": (
        "import numba.core.cgutils as m; get = m.get_or_insert_function\n"
        "m.get_or_insert_function = lambda *a: get(*a[:2], a[2].replace('reduce.fmax', 'gone'))",
        "LLVM lacks",
    ),
}
FAULTS = UNIMPORTABLE | {
    name: ({"sitecustomize.py": code}, cause) for name, (code, cause) in PATCHES.items()
}
NO_NUMBA = FAULTS["no numba"][0]


@pytest.fixture
def python(tmp_path):
    """Runs Python in `tmp_path`, with some files first on its path and an empty cache."""

    def run(files, *words):
        (folder := tmp_path / "first").mkdir(exist_ok=True)
        for name, text in files.items():
            (folder / name).write_text(text)
        path = os.pathsep.join(map(str, [folder, ROOT]))
        settings = os.environ | {"PYTHONPATH": path, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, *map(str, words)]
        return subprocess.run(command, env=settings, cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.fixture
def evaluate(python, tmp_path):
    """The `found` that a script makes of the objects given to it, and its notes."""

    def run(script, files=NO_NUMBA, **given):
        (tmp_path / "given").write_bytes(pickle.dumps(given))
        done = python(
            files,
            "-c",
            "import logging, pickle\nfrom pathlib import Path\nfrom geoschema import *\n"
            "logging.basicConfig(); logging.getLogger('geoschema').setLevel('INFO')\n"
            f"globals().update(pickle.loads(Path('given').read_bytes()))\n{script}\n"
            "Path('found').write_bytes(pickle.dumps(found))",
        )
        assert done.returncode == 0, done.stderr
        return pickle.loads((tmp_path / "found").read_bytes()), done.stderr

    return run


def assert_same(found, expected):
    for ours, theirs in zip(found.directions, expected.directions, strict=True):
        assert_array_equal(ours.num_pairs, theirs.num_pairs)
        assert_allclose(ours.value, theirs.value, rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_an_estimate_succeeds_and_says_why_it_is_slower(python, deposit, tmp_path, fault):
    files, cause = FAULTS[fault]
    words = "estimate", deposit, "--value", "cu", "--algorithm", "ball", "-o", "cu.json"
    done = python(files, "-m", "geoschema", *words)
    assert done.returncode == 0, done.stderr
    [line] = [line for line in done.stderr.splitlines() if NOTE in line]
    assert line.startswith("note: ")
    assert cause in line
    assert "NUMBA_CACHE_DIR" not in done.stderr
    expected = estimate(read_samples(deposit, value="cu"), algorithm="full")
    assert_same(read(tmp_path / "cu.json"), expected)


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_compiling_ahead_fails_in_one_line(python, fault):
    files, cause = FAULTS[fault]
    done = python(files, "-m", "geoschema", "compile")
    assert (done.returncode, done.stdout) == (2 if fault == "switched off" else 1, "")
    [line] = [line for line in done.stderr.splitlines() if not line.startswith("note: compiling")]
    assert line.startswith("error: ")
    assert cause in line


def test_many_searches_in_many_threads_try_once_and_give_one_note(evaluate):
    samples = with_values(scattered(400))
    files = {"numba.py": "import sys; print('tried', file=sys.stderr); raise ImportError"}
    script = """from concurrent.futures import ThreadPoolExecutor
search = lambda _: estimate(samples, value='a', algorithm='ball')
found = list(ThreadPoolExecutor(4).map(search, range(8)))"""
    found, notes = evaluate(script, files, samples=samples)
    assert (notes.count("tried"), notes.count(NOTE)) == (1, 1)
    for one in found:
        assert_same(one, estimate(samples, value="a", algorithm="full"))


def test_a_silenced_step_does_not_swallow_the_note(evaluate):
    script = """from geoschema.errors import silenced
with silenced():
    found = estimate(samples, value='a', algorithm='ball')"""
    assert evaluate(script, samples=with_values(scattered(100)))[1].count(NOTE) == 1


@pytest.mark.slow
def test_a_long_job_goes_by_numpy_in_little_memory(evaluate):
    samples = with_values(scattered(9000))
    options = {"value": "a", "maxlag": 21, "estimator": "covariance", "threads": 2}
    script = """import tracemalloc
tracemalloc.start()
found = estimate(samples, **options), tracemalloc.get_traced_memory()[1]"""
    (found, peak), notes = evaluate(script, samples=samples, options=options)
    assert notes.count(NOTE) == 1
    expected = estimate(samples, algorithm="full", **options)
    assert_array_equal(found.directions[0].num_pairs, expected.directions[0].num_pairs)
    assert peak < 2 * expected.directions[0].num_pairs.sum()  # A distance alone takes 8 bytes.


def test_variograms_still_share_a_search(evaluate):
    samples = with_values(scattered(400))
    found, notes = evaluate("found = estimate_all(samples, algorithm='ball')", samples=samples)
    assert notes.count(NOTE) == 1
    for pair, expected in estimate_all(samples, algorithm="full").items():
        assert_same(found[pair], expected)


def test_downhole_beside_a_direction(evaluate, deposit):
    samples = read_samples(deposit, value="cu", hole="hole")
    directions = [Downhole(), Direction(azimuth=30.0)]
    script = "found = estimate(samples, directions=directions, algorithm='ball')"
    found, notes = evaluate(script, samples=samples, directions=directions)
    assert notes.count(NOTE) == 1
    assert_same(found, estimate(samples, directions=directions, algorithm="full"))


@pytest.mark.slow
def test_dask_workers(evaluate, deposit, tmp_path):
    pytest.importorskip("distributed")
    geoschema.write_samples(samples := read_samples(deposit, value="cu"), tmp_path / "cu.parquet")
    script = """from distributed import Client
with Client(n_workers=1, threads_per_worker=2, host='127.0.0.1', dashboard_address=None) as client:
    found = estimate('cu.parquet', value='cu', algorithm='ball', scheduler=client)"""
    assert_same(evaluate(script)[0], estimate(samples, algorithm="full"))


CAUGHT = """def fail(*_):
    raise ZeroDivisionError
try:
    found = estimate(samples, value='a', {})
except BaseException as error:
    found = type(error)"""


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
@pytest.mark.parametrize("where", ["importing", "compiling"])
def test_what_is_no_fault_of_numba_is_raised(evaluate, error, where):
    files = {"numba.py": f"raise {error.__name__}"}
    if where == "compiling":
        files = {"sitecustomize.py": f"{EMITTING}fail()\ndef fail(): raise {error.__name__}"}
    samples = with_values(scattered(100))
    found, notes = evaluate(CAUGHT.format("algorithm='ball'"), files, samples=samples)
    assert (found, NOTE in notes) == (error, False)


@pytest.mark.parametrize("options", ["algorithm='ball', progress=fail", "distance=fail"])
def test_an_error_of_the_users_function_is_raised(evaluate, options):
    script = CAUGHT.format(options)
    assert evaluate(script, samples=with_values(scattered(100)))[0] is ZeroDivisionError
