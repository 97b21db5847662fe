import numpy as np
import pytest

import geoschema
from geoschema import Direction, InputError, Omnidirectional, Samples, estimate, merge
from tests.support.by_hand import ESTIMATORS, assert_same_lags

RNG = np.random.default_rng(11)
# Too far apart to pair with each other, and unlike in size, level and spread.
PARTS = [
    (RNG.uniform(0, 10, (size, 2)) + 1000 * k, RNG.lognormal(k, 1 / (k + 1), (size, 2)))
    for k, size in enumerate([40, 25, 3])
]
OPTIONS = {"edges": [0, 1, 3, 6, 20, 30], "directions": [Omnidirectional(), Direction(azimuth=40)]}


def of(coords, values, **options):
    samples = Samples(coords, values, names=["a", "b"])
    return estimate(samples, **{"value": "a", **OPTIONS, **options})


@pytest.mark.parametrize(
    ("estimator", "value2"),
    [
        (name, other)
        for name in ESTIMATORS
        for other in (None, "b")
        if (name, other) != ("cressie", "b")
    ],
)
def test_merging_pools_the_pairs_in_any_grouping(estimator, value2):
    a, b, c = (of(*part, estimator=estimator, value2=value2) for part in PARTS)
    pooled = of(*map(np.vstack, zip(*PARTS, strict=True)), estimator=estimator, value2=value2)
    for merged in (merge(a, b, c), merge(merge(a, b), c), merge(a, merge(b, c)), merge([c, a, b])):
        assert_same_lags(merged, pooled, 1e-12)
        assert merged.variogram_type == pooled.variogram_type


def test_merging_works_on_objects_read_back(tmp_path):
    parts = [
        of(*part, estimator="cressie", tags={"site": "A", "k": str(k)})
        for k, part in enumerate(PARTS)
    ]
    for k, part in enumerate(parts):
        geoschema.write(part, tmp_path / f"{k}.json")
    merged = merge(geoschema.read(tmp_path / f"{k}.json") for k in range(3))
    assert merged == merge(*parts)
    assert (merged.estimator, merged.tags) == ("cressie", {"site": "A"})
    assert [source.rows_used for source in merged.record.estimate.sources] == [40, 25, 3]


def test_pairs_between_the_sets_are_not_added():
    left, right = (estimate(Samples([x, x + 1], [0, 2]), edges=[0, 9]) for x in (0, 2))
    assert merge(left, right).directions[0].num_pairs.tolist() == [2]


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (
            {"estimator": "cressie"},
            "estimator is matheron in variogram 1 but cressie in variogram 2",
        ),
        ({"distance": "manhattan"}, "distance is euclidean .* but manhattan"),
        ({"transform": "log"}, "transform is not set .* but log"),
        ({"cutoff": 2}, "cutoff is not set .* but 2"),
        ({"rules": "gslib"}, "rules is geoschema .* but gslib"),
        ({"value2": "b"}, "variogram_type is variogram .* but cross-variogram"),
        ({"directions": None}, "number of directions is 2 .* but 1"),
        (
            {"directions": [Omnidirectional(), Direction(azimuth=41)]},
            "azimuth of direction 2 is 40",
        ),
        ({"edges": [0, 1]}, "number of lags of direction 1 is 5 .* but 1"),
        ({"edges": [0, 1, 4, 6, 20, 30]}, "end of lag 2 of direction 1 is 3.0 .* but 4.0"),
        ({"distance_unit": "ft"}, "distance_unit is m in variogram 1 but ft"),
    ],
)
def test_a_difference_is_named(change, named):
    with pytest.raises(InputError, match=named):
        merge(of(*PARTS[0], distance_unit="m"), of(*PARTS[1], **change))


def test_objects_without_true_sums_are_refused():
    ours, other = of(*PARTS[0]), of(*PARTS[1])
    with pytest.raises(InputError, match="variogram 2 does not record the sums"):
        merge(ours, other.replace(extensions=None))
    with pytest.raises(InputError, match="variogram 2 was changed after"):
        merge(ours, other.replace(extensions=ours.extensions))
    with pytest.raises(InputError, match="not an experimental variogram"):
        merge(ours, geoschema.VariogramModel.create("spherical"))
    with pytest.raises(geoschema.OptionError, match="at least two"):
        merge(ours)


def test_doubtful_merges_warn(deposit):
    cu, au = (
        estimate(geoschema.read_samples(deposit, value=name), sample=50, maxlag=99)
        for name in ("cu", "au")
    )
    with pytest.warns(geoschema.GeoschemaWarning, match="different names: cu, au"):
        assert merge(cu, au).attribute is None
    with pytest.warns(geoschema.GeoschemaWarning, match="merged twice"):
        merge(cu, cu)


def of_file(path, **reading):
    return estimate(geoschema.read_samples(path, value="cu", **reading), maxlag=99, nlags=3)


def test_composites_of_other_lengths_are_refused(deposit):
    short = of_file(deposit, composite=2, where="domain=oxide")
    long = of_file(deposit, composite=10, where="domain=sulphide")
    with pytest.raises(InputError, match="composite is 2 in variogram 1 but 10 in variogram 2"):
        merge(short, long)


def test_a_file_with_its_own_subset_warns_and_two_domains_do_not(deposit, recwarn):
    oxide, sulphide = (of_file(deposit, where=f"domain={name}") for name in ("oxide", "sulphide"))
    recwarn.clear()
    merge(oxide, sulphide)
    assert not recwarn
    with pytest.warns(geoschema.GeoschemaWarning, match="are merged twice.*domain=oxide"):
        merge(of_file(deposit), oxide)


@pytest.mark.parametrize("estimator", ["matheron", "covariance"])
def test_standardized_parts_pool_about_their_own_means(estimator):
    coords, values = PARTS[0]
    one, shifted = (
        of(coords, each, estimator=estimator, transform="standardize")
        for each in (values, 3 * values + 100)
    )
    merged = merge(merge({"one": one, "shifted": shifted}), one)
    assert merged.data_variance == pytest.approx(1)
    np.testing.assert_allclose(merged.directions[0].value, one.directions[0].value, 1e-9)
