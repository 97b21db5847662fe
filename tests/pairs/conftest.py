import warnings

import pytest

from geoschema import GeoschemaWarning


@pytest.fixture(autouse=True)
def _advice_is_not_under_test():
    warnings.simplefilter("ignore", GeoschemaWarning)
