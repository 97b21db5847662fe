import shutil

import pytest

import geoschema
from geoschema import Direction, Downhole
from tests.conftest import absent

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        absent("chromium is not on PATH; install it")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        started = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield started
        started.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Open a report from its file. A console error, a dialog or a request fails the test."""
    contexts, faults = [], []

    def open_page(html, **settings):
        path = tmp_path / f"report{len(contexts)}.html"
        path.write_bytes(html.encode())
        contexts.append(browser.new_context(offline=True, **settings))
        page = contexts[-1].new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture(scope="session")
def copper(deposit):
    """The deposit's samples, variograms along three axes and down the holes, and a nested model."""
    samples = geoschema.read_samples(deposit, value="cu", hole="hole")
    short = geoschema.Lags(lag=2, nlags=12)
    directions = [
        Direction(azimuth=30),
        Direction(azimuth=120),
        Direction(azimuth=0, dip=-90, lags=short),
        Downhole(lags=short),
    ]
    found = geoschema.estimate(samples, directions=directions, lag=25, nlags=6, distance_unit="m")
    structures = [
        geoschema.Structure.create("spherical", contribution=amount, range=ranges, azimuth=30)
        for amount, ranges in ((0.02, (80, 40, 20)), (0.03, (140, 70, 35)))
    ]
    model = geoschema.VariogramModel.from_structures(
        structures, nugget=0.01, name="cu model", attribute="cu"
    )
    return samples, found, model
