"""Columns of plain numbers and text, between NumPy and Arrow.

Arrow's own `array` and `to_numpy` import pandas wherever it is installed, which takes longer than
most estimates. These go by the buffers, and leave to Arrow only what is out of the ordinary.
"""

from __future__ import annotations

from typing import Any

from geoschema.deferred import NDArray, np, pa


def to_numpy(column: pa.Array | pa.ChunkedArray) -> NDArray[Any]:
    """What `column.to_numpy` gives: null is NaN in floats, and text is an array of objects."""
    kind = column.type
    if pa.types.is_string(kind):
        return np.array(column.to_pylist(), dtype=object)
    if pa.types.is_boolean(kind) and not column.null_count:
        return to_numpy(column.cast(pa.uint8())).view(bool)
    plain = pa.types.is_floating(kind) or (pa.types.is_integer(kind) and not column.null_count)
    if not plain:
        return np.asarray(column.to_numpy(zero_copy_only=False))
    if not len(column):
        return _empty(kind)
    if isinstance(column, pa.ChunkedArray):
        parts = [to_numpy(chunk) for chunk in column.chunks]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)
    found = np.frombuffer(column.buffers()[1], _empty(kind).dtype, column.offset + len(column))
    found = found[column.offset :]
    found.flags.writeable = False
    return np.where(to_numpy(column.is_null()), np.nan, found) if column.null_count else found


def to_arrow(values: Any, kind: pa.DataType) -> pa.Array:
    """What `pyarrow.array(values, kind)` gives."""
    if pa.types.is_string(kind) and all(isinstance(text, str) for text in values):
        encoded = [text.encode() for text in values]
        ends = np.array([0, *map(len, encoded)]).cumsum()
        buffers = [None, pa.py_buffer(ends.astype(np.int64)), pa.py_buffer(b"".join(encoded))]
        return pa.Array.from_buffers(pa.large_string(), len(encoded), buffers).cast(kind)
    numbers, exact = np.array(values), "iuf" if pa.types.is_floating(kind) else "iu"
    if numbers.ndim != 1 or numbers.dtype.kind not in exact or not numbers.dtype.isnative:
        return pa.array(values, kind)
    own = pa.from_numpy_dtype(numbers.dtype)
    return pa.Array.from_buffers(own, len(numbers), [None, pa.py_buffer(numbers)]).cast(kind)


def _empty(kind: pa.DataType) -> NDArray[Any]:
    letter = "f" if pa.types.is_floating(kind) else "i" if pa.types.is_signed_integer(kind) else "u"
    return np.empty(0, f"{letter}{kind.byte_width}")
