"""NumPy and Arrow, imported on first use, so that checking a model's JSON waits for neither.

Modules that `validate` loads take them from here, and leave them alone until a function runs.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["ArrayLike", "DeferredModule", "Floats", "Integers", "Mask", "NDArray", "np", "pa", "pq"]


class DeferredModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        vars(self)[attribute] = found = getattr(import_module(self._name), attribute)
        return found


if TYPE_CHECKING:
    import numpy as np
    import pyarrow as pa
    import pyarrow.parquet as pq
    from numpy.typing import ArrayLike, NDArray

    Floats = NDArray[np.float64]
    Integers = NDArray[np.int64]
    Mask = NDArray[np.bool_]
else:
    np, pa, pq = map(DeferredModule, ["numpy", "pyarrow", "pyarrow.parquet"])

    class NDArray:
        """Stands for NumPy's type in annotations."""

        def __class_getitem__(cls, _: Any) -> type:
            return cls

    ArrayLike, Floats, Integers, Mask = Any, NDArray, NDArray, NDArray
