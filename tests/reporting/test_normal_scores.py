"""The fit of normal scores behind a model of grades: in the record, in pictures and in reports."""

import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import norm, rankdata

import geoschema
from geoschema import Samples, VariogramModel
from geoschema.errors import silenced
from geoschema.inference.checking.matching import match
from geoschema.inference.checking.scores import score_variograms
from geoschema.preparation.replay import SampleSource

LABEL = "of the normal scores"


@pytest.fixture(scope="module")
def grades():
    rng = np.random.default_rng(3)
    coords = rng.uniform(0, 100, (300, 2))
    truth = VariogramModel.create("spherical", nugget=0.1, range=(60, 20), azimuth=40)
    field = np.linalg.cholesky(truth.covariance_between(coords)) @ rng.normal(size=300)
    # The lowest two fifths are at a detection limit, so the scores' variance is well below 1.
    return Samples(coords, np.exp(1.3 * np.maximum(field, np.quantile(field, 0.4))), names="au")


def inferred(samples, **options):
    with silenced():
        return geoschema.infer(samples, model="spherical", **options)


@pytest.fixture(scope="module")
def model(grades):
    return inferred(grades)


def scores_of(values):
    return norm.ppf((rankdata(values) - 0.5) / len(values))


def test_it_is_the_model_that_the_transform_gives(grades, model, tmp_path):
    geoschema.write(model, tmp_path / "au.json")
    scores = geoschema.read(tmp_path / "au.json").normal_score_model
    direct = inferred(grades, transform="normal-score")
    assert (scores.modelling_space, scores.attribute) == ("normalscore", "au")
    assert scores.data_variance == pytest.approx(scores_of(grades.values).var())
    lags = np.random.default_rng(0).uniform(-40, 40, (50, 2))
    np.testing.assert_allclose(scores.gamma_at(lags), direct.gamma_at(lags), rtol=0.01)
    assert scores.normal_score_model is direct.normal_score_model is None
    assert not scores._provenance.differences(direct._provenance)
    assert geoschema.validate(scores, source=grades).valid


def test_a_model_with_other_numbers_has_none(model):
    [one] = model.structures
    turned = geoschema.Ellipsoid.from_azimuth(
        one.ellipsoid.ranges, azimuth=one.ellipsoid.azimuth + 1
    )
    for changed in (
        model * 2,
        model + model,
        model.replace(nugget=model.nugget * 1.01),
        model.replace(structures=[one.with_ellipsoid(one.ellipsoid.scaled(0.3048))]),
        model.replace(structures=[one.with_ellipsoid(turned)]),
    ):
        assert changed.normal_score_model is None
        assert "original fit" not in geoschema.report(changed)
    same = model.replace(name="other").to_version("1.0.1")
    assert same.normal_score_model.structures == model.normal_score_model.structures


def test_a_shape_of_a_later_release_is_passed_over(model):
    document = json.loads(json.dumps(model.to_document()))
    stored = document["extensions"]["geoschema_additions"]["inference"]["normal_scores"]
    stored["structures"][0]["variogram_type"] = "later"
    assert VariogramModel.from_document(document).normal_score_model is None


def test_fit_with_its_source_keeps_its_fit(grades):
    with silenced():
        found = geoschema.estimate(grades, transform="normal-score", spread_ties=True, maxlag=60)
        fitted, turned = (geoschema.fit(found, source=source) for source in (None, grades))
    scores = turned.normal_score_model
    assert (scores.name, scores.nugget) == (fitted.name, fitted.nugget)
    assert scores.structures == fitted.structures
    assert not scores._provenance.differences(fitted._provenance)
    assert LABEL in geoschema.report(turned, source=grades)


@pytest.mark.parametrize(
    "steps", [{}, {"cap": "99%"}, {"trend": "linear"}, {"transform": "log", "log_offset": 30}]
)
def test_the_curves_are_of_the_scores_of_the_values_as_prepared(grades, steps):
    model = inferred(grades, **steps)
    scores, matched = model.normal_score_model, match(model, SampleSource(grades))
    curves = score_variograms(matched, scores)
    plain = Samples(grades.coords, scores_of(matched.points.values[:, 0]))
    for curve in curves.directions:
        window = {name: getattr(curve, name) for name in ("azimuth", "azimuth_tolerance")}
        way = geoschema.Direction(**window) if curve.direction_type == "directional" else None
        with silenced():
            wanted = geoschema.estimate(plain, directions=way, edges=[0, *curve.end])
        np.testing.assert_allclose(curve.value[1:], wanted.directions[0].value[1:])
    with silenced():
        own = geoschema.estimate(grades, **steps)
    axes = geoschema.plot(own, model, curves, scores, ax=Figure(), split_scales=True)
    assert [LABEL in ax.get_ylabel() for ax in axes.flat] == [False, True]
    assert axes.flat[1].get_title() == "normal scores of au"


def test_the_command_shows_the_scores_and_writes_no_more_objects(cli, grades, tmp_path):
    table = np.column_stack([grades.coords, grades.values, grades.coords[:, 0] % 1])
    np.savetxt(data := tmp_path / "au.csv", table, "%g", ",", header="x,y,au,even", comments="")
    out = tmp_path / "out"
    files = ["-o", out / "m.json", "--plot", out / "m.svg", "--report", out / "m.html"]
    run = cli("infer", data, "--value", "au", "--value", "even", "--model", "spherical", *files)
    assert run.exit_code == 0 and "drawn over" not in run.stderr
    assert len([*out.glob("*.json")]) == 4
    assert "normal scores of au" in (out / "m-au.svg").read_text()
    assert LABEL in (out / "m.html").read_text()
    scores = geoschema.read(out / "m-au.json").normal_score_model
    shown = cli("show", out / "m-au.json").stdout
    assert f"nugget {scores.nugget / scores.sill:.1%}, spherical ranges " in shown


def test_a_report_without_samples_says_how_to_see_the_curves(model):
    page = geoschema.report(model)
    assert "original fit" in page and "(--source)" in page and LABEL not in page


def test_a_model_kept_in_scores_is_labelled_so(grades):
    page = geoschema.report(inferred(grades, transform="normal-score"), source=grades)
    assert LABEL in page and "original fit" not in page


@pytest.mark.slow
def test_adjusting_leaves_the_fit_of_the_scores(opened, grades, model):
    page = opened(geoschema.report(model, source=grades))
    before = page.locator(".scores .figures").inner_html()
    page.locator("[type=number][name=nugget]").fill("2")
    assert page.locator(".scores .notice").is_visible()
    assert page.locator(".scores .figures").inner_html() == before
