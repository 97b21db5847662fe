"""Vecchia's likelihood against the exact one, and its neighbours against a full search."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal, multivariate_t

from geoschema.fitting.structure_limits import FREE, parse_model
from geoschema.inference.likelihood.maximum import derivatives
from geoschema.inference.likelihood.nest import ScaledNest
from geoschema.inference.likelihood.unknowns import Bounds, Unknowns
from geoschema.inference.likelihood.vecchia import Likelihood, chosen_terms, cost_of_errors
from geoschema.inference.neighbours import NONE, earlier, max_min

RNG = np.random.default_rng(2)
COORDS, VALUES = RNG.uniform(size=(25, 3)), RNG.normal(size=25)
AXES = np.linalg.qr(RNG.normal(size=(3, 3)))[0]
RANGES = np.array([[0.5, 0.3, 0.2], [0.9, 0.7, 0.4]])


def nest(model, parameter=np.nan):
    terms = tuple(parse_model(model))
    return ScaledNest(terms, 0.2, np.array([0.3, 0.6]), RANGES, AXES, np.array([np.nan, parameter]))


def likelihood(neighbours, ordinary, **holes):
    return Likelihood(
        COORDS, VALUES, COORDS, np.arange(1, 25), neighbours, ordinary=ordinary, **holes
    )


@pytest.mark.parametrize("ordinary", [False, True])
def test_with_every_earlier_neighbour_it_is_exact(ordinary):
    short, long = (cdist(*[COORDS @ AXES.T / ranges] * 2) for ranges in RANGES)
    short = np.minimum(short, 1)
    matrix = 0.2 * np.eye(25) + 0.3 * (1 - 1.5 * short + 0.5 * short**3) + 0.6 * np.exp(-3 * long)
    if ordinary:
        steps = np.diff(np.eye(25), axis=0)
        exact = multivariate_normal(cov=steps @ matrix @ steps.T).logpdf(steps @ VALUES)
    else:
        exact = multivariate_normal(cov=matrix).logpdf(VALUES)
        exact -= multivariate_normal(cov=1.1).logpdf(VALUES[0])
    found = likelihood(24, ordinary)(nest("spherical+exponential")).value
    assert found + 12 * np.log(2 * np.pi) == pytest.approx(-exact, abs=1e-3)


@pytest.mark.parametrize(
    ("guess", "ordinary"),
    [(nest("spherical+matern", 0.8), False), (nest("exponential+power", 1.2), True)],
)
@pytest.mark.parametrize("holes", [{}, {"holes": np.arange(25) % 4, "spread": 4}])
def test_the_gradient_is_the_slope(guess, ordinary, holes):
    unknowns = Unknowns(guess, "full", Bounds(FREE, FREE, 0.01), ordered=False)
    own, start = likelihood(8, ordinary, **holes), unknowns.start
    found = own(unknowns.nest(start), scores=True)
    chain = derivatives(lambda x: unknowns.nest(x).coefficients, start)
    slopes = [
        (own(unknowns.nest(start + step)).value - own(unknowns.nest(start - step)).value) / 2e-4
        for step in 1e-4 * np.eye(len(start))
    ]
    np.testing.assert_allclose(chain @ found.gradient, slopes, rtol=1e-3, atol=1e-4)
    np.testing.assert_allclose(found.scores.sum(axis=0), found.gradient, atol=1e-9)


def test_neighbours_are_the_nearest_earlier_points():
    points = RNG.normal(size=(400, 2))
    for target, row in enumerate(earlier(points, np.arange(1, 400), 6), start=1):
        nearest = np.argsort(cdist(points[[target]], points[:target])[0])[:6]
        assert row[row != NONE].tolist() == nearest.tolist()


def test_a_subset_of_terms_reaches_from_the_first_sample_to_the_last():
    terms = chosen_terms(1_000_000, 4000)
    assert 3900 < len(terms) <= 4000
    assert terms[:300].tolist() == list(range(1, 301))
    assert 990_000 < terms[-1] < 1_000_000


def test_a_hole_with_its_own_variance_has_students_errors():
    holes = np.repeat([0, 1], [10, 15])
    exact = sum(
        multivariate_t(shape=np.eye(len(x)) * 3 / 4, df=4).logpdf(x) for x in np.split(VALUES, [10])
    )
    assert cost_of_errors(VALUES, holes, 4)[0] + 12.5 * np.log(2 * np.pi) == pytest.approx(-exact)


def test_each_point_of_the_order_is_about_the_farthest_from_those_before():
    points = RNG.normal(size=(200, 3))
    order = max_min(points)
    assert sorted(order) == list(range(200))
    for place in range(1, 200):
        gaps = cdist(points[order[place:]], points[order[:place]]).min(axis=1)
        assert gaps[0] > 0.9 * gaps.max()
