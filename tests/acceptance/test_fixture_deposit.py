import io

import numpy as np
import pytest

import geoschema
from fixtures import make_deposit


def test_the_script_makes_the_committed_file(deposit):
    made, stored = (
        np.genfromtxt(io.StringIO(text), delimiter=",", skip_header=1)
        for text in (make_deposit.deposit(), deposit.read_text())
    )
    # Another BLAS may round a last digit the other way.
    np.testing.assert_allclose(made, stored, rtol=0, atol=0.0011)


def test_its_downhole_variogram_is_the_stated_one(deposit):
    samples = geoschema.read_samples(deposit, value="cu", hole="hole")
    [curve] = geoschema.estimate(samples, directions=[geoschema.Downhole()]).directions
    t = curve.centroid[1:6] / make_deposit.RANGES[2]
    true = make_deposit.NUGGET + make_deposit.CONTRIBUTION * (1.5 * t - 0.5 * t**3)
    assert curve.value[1:6] == pytest.approx(true, rel=0.12)
