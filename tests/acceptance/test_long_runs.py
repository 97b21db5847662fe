import os
import select
import signal
import subprocess
import sys

import numpy as np
import pytest

from geoschema import Samples, estimate, read_samples

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and a pseudo-terminal")


def _modules_after(*arguments):
    script = (
        "import sys; from geoschema.cli import main; "
        "main(sys.argv[1:], standalone_mode=False); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()


def test_the_example_deposit_never_imports_numba(deposit, tmp_path):
    directions = ["--omni", "--direction", "0,0", "--direction", "90,0", "--direction", "0,-90"]
    output = tmp_path / "cu.json"
    modules = _modules_after("estimate", deposit, "--value", "cu", *directions, "-o", output)
    assert "numpy" in modules
    assert "numba" not in modules


def test_a_grid_never_imports_numba(tmp_path):
    np.save(tmp_path / "grid.npy", np.random.default_rng(0).random((300, 300)))
    assert "numba" not in _modules_after(
        "estimate", tmp_path / "grid.npy", "-o", tmp_path / "g.json"
    )


@pytest.mark.parametrize("algorithm", ["auto", "ball"])
def test_the_exhaustive_walker_lake_grid_against_gstat(shared, algorithm):
    samples = read_samples(shared / "data" / "walker" / "Exhaustive_set.csv", value="V")
    reference = shared / "reference" / "gstat_walker_exhaustive.csv"
    pairs, distances, gamma = np.loadtxt(reference, delimiter=",", skiprows=1, usecols=(0, 1, 2)).T
    (curve,) = estimate(samples, nlags=20, maxlag=100.0, algorithm=algorithm).directions
    assert curve.num_pairs.tolist() == pairs.tolist()
    np.testing.assert_allclose(curve.centroid, distances, rtol=1e-9)
    np.testing.assert_allclose(curve.value, gamma, rtol=1e-9)


@pytest.mark.parametrize("algorithm", ["fft", "ball"])
def test_a_grid_of_ninety_thousand_points(algorithm):
    coords = np.indices((300, 300)).reshape(2, -1).T
    found = estimate(Samples(coords, coords[:, 0]), nlags=10, maxlag=10.0, algorithm=algorithm)
    assert found.directions[0].num_pairs[0] == 2 * 300 * 299
    assert found.directions[0].value[0] == pytest.approx(0.25, rel=1e-9)


@posix_only
def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing(tmp_path):
    import pty

    # Some 3e10 pairs, so that the run cannot end before it is interrupted.
    points = np.random.default_rng(0).random((250_000, 3))
    np.savetxt(tmp_path / "many.csv", points, "%.7f", ",", header="x,y,v", comments="")
    screen, terminal = pty.openpty()
    arguments = ["many.csv", "--value", "v", "--maxlag", "2", "--threads", "1", "-o", "out/v.json"]
    process = subprocess.Popen(
        [sys.executable, "-m", "geoschema", "estimate", *arguments],
        cwd=tmp_path,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        # A test run in the background would hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        shown = b""
        while b"left" not in shown and process.poll() is None:
            shown += _read(screen)
        process.send_signal(signal.SIGINT)
        while process.poll() is None:
            shown += _read(screen)
        shown += _read(screen)
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    assert b"pairing samples" in shown
    assert b"Aborted" in shown
    assert b"Traceback" not in shown
    assert [path.name for path in tmp_path.iterdir()] == ["many.csv"]


def _read(screen):
    return os.read(screen, 1 << 16) if select.select([screen], [], [], 0.1)[0] else b""
