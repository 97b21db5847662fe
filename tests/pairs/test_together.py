"""Several variograms from one search, beside each from the reference search on its own."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from geoschema import Downhole, Samples, estimate_all, write
from geoschema.estimation import in_memory
from geoschema.pairs import choice
from tests.pairs.cases import DIRECTIONS, GSLIB_DIRECTIONS, UTM, nodes, scattered
from tests.support.by_hand import ESTIMATORS

pytestmark = pytest.mark.usefixtures("each_engine")


@pytest.fixture
def shared(monkeypatch):
    """How many variograms each shared search served."""
    sizes = []

    def spy(jobs, **options):
        sizes.append(len(jobs))
        return choice.search_together(jobs, **options)

    monkeypatch.setattr(in_memory, "search_together", spy)
    return sizes


def _samples(variables, coords=None):
    """Each variable lacks other rows, and some places are sampled twice."""
    if coords is None:
        coords = np.r_[nodes((5, 5, 4)), nodes((3, 3, 3)), scattered(60) / 3] + UTM
    generator = np.random.default_rng(3)
    values = generator.lognormal(size=(len(coords), variables))
    values[generator.random(values.shape) < 0.1] = np.nan
    holes = [f"H{row % 7}" for row in range(len(coords))]
    return Samples(coords, values, names=list("abcdefg"[:variables]), holes=holes)


def _assert_as_each_alone(samples, **options):
    found = estimate_all(samples, algorithm="ball", **options)
    expected = estimate_all(samples, algorithm="full", **options)
    assert list(found) == list(expected)
    for pair, one in found.items():
        records = (x.extensions["geoschema"]["estimate"] for x in (one, expected[pair]))
        assert len({record["coincident_pairs"] for record in records}) == 1
        for ours, theirs in zip(one.directions, expected[pair].directions, strict=True):
            assert_array_equal(ours.num_pairs, theirs.num_pairs)
            assert_allclose(ours.centroid, theirs.centroid, rtol=1e-9)
            assert_allclose(ours.value, theirs.value, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("estimator", [name for name in ESTIMATORS if name != "cressie"])
@pytest.mark.parametrize("rules", ["geoschema", "gslib"])
def test_each_keeps_its_own_rows(shared, estimator, rules):
    directions = GSLIB_DIRECTIONS[:3] if rules == "gslib" else DIRECTIONS[::2]
    options = {"estimator": estimator, "rules": rules, "directions": directions}
    _assert_as_each_alone(_samples(3), nlags=4, maxlag=4.0, **options)
    assert shared == [6]


@pytest.mark.parametrize(
    "options",
    [
        {"transform": "normal-score"},
        {"transform": "standardize"},
        {"sample": 145},
        {"directions": [DIRECTIONS[1], Downhole()]},
        {"distance": "manhattan"},
    ],
    ids=lambda options: next(iter(options)),
)
def test_each_is_prepared_from_its_own_rows(shared, options):
    _assert_as_each_alone(_samples(4), **options)
    assert shared == [10]


def test_more_variograms_than_one_search_takes(shared):
    _assert_as_each_alone(_samples(6))
    assert shared == [11, 10]


def test_variables_with_few_rows_in_common_are_searched_apart(shared):
    _assert_as_each_alone(_samples(3), sample=30)
    assert shared == []


def test_very_many_rows_are_searched_apart(shared, monkeypatch):
    monkeypatch.setattr(in_memory, "_MOST_SHARED_ROWS", 100)
    _assert_as_each_alone(_samples(3))
    assert shared == []


def test_a_far_off_row_of_one_variable_does_not_blur_the_others(shared):
    near = _samples(4)
    coords, values = np.r_[near.coords, [[1e14, 0, 0]]], np.r_[near.values, [[1, *[np.nan] * 3]]]
    _assert_as_each_alone(Samples(coords, values, names=near.names), nlags=4, maxlag=4.0)
    assert shared == []


def test_bytes_do_not_depend_on_the_threads(tmp_path, monkeypatch):
    monkeypatch.setattr(choice, "available_threads", lambda: 8)
    samples = _samples(3, scattered(1200))
    for threads in (1, 3):
        found = estimate_all(samples, directions=DIRECTIONS[:2], algorithm="ball", threads=threads)
        write(found["a", "c"], tmp_path / f"{threads}" / "a.zip")
    assert len({path.read_bytes() for path in tmp_path.glob("*/a.zip")}) == 1
