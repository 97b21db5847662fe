"""Other libraries' experimental variograms describe the pairs that we would take."""

import sys

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import geoschema
from geoschema import ConversionError, Direction, InputError, Lags, OptionError, from_tool

pytestmark = pytest.mark.filterwarnings("ignore::geoschema.GeoschemaWarning")

RANDOM = np.random.default_rng(3)
COORDS = RANDOM.uniform(0, 100, (120, 3))
VALUES = RANDOM.normal(size=(120, 2)) + COORDS[:, :1] / 50
WINDOW = ("azimuth", "dip", "azimuth_tolerance", "dip_tolerance", "bandwidth", "bandheight")


def check_against_its_own_description(found, coords=COORDS, centroids=True, **options):
    samples = geoschema.Samples(coords, VALUES, names=["a", "b"])
    for curve in found.directions:
        lags = Lags(bounds=np.column_stack([curve.start, curve.end]))
        direction = Direction(**{name: getattr(curve, name) for name in WINDOW}, lags=lags)
        ours = geoschema.estimate(samples, directions=direction, **{"value": "a", **options})
        assert curve.num_pairs.any()
        np.testing.assert_array_equal(curve.num_pairs, ours.directions[0].num_pairs)
        np.testing.assert_allclose(curve.value, ours.directions[0].value, rtol=1e-9)
        if centroids:
            np.testing.assert_allclose(curve.centroid, ours.directions[0].centroid)
    assert found.variogram_type == ours.variogram_type
    assert found.data_variance == pytest.approx(ours.data_variance)


def test_gstools():
    import gstools

    data, variance = (COORDS.T, VALUES[:, 0]), VALUES[:, 0].var()
    result = gstools.vario_estimate(*data, return_counts=True)
    check_against_its_own_description(from_tool(result, data_variance=variance), centroids=False)
    with pytest.raises(InputError, match="data_variance="):
        from_tool(result)
    with pytest.raises(InputError, match="return_counts=True"):
        from_tool(result[:2], data_variance=1)

    edges = [0, 1, 20, 50]
    result = gstools.vario_estimate(*data, edges, direction=np.eye(3)[:2], return_counts=True)
    directions = [Direction(azimuth=90), Direction(azimuth=0)]
    with pytest.raises(InputError, match="directions="):
        from_tool(result, data_variance=1, edges=edges)
    with pytest.raises(InputError, match="edges="):
        from_tool(result, data_variance=1, directions=directions)
    found = from_tool(result, data_variance=variance, directions=directions, edges=edges)
    check_against_its_own_description(found, centroids=False)


def test_scikit_gstat(monkeypatch):
    import skgstat

    # In 1.0.23 its directional class gives pdist one-element arrays, which NumPy 2.4 refuses.
    def scalar_pdist(points, metric):
        return pdist(
            points, metric if isinstance(metric, str) else lambda a, b: metric(a, b).item()
        )

    monkeypatch.setattr(sys.modules["skgstat.DirectionalVariogram"], "pdist", scalar_pdist)

    common = {"bin_func": [5, 15, 30, 45, 60], "fit_method": None}
    for estimator in ("matheron", "cressie"):
        theirs = skgstat.Variogram(COORDS, VALUES[:, 0], estimator=estimator, **common)
        found = from_tool(theirs, kind="experimental")
        check_against_its_own_description(found, estimator=found.estimator)
    for shape in ("triangle", "compass"):
        window = {"azimuth": 30, "tolerance": 50, "bandwidth": 20, "directional_model": shape}
        theirs = skgstat.DirectionalVariogram(
            COORDS[:, :2], VALUES[:, 0], **window, maxlag=60, n_lags=5
        )
        check_against_its_own_description(from_tool(theirs, kind="experimental"), COORDS[:, :2])
    with pytest.raises(ConversionError, match="cross"):
        from_tool(skgstat.Variogram(COORDS, VALUES, **common), kind="experimental")


def test_gstlearn():
    import gstlearn as gl

    space, data = gl.SpaceRN.create(3), gl.Db.create()
    for name, column in zip("xyzab", np.hstack([COORDS, VALUES]).T, strict=True):
        data[name] = column
    data.setLocators(["x", "y", "z"], gl.ELoc.X)
    data.setLocators(["a", "b"], gl.ELoc.Z)
    settings = gl.VarioParam()
    for direction in [
        {"nlag": 4, "dlag": 10.0, "toldis": 0.8},
        {
            "nlag": 5,
            "dlag": 12.0,
            "toldis": 0.3,
            "tolang": 30.0,
            "codir": [1, 2, -1],
            "cylrad": 15.0,
        },
        {"nlag": 3, "breaks": [0, 5, 20, 40]},
    ]:
        settings.addDir(gl.DirParam.create(**direction, space=space))
    theirs = gl.Vario.computeFromDb(settings, data)
    check_against_its_own_description(from_tool(theirs, value="b"), value="b")
    check_against_its_own_description(from_tool(theirs, value="a", value2="b"), value2="b")
    with pytest.raises(OptionError, match="choose value="):
        from_tool(theirs)
    madogram = gl.Vario.computeFromDb(settings, data, gl.ECalcVario.MADOGRAM)
    check_against_its_own_description(from_tool(madogram, value="a"), estimator="madogram")
    covariance = gl.Vario.computeFromDb(settings, data, gl.ECalcVario.COVARIANCE)
    [found, *_], [plain, *_] = (from_tool(v, value="a").directions for v in (covariance, theirs))
    np.testing.assert_allclose(found.centroid, plain.centroid)
