"""Where the axes of an inferred model come from, and what is said of them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import geoschema
from benchmarks.domains import drilled_domains, error_of_minor_axis, lens, pole_of
from geoschema import Ellipsoid, Samples, VariogramModel
from geoschema.errors import silenced


def infer(samples, **options):
    with silenced():
        return geoschema.infer(samples, **options)


def codes(model):
    return {one.code: one for one in model.record.inference.diagnostics or ()}


def intervals(model):
    return {one.name: one for one in model.record.inference.intervals}


def drilled(collars, way, truth, *, length=30, step=2.0, seed=0):
    coords = (collars[:, None] + np.outer(np.arange(0, length, step), way)).reshape(-1, 3)
    noise = np.random.default_rng(seed).normal(size=len(coords))
    values = np.linalg.cholesky(truth.covariance_between(coords)) @ noise
    return Samples(
        coords, values, holes=np.arange(len(collars)).repeat(len(coords) // len(collars))
    )


def test_a_lens_gives_its_plane():
    samples, pole = lens(50)
    model = infer(samples)
    assert error_of_minor_axis(model, pole) < min(3, intervals(model)["minor axis"].high)
    said = codes(model)["axes.from-shape"].figures
    assert abs(pole_of(said["dip_azimuth"], said["dip"]) @ pole) > np.cos(np.radians(3))
    assert model.record.inference.axes_from == "shape"


def test_beds_that_cross_a_lens_overrule_it_and_both_planes_are_given():
    models = [infer(lens(seed, crossed=True)[0]) for seed in range(50, 54)]
    level = [model for model in models if error_of_minor_axis(model, pole_of(0, 0)) < 15]
    assert len(level) >= 2
    for model in level:
        said = codes(model)["axes.disagree"].figures
        assert (model.record.inference.axes_from, said["grades_dip"] < 15, said["dip"] > 50) == (
            "grades",
            True,
            True,
        )


@pytest.mark.parametrize("fence", [False, True])
def test_a_flat_pattern_of_drilling_is_no_flat_domain(fence):
    collars = np.random.default_rng(1).uniform(0, (400, 3 if fence else 400, 1), (40, 3))
    truth = VariogramModel.create("spherical", nugget=0.1, range=60)
    model = infer(drilled(collars, (0, 0, -1), truth, length=90 if fence else 30, step=3))
    assert model.record.inference.axes_from != "shape"
    assert not {"axes.from-shape", "axes.disagree"} & codes(model).keys()


def test_a_needle_along_the_holes_is_no_finding():
    collars = np.array([(50.0 * i, 50.0 * j, 0) for i in range(5) for j in range(5)])
    needle = Ellipsoid.from_axes((80, 5, 5), [(0, 0, 1), (1, 0, 0)])
    truth = VariogramModel.create("spherical", nugget=0.1, range=needle)
    model = infer(drilled(collars, (0, 0, -1), truth, length=150, step=5))
    assert {"range.unpaired", "anisotropy.not-established"} <= codes(model).keys()
    assert not [name for name in intervals(model) if name.startswith("major range")]
    assert intervals(model)["major axis"].high == 90


def test_a_given_plane_is_kept_and_the_plunge_is_found(cli, tmp_path):
    shoot = Ellipsoid((120, 35, 15), dip_azimuth=245, dip=62, pitch=40)
    collars = np.random.default_rng(2).uniform(0, (200, 200, 1), (50, 3))
    samples = drilled(
        collars,
        (0.5, 0, -0.866),
        VariogramModel.create("spherical", nugget=0.1, range=shoot),
        length=90,
        step=5,
    )
    geoschema.write_samples(samples, tmp_path / "samples.csv")
    (job := tmp_path / "job.toml").write_text(
        '[infer]\ninput = "samples.csv"\nplane-dip = [245, 62]'
    )
    run = cli("infer", "--config", job, "-o", tmp_path / "m.json")
    assert "axes from the user" in " ".join(run.stdout.split())
    model = geoschema.read(tmp_path / "m.json")
    for one in model.structures:
        assert one.ellipsoid.angles[:2] == pytest.approx((245, 62))
        assert abs(one.ellipsoid.pitch - 40) < min(12, 2 * intervals(model)["major axis"].high)
    assert model.record.inference.constraints == {"plane_dip": [245, 62]}


@pytest.mark.parametrize("model", ["auto", "spherical", "spherical+spherical"])
def test_a_given_plane_is_kept_even_across_the_continuity(model):
    samples, _ = lens(51, crossed=True)
    found = infer(samples, plane_dip=(10, 85), model=model)
    for one in found.structures:
        assert one.ellipsoid.angles[:2] == pytest.approx((10, 85))
        assert list(one.ellipsoid.ranges) == sorted(one.ellipsoid.ranges, reverse=True)


@pytest.mark.parametrize("size", [2, 3])
def test_turned_samples_give_the_same_model_turned(size):
    rng = np.random.default_rng(3)
    truth = VariogramModel.create("exponential", nugget=0.2, range=(90, 40, 20), azimuth=20)
    samples = drilled(rng.uniform(0, 150, (30, 3)), (0.6, 0, -0.8), truth)
    coords, holes = samples.coords[:, :size], samples.holes if size == 3 else None
    turn = Rotation.from_rotvec([0.4, -1, 0.7] if size == 3 else [0, 0, 0.7]).as_matrix()[
        :size, :size
    ]
    values = samples.values.round(1)  # Ties, and even steps down the holes, must not matter.
    plain, turned = (
        infer(Samples(x, values, holes=holes)) for x in (coords, coords @ turn.T + 5e5)
    )
    lags = rng.normal(0, 20, (500, size))
    assert turned.gamma_at(lags @ turn.T) == pytest.approx(plain.gamma_at(lags), abs=0.002)


@pytest.mark.slow
def test_toms_lenses_have_their_own_planes(shared):
    domains = [one for one in drilled_domains(shared / "data") if one[1] is not None]
    assert sum(error_of_minor_axis(infer(samples), pole) < 15 for samples, pole in domains) >= 5


def test_a_hillside_and_a_row_of_inclined_holes_are_no_flat_domains():
    rng, truth = np.random.default_rng(4), VariogramModel.create("spherical", nugget=0.1, range=60)
    x, y = rng.uniform(0, 400, (2, 200))
    hillside = np.column_stack([x, y, x / 2 + rng.normal(0, 2, 200)])
    dips, depths = np.radians(rng.normal(60, 5, (8, 1))), np.arange(0, 200, 8)
    row = np.stack(
        np.broadcast_arrays(
            np.arange(8)[:, None] * 40, np.cos(dips) * depths, -np.sin(dips) * depths
        ),
        -1,
    )
    for coords, holes in ((hillside, None), (row.reshape(-1, 3), np.arange(8).repeat(25))):
        values = np.linalg.cholesky(truth.covariance_between(coords)) @ rng.normal(size=200)
        assert infer(Samples(coords, values, holes=holes)).record.inference.axes_from != "shape"


def test_fixed_equal_ranges_have_no_axes():
    model = infer(lens(50)[0], model="spherical", range=30)
    assert (model.record.inference.axes_from, "minor axis" in intervals(model)) == (None, False)
