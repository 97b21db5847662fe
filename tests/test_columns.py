"""Arrow's own conversions give the expected values."""

import numpy as np
import pyarrow as pa
import pytest

from geoschema.columns import to_arrow, to_numpy

CELLS = {
    "float64": [1.5, None, -0.0, float("inf"), 3.0],
    "float32": [1.5, 2.0, None, 4.0, 3.0],
    "uint64": [2**64 - 1, 0, 7, 1, 2],
    "int8": [-3, 4, 5, None, 1],
    "bool": [True, False, False, True, True],
    "string": ["Ωm", "", None, "a", "b"],
}


@pytest.mark.parametrize("kind", CELLS)
def test_to_numpy_of_whole_sliced_chunked_and_empty_columns(kind):
    whole = pa.array(CELLS[kind], kind)
    chunked = pa.chunked_array([whole[3:], whole[:0], whole[1:3]])
    for column in (whole, whole[2:], whole[1:3], whole[:0], chunked, pa.chunked_array([], kind)):
        expected = column.to_numpy(zero_copy_only=False)
        np.testing.assert_array_equal(to_numpy(column), expected, strict=True)


@pytest.mark.parametrize("kind", CELLS)
def test_to_arrow(kind):
    present = [cell for cell in CELLS[kind] if cell is not None]
    for cells in (CELLS[kind], present, np.array(present, kind.replace("string", "U"))[::-2], []):
        assert to_arrow(cells, pa.type_for_alias(kind)).equals(pa.array(cells, kind))


def test_to_arrow_keeps_its_own_copy():
    given = np.ones(3)
    column = to_arrow(given, pa.float64())
    given[0] = 9
    assert column.to_pylist() == [1, 1, 1]
