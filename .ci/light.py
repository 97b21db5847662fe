"""What docs/light-install.md promises. `.ci/installs` runs this in the install that it gives."""

import shutil
import subprocess
import sys
import tempfile
import warnings
from contextlib import chdir
from importlib.util import find_spec
from itertools import count
from pathlib import Path

from click.testing import CliRunner

import geoschema
from geoschema.cli import COMMANDS, main
from geoschema.formats.registry import formats
from geoschema.objects.model.shapes import SHAPES

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
NUMBERS = count()
# These record neither the data's variance nor their directions' tolerances.
BARE = ("experimental-gstat", "experimental-bounds", "experimental-sgems", "experimental-varcalc")


def run(*words, status=0):
    done = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
    assert done.exit_code == status, f"{words}\n{done.output}"


def check_object(obj):
    document, blobs = geoschema.pack(obj)
    assert geoschema.validate(document, blobs=blobs)
    assert geoschema.unpack(document, blobs) == obj
    geoschema.write(obj, path := f"{next(NUMBERS)}.json")
    assert geoschema.read(path) == obj and geoschema.diff(path, obj) == []
    run("validate", path)
    if all(part.shape != "matern" for part in getattr(obj, "structures", ())):
        run("show", path)
    return path


def check_reading():
    stored = Path("stored")
    for pattern in ("experimental-*", "model-*", "several-*", "own-*", "fitted*", "inferred*"):
        for path in sorted(set(stored.rglob(pattern)) - {stored / "experimental-gamv.par"}):
            options = {"data_variance": 1, "angle_tolerance": 20} if path.stem in BARE else {}
            flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
            run("convert", path, *flags, "--select=1", "--to=inline-json", "-o", next(NUMBERS))
            run("validate", "--any-format", path)
            check_object(geoschema.read(path, select=1, **options))
    run("validate", FIXTURES / "wrong-sill.json", status=1)


def check_writing():
    part = geoschema.VariogramModel.create("spherical", nugget=0.1, range=(90, 40), azimuth=30)
    nested = part + geoschema.VariogramModel.create("exponential", range=(200, 60), azimuth=30)
    for obj in nested, geoschema.read("cu.json"):
        source = check_object(obj)
        for entry in formats():
            if entry.write and isinstance(obj, entry.kinds):
                geoschema.write(obj, f"{next(NUMBERS)}.out", format=entry.name)
                run("convert", source, "--to", entry.name, "-o", f"{next(NUMBERS)}.out")
    for shape in SHAPES:
        source = check_object(model := geoschema.VariogramModel.create(shape, range=50))
        run("convert", source, "-o", f"{next(NUMBERS)}.csv")
        for entry in formats():
            if entry.write and isinstance(model, entry.kinds):
                try:
                    geoschema.write(model, f"{next(NUMBERS)}.out", format=entry.name)
                except geoschema.ConversionError as error:
                    assert "cannot hold" in str(error)


def check_refusals():
    samples = geoschema.read_samples("deposit.csv", value="cu")
    cubic = geoschema.VariogramModel.create("cubic", nugget=0.1, range=50, attribute="cu")
    geoschema.write(cubic, "cubic.json")
    for call in (
        lambda: geoschema.fit(geoschema.read("cu.json")),
        lambda: geoschema.infer(samples),
        lambda: geoschema.cross_validate(cubic, samples),
        lambda: geoschema.validate("cubic.json", source="deposit.csv"),
        lambda: geoschema.estimate(samples, transform="normal-score"),
        lambda: geoschema.write(cubic, "no.txt", format="gslib", approximate=True),
        lambda: geoschema.VariogramModel.create("matern").gamma([1]),
    ):
        try:
            call()
        except geoschema.MissingExtraError as error:
            assert "pip install scipy" in str(error)
        else:
            raise AssertionError(f"line {call.__code__.co_firstlineno} did without SciPy")
    for words, package in {
        "fit cu.json -o no.json": "scipy",
        "infer deposit.csv --value cu -o no.json": "scipy",
        "validate cu.json cubic.json --source deposit.csv": "scipy",
        "report cubic.json --source deposit.csv -o no.html": "scipy",
        "convert cubic.json --to gslib --approximate -o no.txt": "scipy",
        "compile": "numba",
    }.items():
        command = [sys.executable, "-m", "geoschema", *words.split()]
        done = subprocess.run(command, capture_output=True, text=True)
        lines = [line for line in done.stderr.splitlines() if not line.startswith("note: ")]
        assert done.returncode == 1 and len(lines) == 1, f"{words}\n{done.stderr}"
        assert lines[0].startswith("error: ") and f"pip install {package}" in lines[0]
    assert not list(Path().glob("no*"))


def check_all():
    assert not any(map(find_spec, ("numba", "llvmlite", "scipy")))
    for name in geoschema.__all__:
        getattr(geoschema, name)
    for command in COMMANDS:
        run(command, "--help")
    shutil.copytree(FIXTURES / "stored", "stored")
    shutil.copy(FIXTURES / "deposit.csv", ".")
    run("estimate", "deposit.csv", "--value=cu", "--omni", "--direction=30,0", "-o", "cu.json")
    run("estimate", "deposit.csv", "--value=cu", "--algorithm=ball", "-o", "ball.json")
    run("validate", "cu.json", "--source", "deposit.csv")
    check_reading()
    check_writing()
    check_refusals()


if __name__ == "__main__":
    warnings.simplefilter("ignore", geoschema.GeoschemaWarning)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        check_all()
