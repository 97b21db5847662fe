"""Caps, trends, offsets and ties, and directions that are given by an ellipsoid or a dip."""

import logging
import re
import subprocess
import warnings

import numpy as np
import pytest
from scipy.stats import norm

import geoschema
from geoschema import OptionError, Samples, estimate

RANDOM = np.random.default_rng(3)
COORDS = RANDOM.uniform(0, 100, (300, 3)) + np.array([445_000, 7_000_000, 0])
GRADES = RANDOM.lognormal(0, 0.5, 300)
SAMPLES = Samples(COORDS, GRADES)


def curve(samples, **options):
    return estimate(samples, maxlag=60, nlags=6, **options).directions[0].value


@pytest.mark.parametrize(("cap", "limit"), [(95, 95), ("95%", 96), ("100%", 101)])
def test_a_cap_lowers_values_and_says_by_how_much(cap, limit):
    values = np.arange(1.0, 102)
    found = estimate(Samples(values, values), cap=cap)
    assert found.directions == estimate(Samples(values, np.minimum(values, limit))).directions
    [record], count = found.record.estimate.sources[0].caps, 101 - limit
    assert (record.limit, record.count) == (limit, count)
    assert record.share == pytest.approx(count * (count + 1) / 2 / 5151)


def test_the_steps_come_in_order():
    logs = np.log(np.minimum(GRADES, 2) + 0.5)
    terms = np.column_stack([np.ones(300), COORDS - COORDS[0]])
    left = logs - terms @ np.linalg.solve(terms.T @ terms, terms.T @ logs)
    options = {"cap": 2, "transform": "log", "log_offset": 0.5, "trend": "linear"}
    assert curve(SAMPLES, **options) == pytest.approx(curve(Samples(COORDS, left)), rel=1e-9)


def test_a_quadratic_surface_leaves_no_trace_on_map_coordinates():
    x, y, z = (COORDS - COORDS[0]).T
    bent = Samples(COORDS, GRADES + 0.01 * x * y - 0.02 * z**2 + x)
    expected = curve(SAMPLES, trend="quadratic")
    assert curve(bent, trend="quadratic") == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("trend", "terms"), [("linear", "x+y"), ("quadratic", "x+y+I(x^2)+I(y^2)+I(x*y)")]
)
def test_residual_variograms_are_gstats(rscript, tmp_path, trend, terms):
    coords = COORDS[:, :2] - COORDS[0, :2]
    table = np.column_stack([coords, GRADES + coords @ [0.03, -0.05]])
    np.savetxt(path := tmp_path / "a.csv", table, delimiter=",", header="x,y,v", comments="")
    script = (
        f"g <- gstat::variogram(v~{terms}, ~x+y, read.csv('a.csv'), cutoff=60, width=10);"
        "cat(sprintf('%.17g', g$gamma))"
    )
    printed = subprocess.check_output([rscript, "-e", script], cwd=tmp_path, text=True)
    expected = np.array(printed.split(), float)
    assert curve(geoschema.read_samples(path), trend=trend) == pytest.approx(expected, rel=1e-9)


def test_ties_draw_a_warning_and_are_spread_whatever_the_order_of_the_rows():
    rain = np.where(np.percentile(GRADES, 70) > GRADES, 0, GRADES)
    with pytest.warns(match="70% of the values .* --spread-ties"):
        assert estimate(Samples(COORDS, rain), transform="normal-score").data_variance < 0.6
    options, order = {"transform": "normal-score", "spread_ties": True}, RANDOM.permutation(300)
    untied = norm.ppf((np.arange(300) + 0.5) / 300).var()
    assert estimate(Samples(COORDS, rain), **options).data_variance == pytest.approx(untied)
    expected = curve(Samples(COORDS, rain), **options)
    assert curve(Samples(COORDS[order], rain[order]), **options) == pytest.approx(
        expected, rel=1e-12
    )


def test_of_equal_values_the_one_with_richer_neighbours_scores_higher():
    from geoschema.preparation.steps.transform import spread_scores

    values = np.array([0.0] * 12 + [1, 2, 3])
    scores = spread_scores(values, np.arange(15.0)[:, None])
    assert scores[11] > scores[10] > scores[9] > scores[:8].max()
    assert scores[12:] == pytest.approx(norm.ppf((np.arange(12, 15) + 0.5) / 15))


def test_an_outlier_is_named_by_its_row_until_it_is_dealt_with():
    table = {"x": [None, *COORDS[1:, 0]], "y": COORDS[:, 1], "v": np.append(GRADES[:-1], 40)}
    samples = geoschema.read_samples(table)
    with pytest.warns(match=r"(?s)largest value .* 40 in data row 300 .* --cap .* cressie"):
        curve(samples)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for remedy in {"cap": "99%"}, {"estimator": "cressie"}, {"transform": "normal-score"}:
            curve(samples, **remedy)


def test_the_cap_that_is_advised_tames_an_outlier_among_few_values():
    samples = geoschema.Samples(COORDS[:50], np.append(np.linspace(1, 2, 49), 1000))
    with pytest.warns(match="makes .* of its variance") as caught:
        geoschema.estimate(samples)
    [cap] = re.findall(r"--cap (\d+%)", "".join(str(one.message) for one in caught))
    assert geoschema.estimate(samples, cap=cap).data_variance < 0.25


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cap": "3%"}, "for a grade of 3%, write --cap 3"),
        ({"cap": "high"}, "cap must be a value"),
        ({"log_offset": 1}, "only with the log transform"),
        ({"spread_ties": True}, "only with the normal-score transform"),
        ({"trend": "cubic"}, "linear"),
        ({"angles": "gslib"}, "give axes too"),
    ],
)
def test_options_that_make_no_sense(options, message):
    with pytest.raises(OptionError, match=message):
        estimate(SAMPLES, **options)


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        ("--cap 3", "a cap"),
        ("--trend linear", "a trend"),
        ("--transform normal-score --spread-ties", "spread_ties"),
        ("--composite 2", "composite"),
        ("--collar collar.csv", "collar"),
    ],
)
def test_a_cluster_refuses_by_name_before_it_connects(cli, tmp_path, flags, name):
    result = cli(
        "estimate", "a.parquet", *flags.split(), "--scheduler", "", "-o", tmp_path / "a.json"
    )
    assert f"with {name}; leave one of them out" in result.stderr


def test_every_step_is_repeated_from_the_record():
    options = {"cap": "98%", "trend": "quadratic", "axes": (10, 20, 30), "nlags": 3}
    for more in (
        {"transform": "log", "log_offset": 1},
        {"transform": "normal-score", "spread_ties": True},
    ):
        found = estimate(tied := Samples(COORDS, GRADES.round(1)), **options, **more)
        assert geoschema.validate(found, source=tied).valid


@pytest.mark.parametrize(
    "flags",
    ["100,65,75", "247.624412,61.095444,-29.031993 --angles gslib", "MODEL"],
)
def test_axes_in_any_convention_or_from_a_model(cli, deposit, tmp_path, flags):
    ellipsoid = geoschema.Ellipsoid((100, 50, 20), dip_azimuth=100, dip=65, pitch=75)
    model, out = tmp_path / "model.json", tmp_path / "a.json"
    geoschema.write(geoschema.VariogramModel.create("spherical", sill=1, range=ellipsoid), model)
    words = [model if word == "MODEL" else word for word in flags.split()]
    cli("estimate", deposit, "--value", "cu", "--maxlag", 9, "--axes", *words, "-o", out)
    found = np.array([(one.azimuth, one.dip) for one in geoschema.read(out).directions])
    assert found == pytest.approx(
        np.array([(67.62, -61.1), (183.54, -13.57), (280, -25)]), abs=0.01
    )


def test_flat_samples_take_the_two_level_axes():
    found = estimate(Samples(COORDS[:, :2], GRADES), axes=(30, 0, 90))
    assert [(one.azimuth, one.dip) for one in found.directions] == [(30, 0), (120, 0)]


def test_a_plane_or_a_surface_by_its_dip(cli, deposit, tmp_path):
    # The plane that dips 30° to the east has its pole 30° east of straight up.
    pole, out = [0.5, 0, 0.75**0.5], tmp_path / "a.json"
    run = ["estimate", deposit, "--value", "cu", "--maxlag", 9, "-o", out]
    cli(*run, "--plane-dip", "90,30,2")
    assert geoschema.read(out).record.estimate.planes[0].normal == pytest.approx(pole)
    assert geoschema.read(out).directions[0].bandheight == 2
    cli(*run, "--surface", "--nangs", 4, "--surface-dip", "90,30")
    assert geoschema.read(out).record.estimate.surface.normal == pytest.approx(pole)


def test_lags_that_hide_the_short_scale_are_recorded(caplog):
    caplog.set_level(logging.INFO, "geoschema")
    line = Samples(np.arange(300) * 3.0, GRADES)
    assert estimate(line, maxlag=90, nlags=6).record.estimate.sample_spacing is None
    assert estimate(line, maxlag=600, nlags=6).record.estimate.sample_spacing == 3
    assert "first lag reaches 100, but samples lie about 3 apart" in caplog.text


def test_a_surface_on_scattered_samples_says_what_to_try():
    with pytest.warns(match="bands catch almost nothing; try --sectors --nangs 12 --ptol"):
        estimate(SAMPLES, directions=geoschema.Surface())
