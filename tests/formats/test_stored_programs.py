"""The frozen samples in fixtures/stored/programs hold what those beside that folder hold."""

from pathlib import Path

import pytest

import geoschema

PROGRAMS = Path(__file__).parents[2] / "fixtures" / "stored" / "programs"
LAGS, GAMMA = [[0, 10, 0], [10, 0, 0]], [0.44975, 0.784]


@pytest.mark.parametrize("path", sorted(PROGRAMS.glob("model-*")), ids=lambda path: path.name)
def test_models(path):
    assert geoschema.read(path).gamma_at(LAGS) == pytest.approx(GAMMA, abs=1e-12)


@pytest.mark.parametrize("path", sorted(PROGRAMS.glob("exp*")), ids=lambda path: path.name)
def test_experimental_variograms(path):
    supplied = {} if "gam" in path.name else {"data_variance": 3.5, "angle_tolerance": 22.5}
    found = geoschema.read(path, **supplied)
    [curve] = found.directions
    filled = curve.num_pairs > 0
    assert (curve.label, found.data_variance) == ("0° → 090°", 3.5)
    assert curve.num_pairs[filled].tolist() == [3, 2, 1]
    assert curve.value[filled].tolist() == [3.5, 2.5, 12.5]
    assert curve.centroid[filled].tolist() == [1, 2, 3]


def test_files_of_several_models():
    second = geoschema.read(PROGRAMS / "several-sisim.par", select="threshold 2.5")
    assert second.gamma_at(LAGS) == pytest.approx(GAMMA, abs=1e-12)
    joint = geoschema.read(PROGRAMS / "several-cokb3d.txt", matrix=True)
    assert joint.gamma_at([0, 10, 0]).ravel() == pytest.approx([1.575, -0.6875, -0.6875, 2.1625])
