"""The page in Chromium: its script against Python, and what a reader does with it."""

import itertools
import json
import re

import numpy as np
import pytest

import geoschema
from geoschema import Ellipsoid, Structure, VariogramModel
from geoschema.diagnostics.misfit import compare
from geoschema.geometry.conventions import NAMES
from geoschema.objects.model.shapes import SHAPES

pytestmark = pytest.mark.slow

SIDES = {"x": "width", "y": "height"}
HOSTILE = "</script><script>alert(1)</script><img src=x onerror=alert(2)>\"'{{7*7}}<!-- 铜"


@pytest.fixture(scope="module")
def html(copper, deposit):
    _, found, model = copper
    return geoschema.report(model, found, source=deposit)


def field(page, name):
    return page.locator(f"[type=number][name='{name}']")


def downloaded(page, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download").click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def drawn(page):
    """Every number that follows the model: curves, outlines, errors and the tables."""
    texts = page.evaluate(
        """() => [...document.querySelectorAll(".panel .model, ellipse, output, [data-cell]")].map(
            (x) => x.getAttribute("d") ?? (x.rx ? `${x.getAttribute("rx")} ${x.getAttribute("ry")}`
            : x.textContent))"""
    )
    numbers = re.findall(r"-?[\d.]+(?:e[-+]?\d+)?", " ".join(texts).replace("−", "-"))
    return np.array(numbers, dtype=float)


def random_ellipsoid(rng):
    dip_azimuth, dip, pitch = rng.uniform(0, (360, 180, 360))
    return Ellipsoid(10 ** rng.uniform(0, 3, 3), dip_azimuth=dip_azimuth, dip=dip, pitch=pitch)


def test_the_scripts_gamma_is_pythons_for_every_shape(opened, html):
    page, rng = opened(html), np.random.default_rng(1)
    shapes = [shape for shape in SHAPES.values() if shape.in_evo]
    assert set(page.evaluate("Object.keys(SHAPES)")) == {shape.name for shape in shapes}
    for shape in shapes:
        for own in [{"alpha": x} for x in shape.parameter.choices] if shape.parameter else [{}]:
            models = [
                VariogramModel.from_structures(
                    [
                        Structure.create(
                            shape.name, contribution=x, range=random_ellipsoid(rng), **own
                        )
                        for x in rng.uniform(0.1, 2, 2)
                    ],
                    nugget=rng.choice([0, 0.3]),
                )
                for _ in range(8)
            ]
            lags = rng.normal(size=(40, 3)) * 10 ** rng.uniform(-2, 3.5, (40, 1))
            lags[0] = 0
            found = page.evaluate(
                "([all, lags]) => all.map((m) => lags.map((h) => gamma({nugget: 0, ...m}, h)))",
                [[model.to_document() for model in models], lags.tolist()],
            )
            expected = [model.gamma_at(lags) for model in models]
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=0, err_msg=shape.name)


def test_the_scripts_axes_are_those_of_the_structure_that_contributes_most(opened, html):
    structures = [
        Structure.create("spherical", contribution=9, range=500),
        Structure.create("spherical", contribution=1, range=(300, 200, 100), azimuth=70),
        Structure.create("spherical", contribution=2, range=(30, 20, 10), azimuth=30),
    ]
    document = VariogramModel.from_structures(structures).to_document()
    major, *_ = opened(html).evaluate("(model) => modelAxes(model)", document)
    np.testing.assert_allclose(np.abs(major), [0.5, 0.75**0.5, 0], atol=1e-12)


def test_the_scripts_angles_are_pythons(opened, html):
    page, rng = opened(html), np.random.default_rng(2)
    oblique = [random_ellipsoid(rng) for _ in range(40)]
    square = [
        Ellipsoid((3, 2, 1), dip_azimuth=a, dip=b, pitch=c)
        for a, b, c in itertools.product([0, 30, 90, 180], repeat=3)
    ]
    structures = [Structure.create("spherical", range=e).to_document() for e in oblique + square]
    orders = [
        f"datamine:{a}{b}{c}" for a, b, c in itertools.product("123", repeat=3) if a != b != c
    ]
    for angles in [*NAMES, *orders]:
        found = page.evaluate("([n, all]) => all.map((s) => anglesIn(n, s))", [angles, structures])
        np.testing.assert_allclose(found[:40], [e.to_rotation(angles) for e in oblique], atol=1e-6)
        # With an axis level or upright, several sets of angles are right.
        for ellipsoid, rotation in zip(square, found[40:], strict=True):
            assert Ellipsoid.from_rotation((3, 2, 1), rotation, angles=angles).matches(ellipsoid)


def test_an_adjusted_model_downloads_validates_and_is_what_the_page_showed(
    opened, copper, deposit, tmp_path
):
    _, found, _ = copper
    fitted = geoschema.fit(found, "spherical").replace(uuid="0b7e6f1e-5b1a-4c57-9d0e-0c1f4f6f2a11")
    page = opened(geoschema.report(fitted, found, source=deposit))
    stale = page.get_by_text("This cross-validation is that of the original")
    assert not stale.is_visible()
    changes = {"nugget": 0.02, "0.contribution": 0.045, "0.major": 150, "0.semi_major": 70}
    changes |= {"0.minor": 25, "all.dip_azimuth": 310, "all.dip": 12, "all.pitch": 8}
    for name, value in changes.items():
        field(page, name).fill(str(value))
    assert stale.is_visible()

    path = downloaded(page, tmp_path)
    assert geoschema.validate(path, strict=True).valid
    model = geoschema.read(path)
    assert (model.nugget, model.sill) == (0.02, 0.02 + 0.045)
    assert model.structures[0].ellipsoid == Ellipsoid(
        (150, 70, 25), dip_azimuth=310, dip=12, pitch=8
    )
    assert (model.tags["adjusted"], model.uuid, model.attribute) == ("true", None, "cu")
    assert model.name.endswith("(adjusted)") and "was adjusted by hand" in geoschema.report(path)
    assert fitted.record.fit and not (model.record and model.record.fit)
    errors = [f"{each.error:.1%}" for each in compare(model, found)]
    assert page.locator("output").all_text_contents()[:3] == errors[:3]


def test_the_ends_of_every_slider_give_a_valid_model(opened, html, tmp_path):
    page = opened(html)
    for key in ("Home", "End"):
        for slider in page.locator("[type=range]").all():
            slider.press(key)
        assert geoschema.validate(downloaded(page, tmp_path)).valid


def test_an_adjusted_model_still_knows_how_its_samples_were_prepared(opened, deposit, tmp_path):
    samples = geoschema.read_samples(deposit, value="au", where={"domain": "oxide"}, hole="hole")
    model = geoschema.fit(geoschema.estimate(samples, cap="95%", transform="log"), "spherical")
    saved = geoschema.read(downloaded(opened(geoschema.report(model)), tmp_path))
    assert saved.structures == model.structures
    found = geoschema.cross_validate(saved, samples, max_kriged=50)
    cap = np.nanpercentile(samples.values, 95)
    expected = np.log(np.minimum(samples.values[found.rows, 0], cap))
    np.testing.assert_allclose(found.actual, expected, atol=0.01)


def test_the_script_draws_what_python_draws_and_reset_restores_it(opened, html, copper, deposit):
    _, found, model = copper
    page = opened(html)
    before = drawn(page)
    for name, value in {"nugget": "0.015", "all.dip": "20", "all.pitch": "10"}.items():
        field(page, name).fill(value)
    tilted = [
        s.with_ellipsoid(Ellipsoid(s.ellipsoid.ranges, dip_azimuth=300, dip=20, pitch=10))
        for s in model.structures
    ]
    other = opened(
        geoschema.report(model.replace(nugget=0.015, structures=tilted), found, source=deposit)
    )
    # Python chooses new planes and scales for the new model, so compare what does not hang on them.
    for selector in ("output", "[data-cell]"):
        assert (
            page.locator(selector).all_text_contents()
            == other.locator(selector).all_text_contents()
        )
    assert np.abs(drawn(page) - before).max() > 10

    page.get_by_role("button", name="Reset").click()
    np.testing.assert_allclose(drawn(page), before, atol=0.11)
    assert field(page, "nugget").input_value() == "0.01"
    assert not page.locator(".if-adjusted").first.is_visible()


@pytest.mark.parametrize(
    ("name", "typed"),
    [("nugget", "-1"), ("0.major", "0"), ("1.contribution", ""), ("all.dip", "181")],
)
def test_an_impossible_number_is_named_and_cannot_be_downloaded(opened, html, name, typed):
    page = opened(html)
    field(page, name).fill(typed)
    assert "must be" in page.get_by_role("status").filter(has_text="must").text_content()
    assert page.get_by_role("button", name="Download").is_disabled()
    assert np.isfinite(drawn(page)).all()


def test_it_works_by_keyboard(opened, html, tmp_path):
    page = opened(html)
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    assert page.locator(".model-table:visible").get_attribute("data-convention") == "gslib"
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.type") == "range":
            break
    page.keyboard.press("Home")
    page.keyboard.press("ArrowRight")
    assert 0 < float(field(page, "nugget").input_value()) < 0.001
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Shift+Tab")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert 0 < json.loads(started.value.path().read_text())["nugget"] < 0.001
    unnamed = (
        "[...document.querySelectorAll('input')].filter((x) => !x.labels.length && !x.ariaLabel)"
    )
    assert page.evaluate(f"{unnamed}.length") == 0


def test_without_javascript_all_but_the_adjusting_works(opened, html, copper):
    page = opened(html, java_script_enabled=False)
    assert not page.locator(".adjust").is_visible()
    page.get_by_text("Vulcan", exact=True).click()
    table = page.locator(".model-table:visible")
    assert table.locator("[data-cell='0.angle0']").text_content() == "30"
    lag, curve = page.locator(".lag").nth(2), copper[1].directions[0]
    assert not lag.locator("text").is_visible()
    lag.locator("circle").hover()
    assert lag.locator("text").is_visible()
    assert f"{curve.num_pairs[curve.num_pairs > 0][2]:,} pairs" in lag.text_content()


def test_a_narrow_screen_does_not_scroll_sideways(opened, html):
    page = opened(html, viewport={"width": 340, "height": 640})
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert field(page, "nugget").bounding_box()["width"] > 40


def test_northings_keep_clear_of_their_axis_title_and_of_each_other(opened, copper):
    samples, _, model = copper
    utm = geoschema.Samples(samples.coords[::9] + np.array([5e5, 7.5e6, 0]), samples.values[::9])
    page = opened(geoschema.report(model.replace(attribute=None), source=utm))
    texts = page.locator(".samples .chart").first.locator("text").all()
    assert sum(text.text_content().startswith("750") for text in texts) > 1
    boxes = [text.bounding_box() for text in texts]
    for a, b in itertools.combinations(boxes, 2):
        gaps = [max(a[k] - b[k] - b[size], b[k] - a[k] - a[size]) for k, size in SIDES.items()]
        assert max(gaps) > 0


def test_print_has_the_pictures_and_no_controls(opened, html):
    page = opened(html)
    page.emulate_media(media="print")
    assert not page.locator(".adjust").is_visible()
    assert page.locator(".panel:visible").count() == 4
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 5


def test_it_survives_a_mail_programs_line_endings(opened, html):
    assert opened(html.replace("\n", "\r\n")).locator(".adjust").is_visible()


def test_names_and_tags_stay_text(opened, copper, tmp_path):
    samples, _, model = copper
    named = geoschema.Samples(
        samples.coords[::9], samples.values[::9], names=HOSTILE, coord_names=["<b>x", "y&amp;", "z"]
    )
    found = geoschema.estimate(named, name=HOSTILE, domain=HOSTILE, tags={HOSTILE: HOSTILE})
    labels = dict.fromkeys(["name", "attribute", "domain", "description"], HOSTILE)
    model = model.replace(**labels, tags={HOSTILE: HOSTILE})
    page = opened(geoschema.report(model, found, source=named, title=HOSTILE))
    assert page.title() == page.locator("h1").text_content() == HOSTILE
    assert (page.locator("script").count(), page.locator("img").count()) == (2, 0)
    assert "<b>x" in page.locator("svg text").all_text_contents()
    saved = geoschema.read(downloaded(page, tmp_path))
    assert saved.attribute == saved.tags[HOSTILE] == HOSTILE
