"""Whatever goes wrong in a write, every earlier object stays whole."""

import errno
import itertools
import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import geoschema
from geoschema import DirectionCurve, ExperimentalVariogram, OutputError
from tests.conftest import absent

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX processes and permissions")


def variogram(level, lags=2):
    edges = range(lags + 1)
    curve = DirectionCurve(
        azimuth=level, start=edges[:-1], end=edges[1:], value=[level] * lags, num_pairs=[9] * lags
    )
    return ExperimentalVariogram.from_directions([curve], name="cu", data_variance=level)


def python(code, *arguments, **options):
    head = "import os, sys, geoschema\nfrom tests.storage.test_nothing_lost import variogram\n"
    command = [sys.executable, "-c", head + textwrap.dedent(code), *map(str, arguments)]
    root = Path(__file__).parents[2]
    return subprocess.run(command, cwd=root, capture_output=True, text=True, **options)


@pytest.mark.parametrize("name", ["cu.json", "cu.zip"])
@pytest.mark.parametrize(
    ("owner", "step"), [(Path, "mkdir"), (Path, "open"), (os, "fsync"), (Path, "replace")]
)
@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_fault_at_each_step(tmp_path, monkeypatch, name, owner, step, fault):
    path, real, failures = tmp_path / name, getattr(owner, step), 0
    for failing in range(8):
        geoschema.write(variogram(1), path)
        calls = itertools.count()

        def sabotaged(*arguments, calls=calls, failing=failing, **options):
            if next(calls) == failing:
                raise fault
            return real(*arguments, **options)

        with monkeypatch.context() as patch:
            patch.setattr(owner, step, sabotaged)
            try:
                geoschema.write(variogram(2), path)
                allowed = [variogram(2)]
            except OutputError:
                allowed, failures = [variogram(1)], failures + 1
            except KeyboardInterrupt:
                allowed, failures = [variogram(1), variogram(2)], failures + 1
        assert geoschema.read(path) in allowed
        assert not list(tmp_path.rglob("*.tmp"))
    assert failures


@posix_only
def test_a_kill_before_each_system_call(tmp_path):
    code = """
        import itertools, signal
        path, old, new = sys.argv[1], variogram(1), variogram(2)
        for last in itertools.count():
            geoschema.write(old, path)
            if os.fork() == 0:
                calls = itertools.count()
                def die(frame, event, called):
                    system = getattr(called, "__module__", "") in ("posix", "io", "_io")
                    if event == "c_call" and system and next(calls) == last:
                        os.kill(os.getpid(), signal.SIGKILL)
                from geoschema.storage import atomic, packing
                document, blobs = geoschema.pack(new)
                text = packing.json_bytes(document)
                files = packing.document_files(text, blobs, atomic.Path(path))
                sys.setprofile(die)
                atomic.write_files(files)
                sys.setprofile(None)
                os._exit(0)
            status = os.wait()[1]
            print([old, new].index(geoschema.read(path)), end="")
            sys.stdout.flush()
            if status == 0:
                break
    """
    run = python(code, tmp_path / "cu.json")
    assert run.returncode == 0, run.stderr
    assert run.stdout.count("0") > 20
    assert run.stdout == "".join(sorted(run.stdout))
    assert run.stdout.endswith("1")
    assert geoschema.validate(tmp_path).valid


@posix_only
def test_a_full_disk(tmp_path):
    geoschema.write(variogram(1), tmp_path / "cu.json")
    code = """
        import resource
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))
        try:
            geoschema.write(variogram(2, lags=5000), sys.argv[1])
        except geoschema.OutputError as error:
            print(error)
    """
    assert "File too large" in python(code, tmp_path / "cu.json").stdout
    assert geoschema.read(tmp_path / "cu.json") == variogram(1)
    assert len(list((tmp_path / "blobs").iterdir())) == 2


@posix_only
def test_a_read_only_folder(tmp_path):
    code = """
        os.chdir(sys.argv[1])
        geoschema.write(variogram(1), "cu.json")
        os.chmod(".", 0o555), os.chmod("blobs", 0o555)
        if os.getuid() == 0:  # Root may write anywhere.
            os.seteuid(65534)
        try:
            geoschema.write(variogram(2), "cu.json")
        except geoschema.OutputError as error:
            print(error)
    """
    assert "Permission denied" in python(code, tmp_path).stdout
    assert geoschema.read(tmp_path / "cu.json") == variogram(1)


def test_runs_that_share_a_folder_and_a_name(tmp_path):
    def run(level):
        for _ in range(10):
            geoschema.write(variogram(level), tmp_path / f"own-{level}.json")
            geoschema.write(variogram(level), tmp_path / "same.json")
            assert geoschema.read(tmp_path / "same.json") in [variogram(n) for n in range(4)]

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(4)))
    assert [geoschema.read(tmp_path / f"own-{n}.json") for n in range(4)] == list(
        map(variogram, range(4))
    )


def test_an_invalid_object_is_not_written(tmp_path):
    with pytest.raises(geoschema.InvalidObjectError, match="data_variance"):
        geoschema.write(
            variogram(1).model_copy(update={"data_variance": -1.0}), tmp_path / "cu.json"
        )
    assert not list(tmp_path.iterdir())


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    geoschema.write(variogram(1), tmp_path / "cu.json")
    (tmp_path / "cu.json").chmod(0o640)
    geoschema.write(variogram(2), tmp_path / "cu.json")
    assert (tmp_path / "cu.json").stat().st_mode & 0o777 == 0o640


@posix_only
def test_only_ordinary_files_are_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe.json")
    (tmp_path / "folder.json").mkdir()
    (tmp_path / "file").touch()
    causes = {"pipe.json": "ordinary", "folder.json": "a folder", "file/cu.json": "is a file"}
    for name, cause in causes.items():
        with pytest.raises(OutputError, match=cause):
            geoschema.write(variogram(1), tmp_path / name)
    assert (tmp_path / "pipe.json").is_fifo()


@pytest.mark.parametrize("command", ["convert", "fit", "merge"])
@pytest.mark.parametrize("alias", ["cu.json", "new/../cu.json"])
def test_an_output_equal_to_an_input_is_refused(tmp_path, cli, command, alias):
    geoschema.write(variogram(1, lags=8), tmp_path / "cu.json")
    inputs = [tmp_path / "cu.json"] * (2 if command == "merge" else 1)
    run = cli(command, *inputs, "-o", tmp_path / alias)
    assert (run.exit_code, "also an input" in run.stderr) == (2, True)
    assert geoschema.read(tmp_path / "cu.json") == variogram(1, lags=8)


@posix_only
def test_a_closed_pipe_ends_quietly(tmp_path):
    geoschema.write(variogram(1, lags=200), tmp_path / "cu.json")
    for command in ("show", "validate"):
        reader, writer = os.pipe()
        os.close(reader)
        arguments = [sys.executable, "-m", "geoschema", command, tmp_path / "cu.json"]
        run = subprocess.run(arguments, stdout=writer, stderr=subprocess.PIPE)
        os.close(writer)
        assert run.stderr == b""


@posix_only
@pytest.mark.parametrize("locale", ["C", "de_DE.UTF-8"])
def test_locale_and_accented_paths_change_nothing(tmp_path, cli, deposit, locale):
    installed = subprocess.run(["locale", "-a"], capture_output=True, text=True).stdout
    if locale != "C" and "de_DE" not in installed:
        absent("the German locale is not installed")
    folder = tmp_path / "Bohrlöcher à été"
    folder.mkdir()
    (folder / "probe ä.csv").write_bytes(deposit.read_bytes())
    arguments = ["estimate", folder / "probe ä.csv", "--value", "cu", "--direction", "30,-10", "-o"]
    assert cli(*arguments, folder / "plain.json").exit_code == 0
    environment = os.environ | {"LC_ALL": locale, "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "geoschema", *arguments, folder / "größe.json"]
    run = subprocess.run(command, env=environment, capture_output=True)
    assert run.returncode == 0, run.stderr
    assert (folder / "größe.json").read_bytes() == (folder / "plain.json").read_bytes()


def test_a_zip_with_a_hidden_name_can_be_read_back(tmp_path):
    geoschema.write(variogram(1), tmp_path / ".draft.zip")
    assert geoschema.read(tmp_path / ".draft.zip") == variogram(1)
