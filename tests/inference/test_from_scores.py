"""Turning a model of normal scores back, against the closed forms."""

import numpy as np
import pytest
from scipy.special import ndtri

import geoschema
from geoschema import FitError, Samples, VariogramModel
from geoschema.errors import silenced
from geoschema.fitting.back_transform import Anamorphosis, back_transformed

SCORES = ndtri((np.arange(100_000) + 0.5) / 100_000)
GAMMAS = np.linspace(0.05, 1.1, 22)


def lognormal(gammas):
    return np.e**2 - np.exp(2 - gammas)


def test_a_lognormal_field():
    found = Anamorphosis.of(SCORES, np.exp(SCORES))(GAMMAS)
    np.testing.assert_allclose(found, lognormal(GAMMAS), rtol=0.015)


def test_the_indicator_of_the_median():
    found = Anamorphosis.of(SCORES, 1.0 * (SCORES > 0))(GAMMAS)
    np.testing.assert_allclose(found, np.arccos(1 - GAMMAS) / 2 / np.pi, rtol=0.02)


def test_two_tied_scores_are_the_values_rescaled():
    assert Anamorphosis.of(np.sign(SCORES), 3 * np.sign(SCORES))(0.5) == pytest.approx(4.5)


def test_the_nest_follows_the_curve_on_the_same_axes():
    scores = VariogramModel.create("spherical", nugget=0.1, range=(90, 30), azimuth=40)
    model = back_transformed(scores, Anamorphosis.of(SCORES, np.exp(SCORES)), may_add=True)
    lags = np.random.default_rng(0).uniform(-60, 60, (200, 2))
    np.testing.assert_allclose(model.gamma_at(lags), lognormal(scores.gamma_at(lags)), rtol=0.04)
    assert {round(one.ellipsoid.azimuth) for one in model.structures} == {40}


def test_fit_with_its_source_gives_a_model_of_the_grades(deposit):
    plain = geoschema.read_samples(deposit, value="cu")
    logs = (plain.values - plain.values.mean()) / plain.values.std()
    samples = Samples(plain.coords, np.exp(logs), names="au")
    with silenced():
        found = geoschema.estimate(samples, transform="normal-score", maxlag=100)
        scores, model = (geoschema.fit(found, source=source) for source in (None, samples))
        with pytest.raises(FitError, match="not of normal scores"):
            geoschema.fit(geoschema.estimate(samples, maxlag=100), source=samples)
    assert (model.modelling_space, model.attribute) == ("data", "au")
    assert model.data_variance == pytest.approx(samples.values.var())
    lags = [5, 20, 50]
    expected = lognormal(scores.gamma(lags)) / lognormal(1)
    np.testing.assert_allclose(model.gamma(lags) / model.data_variance, expected, rtol=0.08)
    assert geoschema.cross_validate(model, samples, max_kriged=50).actual.min() > 0
