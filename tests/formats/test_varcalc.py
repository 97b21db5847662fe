import pytest

import geoschema
from geoschema import InputError

NAMES = "Variogram Index,Lag Distance,Number of Pairs,Variogram Value,Variogram Number,"
NAMES += "Calculation Azimuth,Calculation Dip,Variogram Type"
ROWS = "1,0,0,-999,1,40,0,1\n1,11.2,85,0.31,1,40,0,1\n2,2.1,310,0.44,1,0,-90,1\n"
CROSS = "3,9.0,80.0,-0.2,2.0,-45.0,0.0,2.0\n"
GIVEN = {"data_variance": 1, "angle_tolerance": 20}


@pytest.mark.parametrize(
    "text",
    [f"{NAMES}\n{ROWS}", "Curves\n8\n" + NAMES.replace(",", "\n") + "\n" + ROWS.replace(",", " ")],
)
def test_each_index_is_a_direction(saved, text):
    found = geoschema.read(saved(text), **GIVEN).directions
    lags = [(c.azimuth, c.dip, *c.centroid, *c.value, *c.num_pairs) for c in found]
    assert lags == [(40, 0, 11.2, 0.31, 85), (0, -90, 2.1, 0.44, 310)]


def test_each_number_is_a_variogram_of_its_own_type(saved):
    given = GIVEN | {"data_variance": "1,-0.5"}
    cross = geoschema.read(saved(f"{NAMES}\n{ROWS}{CROSS}"), select=2, **given)
    assert (cross.measure, cross.data_variance) == ("cross-variogram", -0.5)
    assert cross.directions[0].azimuth == 315


@pytest.mark.parametrize(
    ("rows", "given", "words"),
    [
        (ROWS, {"data_variance": 1}, "--angle-tolerance"),
        (ROWS, {"angle_tolerance": 1}, "--data-variance"),
        ("1,5,9,0.3,1,0,0,4\n", GIVEN, "line 2: .*--variogram-type"),
        ("1,5,1,0.3,1,0,0,1\n1,6,1,0.4,1,0,0,1\n", GIVEN, "varmodel's output"),
    ],
)
def test_nothing_is_made_up(saved, rows, given, words):
    with pytest.raises(InputError, match=words):
        geoschema.read(saved(f"{NAMES}\n{rows}"), **given)
