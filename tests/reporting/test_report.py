"""What the page says, read as text. Its script and layout are in test_in_browser.py."""

import hashlib
import html
import json
import re

import numpy as np
import pytest

import geoschema
from geoschema import DirectionCurve, ExperimentalVariogram, Samples, VariogramModel, report
from geoschema.reporting.figures.charts import COLORS
from geoschema.reporting.figures.maps import principal_maps

PLANES = ["East and north plane", "East and vertical plane", "North and vertical plane"]


def text_of(page):
    body = re.sub(r"<(script|style)\b.*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", body)).split())


def chapters(page):
    return [text_of(f"<{part}") for part in page.split("<article")[1:]]


def by_hand(values, pairs=100, **fields):
    """Lags at 10, 20, 30… along north."""
    middles = 10.0 * np.arange(1, len(values) + 1)
    curve = DirectionCurve(
        start=middles - 5,
        end=middles + 5,
        value=values,
        num_pairs=np.broadcast_to(pairs, len(values)),
    )
    return ExperimentalVariogram.from_directions([curve], name="lags", data_variance=1, **fields)


def test_the_command_shows_every_part_in_order(cli, deposit, tmp_path):
    found, model, page = (tmp_path / name for name in ("cu.json", "model.json", "cu.html"))
    cli("estimate", deposit, "--value", "cu", "--cap", "1.5", "--direction", "30,0", "-o", found)
    cli("fit", found, "--model", "spherical", "-o", model)
    run = cli("report", model, found, "--source", deposit, "-o", page)
    assert (run.exit_code, run.stdout) == (0, f"wrote {page}\n")
    text = text_of(page.read_text("ascii"))
    parts = ["Verdict", "Leapfrog", "Section looking north", "Experimental variograms and"]
    parts += ["The samples Plan", "Variogram maps", "Cross-validation", "Where it came from"]
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    for file in (found, model, deposit):
        assert hashlib.sha256(file.read_bytes()).hexdigest() in text
    assert str(tmp_path) not in page.read_text() and str(deposit) not in page.read_text()

    cu = np.genfromtxt(deposit, delimiter=",", names=True)["cu"]
    assert f"Capped {(cu > 1.5).sum()} values" in text
    assert f"Mean {cu.mean():.4g} {np.minimum(cu, 1.5).mean():.4g}" in text
    assert "2,430 samples in 81 holes" in text and "samples in other holes" in text
    assert re.findall(r"\w+ and \w+ plane", text) == PLANES


def test_the_cross_validation_is_the_librarys(copper):
    samples, found, model = copper
    expected = geoschema.cross_validate(model, samples)
    text = text_of(report(model, found, source=samples))
    assert f"Mean squared error {expected.mse:.4g}" in text
    assert f"actual error variance {expected.variance_ratio:.2f}" in text


def test_a_directions_error_weighs_each_pair_once():
    # The model is 0.1, 0.2 and 0.3 there: √(300 × 0.1² / (100 × 0.05 + 300 × 0.4²)) = 23.8%.
    found = by_hand([0.1, 0.2, 0.4], pairs=[100, 100, 300])
    text = text_of(report(VariogramModel.create("linear", range=100), found))
    assert "error 23.8%" in text and "at 30: 0.4, from 300 pairs" in text


def test_down_the_holes_the_model_follows_their_direction():
    # Two holes plunge at 3 in 4 along a ramp, whose variogram is h² / 2: 12.5 at 5 and 50 at 10.
    depths = np.tile([0.0, 5, 10], 2)
    coords = np.column_stack([0.8 * depths, np.repeat([0, 90], 3), -0.6 * depths])
    samples = Samples(coords, depths, holes=list("AAABBB"), depths=depths)
    found = geoschema.estimate(samples, directions=geoschema.Downhole(), edges=[1, 6, 11])
    model = VariogramModel.create("linear", sill=5, range=geoschema.Ellipsoid((0.8, 0.7, 0.6)))
    assert "error n/a" in text_of(report(model, found))
    misses = 5 * 2**0.5 * np.array([5, 10]) - [12.5, 50]
    error = np.sqrt(misses**2 @ [4, 2] / (12.5**2 * 4 + 50**2 * 2))
    assert f"error {error:.1%}" in text_of(report(model, found, source=samples))


def test_the_verdict_has_findings_cautions_and_a_wide_miss(deposit):
    good = VariogramModel.create("linear", range=100)
    assert "found nothing amiss" in text_of(report(good, by_hand([0.1, 0.2, 0.3])))
    assert "misses the lags by 200%" in text_of(report(good * 3, by_hand([0.1, 0.2, 0.3])))
    few = text_of(report(good * 3, by_hand([0.1, 0.2, 0.3], pairs=20)))
    assert "by 200%" in few and "may be chance" in few
    assert "valid, but not compared" in text_of(report(good))
    unordered = VariogramModel.create("spherical", range=(10, 20), azimuth=0)
    assert "Warning. Ranges do not fall" in text_of(report(unordered))
    fitted = geoschema.fit(by_hand([0.1, 0.2, 0.3, 0.4, 0.5]), "spherical")
    assert fitted.record.fit.cautions[0][1:] in text_of(report(fitted))
    with pytest.warns(geoschema.GeoschemaWarning, match="not valid"):
        page = report(deposit.with_name("wrong-sill.json"))
    assert "The sill is not the nugget plus the contributions" in text_of(page)
    assert "<form" not in page


@pytest.mark.parametrize(
    ("factor", "pairs", "missed"), [(1.24, 5000, False), (1.3, 5000, True), (1.3, 40, False)]
)
def test_a_miss_is_over_a_quarter_and_more_where_lags_are_thin(factor, pairs, missed):
    # With 40 pairs a lag, the limit is √(0.25² + 4 / 40) = 40%.
    model = VariogramModel.create("linear", range=100) * factor
    text = text_of(report(model, by_hand([0.1, 0.2, 0.3], pairs)))
    assert ("misses the lags by 30%" in text) == missed
    assert ("found nothing amiss" in text) != missed


def test_heavy_tails_widen_the_limit_when_the_samples_show_them():
    # One value in 50 is 1 and the rest 0, so the kurtosis is 48 and chance adds 1.5 × √(47 / 400).
    samples = Samples(np.arange(400.0), np.arange(400) % 50 == 25)
    found = geoschema.estimate(samples, edges=[0.5, 5.5, 10.5])
    model = VariogramModel.from_structures([], nugget=1.4 * found.directions[0].value.mean())
    assert "misses the lags by 40%" in text_of(report(model, found))
    assert "misses" not in text_of(report(model, found, source=samples))


def test_an_inferred_model_brings_its_own_allowance_for_chance():
    coords = np.random.default_rng(0).uniform(0, 100, (60, 2))
    inferred = geoschema.infer(Samples(coords, np.sin(coords / 9).sum(axis=1)), model="spherical")
    record = inferred.record.inference.replace(cautions=(), diagnostics=None)
    model = VariogramModel.create("linear", range=100) * 1.4
    for chance, missed in ((0.1, True), (0.2, False)):
        recorded = model._with_record(inference=record.replace(chance_error=chance))
        text = text_of(report(recorded, by_hand([0.1, 0.2, 0.3], 5000)))
        assert ("misses the lags by 40%" in text) == missed


def test_a_recorded_miss_is_known_by_its_code_whatever_its_words():
    found = by_hand([0.1, 0.2, 0.3], 5000)
    model = geoschema.fit(found, "spherical", sill=9, range=100)
    codes = {one.code for one in model.record.fit.diagnostics}
    assert "fit.poor" in codes and text_of(report(model, found)).count("misses") == 1
    for code, repeated in (("fit.poor", False), ("curve.missed", False), ("other", True)):
        coded = [{"code": code, "severity": "caution", "message": "far off"}]
        fit = model.record.fit.replace(cautions=["far off"], diagnostics=coded)
        text = text_of(report(model._with_record(fit=fit), found))
        assert "Caution. Far off." in text and ("misses the lags" in text) == repeated
    uncoded = model.record.fit.replace(cautions=["the model misses nothing"], diagnostics=None)
    assert "misses the lags" in text_of(report(model._with_record(fit=uncoded), found))


def test_a_direction_that_is_not_drawn_is_still_judged():
    lags = {"start": [5], "end": [15], "num_pairs": [5000]}
    curves = [DirectionCurve(azimuth=4 * k, value=[0.1 + k // 39], **lags) for k in range(40)]
    found = ExperimentalVariogram.from_directions(curves, name="fan", data_variance=1)
    page = report(VariogramModel.create("linear", range=100), found)
    assert "misses the lags by 91% (0° → 156°)" in text_of(page)
    assert "<b>0° → 156°" not in html.unescape(page)


def test_titles_and_sources_name_the_steps(deposit):
    samples = geoschema.read_samples(deposit, value="cu", by="domain", trim="0,9").split()["oxide"]
    found = geoschema.estimate(samples, cap=0.9, transform="log", log_offset=2, sample=300)
    text = text_of(report(found))
    assert "cu (trim 0, 9, cap 0.9, transform log, log offset 2), domain oxide" in text
    assert "Drew 300 rows at random." in text and "Took the logarithm of each value." in text


def test_a_random_subset_shares_the_chapter_of_the_whole_but_other_trimming_does_not(deposit):
    whole, trimmed = (geoschema.read_samples(deposit, value="cu", trim=x) for x in (None, "0.6,9"))
    found = [geoschema.estimate(whole), geoschema.estimate(whole, sample=500)]
    assert len(chapters(report(found))) == 1
    assert len(chapters(report(found, geoschema.estimate(trimmed)))) == 2


def test_samples_in_memory_that_were_read_otherwise_are_named(deposit):
    raw, composites = (
        geoschema.read_samples(deposit, value="cu", hole="hole", composite=x) for x in (None, 10)
    )
    found = geoschema.estimate(composites)
    text = text_of(report(geoschema.fit(found, "spherical"), source=raw))
    assert text.count("omposite is 10 in the model but not set in") == 1
    assert text_of(report(found, source=raw)).count("omposite is 10 in") == 1


def test_a_lone_model_gets_curves_and_is_judged_by_its_samples(copper):
    samples, _, model = copper
    text = text_of(report(model * 5, source=samples))
    assert "Warning. The model claims far too much error" in text
    assert "Major axis, 0° → 030°" in text and "Downhole" in text


def test_the_report_of_infer_has_its_uncertainty(cli, tmp_path):
    coords = np.random.default_rng(0).uniform(0, 100, (120, 2))
    table = np.column_stack([coords, np.sin(coords / 9).sum(axis=1)])
    np.savetxt(data := tmp_path / "a.csv", table, delimiter=",", header="x,y,zn", comments="")
    run = cli(
        "infer", data, "--value", "zn", "-o", tmp_path / "m.json", "--report", tmp_path / "r.html"
    )
    assert run.exit_code == 0
    [text] = chapters((tmp_path / "r.html").read_text())
    assert "9 times in 10" in text and "m-experimental.json" in text and "not valid" not in text
    assert "memory" not in text_of((tmp_path / "r.html").read_text())


def test_samples_that_suit_one_variable_are_shown_with_that_one(copper, deposit):
    with pytest.warns(geoschema.GeoschemaWarning, match="zn"):
        zn, cu = chapters(report(copper[2].replace(attribute="zn"), copper[2], source=deposit))
    assert "could not be used" in zn and "Histogram" not in zn and "Histogram" in cu


def test_a_variogram_that_the_samples_do_not_give_is_an_error(copper):
    samples, found, _ = copper
    text = text_of(report(found.replace(data_variance=9.0), source=samples))
    assert "not valid" in text and "The samples give another" in text


def test_a_variogram_that_cannot_be_recomputed_is_in_doubt_but_valid(tmp_path):
    tables = np.random.default_rng(0).uniform(0, 100, (2, 50, 3))
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    for file, table in zip(files, tables, strict=True):
        np.savetxt(file, table, delimiter=",", header="x,y,zn", comments="")
    parts = [geoschema.estimate(geoschema.read_samples(x, value="zn"), maxlag=50) for x in files]
    model = VariogramModel.create("spherical", sill=800, attribute="zn")
    text = text_of(report(model, geoschema.merge(parts), source=files[0]))
    assert "Verdict: valid" in text and "Warning. It could not be checked" in text
    assert "recompute" not in text
    assert "recompute 1 experimental" in text_of(report(model, parts[0], source=files[0]))


def test_other_samples_are_noted_but_other_line_endings_are_not(tmp_path):
    table = np.random.default_rng(0).uniform(0, 100, (60, 3))
    files = [tmp_path / name for name in ("a.csv", "crlf.csv", "fewer.csv")]
    for file, rows, end in zip(files, (60, 60, 50), ("\n", "\r\n", "\n"), strict=True):
        np.savetxt(file, table[:rows], delimiter=",", newline=end, header="x,y,zn", comments="")
    found = geoschema.estimate(geoschema.read_samples(files[0], value="zn"))
    model = geoschema.fit(found, "spherical")
    noted = ["not the samples that" in report(model, found, source=file) for file in files]
    assert noted == [False, False, True]


def test_directions_that_the_verdict_names_are_drawn():
    coords = np.random.default_rng(0).uniform(0, 100, (300, 2))
    samples = Samples(coords, np.sin(coords[:, 0] / 9))
    model = VariogramModel.create("spherical", sill=5, range=40)
    page = report(model, geoschema.estimate(samples), source=samples)
    assert re.search("Warning. The model misses .*0° → 090°", text_of(page))
    assert "<b>0° → 090°</b>" in html.unescape(page)


def test_a_miss_of_the_curves_on_the_page_is_named_beside_that_of_the_samples(copper):
    samples, found, model = copper
    text = text_of(report(model * 5, found, source=samples))
    assert "Warning. The model misses the experimental" in text
    assert "Caution. The model misses the lags" in text
    assert "misses the lags" not in text_of(report(model * 5, source=samples))


def test_composites_are_not_called_values_as_read(deposit):
    assays, collar, survey = (
        deposit.with_name("stored") / f"holes-{table}.csv"
        for table in ("assay", "collar", "survey")
    )
    samples = geoschema.read_samples(assays, collar=collar, survey=survey, value="v", composite=2)
    text = text_of(report(geoschema.estimate(samples, cap=6), source=samples))
    assert "Statistics Composites Modelled" in text


def test_a_file_named_beside_its_folder_is_shown_once(copper, tmp_path):
    geoschema.write(copper[2], tmp_path / "model.json")
    assert len(chapters(report(tmp_path / "model.json", tmp_path))) == 1


def test_a_map_is_darkest_along_the_layers_that_its_rim_names():
    # The layers dip 45° to the east.
    coords = np.random.default_rng(0).uniform(0, 100, (4000, 3))
    section = principal_maps(coords, coords[:, 0] + coords[:, 2], None, "")[1]
    dark = "".join(path for color, _, path in section.patches if color == COLORS[0])
    x, y = max(np.array(re.findall(r"M(\S+) ([^L]+)L", dark), dtype=float), key=np.linalg.norm)
    turn = 45 * round(np.degrees(np.arctan2(x, -y)) / 45) % 360
    assert dict(section.rim)[turn] in ("−45° → 090°", "45° → 270°")


def test_each_model_goes_with_its_own_domain_and_preparation(deposit):
    domains = geoschema.read_samples(deposit, value="cu", by="domain").split()
    found = [geoschema.estimate(samples, nlags=5) for samples in domains.values()]
    first = next(iter(domains.values()))
    found += [geoschema.estimate(first, nlags=5, **x) for x in ({"cap": 1}, {"transform": "log"})]
    models = [geoschema.fit(each, "spherical") for each in found]
    page = report(found[::-1], models)
    assert page.count('<a href="#part') == len(found)
    for text, own in zip(chapters(page), found, strict=True):
        lags = [f": {each.directions[0].value[0]:.4g}, from" in text for each in found]
        assert lags == [each is own for each in found]


def test_a_model_that_was_turned_back_is_not_drawn_over_its_normal_scores(deposit):
    samples = geoschema.read_samples(deposit, value="au", where={"domain": "oxide"})
    scores = geoschema.estimate(samples, transform="normal-score", nlags=8)
    model, alone = chapters(report(geoschema.fit(scores, "spherical", source=samples), scores))
    assert "No experimental variogram" in model and "No model" in alone


def test_a_model_is_not_drawn_over_what_may_be_anothers():
    model = VariogramModel.create("spherical")
    page = report(model, by_hand([1, 2], attribute="cu"), by_hand([1, 2], attribute="au"))
    assert "No experimental variogram" in chapters(page)[0] and len(chapters(page)) == 3


@pytest.mark.parametrize(
    ("angles", "shown"), [(None, "evo"), ("GSLIB", "gslib"), ("datamine:321",) * 2]
)
def test_the_table_opens_in_the_convention_asked_for(copper, angles, shown):
    assert re.findall(r'value="([^"]+)" checked', report(copper[2], angles=angles)) == [shown]


def test_stored_files_of_other_kinds_have_reports(deposit):
    stored = deposit.with_name("stored")
    for pattern in ("model-*", "own-*", "surface.json", "experimental-evo.*", "*-table.csv"):
        for path in stored.glob(pattern):
            assert "Verdict: valid" in text_of(report(path)), path
    with pytest.raises(geoschema.InputError, match="convert the file first"):
        report(stored / "experimental-gstat.csv")


def test_a_model_that_evo_cannot_hold_is_shown_but_not_adjusted():
    page = report(VariogramModel.create("matern", order=1.5))
    assert "<form" not in page and "a shape that Evo lacks" in text_of(page)


def test_a_coregionalisation_has_a_chapter_for_each_pair(deposit):
    samples = geoschema.read_samples(deposit, value=["cu", "au"])
    found = geoschema.estimate_all(samples, nlags=6)
    cu, au, cross = chapters(report(geoschema.fit(found, "spherical"), found, source=samples))
    assert "Cross-validation" in cu and "Cross-validation" in au and "au × cu" in cross


@pytest.mark.parametrize("dimensions", [1, 2])
def test_samples_on_a_line_or_a_plane(dimensions):
    coords = np.random.default_rng(0).uniform(0, 100, (80, dimensions))
    samples = Samples(coords, np.sin(coords[:, 0] / 9))
    model = VariogramModel.create("spherical", range=40)
    text = text_of(report(model, geoschema.estimate(samples), source=samples))
    assert "Section" not in text and "at other places" in text
    assert ("Variogram maps" in text) == (dimensions == 2)


@pytest.mark.slow
def test_one_variable_is_small_whatever_it_holds():
    rng = np.random.default_rng(0)
    samples = Samples(rng.uniform(0, 1000, (60_000, 3)), rng.lognormal(size=60_000))
    surfaces = [geoschema.Surface((1, k, 1), nangs=90, sectors=True, ptol=500) for k in range(5)]
    found = [geoschema.estimate(samples, sample=500, directions=fan, nlags=30) for fan in surfaces]
    fan = [geoschema.Direction(azimuth=k * 4) for k in range(45)]
    found.append(geoschema.estimate(samples, sample=500, directions=fan, nlags=200))
    page = report(VariogramModel.create("spherical", range=300), found, source=samples)
    assert len(chapters(page)) == 1 and "Cross-validation" in page
    assert len(page) < 1_500_000


def test_the_same_inputs_give_the_same_page(copper):
    samples, *objects = copper
    assert report(objects, source=samples) == report(objects, source=samples)


def test_the_download_keeps_other_peoples_extensions(copper):
    page = report(copper[2].replace(extensions={"theirs": {"a": 1}}))
    data = json.loads(re.search('application/json">(.*?)</script>', page)[1])
    assert data["model"]["extensions"] == {"theirs": {"a": 1}}


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["model.json", "-o", "page.pdf"], 2, "end a report's name in .html"),
        (["absent.json", "-o", "page.html"], 1, "absent.json"),
        (["samples.csv", "-o", "page.html"], 1, "samples.csv"),
        (["model.json", "-o", "page.html", "--source", "absent.csv"], 1, "absent.csv"),
        (["model.json", "-o", "page.html", "--source", "samples.csv"], 1, "'cu'"),
        (["model.json", "-o", "page.html", "--value", "cu"], 2, "only with --source"),
        (["model.json", "-o", "page.html", "--angles", "vulkan"], 2, "did you mean 'vulcan'"),
    ],
)
def test_bad_input_is_named_and_spares_the_earlier_page(
    cli, copper, tmp_path, monkeypatch, arguments, status, said
):
    monkeypatch.chdir(tmp_path)
    geoschema.write(copper[2], "model.json")
    (tmp_path / "samples.csv").write_text("x,y,zn\n0,0,1\n1,0,2\n2,1,4\n")
    (tmp_path / "page.html").write_text("earlier")
    run = cli("report", *arguments)
    assert run.exit_code == status and said in run.stderr
    assert (tmp_path / "page.html").read_text() == "earlier"
