import pytest

import geoschema
from tests.support.evo_service import StandIn


@pytest.fixture(autouse=True)
def evo(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    service = StandIn().install(monkeypatch)
    yield service
    assert service.handles == 0


@pytest.fixture(scope="session")
def curve():
    ramp = geoschema.Samples(range(100), range(100))
    return geoschema.estimate(ramp, edges=[0.5, 1.5, 2.5], name="cu", algorithm="full")


@pytest.fixture(scope="session")
def model():
    return geoschema.VariogramModel.create("spherical", sill=2, range=50, nugget=0.5, name="model")


@pytest.fixture
def out(curve, model, tmp_path):
    geoschema.write(curve, tmp_path / "out" / "cu.json")
    geoschema.write(model, tmp_path / "out" / "model.json")
    return tmp_path / "out"
