from pathlib import Path

import pytest

from geoschema import GeoschemaWarning, VariogramModel
from geoschema.formats import geostats_jl
from tests.support.peer_curves import julia_curve
from tests.support.random_models import oblique_lags, random_model


def julia(model, **options):
    return geostats_jl.write(model, Path(), **options)[Path()].decode()


def test_matrix_coefficients():
    model = VariogramModel.create("matern", nugget=0.5, range=9, order=2) * [[4, -1], [-1, 2]]
    assert julia(model).splitlines()[2:] == [
        "[2.0 -0.5; -0.5 1.0] * NuggetEffect(1.0) +",
        "[2.0 -0.5; -0.5 1.0] * MaternVariogram(range=9.0, order=2.0)",
    ]


def test_power():
    model = VariogramModel.create("power", sill=2, range=4, exponent=1.5)
    assert julia_curve(julia(model), [[0, 16, 0]]) == pytest.approx([16])


def test_two_dimensions():
    model, lags = random_model(1, "spherical cubic"), oblique_lags()[:, :2]
    with pytest.warns(GeoschemaWarning, match="horizontal section"):
        text = julia(model, dimensions=2)
    assert julia_curve(text, lags) == pytest.approx(model.gamma_at(lags), abs=1e-9)


@pytest.mark.parametrize("name", ["a\nexit()", "a\rexit()", "=#exit()#=", "\u202e$(exit())"])
def test_a_name_stays_in_its_comment(name):
    comment, *rest = julia(VariogramModel.create("cubic", name=name)).splitlines()
    assert comment.startswith("# V") and comment.isascii() and comment.isprintable()
    assert rest == julia(VariogramModel.create("cubic")).splitlines()[1:]
