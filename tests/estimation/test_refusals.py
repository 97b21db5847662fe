"""Wrong calls, unusable samples and doubtful settings each get their own words."""

import math
import re
import warnings

import numpy as np
import pytest

import geoschema
from geoschema import (
    Direction,
    Distance,
    Downhole,
    GeoschemaWarning,
    InputError,
    Lags,
    OptionError,
    Plane,
    Samples,
    Surface,
    estimate,
)
from geoschema.estimation.options import EstimateOptions
from geoschema.estimation.variograms import estimate_batch

RNG = np.random.default_rng(5)
CLOUD = Samples(RNG.uniform(0, 9, (30, 3)), RNG.lognormal(size=30))
TWO = Samples([0, 1, 2], [(1, 2), (2, 1), (4, 4)], names=["a", "b"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"nlags": 0}, "nlags must be a whole number from 1 to 10,000"),
        ({"nlags": 10**9}, "nlags must be"),
        ({"nlags": 2.5}, "nlags must be"),
        ({"nlags": True}, "nlags must be"),
        ({"maxlag": -1}, "maxlag must be above 0"),
        ({"maxlag": math.nan}, "maxlag must be a finite"),
        ({"maxlag": "far"}, "share like 10%"),
        ({"maxlag": 1e300}, "too long"),
        ({"maxlag": 1e-40}, "rounding error"),
        ({"maxlag": 5, "lag": 1}, "maxlag and lag each set the lags"),
        ({"lag_tolerance": 1}, "needs lag"),
        ({"edges": [0, 2, 1]}, "rising"),
        ({"edges": [-1, 2]}, "none below 0"),
        ({"edges": [0, math.inf]}, "finite"),
        ({"edges": [0, 1], "nlags": 3}, "leave nlags out"),
        ({"directions": Surface(nangs=500), "nlags": 100}, "limit is 40,000 lags"),
        ({"directions": [Direction(azimuth=0)] * 1001}, "limit is 1,000"),
        ({"directions": [45]}, "directions must be a list of"),
        ({"directions": [Surface(), Plane((0, 1))]}, "surface is an object of its own"),
        ({"directions": [Downhole()]}, "needs hole ids"),
        ({"directions": [Downhole()], "algorithm": "fft"}, "fft algorithm has no downhole"),
        ({"directions": [Plane((0, 1))], "rules": "gslib"}, "GSLIB's rules have no plane"),
        ({"directions": [Direction(azimuth=0)], "distance": "haversine"}, "omnidirectional only"),
        ({"estimator": "cresie"}, "did you mean 'cressie'"),
        ({"estimator": "cressie", "value2": "b"}, "cressie estimator has no cross form"),
        ({"algorithm": "quick"}, "choose from auto, full, ball, fft"),
        ({"distance": "taxi"}, "unknown distance"),
        ({"distance": "minkowski"}, "minkowski distance needs p"),
        ({"distance": 3}, "a name, a Distance or a function"),
        ({"transform": "sqrt"}, "unknown transform"),
        ({"cutoff": 1, "category": 2}, "give only one"),
        ({"cutoff": 1, "transform": "log"}, "takes no log transform"),
        ({"value": "gold"}, "no variable 'gold'; there are 'value'"),
        ({"seed": 1}, "give sample too"),
        ({"sample": 1}, "sample must be"),
        ({"threads": 0}, "threads must be"),
        ({"distance_unit": "metres"}, "did you mean 'm'"),
        ({"attribute_unit": "gpt"}, "did you mean 'g/t'"),
        ({"distance": "haversine", "distance_unit": "m"}, "gives distances in km"),
        ({"distance": Distance.ellipsoidal((2, 1)), "distance_unit": "m"}, "no distance_unit"),
        ({"tags": {"year": 2020}}, "text to text"),
        ({"reading": {"coords": "x"}}, "only with a scheduler"),
    ],
)
def test_wrong_options(options, words):
    with pytest.raises(OptionError, match=words):
        estimate(CLOUD, **options)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Direction(azimuth=0, dip=100), "dip must be from"),
        (lambda: Direction(azimuth=math.nan), "azimuth must be a finite"),
        (lambda: Direction(azimuth=0, dip_tolerance=0), "dip_tolerance must be above 0"),
        (lambda: Direction(azimuth=0, bandwidth=-1), "bandwidth must be"),
        (lambda: Direction.along((0, 0, 0)), "not zero"),
        (lambda: Plane((1, 2, 3, 4)), "must be a vector"),
        (lambda: Surface(nangs=1), "nangs must be"),
        (lambda: Surface(sectors=True, dtol=1), "only one"),
        (lambda: Lags(bounds=[(2, 1)]), "start < end"),
        (lambda: Distance.minkowski(0.5), "at least 1"),
        (lambda: Distance.haversine(0), "radius must be"),
        (lambda: Distance.ellipsoidal((1, -1)), "ranges must be"),
        (lambda: Distance("euclidean", radius=3), "takes no radius"),
        (lambda: estimate(TWO), "choose a variable"),
        (lambda: estimate(np.eye(3)), "must be Samples"),
        (lambda: geoschema.estimate_all(TWO, estimator="cressie"), "no cross form"),
        (lambda: geoschema.estimate_all(TWO, nlag=3), "did you mean 'nlags'"),
    ],
)
def test_wrong_parts(make, words):
    with pytest.raises(OptionError, match=words):
        make()


@pytest.mark.parametrize(
    ("samples", "options", "words"),
    [
        (Samples([0, 1], [1, None]), {}, r"only one; dropped 1 \(no value\)"),
        (Samples([2, 2], [1, 3]), {}, "all samples are at one place"),
        (Samples([0, 1], [0, 3]), {"transform": "log"}, "1 value at or below zero"),
        (Samples([0, 1], [3, 3]), {"transform": "standardize"}, "never varies"),
        (Samples([0, 1], [1e200, 3]), {}, "too large"),
        (Samples([0, 1], ["tuff", "lava"]), {}, "choose a category from 'lava', 'tuff'"),
        (Samples([(0, 0), (0, 95)], [1, 2]), {"distance": "haversine"}, "95, but a latitude"),
        (CLOUD, {"distance": "haversine"}, "needs longitude then latitude"),
        (
            Samples([(0, 0), (1, 5)], [1, 2], coord_names=["lat", "lon"]),
            {"distance": "haversine"},
            "not lat, lon",
        ),
        (Samples([0, 1], [1, 2], holes=[1, 2]), {"directions": [Downhole()]}, "no hole has two"),
        (CLOUD, {"distance": lambda a, b: -1, "maxlag": 1}, "one number ≥ 0"),
    ],
)
@pytest.mark.filterwarnings("ignore:every value is the same")
def test_unusable_samples(samples, options, words):
    with pytest.raises(InputError, match=words):
        estimate(samples, **options)


WEDGE = Direction(azimuth=0, dip=-90, azimuth_tolerance=90, dip_tolerance=10)


@pytest.mark.parametrize(
    ("samples", "options", "words"),
    [
        (CLOUD, {"directions": [WEDGE]}, "makes a wedge .* give 10,10, or use --rules gslib"),
        (Samples(CLOUD.coords[:, :2], CLOUD.values, coord_names=["Long", "Lat"]), {}, "haversine"),
        (TWO, {"value": "a", "directions": [Direction(azimuth=0, dip=-5)]}, "no z coordinate"),
        (TWO, {"value": "a", "edges": [0, 1, 5, 6]}, "2 of 3 lags have fewer than 30 pairs and 1"),
        (TWO, {"value": "a", "maxlag": 0.5}, "no pair falls in any lag"),
        (CLOUD, {"cutoff": 1e6}, "leaves every value on one side"),
        (CLOUD, {"transform": "log", "estimator": "general-relative"}, "negative ones"),
    ],
)
def test_doubtful_settings_warn(samples, options, words):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        estimate(samples, **options)
    assert {warning.category for warning in caught} == {GeoschemaWarning}
    assert any(re.search(words, str(warning.message)) for warning in caught)


def test_a_sound_run_warns_of_nothing():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        estimate(CLOUD, edges=[0, 20], directions=[geoschema.Omnidirectional()], rules="gslib")


def test_the_largest_object_allowed_can_be_read_back(tmp_path):
    surface = Surface(nangs=4, sectors=True, ptol=99)
    samples = Samples(RNG.uniform(0, 9, (900, 2)), RNG.normal(size=900) * 1e-9)
    options = {"nlags": 10_000, "maxlag": 8, "estimator": "correlogram", "algorithm": "full"}
    found = estimate(samples, directions=surface, **options)
    geoschema.write(found, tmp_path / "large.json")
    assert geoschema.read(tmp_path / "large.json") == found


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: estimate(CLOUD, progress=5), "progress must be a function"),
        (lambda: estimate(CLOUD, distance=lambda a, b: "far"), "one number ≥ 0"),
        (lambda: geoschema.estimate_all(TWO, values=5), "as a list"),
        (lambda: Surface(sectors="no"), "True or False"),
        (lambda: Distance("manhattan", function=max), "takes no function"),
        (lambda: Distance.ellipsoidal(5), "2 or 3 numbers"),
        (lambda: Distance().between([[0, 0]], [[1, 2, 3]]), "of one shape"),
        (lambda: Distance.haversine().between([[0, 0, 0]], [[1, 2, 3]]), "(m, 2)"),
    ],
)
def test_arguments_of_the_wrong_kind(call, words):
    with pytest.raises(geoschema.GeoschemaError, match=re.escape(words)):
        call()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"directions": Plane((0, 1, 0.5))}, "plane dips, but the samples have no z"),
        ({"directions": Surface((1, 0))}, "surface dips, but the samples have no z"),
        ({"directions": [Plane((0, 1), lags=Lags(lag=1)), Downhole()], "maxlag": 5}, "not used"),
    ],
)
def test_settings_that_cannot_do_what_they_seem_to(options, words):
    flat = Samples(CLOUD.coords[:, :2], CLOUD.values, holes=["a", "b"] * 15)
    with pytest.warns(GeoschemaWarning, match=words):
        estimate(flat, **options)


def test_a_sparse_surface_suggests_sectors():
    with pytest.warns(GeoschemaWarning, match="try --sectors"):
        estimate(CLOUD, directions=Surface())


def test_a_constant_domain_is_left_out_of_a_standardized_batch():
    samples = Samples(range(6), [1, 1, 1, 2, 5, 3], domains=list("aaabbb"))
    with pytest.warns(GeoschemaWarning, match="domain a: .* standardized; that domain is left"):
        found = estimate_batch(
            samples, EstimateOptions.of({"transform": "standardize", "maxlag": 2}), cross=False
        )
    assert [label for label, _ in found] == ["b"]
