"""Whether a model is of the variograms that it is drawn over."""

import inspect
import logging
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure

import geoschema
from geoschema import GeoschemaWarning, Structure, Surface, VariogramModel
from tests.plotting.test_plots import experimental, legend


def said(*objects, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GeoschemaWarning)
        geoschema.plot(*objects, **{"ax": Figure()} | options)
    return [str(each.message) for each in caught if each.category is GeoschemaWarning]


@pytest.fixture(scope="module")
def domains(deposit):
    return geoschema.read_samples(deposit, value=["cu", "au"], by="domain").split()


@pytest.fixture(scope="module")
def oxide(domains):
    return lambda **options: geoschema.estimate(
        domains["oxide"], **{"value": "cu", "nlags": 6, "name": "lags"} | options
    )


@pytest.fixture(scope="module")
def of_logs(oxide):
    return geoschema.fit(oxide(transform="log", cap=0.9), "spherical", name="logs")


@pytest.mark.parametrize("options", [{}, {"panels": True}, {"split_scales": True}])
def test_one_warning_names_each_difference(oxide, of_logs, options):
    found = oxide(directions=[geoschema.Direction(azimuth=x) for x in (0, 90)])
    assert said(found, of_logs, **options) == [
        "'logs' is not a model of what it is drawn over: cap is 0.9 in the model but not set in "
        "'lags'; transform is log in the model but not set in 'lags'"
    ]


def test_either_may_be_drawn_first(oxide, of_logs):
    for first, second in ((oxide(), of_logs), (of_logs, oxide())):
        [text] = said(second, ax=geoschema.plot(first, ax=Figure()))
        assert "transform is log in the model" in text


def test_a_model_is_not_warned_of_again_for_another_model(oxide, of_logs):
    ax = geoschema.plot(oxide(), of_logs, ax=Figure())
    assert not said(geoschema.fit(oxide(), "spherical"), ax=ax)


def test_over_a_surface(oxide, of_logs):
    fan = Surface(nangs=6, ptol=20)
    assert "transform is log" in said(oxide(directions=fan), of_logs)[0]
    assert not said(oxide(directions=fan, transform="log", cap=0.9), of_logs)


def test_another_domain_is_named_unless_its_own_is_there_too(domains, oxide):
    label = next(name for name in domains if name != "oxide")
    other = geoschema.estimate(domains[label], value="cu", nlags=6)
    model = geoschema.fit(oxide(), "spherical")
    assert f"domain is oxide in the model but {label} in" in said(other, model)[0]
    assert not said(other, oxide(), model)


def test_another_variable_is_named(oxide):
    model = geoschema.fit(oxide(value="au"), "spherical")
    assert said(oxide(), model)[0].endswith("the variable is au in the model but cu in 'lags'")
    assert not said(oxide(value="au"), model.replace(attribute="Gold"))


def test_a_random_subset_is_only_a_note(oxide, caplog):
    model, subset = geoschema.fit(oxide(), "spherical"), oxide(sample=300)
    with caplog.at_level(logging.INFO, "geoschema"):
        assert not said(subset, model)
    assert "sample is not set in the model but 300 in 'lags'" in caplog.text


def test_what_is_not_stated_differs_from_nothing(oxide, of_logs):
    assert not said(oxide(transform="log"), VariogramModel.create("spherical"))
    assert not said(experimental(), of_logs)
    unnamed = geoschema.estimate(geoschema.Samples(np.arange(30.0), np.sin(np.arange(30))))
    assert not said(unnamed, VariogramModel.create("spherical", attribute="cu"))


def test_a_joint_model_is_of_its_own_variograms_only(domains):
    logs, raw = (
        geoschema.estimate_all(domains["oxide"], nlags=6, transform=x) for x in ("log", None)
    )
    model = geoschema.fit(logs, "spherical")
    assert not said(logs, model)
    [text] = said(raw, model)
    assert text.count("transform is log in the model") == 3


def test_a_back_transformed_model_is_of_the_values(domains, oxide):
    scores = oxide(transform="normal-score")
    model = geoschema.fit(scores, "spherical", source=domains["oxide"])
    assert "not set in the model but normal-score in" in said(scores, model)[0]
    assert not said(oxide(), model)


def test_the_commands_draw_their_own_models_without_a_warning(cli, deposit, tmp_path):
    found, model, picture = (tmp_path / name for name in ("v.json", "m.json", "p.svg"))
    samples = [deposit, "--value", "cu", "--where", "domain=oxide"]
    cli("estimate", *samples, "--transform", "normal-score", "-o", found)
    for command in (
        ["fit", found, "--model", "spherical", "--source", deposit],
        ["infer", *samples, "--transform", "log", "--model", "spherical"],
    ):
        run = cli(*command, "-o", model, "--plot", picture)
        assert run.exit_code == 0 and "drawn over" not in run.stderr
        run = cli("plot", found, model, "-o", picture)
        assert run.exit_code == 0 and "drawn over" in run.stderr


def test_the_axes_are_those_of_the_structure_that_contributes_most():
    structures = [
        Structure.create("spherical", contribution=9, range=500),
        Structure.create("spherical", contribution=1, range=(300, 200, 100), azimuth=70),
        Structure.create("spherical", contribution=2, range=(30, 20, 10), azimuth=20),
    ]
    ax = geoschema.plot(VariogramModel.from_structures(structures), ax=Figure())
    assert legend(ax)[0] == "major 0° → 020°"


def test_the_signature_lists_the_keywords_and_their_defaults():
    parameters = inspect.signature(geoschema.plot).parameters
    assert [parameters[name].default for name in ("point_size", "colormap")] == [5.0, "viridis"]
    with pytest.raises(TypeError, match="colour"):
        geoschema.plot(experimental(), colour="red")
