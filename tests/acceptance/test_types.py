"""What a user's type checker makes of the public interface."""

import inspect
import math
import subprocess
import sys
from pathlib import Path

import pytest

import geoschema
from tests.typed import pipeline


def test_a_users_script_passes_strict_mypy_and_its_mistakes_do_not(tmp_path):
    """With none of this project's settings or plugins, as in a user's own folder."""
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {Path(geoschema.__file__).parents[1]}\nfollow_imports = silent\n"
    )
    (tmp_path / "script.py").write_text(Path(pipeline.__file__).read_text("utf-8"), "utf-8")
    command = [sys.executable, "-m", "mypy", "--strict", "script.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")
def test_the_script_runs(deposit, tmp_path):
    assert math.isfinite(pipeline.run(deposit, tmp_path))


def test_no_public_function_takes_any_keyword():
    public = [getattr(geoschema, name) for name in geoschema.__all__]
    members = [
        x
        for kind in public
        if inspect.isclass(kind)
        for name, x in inspect.getmembers(kind)
        if name == "__init__" or not name.startswith("_")
    ]
    untyped = [
        function.__qualname__
        for function in filter(inspect.isroutine, [*public, *members])
        if (getattr(function, "__module__", None) or "").startswith("geoschema")
        for parameter in inspect.signature(inspect.unwrap(function)).parameters.values()
        if parameter.kind is parameter.VAR_KEYWORD and "Unpack[" not in str(parameter.annotation)
    ]
    assert untyped == []
