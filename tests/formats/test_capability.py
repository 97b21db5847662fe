import re

import numpy as np
import pytest

import geoschema
from geoschema import ConversionError, GeoschemaWarning, Structure, VariogramModel, to_tool
from tests.support import peer_curves as peers
from tests.support.random_models import oblique_lags

create = VariogramModel.create
SPHERICAL = create("spherical", sill=1, nugget=0.2, range=40)
CROSSED = create("spherical", range=(60, 30), azimuth=0) + create(
    "spherical", range=(150, 100), azimuth=20
)


def reported_error(text):
    return float(re.search(r"largest error is (\S+)% of the sill", text)[1]) / 100


@pytest.mark.parametrize(
    ("target", "model", "words"),
    [
        ("gslib", SPHERICAL + create("cubic"), "structure 2 (cubic)"),
        ("gstat", SPHERICAL + create("spheroidal"), "structure 2 (spheroidal)"),
        ("sgems", create("linear"), "structure 1 (linear)"),
        ("evo", SPHERICAL + create("matern"), "structure 2 (matern)"),
        ("geostats-jl", create("power", range=(2, 1), azimuth=0), "structure 1 (power)"),
    ],
)
def test_what_would_change_the_curve_is_refused(cli, tmp_path, target, model, words):
    geoschema.write(model, tmp_path / "in.json")
    done = cli("convert", tmp_path / "in.json", "-o", tmp_path / "out.json", "--to", target)
    assert done.exit_code == 1
    assert words in done.stderr and "--approximate" in done.stderr
    assert not (tmp_path / "out.json").exists()


@pytest.mark.parametrize(
    ("tool", "model", "words"),
    [
        ("gstools", CROSSED, r"structure 2 \(spherical\): its axes"),
        ("gstools", create("matern", order=25), "order must be from 0.2 to 20"),
        ("gstools", create("circular"), r"structure 1 \(circular\)"),
        ("gstlearn", create("pentaspherical"), r"structure 1 \(pentaspherical\)"),
        ("gstlearn", create("power", exponent=1.995), "exponent must be"),
        ("pykrige", SPHERICAL + SPHERICAL, "one structure only"),
        ("scikit-gstat", SPHERICAL + SPHERICAL, "without samples="),
    ],
)
def test_tools_refuse_too(tool, model, words):
    with pytest.raises(ConversionError, match=words):
        to_tool(model, tool)


@pytest.mark.parametrize(
    ("target", "model", "words"),
    [
        ("sgems", SPHERICAL * np.eye(2), "matrix"),
        ("gstat", create("spherical", distance="haversine"), "haversine"),
        ("evo", create("nugget"), "nugget alone"),
    ],
)
def test_no_fit_mends_some_obstacles(tmp_path, target, model, words):
    with pytest.raises(ConversionError, match=words):
        geoschema.write(model, tmp_path / "out.json", format=target, approximate=True)


def test_the_reported_error_is_that_of_the_written_file(cli, tmp_path):
    model = create("cubic", sill=4, nugget=1, range=100)
    geoschema.write(model, tmp_path / "in.json")
    out = tmp_path / "out.txt"
    done = cli("convert", tmp_path / "in.json", "-o", out, "--to", "gslib", "--approximate")
    lags = np.c_[np.linspace(0.01, 300, 3000)] * [0.6, 0, 0.8]
    error = np.abs(peers.gslib_curve(out.read_text(), lags) - model.gamma_at(lags)).max() / 4
    assert 0 < error < 0.03
    assert reported_error(done.stderr) == pytest.approx(error, rel=0.05)


@pytest.mark.parametrize(
    ("tool", "curve"), [("gstools", peers.gstools_curve), ("pykrige", peers.pykrige_curve)]
)
def test_a_tool_gets_the_nearest_model(tool, curve):
    with pytest.warns(GeoschemaWarning, match="largest error") as caught:
        held = to_tool(CROSSED, tool, approximate=True)
    lags = np.vstack([oblique_lags(seed) for seed in range(10)])
    error = np.abs(curve(held, lags) - CROSSED.gamma_at(lags)).max() / CROSSED.sill
    assert error <= reported_error(str(caught[0].message)) * 1.05 < 0.12


@pytest.mark.filterwarnings("error")
def test_a_model_that_fits_is_not_approximated():
    assert to_tool(SPHERICAL, "gstools", approximate=True).len_scale == 40


def test_one_anisotropy_under_other_angles_is_shared():
    east = Structure.create("spherical", range=geoschema.Ellipsoid((100, 50, 20)))
    north = Structure.create("gaussian", range=(100, 200, 40), azimuth=0)
    model, lags = VariogramModel.from_structures([east, north]), oblique_lags()
    found = peers.gstools_curve(to_tool(model, "gstools"), lags)
    assert found == pytest.approx(model.gamma_at(lags), abs=1e-12)


def test_dropped_metadata_is_listed(cli, tmp_path):
    geoschema.write(SPHERICAL.replace(domain="oxide", attribute="cu"), tmp_path / "in.json")
    done = cli("convert", tmp_path / "in.json", "-o", tmp_path / "out.xml")
    assert "domain, attribute" in done.stderr
    with pytest.warns(GeoschemaWarning, match="GSTools has no place for domain"):
        to_tool(SPHERICAL.replace(domain="oxide"), "gstools")
