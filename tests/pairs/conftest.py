import warnings

import pytest

from geoschema import GeoschemaWarning
from geoschema.pairs import choice
from geoschema.pairs.ball.kernel.loading import load_kernel


@pytest.fixture(autouse=True)
def _advice_is_not_under_test():
    warnings.simplefilter("ignore", GeoschemaWarning)


@pytest.fixture(params=["kernel", "numpy"])
def each_engine(request, monkeypatch):
    """`algorithm="ball"` by the compiled kernel, and by the blocks that serve small jobs."""
    if request.param == "kernel":
        load_kernel()  # Raises, where a search would quietly turn to NumPy.
    monkeypatch.setattr(choice, "can_compile", lambda: request.param == "kernel")
