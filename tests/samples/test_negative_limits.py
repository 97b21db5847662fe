"""Limits of detection that are stored as negative numbers."""

import numpy as np
import pytest

from geoschema import read_samples
from geoschema.errors import InputError, silenced

GRADES = [6, 7, 8, 10, 15, 40, 90]
NORMAL = np.random.default_rng(1).normal(size=2000)
HALF = {"negative_limits": True, "below_detection": "half"}


def read(values, **options):
    with silenced() as held:
        samples = read_samples({"x": np.arange(len(values)), "v": values}, **options)
    return samples.values[:, 0], "\n".join(f"{kind}: {text}" for kind, text in held)


@pytest.mark.parametrize(
    ("policy", "share"), [("half", 0.5), ("limit", 1), ("zero", 0), ("missing", np.nan)]
)
def test_they_follow_the_rule_and_are_no_codes(policy, share):
    values, said = read([-5] + [-1] * 12 + GRADES, negative_limits=True, below_detection=policy)
    np.testing.assert_array_equal(values, [5 * share] + [share] * 12 + GRADES)
    assert "13 negative values (-5, -1)" in said and "warning" not in said


def test_only_negative_values_need_a_rule():
    assert read(GRADES, negative_limits=True)[0].tolist() == GRADES
    with pytest.raises(InputError, match=r"row 8: .* holds -1, .*--below-detection"):
        read([*GRADES, -1], negative_limits=True)


@pytest.mark.parametrize("code", [-99, -999, -999.25, -9.99, -5555, -1e20])
def test_a_code_is_never_a_limit(code):
    values = [code, -10, *GRADES]
    with pytest.raises(InputError, match=r"code.*--missing="):
        read(values, **HALF)
    np.testing.assert_array_equal(read(values, missing=code, **HALF)[0][:2], [np.nan, 5])
    assert read(values, keep_sentinels=True, **HALF)[0][0] == code


def test_declared_codes_go_first_and_trimming_last():
    values, _ = read([-2, -1, -4, *GRADES], missing=-2, trim=(1, 100), **HALF)
    np.testing.assert_array_equal(values[:3], [np.nan, np.nan, 2])


def test_a_limit_above_most_values():
    assert "above most of the measured values in 1 row (-50)" in read([-50, -1, *GRADES], **HALF)[1]


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_the_flag_is_suggested(kind):
    _, said = read(np.array([-0.01, -0.01, -0.01, -0.005, *GRADES], kind))
    assert "4 negative values (-0.01, -0.005)" in said
    assert "--negative-limits and --below-detection" in said


@pytest.mark.parametrize(
    "values",
    [
        NORMAL,
        np.sign(NORMAL),
        np.r_[GRADES, [-1] * 500],
        np.round(NORMAL * 3 + 7),
        np.round(np.exp(NORMAL) * 3 - 2),
        np.round(NORMAL + 3, 1),
        np.resize([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5], 200),
    ],
)
def test_true_negative_values_pass(values):
    assert "--negative-limits" not in read(values)[1]
