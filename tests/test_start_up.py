"""What everyday commands may load. Each of these libraries adds 40 ms or more to every run."""

import subprocess
import sys

import pytest

from geoschema import VariogramModel, write

HEAVY = {"numpy", "pyarrow", "jsonschema", "pandas", "scipy", "numba", "matplotlib", "rich"}
HEAVY |= {"pyarrow.dataset", "evo", "evo_schemas", "distributed", "jinja2", "pyproj", "shapely"}
HEAVY |= {"rasterio", "pyogrio", "xarray", "polars", "openpyxl", "aiohttp", "yaml"}
COMMAND = "from geoschema.cli import main; main(sys.argv[1:], standalone_mode=False)"


def heavy_after(script, *arguments):
    command = [sys.executable, "-c", f"import sys; {script}; print(*sys.modules)"]
    done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return HEAVY.intersection(done.stdout.split())


def test_validating_a_model_loads_none(tmp_path):
    turned = {"range": (90, 40), "azimuth": 30}
    model = VariogramModel.create("spherical", nugget=0.1, **turned)
    write(model + VariogramModel.create("exponential", **turned), tmp_path / "model.json")
    assert heavy_after(COMMAND, "validate", tmp_path / "model.json") == set()


@pytest.mark.parametrize("options", [[], ["--direction", "0,0", "--downhole", "hole"]], ids=str)
def test_a_small_estimate_loads_numpy_and_arrow(deposit, tmp_path, options):
    arguments = ["estimate", deposit, "--value", "cu", *options, "-o", tmp_path / "cu.json"]
    assert heavy_after(COMMAND, *arguments) == {"numpy", "pyarrow"}
