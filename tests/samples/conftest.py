import csv
import logging

import numpy as np
import pytest

from geoschema import read_samples


@pytest.fixture(scope="session")
def rows(deposit):
    """The header and 150 rows of the deposit, more than the reader samples, some without au."""
    with deposit.open(newline="") as file:
        header, *body = csv.reader(file)
    blank = [row for row in body if not row[-1]][:3]
    return [header, *[row for row in body if row[-1]][::15][:146], *blank, body[0]]


@pytest.fixture
def same_as_twin(rows):
    """Check a source against the rows, as Python's own `float` reads them."""
    numbers = np.array(
        [[float(row[k] or "nan") for k in (1, 2, 3, 4, 5, 7, 8)] for row in rows[1:]]
    )

    def check(source, **options):
        found = read_samples(
            source, **{"value": ["cu", "au"], "hole": "hole", "by": "domain", **options}
        )
        np.testing.assert_array_equal(found.coords, numbers[:, 2:5])
        np.testing.assert_array_equal(found.values, numbers[:, 5:])
        np.testing.assert_array_equal(found.depths, (numbers[:, 0] + numbers[:, 1]) / 2)
        assert found.holes.tolist() == [row[0] for row in rows[1:]]
        assert found.domains.tolist() == [row[6] for row in rows[1:]]
        assert found.dropped == {}
        return found

    return check


@pytest.fixture
def saved(tmp_path):
    def save(content, name="données de forage.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.INFO, "geoschema")
    return caplog
