import json

import numpy as np
import pytest

import geoschema
from geoschema import ConversionError, InputError, OptionError, VariogramModel, from_tool, to_tool
from tests.support import peer_curves as peers
from tests.support.random_models import oblique_lags, random_model

DICT = {"nug": 0.2, "nst": 1, "it1": 2, "cc1": 0.8, "azi1": 65, "hmaj1": 320, "hmin1": 110}
SPARE = {"it2": 1, "cc2": 0.5, "azi2": 0, "hmaj2": 0, "hmin2": 0}
LAGS = oblique_lags() * [1, 1, 0]


def curve(given):
    """By GSLIB's formulas, which are GeostatsPy's."""
    line = "{{it{0}}} {{cc{0}}} {{azi{0}}} 0 0\n{{hmaj{0}}} {{hmin{0}}} 1\n"
    return peers.gslib_curve(
        ("{nst} {nug}\n" + line.format(1) + line.format(2)).format(**given), LAGS
    )


def test_a_dict_is_read_live_and_as_json_without_its_spare_structure(saved):
    live = {key: np.array(value)[()] for key, value in DICT.items()}
    for model in (from_tool(live), geoschema.read(saved(json.dumps(DICT | SPARE), "v.json"))):
        assert model.gamma_at(LAGS) == pytest.approx(curve(DICT | SPARE))


def test_exports_keep_the_horizontal_curve(tmp_path):
    models = [random_model(seed, "spherical exponential gaussian", most=2) for seed in range(9)]
    for model in [*models, VariogramModel.create("spherical"), VariogramModel.create("nugget")]:
        given = to_tool(model, "GeostatsPy")
        assert curve(given) == pytest.approx(model.gamma_at(LAGS), abs=1e-9)
        geoschema.write(model, tmp_path / "v.json", format="geostatspy")
        assert json.loads((tmp_path / "v.json").read_text()) == given


def test_what_the_dict_cannot_hold_is_refused():
    three = sum(VariogramModel.create("spherical", range=length) for length in (1, 2, 3))
    with pytest.raises(ConversionError, match="2 structures only"):
        to_tool(three, "geostatspy")
    with pytest.raises(OptionError, match="2-D"):
        to_tool(three, "geostatspy", dimensions=3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"dip1": 30}, "'dip1' would not be read"),
        ({"nst": 2}, "a number for cc2, found none"),
        ({"nst": 3}, "nst of 1 or 2"),
        ({"hmin1": "110"}, "a number for hmin1"),
        ({"nug": float("nan")}, "a number for nug"),
    ],
)
def test_a_doubtful_dict_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        from_tool(DICT | change)
