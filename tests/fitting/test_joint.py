from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy.optimize import least_squares

from geoschema import FitError, OptionError, VariogramModel, fit
from tests.support.exact_curves import LAGS, curve, experimental, largest_gap

pytestmark = pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")

create = VariogramModel.create
NAMES = ["cu", "au", "ag"]
FULL = np.array([[2, -0.8, 0.5], [-0.8, 1, 0.1], [0.5, 0.1, 1.5]])
TRUE = (
    create("nugget") * np.diag([0.2, 0.1, 0.3])
    + create("spherical", range=50) * FULL
    + create("spherical", range=160) * np.outer([1, 0.7, -0.4], [1, 0.7, -0.4])
)


def objects(rows, kind="variogram", variances=None):
    """`rows` maps an azimuth, or None, to the (lags, k, k) values along it."""
    size = len(next(iter(rows.values()))[0])
    return [
        experimental(
            *[curve(values[:, a, b], azimuth=azimuth) for azimuth, values in rows.items()],
            attribute=NAMES[a] if a == b else f"{NAMES[b]}.{NAMES[a]}",
            variogram_type=kind if a == b else f"cross-{kind}",
            data_variance=1.0 if variances is None else variances[a][b],
        )
        for a, b in combinations_with_replacement(range(size), 2)
    ]


def test_three_variables_in_very_different_units():
    units = np.outer([1e-5, 1, 1e6], [1e-5, 1, 1e6])
    found = fit(objects({None: TRUE.gamma(LAGS) * units}), "spherical+spherical")
    np.testing.assert_allclose(found.gamma(LAGS) / units, TRUE.gamma(LAGS), atol=1e-5)
    assert (found.variables, found.version) == (("cu", "au", "ag"), None)


@pytest.mark.parametrize("kind", ["variogram", "correlogram"])
def test_auto_with_anisotropy(kind):
    true = create("exponential", range=(150, 60), azimuth=25, nugget=0.2) * FULL[:2, :2]
    deviations = np.sqrt(np.diag(true.sill))
    rows = {azimuth: true.gamma(LAGS, azimuth=azimuth) for azimuth in (0, 60, 120)}
    if kind == "correlogram":
        rows = {a: (true.sill - row) / np.outer(deviations, deviations) for a, row in rows.items()}
    found = fit(objects(rows, kind, true.sill), weights="cressie")
    assert largest_gap(true, found) < 1e-5
    assert found.data_variance == true.sill


@pytest.mark.parametrize("seed", range(3))
def test_impossible_correlations_give_the_best_valid_matrices(seed):
    rng = np.random.default_rng(seed)
    values = TRUE.gamma(LAGS) * np.where(np.eye(3), 1, 2.2) + rng.normal(0, 0.05, (20, 3, 3))
    found = fit(objects({None: values}), "spherical+spherical", range=[50, 160], weights="equal")
    levels = np.sqrt(np.abs(np.diagonal(values, axis1=1, axis2=2)).mean(axis=0))
    basis = np.column_stack(
        [np.ones(20), *(create("spherical", range=a).gamma(LAGS) for a in (50, 160))]
    )

    def misfit(gammas):
        return np.triu((gammas - values) / np.outer(levels, levels)).ravel()

    def by_factors(x):
        factors = x.reshape(3, 3, 3)
        return misfit(np.tensordot(basis, factors @ factors.mT, axes=1))

    rival = 2 * least_squares(by_factors, rng.normal(size=27), ftol=1e-12).cost
    assert (misfit(found.gamma(LAGS)) ** 2).sum() == pytest.approx(rival, rel=1e-5)
    assert found.record.fit.error == pytest.approx(rival, rel=1e-5)
    for matrix in [found.nugget, *(structure.contribution for structure in found.structures)]:
        assert np.linalg.eigvalsh(matrix)[0] > -1e-12


@pytest.mark.parametrize("nugget", [0, [[0.3, 0.1], [0.1, 0.2]]])
def test_a_fixed_nugget(nugget):
    found = fit(objects({None: TRUE.gamma(LAGS)[:, :2, :2]}), "spherical", nugget=nugget)
    assert (np.array(found.nugget) == nugget).all()


def test_an_incomplete_or_mixed_set_is_refused():
    given = objects({None: TRUE.gamma(LAGS)})
    with pytest.raises(FitError, match="one cross-variogram of 'cu' and 'au', and 0"):
        fit([given[0], *given[2:]])
    with pytest.raises(FitError, match="several objects are of 'cu'"):
        fit([given[0], given[0]])
    with pytest.raises(FitError, match="differ in domain"):
        fit([given[0].replace(domain="oxide"), *given[1:]])
    with pytest.raises(FitError, match="does not name two"):
        fit([given[0], given[1].replace(attribute="ratio"), *given[2:]])
    with pytest.raises(OptionError, match="cannot be fixed"):
        fit(given, sill=1)
    with pytest.raises(OptionError, match="0, a matrix"):
        fit(given, nugget=0.1)


def test_a_variable_may_lack_a_structure_and_the_nugget_come_from_downhole_rows():
    true = create("nugget") * np.diag([0.2, 0, 0.3]) + create("spherical", range=90) * FULL
    values = true.gamma(LAGS)
    given = [
        experimental(
            *found.directions,
            curve(found.directions[0].value, direction_type="downhole"),
            attribute=found.attribute,
            variogram_type=found.variogram_type,
        )
        for found in objects({None: values})
    ]
    for nugget in (None, "downhole"):
        assert largest_gap(true, fit(given, "spherical", nugget=nugget)) < 1e-6
