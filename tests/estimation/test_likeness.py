"""The likeness of close samples, which an estimate records for heavy-tailed values."""

import numpy as np
import pytest

from geoschema import Samples, estimate


def likeness(coords, values, **options):
    [source] = estimate(Samples(coords, values), **options).record.estimate.sources
    return source.neighbour_likeness


def test_it_is_the_rank_correlation_within_groups_in_standard_errors():
    # Sixteen far-apart groups of four along a line, whose values rise along it.
    coords = (np.arange(16)[:, None] * 100.0 + np.arange(4)).reshape(-1, 1)
    ranks = (np.arange(64) - 31.5) / np.arange(64).std()
    products = [a[i] * a[j] for a in ranks.reshape(16, 4) for i in range(4) for j in range(i)]
    expected = (np.mean(products) + 1 / 63) * len(products) ** 0.5
    assert likeness(coords, 1.5 ** np.arange(64)) == pytest.approx(expected, abs=0.005)


def test_neither_the_order_of_rows_nor_repeated_ones_matter():
    rng = np.random.default_rng(0)
    coords, values = np.indices((20, 20)).reshape(2, -1).T, rng.lognormal(size=400).round(1)
    rows = rng.permutation(np.r_[:400, :200])
    assert likeness(coords[rows], values[rows]) == likeness(coords, values)
    assert abs(likeness(coords, values)) < 3


def test_values_whose_lags_are_steady_have_none():
    rng = np.random.default_rng(0)
    coords, values = rng.random((300, 2)), rng.lognormal(size=300)
    assert likeness(coords, values) is not None
    assert likeness(coords, values, transform="log") is None
    assert likeness(coords, values, cutoff=6) is None
