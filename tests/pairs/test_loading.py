"""The cache of compiled code, tried on a small stand-in so that each case takes a moment."""

import importlib.util
import logging
import os
import subprocess
import sys

import numba
import pytest

from geoschema import OutputError
from geoschema.pairs.ball.kernel import compiling, loading


@pytest.fixture
def load(tmp_path, monkeypatch, caplog):
    """Load as a new process would, from `tmp_path/install`. Returns the notes."""
    source = tmp_path / "install" / "stand_in.py"
    source.parent.mkdir()
    source.write_text("def sum_leaves(number):\n    return number + 1\n")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.syspath_prepend(source.parent)
    monkeypatch.setattr(loading, "_example_arguments", lambda: (0,))

    def run():
        spec = importlib.util.spec_from_file_location("stand_in", source)
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        monkeypatch.setattr(compiling, "sum_leaves", module.sum_leaves)
        monkeypatch.setattr(loading, "_outcome", None)
        caplog.clear()
        with caplog.at_level(logging.INFO, "geoschema"):
            assert loading.load_kernel()(41) == 42
        return caplog.text

    return run


def _block(path):
    """A file in the way stops even root, whom permissions do not."""
    path.write_text("")


def test_only_the_first_run_compiles_and_says_so(load):
    assert "later runs will reuse it" in load()
    assert load() == ""


def test_a_read_only_install_uses_the_users_cache(load, tmp_path):
    _block(tmp_path / "install" / "__pycache__")
    assert "later runs will reuse it" in load()
    assert load() == ""
    assert list((tmp_path / "home").rglob("*.nbc"))


def test_with_nowhere_to_write_it_still_runs(load, tmp_path):
    _block(tmp_path / "install" / "__pycache__")
    _block(tmp_path / "home")
    assert "set NUMBA_CACHE_DIR" in load()
    with pytest.raises(OutputError, match="cannot be kept"):
        loading.compile_ahead()


@pytest.mark.parametrize("files", ["*.nbc", "*.nbi"])
def test_a_damaged_cache_is_passed_over(load, tmp_path, files):
    load()
    for file in tmp_path.rglob(files):
        file.write_bytes(file.read_bytes()[:100])
    assert "set NUMBA_CACHE_DIR" in load()


def test_a_cached_kernel_that_cannot_be_called_is_compiled_again(load, monkeypatch):
    njit = numba.njit
    stale = njit([(numba.types.string,)])(lambda text: 0)

    def either(signatures, *, cache, **options):
        return (lambda _: stale) if cache else njit(signatures, **options)

    monkeypatch.setattr(numba, "njit", either)
    assert "set NUMBA_CACHE_DIR" in load()


def test_a_change_in_any_kernel_file_compiles_again(load, monkeypatch):
    load()
    monkeypatch.setattr(compiling, "_source_digest", lambda: "another")
    assert "compiling" in load()


def test_a_numba_without_the_private_option_still_compiles_and_keeps_it(load, monkeypatch):
    njit = numba.njit

    def strict(*arguments, **options):
        if "_nrt" in options:
            raise KeyError("Unrecognized options: {'_nrt'}")
        return njit(*arguments, **options)

    monkeypatch.setattr(numba, "njit", strict)
    assert "later runs will reuse it" in load()
    assert load() == ""


def _command(*words, **environment):
    command = [sys.executable, "-c", "from geoschema.cli import main; main()", *map(str, words)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


@pytest.mark.slow
def test_after_compiling_ahead_no_job_compiles(deposit, tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = _command("compile", **cache)
    assert (done.returncode, str(tmp_path / "cache") in done.stdout) == (0, True)
    words = "--value", "cu", "--direction", "0,0", "--estimator", "covariance"
    done = _command(
        "estimate", deposit, *words, "--algorithm", "ball", "-o", tmp_path / "a.zip", **cache
    )
    assert (done.returncode, "compil" in done.stderr) == (0, False)
