import subprocess
import sys
from pathlib import Path

import pytest

STORED = Path(__file__).parents[2] / "fixtures" / "stored"


@pytest.mark.parametrize("name", ["experimental-evo.json", "model-evo.zip"])
def test_reading_and_writing_an_evo_object_loads_no_other_format(name, tmp_path):
    code = (
        "import sys, geoschema as g; obj = g.read(sys.argv[1]); g.write(obj, sys.argv[2]); "
        "g.write(g.read(sys.argv[2], format='evo'), sys.argv[2], format='evo'); "
        "loaded = set(sys.modules); from geoschema.formats.registry import MODULES; "
        "print(*(name for name in MODULES if f'geoschema.formats.{name}' in loaded))"
    )
    command = [sys.executable, "-c", code, STORED / name, tmp_path / name]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["evo.with_blobs"]
