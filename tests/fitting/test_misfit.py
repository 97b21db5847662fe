from pathlib import Path

import numpy as np
import pytest

from geoschema import VariogramModel, read
from geoschema.diagnostics.misfit import compare
from tests.support.exact_curves import LAGS, curve, experimental

OVAL = VariogramModel.create("spherical", range=(120, 40), azimuth=0, nugget=0.2)


def test_each_direction_has_its_own_error():
    north = curve(OVAL.gamma(LAGS, azimuth=0) / 1.25, azimuth=0)
    east = curve([1, 2], [50, 60], [300, 100], azimuth=90)
    omni, *errors = compare(OVAL, experimental(curve(np.ones(20)), north, east))
    assert np.isnan(omni.error) and not omni.is_miss
    assert [(each.row, each.label, len(each.lags)) for each in errors] == [
        (1, north.label, 20),
        (2, east.label, 2),
    ]
    assert [each.error for each in errors] == pytest.approx([0.25, (100 / 700) ** 0.5])


def test_a_row_with_no_direction_is_measured_against_an_isotropic_model():
    flat = VariogramModel.create("nugget", sill=3)
    [error] = compare(flat, experimental(curve(np.full(20, 2.0))))
    assert error.error == pytest.approx(0.5)


def test_a_stored_record_keeps_its_directions_and_its_preparation():
    record = read(Path(__file__).parents[2] / "fixtures/stored/fitted-guarded.json").record.fit
    assert [each.label for each in record.directions] == ["0° → 030°", "0° → 120°"]
    assert (record.min_pairs, record.maxlag, record.guards) == (200, 140, True)
    assert (record.cap, record.trend, record.samples.value) == ("99%", "linear", "cu")
    assert "residuals" in record.notes[-1]
