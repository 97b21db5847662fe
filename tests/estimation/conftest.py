import warnings

import pytest

from geoschema import GeoschemaWarning


@pytest.fixture(autouse=True)
def _few_pairs_are_meant():
    warnings.filterwarnings("ignore", ".*(fewer than 30 pairs|no pair falls)", GeoschemaWarning)
