"""Codes for no value are found by how they lie in the data, and true values are left alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geoschema import GeoschemaWarning, InputError, read_samples

pytestmark = pytest.mark.filterwarnings("error::geoschema.GeoschemaWarning")

GRADES = np.random.default_rng(0).lognormal(0, 0.8, 200).round(3)
PLAIN = [
    *("-999.9999", "-999.5", "-9.999", "-99999.99", "999.999", "1e+20", "9999", "-5555", "8888"),
    *("-9966699", "65535", "-2147483648", "-1e+30", "9.96921e+36", "-1234.5", "10000000000"),
]


def read(values, **options):
    table = {"x": np.arange(len(values)), "v": np.asarray(values)}
    return read_samples(table, **options).values[:, 0]


def advised(caught):
    return str(caught.value).split("--missing=")[1].split(",")[0]


@pytest.mark.parametrize("precision", [np.float64, np.float32])
@pytest.mark.parametrize("code", PLAIN)
def test_a_plain_code_stops_with_a_flag_that_works(code, precision):
    values = np.r_[[float(code)] * 5, GRADES].astype(precision)
    with pytest.raises(InputError, match=r"row 1: .* in 5 rows") as caught:
        read(values)
    assert float(advised(caught)) == pytest.approx(float(code), rel=1e-7)
    np.testing.assert_array_equal(
        read(values, missing=advised(caught)), [*[np.nan] * 5, *values[5:]]
    )


@pytest.mark.parametrize(
    ("rest", "code"),
    [(GRADES + 52_000, 9999), (-GRADES - 3000, -999), (GRADES * 5 - 20, -999.25), (-GRADES, 999.9)],
)
def test_a_code_may_lie_on_either_side_of_values_of_either_sign(rest, code):
    with pytest.raises(InputError, match=f"--missing={code},"):
        read(np.r_[rest, code, code])


@pytest.mark.parametrize("extra", [[-998], [-50, -50], [555], [700, 700], [111.5] * 2, [1e9]])
def test_what_might_be_true_warns(extra):
    with pytest.warns(GeoschemaWarning, match="apart from the other values"):
        assert read(np.r_[GRADES, extra])[-1] == extra[-1]


@pytest.mark.parametrize(
    "values",
    [
        pytest.param(np.maximum(GRADES, 0.5), id="detection limit"),
        pytest.param(np.where(GRADES < 1, 0.005, GRADES + 50), id="far detection limit"),
        pytest.param(np.minimum(GRADES * 40, 99.99), id="cap of nines"),
        pytest.param(np.minimum(GRADES * 400, 999), id="cap of 999"),
        pytest.param(np.where(GRADES < 2, 0, GRADES + 1000), id="zeros"),
        pytest.param(np.r_[GRADES * 60 - 130, -99, -99], id="true -99"),
        pytest.param(np.tile([-2, -1, 0, 1, 2], 20), id="scores"),
    ],
)
def test_true_values_pass_in_silence(values):
    np.testing.assert_array_equal(read(values), values)


@pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")
@settings(max_examples=400)
@given(
    seed=st.integers(0, 2**32),
    count=st.sampled_from([10, 40, 300, 6000]),
    sigma=st.none() | st.floats(0.1, 2.5),
    mean=st.floats(-6, 6),
    scale=st.floats(-3, 5),
    sign=st.sampled_from([-1, 1]),
    decimals=st.integers(0, 8),
)
def test_ordinary_columns_never_stop(seed, count, sigma, mean, scale, sign, decimals):
    normal = np.random.default_rng(seed).normal(size=count)
    shaped = normal + mean if sigma is None else np.exp(sigma * normal)
    values = (sign * 10**scale * shaped).round(decimals)
    found = read_samples({"x": values[::-1], "v": values})
    np.testing.assert_array_equal(found.values[:, 0], values)


@pytest.mark.parametrize("code", [-999.9999, 9999999, 99999.99, 1e20])
@pytest.mark.parametrize("axis", ["x", "z"])
def test_a_code_among_coordinates(axis, code):
    table = {"x": GRADES * 50 + 500_000, "y": GRADES[::-1], "z": np.roll(GRADES, 9), "v": GRADES**2}
    table[axis] = np.r_[[code] * 3, table[axis][3:]]
    with pytest.raises(InputError, match=f"column '{axis}' holds") as caught:
        read_samples(table)
    assert read_samples(table, missing=advised(caught)).dropped == {"no coordinates": 3}


def test_a_far_hole_is_no_code():
    x = np.r_[GRADES + 500_000, [503_217.4] * 30]
    assert len(read_samples({"x": x, "v": np.arange(230) % 7})) == 230


def test_a_missing_that_matches_nothing_is_mentioned(notes):
    content = b"x,v\n0,1\n1,-99\n2,LNR\n3,NA\n"
    read_samples(content, missing=["-99", "lnr", "NA"])
    assert "matches nothing" not in notes.text
    read_samples(content, missing=["-99,-9", "LNR", "lost"])
    assert "--missing '-9', 'lost' matches nothing" in notes.text
    with pytest.raises(InputError, match=r"is not matched by -999; add --missing=-999.9999"):
        read(np.r_[GRADES, -999.9999], missing=-999)


@pytest.mark.parametrize("extra", [[-9.99], [-9, -9], [-998, -998], [9999], [8888.88] * 2], ids=str)
def test_a_code_near_the_size_of_the_values_warns(extra):
    with pytest.warns(GeoschemaWarning, match=f"--missing={extra[0]}$"):
        read(np.r_[(GRADES * 400).round(), extra])


def test_short_nines_stop_among_grades_but_may_begin_a_grid():
    with pytest.raises(InputError, match=r"--missing=-9\.99,"):
        read(np.r_[GRADES * 400, -9.99, -9.99])
    for first in (-9.99, -9):
        x = np.tile(first + 10 * np.arange(40), 5)
        assert len(read_samples({"x": x, "v": GRADES})) == 200


@pytest.mark.parametrize("limit", [5, 50, 200])
def test_a_large_limit_of_detection_written_negative_is_true(limit):
    ppm = (GRADES * 3 * limit).round(1)
    with pytest.warns(GeoschemaWarning, match="--negative-limits"):
        assert read(np.where(ppm < limit, -limit, ppm)).min() == -limit
