"""Kriging each sample from the others, against gstat and against plain linear algebra."""

import subprocess

import numpy as np
import pytest

from geoschema import Distance, Ellipsoid, InputError, OptionError, Samples, Structure
from geoschema import VariogramModel as Model
from geoschema.inference.checking.cross_validation import cross_validate

RNG = np.random.default_rng(5)
COORDS, VALUES = RNG.uniform(0, 100, (60, 3)), RNG.lognormal(size=60)
TILTED = Ellipsoid.from_rotation((80, 40, 20), (30, -20, 0), angles="gslib")
NEST = Model.from_structures(
    [
        Structure.create("spherical", contribution=1.5, range=TILTED),
        Structure.create("exponential", contribution=0.5, range=150),
    ],
    nugget=0.3,
)
PLAIN = Model.create("spherical", range=50, nugget=0.2)


def by_hand(model, coords, values, target, others):
    matrix = np.pad(model.gamma_between(coords[others]), (0, 1), constant_values=1)
    matrix[-1, -1] = 0
    side = np.append(model.gamma_between(coords[others], coords[target]), 1)
    weights = np.linalg.solve(matrix, side)
    return weights[:-1] @ values[others], weights @ side


@pytest.mark.parametrize(
    ("options", "holes", "neighbours"),
    [("nmax = 12", None, 12), ("", None, 59), ("nfold = rep(1:6, 10)", list("abcdef") * 10, 59)],
)
def test_equals_gstats_krige_cv(rscript, tmp_path, options, holes, neighbours):
    np.savetxt(tmp_path / "data.txt", np.column_stack([COORDS, VALUES]), fmt="%.17g")
    script = f"""library(gstat); d <- read.table("data.txt", col.names = c("x", "y", "z", "v"))
    m <- vgm(1.5, "Sph", 80, 0.3, anis = c(30, 340, 0, 0.5, 0.25), add.to = vgm(0.5, "Exp", 50))
    cv <- krige.cv(v ~ 1, ~ x + y + z, d, m, verbose = FALSE{options and ", "}{options})
    cat(sprintf("%.17g %.17g", cv$var1.pred, cv$var1.var), sep = "\\n", file = "cv.txt")"""
    subprocess.run([rscript, "-e", script], cwd=tmp_path, check=True, capture_output=True)
    estimates, variances = np.loadtxt(tmp_path / "cv.txt").T
    found = cross_validate(NEST, Samples(COORDS, VALUES, holes=holes), neighbours=neighbours)
    np.testing.assert_allclose(found.estimated, estimates, rtol=1e-8)
    np.testing.assert_allclose(found.variances, variances, rtol=1e-8)


def test_the_figures_follow_from_the_errors():
    found = cross_validate(NEST, Samples(COORDS, VALUES), neighbours=59)
    rows = np.arange(60)
    estimates, variances = np.transpose(
        [by_hand(NEST, COORDS, VALUES, row, rows != row) for row in rows]
    )
    mse = np.mean((estimates - VALUES) ** 2)
    np.testing.assert_allclose(found.errors, estimates - VALUES, atol=1e-10)
    assert (found.mse, found.relative_mse) == pytest.approx((mse, mse / VALUES.var()))
    assert found.variance_ratio == pytest.approx(variances.mean() / mse)
    assert found.slope == pytest.approx(np.polyfit(estimates, VALUES, 1)[0])
    assert found.holes is None


def test_a_hole_is_kriged_from_other_holes_alone():
    holes = np.repeat(np.arange(12), [3, 30] * 6)
    coords = np.column_stack([holes % 4 * 10.0, holes // 4 * 10.0, np.arange(len(holes)) % 30])
    found = cross_validate(PLAIN, Samples(coords, 100.0 * (holes == 5), holes=holes))
    assert found.holes == 12
    assert not found.estimated[holes == 5].any()
    assert found.estimated[holes == 6].min() > 1


def test_a_twin_is_left_out_with_its_sample_and_needs_no_nugget():
    samples = Samples([0, 0, 1, 2, 2], [5, 7, 0, 1, 3])
    found = cross_validate(Model.create("linear"), samples)
    assert found.estimated == pytest.approx([0, 0, 4, 0, 0], abs=1e-6)


@pytest.mark.parametrize("holes", [None, np.arange(120) // 6])
def test_samples_or_holes_that_were_entered_twice_do_not_predict_themselves(holes):
    twice = Samples(np.vstack([COORDS, COORDS + 1e-4]), np.tile(VALUES, 2), holes=holes)
    found = cross_validate(Model.create("spherical", range=50), twice)
    assert np.abs(found.errors).min() > 1e-3
    assert found.holes == (None if holes is None else 10)


def test_on_a_sphere_lags_are_great_circles():
    places = np.column_stack([COORDS[:, 0] * 3.6, COORDS[:, 1] - 20])
    model = Model.create("exponential", range=9000, nugget=0.1, distance=Distance.haversine(6371))
    found = cross_validate(model, Samples(places, VALUES), neighbours=59)
    expected = by_hand(model, places, VALUES, 0, np.arange(1, 60))
    assert (found.estimated[0], found.variances[0]) == pytest.approx(expected)


def test_a_subset_is_the_same_in_any_order_of_rows():
    order = RNG.permutation(60)
    first, second = (
        cross_validate(NEST, Samples(COORDS[rows], VALUES[rows]), max_kriged=20, neighbours=8)
        for rows in (np.arange(60), order)
    )
    assert sorted(order[second.rows]) == first.rows.tolist()
    assert len(first.rows) == 20
    assert first.mse == pytest.approx(second.mse, rel=1e-12)


def test_the_model_names_its_variable_domain_and_space():
    table = np.column_stack([np.ones(60), VALUES])
    samples = Samples(COORDS, table, names=["au", "cu"], domains=["ox"] * 20 + ["fresh"] * 40)
    model = PLAIN.replace(attribute="CU", domain="ox", modelling_space="normalscore")
    found = cross_validate(model, samples)
    assert found.rows.tolist() == list(range(20))
    assert found.actual.max() == pytest.approx(1.959964)
    assert found.actual.argmax() == VALUES[:20].argmax()


def test_rows_are_those_of_the_samples_given():
    values = np.where(np.arange(60) == 31, np.nan, VALUES)
    samples = Samples(COORDS, values, domains=["ox"] * 20 + ["fresh"] * 40)
    found = cross_validate(PLAIN.replace(domain="fresh"), samples)
    assert found.rows.tolist() == [*range(20, 31), *range(32, 60)]


def test_one_variable_of_a_joint_model():
    joint = Model.create("spherical", range=50, sill=[[2, 1], [1, 3]], variables=["au", "cu"])
    samples = Samples(COORDS, np.column_stack([-VALUES, VALUES]), names=["au", "cu"])
    alone = cross_validate(Model.create("spherical", range=50, sill=3), Samples(COORDS, VALUES))
    assert cross_validate(joint, samples, value="cu").variances == pytest.approx(alone.variances)
    with pytest.raises(InputError, match="several variables"):
        cross_validate(joint, samples)


@pytest.mark.parametrize(
    ("model", "samples", "options", "message"),
    [
        (PLAIN, "data.csv", {}, "must be Samples"),
        ("model.json", Samples(COORDS, VALUES), {}, "takes a VariogramModel"),
        (PLAIN, Samples(COORDS, VALUES), {"neighbours": 0}, "neighbours"),
        (PLAIN, Samples(COORDS, np.ones(60)), {}, "every value is the same"),
        (PLAIN, Samples(np.zeros(60), VALUES), {}, "all at one place"),
        (PLAIN.replace(attribute="cu"), Samples(COORDS, VALUES, names="au"), {}, "no variable"),
    ],
)
def test_refusals(model, samples, options, message):
    with pytest.raises((InputError, OptionError), match=message):
        cross_validate(model, samples, **options)
