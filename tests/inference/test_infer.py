"""`infer` on simulated deposits whose model is known."""

import functools

import numpy as np
import pytest

from benchmarks.deposits import deposit, excess_error
from benchmarks.domains import surface
from benchmarks.inference import skewed
from geoschema import Ellipsoid, FitError, InputError, OptionError, Samples, VariogramModel
from geoschema import infer as loud_infer
from geoschema.errors import GeoschemaWarning, silenced
from geoschema.inference.likelihood import choice

COORDS = np.random.default_rng(0).uniform(0, 300, (500, 2))
TRUTH = VariogramModel.create("spherical", sill=2, nugget=0.3, range=(100, 35), azimuth=60)


def simulated(model, coords=COORDS, seed=1):
    factor = np.linalg.cholesky(model.covariance_between(coords))
    return 10 + factor @ np.random.default_rng(seed).normal(size=len(coords))


VALUES = simulated(TRUTH)


def infer(coords=COORDS, values=VALUES, holes=None, **options):
    with silenced():
        return loud_infer(Samples(coords, values, holes=holes), **options)


@functools.cache
def usual():
    return infer()


def numbers(model, length=1.0, variance=1.0):
    found = [model.nugget / variance]
    for one in model.structures:
        found += [one.contribution / variance, *np.divide(one.ellipsoid.ranges, length)]
        found += one.ellipsoid.angles
    return found


def said(model):
    record = model.record.inference
    return " | ".join([*record.notes, *record.cautions, *record.undetermined])


def test_finds_the_model_and_brackets_its_numbers():
    model, record = usual(), usual().record.inference
    off = abs(model.structures[-1].ellipsoid.azimuth - 60)
    intervals = {one.name: one for one in record.intervals}
    assert off < intervals["major axis"].high < 10
    for name, true in {"nugget": 0.3, "major range": 100, "semi-major range": 35}.items():
        assert true / 2 < intervals[name].low < true < intervals[name].high < true * 2
    assert (model.version, model.modelling_space, record.cautions) == ("1.2.0", "data", ())
    assert model.data_variance == pytest.approx(VALUES.var())


@pytest.mark.parametrize(("kind", "seed"), [("survey", 40), ("survey", 41), ("drillholes", 40)])
@pytest.mark.parametrize("lognormal", [False, True])
def test_kriges_nearly_as_well_as_the_truth(kind, seed, lognormal):
    found = deposit(seed, kind)
    values, truth = skewed(found) if lognormal else (found.values, found.truth)
    model = infer(found.coords, values, found.holes)
    assert excess_error(model, truth, found.coords) < 0.04
    assert model.record.inference.fitted_to == ("normal-scores" if lognormal else "values")


def test_row_order_units_and_threads_do_not_matter():
    order = np.random.default_rng(3).permutation(500)
    assert numbers(infer(COORDS[order], VALUES[order], threads=1)) == numbers(usual())
    in_feet_and_ppm = infer(COORDS / 0.3048 + 5e5, VALUES * 1e4)
    assert numbers(in_feet_and_ppm, 1 / 0.3048, 1e8) == pytest.approx(numbers(usual()), rel=1e-6)


def test_repeated_assays_do_not_take_the_nugget_away():
    model = infer(np.vstack([COORDS, COORDS[:100], COORDS[100:200] + 1e-3]), np.resize(VALUES, 700))
    assert model.record.inference.twins == 200
    assert model.nugget == pytest.approx(usual().nugget, rel=0.15)


def test_an_assay_entered_twice_a_little_apart_is_a_twin():
    model = infer(np.vstack([COORDS, COORDS[:100] + 0.3]), np.resize(VALUES, 600))
    assert model.record.inference.twins == 100
    assert model.nugget == pytest.approx(usual().nugget, rel=0.15)


def test_skewed_grades_own_to_a_doubtful_sill():
    found = deposit(43, "survey")
    values, truth = skewed(found)
    model = infer(found.coords, values)
    nugget = model.record.inference.intervals[0]
    assert nugget.low < truth.gamma_at(np.array([[1e-9, 0]]))[0] < nugget.high
    assert "the sill may be off by" in said(model)
    assert "the sill may be off by" not in said(usual())


def test_intervals_keep_within_the_limits():
    model = infer(model="spherical", min_range=34, max_range=95)
    ranges = [one for one in model.record.inference.intervals if "range" in one.name]
    assert (min(one.low for one in ranges), max(one.high for one in ranges)) == (34, 95)


def test_several_variables_and_domains_are_not_mixed_in_silence():
    samples = Samples(
        COORDS[:60], VALUES[:120].reshape(60, 2), names=["a", "b"], domains=["p", "q"] * 30
    )
    with pytest.raises(OptionError, match=r"from 'a', 'b'$"):
        loud_infer(samples)
    with pytest.warns(GeoschemaWarning) as caught:
        loud_infer(samples, value="a")
    assert "modelled as one" in str(caught[0].message)


def test_a_trend_is_named_and_no_range_passes_the_samples():
    rising = VALUES + COORDS[:, 0] / 15
    model = infer(values=rising)
    assert "--trend linear" in said(model)
    assert max(one.ellipsoid.ranges[0] for one in model.structures) < 300 * 2**0.5
    assert infer(values=rising, trend="linear").sill == pytest.approx(2, rel=0.25)


@pytest.mark.parametrize("seed", range(4))
def test_noise_is_a_pure_nugget(seed):
    noise = np.random.default_rng(seed).lognormal(sigma=0.1 + seed / 3, size=500)
    model = infer(values=noise)
    assert (model.structures, model.nugget) == ((), pytest.approx(noise.var(), rel=0.1))
    assert "pure nugget" in said(model)


def test_a_fixed_nugget_leaves_skewed_noise_its_sill():
    model = infer(values=np.random.default_rng(0).lognormal(size=500), nugget=0.1, sill=3)
    assert (model.nugget, model.sill) == (0.1, pytest.approx(3))


def test_isotropy_is_reported():
    model = infer(values=simulated(VariogramModel.create("spherical", range=60, nugget=0.2)))
    assert model.is_isotropic
    assert "no anisotropy" in said(model)


def test_samples_in_a_dipping_plane_measure_nothing_across_it():
    model = infer(np.column_stack([COORDS[:, 0] * 0.6, COORDS[:, 1], COORDS[:, 0] * -0.8]))
    ellipsoid = model.structures[-1].ellipsoid
    assert (ellipsoid.dip_azimuth, ellipsoid.dip) == pytest.approx((90, 53.1301), abs=1e-3)
    assert ellipsoid.ranges == pytest.approx((100, 35, 35), rel=0.15)
    assert "lie in a plane" in said(model)


def test_a_subset_of_terms_is_recorded_and_progress_ends(monkeypatch):
    monkeypatch.setattr(choice, "_TERMS", 300)
    calls = []
    model = infer(progress=lambda *both: calls.append(both))
    assert 280 < model.record.inference.terms <= 300
    assert "of its 499 terms" in said(model)
    assert [done == total for done, total in calls] == [False] * (len(calls) - 1) + [True]


def test_normal_scores_stay_scores_when_asked_for():
    model = infer(values=np.exp(VALUES), transform="normal-score")
    assert (model.modelling_space, model.sill) == ("normalscore", pytest.approx(1, abs=0.2))


@pytest.mark.parametrize("values", [VALUES, np.exp(VALUES - 10)])
def test_limits_are_obeyed_exactly(values):
    options = {"nugget": 0.25, "sill": "variance", "rotation": (330, 0, 0), "max_range": 70}
    model = infer(values=values, model="exponential", **options)
    [structure] = model.structures
    assert (structure.shape, model.nugget) == ("exponential", 0.25)
    assert model.sill == pytest.approx(values.var(), rel=1e-12)
    assert (structure.ellipsoid.angles, structure.ellipsoid.ranges[0]) == ((330, 0, 0), 70)


def test_a_range_for_each_axis_and_structure():
    ranges = [[30, 10, 5], [90, 40, 7]]
    model = infer(model="spherical+spherical", range=ranges, rotation=Ellipsoid(1, dip_azimuth=330))
    assert [list(one.ellipsoid.ranges) for one in model.structures] == ranges


def test_a_smooth_surface_gets_a_smooth_shape_which_keeps_a_nugget():
    waves = np.sin(COORDS[:200, 0] / 40) * np.cos(COORDS[:200, 1] / 60)
    model, rough = infer(COORDS[:200], waves), infer(COORDS[:200], waves, model="spherical")
    assert (model.structures[0].shape in ("gaussian", "cubic"), model.version) == (True, "1.2.0")
    assert 1e-4 < model.nugget / model.sill < 0.01
    errors = [one.record.inference.cross_validation.mse for one in (model, rough)]
    assert errors[0] < errors[1] / 3
    assert "layering" not in said(model)


@pytest.mark.parametrize("seed", [51, 53])
def test_a_landscape_kriges_about_as_well_as_with_its_own_shape(seed):
    landscape = surface(seed)
    models = [infer(landscape.coords, landscape.values, model=x) for x in ("auto", "matern:2.5")]
    errors = [one.record.inference.cross_validation.mse for one in models]
    assert errors[0] < 1.3 * errors[1]


def test_degrees_are_refused():
    with pytest.raises(InputError, match="--project auto"):
        loud_infer(Samples(COORDS / 100 + 50, VALUES, coord_names=["lon", "lat"]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"coords": COORDS[:9], "values": VALUES[:9]}, "10 places or more"),
        ({"coords": np.zeros((500, 2))}, "10 places or more"),
        ({"values": np.ones(500)}, "every value is the same"),
        ({"nugget": 2, "sill": 1}, "no room"),
        ({"nugget": "downhole"}, "hole ids"),
        ({"model": "linear", "sill": 1}, "no sill"),
        ({"shared_rotation": False}, "one rotation"),
        ({"plane_dip": (90, 60)}, "spread in three dimensions"),
        ({"plane_dip": (90, 100)}, "a dip from 0 to 90"),
        ({"plane_dip": (90, 60), "rotation": (0, 0, 0)}, "give only one"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises((InputError, OptionError, FitError), match=message):
        infer(**arguments)
