"""A caution says what the curves suggest, and never advises what has been done."""

import numpy as np
import pytest

import geoschema
from geoschema import Ellipsoid, Samples, VariogramModel, estimate, fit
from tests.support.exact_curves import LAGS, curve, curves_of, experimental

create = VariogramModel.create


def cautions(*arguments, **options):
    return " | ".join(fit(*arguments, **options).record.fit.cautions)


def sloping(power):
    rng = np.random.default_rng(0)
    coords = rng.uniform(-1, 1, (400, 2))
    return Samples(coords, 20 * coords[:, 0] ** power + rng.normal(size=400))


def test_a_trend_is_named_with_the_next_remedy():
    assert "suggests a trend; estimate with --trend linear" in cautions(estimate(sloping(1)))
    said = cautions(estimate(sloping(2), trend="linear", maxlag=0.5))
    assert "--trend quadratic" in said
    assert "--trend linear" not in said


def test_a_model_of_residuals_says_so(tmp_path):
    model = fit(estimate(sloping(1), trend="linear", cap=19.0))
    geoschema.write(model, tmp_path / "model.json")
    record = geoschema.read(tmp_path / "model.json").record.fit
    assert (record.trend, record.cap, record.samples.trend) == ("linear", 19, "linear")
    assert any("residuals from a linear trend" in note for note in record.notes)


def test_a_hole_effect_is_named_unless_the_model_has_one():
    assert "hole effect" in cautions(experimental(curve(1.1 - np.cos(LAGS / 12), pairs=800)))
    damped = create("sinehole", range=30, nugget=0.1).gamma(LAGS)
    assert cautions(experimental(curve(damped, pairs=800)), "sinehole") == ""


def test_a_pure_nugget_from_erratic_lags_is_doubted():
    noise = np.random.default_rng(0).normal(size=20)
    assert "may hide a structure" in cautions(experimental(curve(1 + 0.25 * noise, pairs=900)))
    assert cautions(experimental(curve(1 + 0.04 * noise, pairs=900))) == ""


def test_a_pure_nugget_from_few_samples_is_doubted():
    rng = np.random.default_rng(0)
    few, many = (Samples(rng.random((n, 2)), rng.normal(size=n)) for n in (60, 300))
    assert "60 samples are too few" in cautions(estimate(few))
    assert cautions(estimate(many)) == ""


def test_a_structure_that_only_the_ranks_show_is_kept_and_doubted():
    rng = np.random.default_rng(0)
    coords = rng.uniform(0, 100, (300, 2))
    grades = np.sin(coords / 5).sum(axis=1) + rng.normal(0, 0.3, 300)
    grades[:2] = 40
    said = cautions(estimate(Samples(coords, grades)))
    assert "close samples are alike" in said
    assert "--cap" in said
    assert "close samples" not in cautions(estimate(Samples(coords, grades), cap=3.0))


def test_the_command_says_each_thing_once(cli, tmp_path):
    geoschema.write(experimental(curve(LAGS / 100)), tmp_path / "line.json")
    arguments = ["fit", tmp_path / "line.json", "--model", "spherical", "-o", tmp_path / "m.json"]
    said = cli(*arguments).output
    record = geoschema.read(tmp_path / "m.json").record.fit
    assert record.notes
    assert record.cautions
    assert {said.count(text) for text in (*record.notes, *record.cautions)} == {1}


def test_a_missed_direction_is_named():
    true = create("spherical", range=(150, 20), azimuth=0, nugget=0.1)
    rows = [*curves_of(true, [(0, 0)], LAGS / 2), *curves_of(true, [(90, 0), (80, 0), (70, 0)])]
    assert "misses 0° → 000° by" in cautions(experimental(*rows), "spherical", anisotropy="none")


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({}, "estimate longer lags or bound the range or fix the sill"),
        ({"sill": 1.0}, "estimate longer lags or bound the range"),
        ({"max_range": 400, "maxlag": 190}, "raise --maxlag or fix the sill"),
    ],
)
def test_advice_names_the_axis_and_leaves_out_what_was_done(options, advice):
    true = create("exponential", range=Ellipsoid((150, 150, 100)))
    rows = [*curves_of(true, [(0, 0)]), *curves_of(true, [(0, -90)], LAGS / 10)]
    said = cautions(experimental(*rows), "exponential", **options)
    assert said.startswith("structure 1 (exponential) has a minor range of 100")
    assert said.endswith(f"so {advice}")


def test_wide_lags_leave_the_nugget_unresolved(deposit):
    samples = geoschema.read_samples(deposit, value="cu")
    wide = estimate(samples, maxlag=200.0, nlags=5)
    assert "is unresolved" in cautions(wide, "spherical")
    assert "unresolved" not in cautions(wide, "spherical", nugget=0.01)
    assert "unresolved" not in cautions(estimate(samples, lag=2.0, nlags=30), "spherical")


def test_perfectly_correlated_variables_are_pointed_out():
    rng = np.random.default_rng(0)
    coords = rng.uniform(0, 100, (200, 2))
    cu, au = np.sin(coords.T / 9) + rng.normal(0, 0.3, (2, 200))
    samples = Samples(coords, np.column_stack([cu, au, 1e4 * cu]), names=["cu", "au", "ppm"])
    assert "'cu' and 'ppm' are perfectly" in cautions(geoschema.estimate_all(samples), "spherical")
    samples = Samples(coords, np.column_stack([cu, au]), names=["cu", "au"])
    assert "correlated" not in cautions(geoschema.estimate_all(samples), "spherical")


FLAT = create("spherical", sill=2, range=Ellipsoid((900, 900, 10)))


@pytest.mark.parametrize(
    ("model", "rule"),
    [
        (create("spherical", sill=7, data_variance=2), "model.high-sill"),
        (create("spherical", sill=5, data_variance=2), None),
        (create("spherical", sill=1, data_variance=0.01), None),
        (create("linear", sill=70, data_variance=2), None),
        ((create("spherical", sill=2) + 4 * FLAT).replace(data_variance=2), None),
        ((create("spherical", sill=2) + 40 * FLAT).replace(data_variance=2), "model.high-sill"),
        (
            (np.diag([2, 9]) * create("spherical")).replace(data_variance=[[2, 0], [0, 2]]),
            "model.high-sill",
        ),
        (create("gaussian"), "model.smooth-no-nugget"),
        (np.eye(2) * create("cubic"), "model.smooth-no-nugget"),
        (create("matern", order=2.5), "model.smooth-no-nugget"),
        (create("matern", order=0.5), None),
        (create("gaussian", nugget=0.001), None),
        (create("gaussian") + create("spherical"), None),
    ],
)
def test_the_validator_warns_of_a_model_that_its_own_numbers_condemn(model, rule):
    assert [finding.rule for finding in geoschema.validate(model).findings] == [rule] * bool(rule)


def test_the_wolfpass_model_of_the_evo_sdk_has_no_findings():
    def structure(contribution, ranges):
        ellipsoid = Ellipsoid(ranges, dip_azimuth=15, dip=70, pitch=0)
        return geoschema.Structure.create("spherical", contribution=contribution, range=ellipsoid)

    structures = [structure(0.25, (80, 60, 40)), structure(0.51, (250, 180, 100))]
    model = VariogramModel.from_structures(
        structures, nugget=0.08, data_variance=0.84, modelling_space="data"
    )
    assert geoschema.validate(model).findings == ()
