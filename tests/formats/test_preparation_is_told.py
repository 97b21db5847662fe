"""A cap or a trend changes what a variogram means, so no command passes over one in silence."""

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
