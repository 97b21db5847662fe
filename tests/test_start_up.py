"""What everyday commands may load. Each of these libraries adds 40 ms or more to every run."""

import subprocess
import sys

import pytest

from geoschema import VariogramModel, write

HEAVY = {"numpy", "pyarrow", "jsonschema", "pandas", "scipy", "numba", "matplotlib", "rich"}
HEAVY |= {"pyarrow.dataset", "evo", "evo_schemas", "distributed", "jinja2", "pyproj", "shapely"}
HEAVY |= {"rasterio", "pyogrio", "xarray", "polars", "openpyxl", "aiohttp", "yaml"}
COMMAND = "from geoschema.cli import main; main(sys.argv[1:], standalone_mode=False)"


def loaded_after(script, *arguments):
    command = [sys.executable, "-c", f"import sys; {script}; print(*sys.modules)"]
    done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.split())


def heavy_after(script, *arguments):
    return HEAVY & loaded_after(script, *arguments)


def test_validating_a_model_loads_none(tmp_path):
    turned = {"range": (90, 40), "azimuth": 30}
    model = VariogramModel.create("spherical", nugget=0.1, **turned)
    write(model + VariogramModel.create("exponential", **turned), tmp_path / "model.json")
    loaded = loaded_after(COMMAND, "validate", tmp_path / "model.json")
    assert not loaded & (HEAVY | {"pydantic", "pydantic_core", "subprocess", "hashlib"})


def test_the_help_of_every_command_loads_none():
    assert not loaded_after(COMMAND, "--help") & (HEAVY | {"pydantic"})


def test_a_record_loads_its_own_classes_and_not_the_models(tmp_path):
    model = VariogramModel.create("spherical", extensions={"geoschema": {"version": 1}})
    write(model, tmp_path / "model.json")
    loaded = loaded_after(COMMAND, "validate", tmp_path / "model.json")
    assert "geoschema.objects.records.extension" in loaded
    assert not loaded & (HEAVY | {"geoschema.objects.model.variogram"})


@pytest.mark.parametrize("rule", ["source.misfit", "attribute.length"])
def test_a_rule_that_is_not_loaded_yet_can_be_ignored(tmp_path, rule):
    write(VariogramModel.create("spherical"), tmp_path / "model.json")
    assert heavy_after(COMMAND, "validate", tmp_path / "model.json", "--ignore", rule) == set()


def test_all_rules_leaves_none_to_be_loaded():
    script = """from geoschema.validator import all_rules
import importlib, pkgutil, geoschema.validation.rules as rules
names = set(all_rules())
for module in pkgutil.iter_modules(rules.__path__):
    importlib.import_module(f"{rules.__name__}.{module.name}")
assert names == set(all_rules())"""
    assert "geoschema.validation.rules.source" in loaded_after(script)


@pytest.mark.parametrize("options", [[], ["--direction", "0,0", "--downhole", "hole"]], ids=str)
def test_a_small_estimate_loads_numpy_and_arrow(deposit, tmp_path, options):
    arguments = ["estimate", deposit, "--value", "cu", *options, "-o", tmp_path / "cu.json"]
    assert heavy_after(COMMAND, *arguments) == {"numpy", "pyarrow"}
