import numpy as np
import pytest

from geoschema import ConversionError, Samples, VariogramModel, to_tool


@pytest.mark.parametrize("tool", ["pykrige", "scikit-gstat"])
def test_more_pairs_than_any_memory_holds_are_refused_at_once(tool):
    points = np.random.default_rng(0).random((10**6, 3))
    model = VariogramModel.create("spherical")
    with pytest.raises(ConversionError, match=r"every pair .* 1,000,000 samples .* GB"):
        to_tool(model, tool, samples=Samples(points[:, :2], points[:, 2]))
