"""A cap or a trend changes what a variogram means, so no command passes over one in silence."""

import logging

import pytest

import geoschema


@pytest.fixture(scope="module")
def folder(deposit, tmp_path_factory):
    folder, samples = (
        tmp_path_factory.mktemp("prepared"),
        geoschema.read_samples(deposit, value="cu"),
    )
    for name, options in {"plain": {}, "prepared": {"cap": 1.5, "trend": "linear"}}.items():
        found = geoschema.estimate(samples, lag=20, nlags=8, **options)
        geoschema.write(found, folder / f"{name}.json")
    return folder


def test_show_diff_and_a_table_export(cli, folder, tmp_path):
    prepared = folder / "prepared.json"
    for words in (
        cli("show", prepared).stdout,
        cli("diff", folder / "plain.json", prepared).stderr,
        cli("convert", prepared, "-o", tmp_path / "out.csv").stderr,
    ):
        assert "cu at 1.5" in words and "a linear trend" in words


def test_the_gamv_export_says_what_gamv_would_not_repeat(cli, folder, tmp_path):
    out = ["-o", tmp_path / "v.out", "--to", "gslib"]
    assert "a cap, residuals from a trend" in cli("convert", folder / "prepared.json", *out).stderr
    assert "--rules gslib" in cli("convert", folder / "plain.json", *out).stderr


def test_a_fitted_model_tells_of_its_samples_too(cli, folder, tmp_path):
    model = geoschema.fit(geoschema.read(folder / "prepared.json"), model="spherical")
    geoschema.write(model, tmp_path / "model.json")
    for words in (
        cli("show", tmp_path / "model.json").stdout,
        cli("convert", tmp_path / "model.json", "-o", tmp_path / "out.csv").stderr,
    ):
        assert "cu at 1.5" in words and "a linear trend" in words


@pytest.fixture(scope="module")
def inferred(deposit):
    samples = geoschema.read_samples(deposit, value="cu", where="domain=oxide", composite=10)
    return geoschema.infer(samples, model="spherical", transform="log")


@pytest.mark.parametrize("target", ["csv", "gslib", "gstat", "pest", "sgems"])
def test_an_inferred_model_names_every_step(inferred, target, tmp_path, caplog):
    with caplog.at_level(logging.INFO, "geoschema"):
        geoschema.write(inferred, tmp_path / "model.txt", format=target)
    for step in ("domain=oxide", "length of 10", "logarithm"):
        assert step in caplog.text


def test_pest_warns_of_base_10_for_an_inferred_model(inferred, tmp_path):
    with pytest.warns(geoschema.GeoschemaWarning, match="base 10"):
        geoschema.write(inferred, tmp_path / "model.txt", format="pest")


def test_an_approximation_for_evo_names_the_steps_that_it_drops(folder, tmp_path, caplog):
    model = geoschema.fit(geoschema.read(folder / "prepared.json"), model="pentaspherical")
    with caplog.at_level(logging.INFO, "geoschema"):
        geoschema.write(model, tmp_path / "model.json", format="evo", approximate=True)
    assert geoschema.read(tmp_path / "model.json").record is None
    assert "a linear trend" in caplog.text


@pytest.mark.parametrize(
    ("options", "repeated"),
    [
        ({"transform": "log"}, True),
        ({"cutoff": 0.7, "transform": "standardize"}, True),
        ({"transform": "normal-score"}, False),
        ({"transform": "log", "estimator": "covariance"}, False),
    ],
)
def test_gamv_repeats_only_the_steps_that_its_types_have(cli, deposit, tmp_path, options, repeated):
    samples = geoschema.read_samples(deposit, value="cu", where="domain=oxide")
    found = geoschema.estimate(samples, lag=20, nlags=4, rules="gslib", **options)
    geoschema.write(found, path := tmp_path / "v.json")
    said = cli("convert", path, "-o", tmp_path / "v.out", "--to", "gslib").stderr
    assert ("cannot have" not in said) is repeated
