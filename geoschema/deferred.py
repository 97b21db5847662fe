"""NumPy, Arrow and SciPy, imported on first use, so that checking a model's JSON waits for none.

Modules that `validate` loads take them from here, and leave them alone until a function runs.
Every module takes SciPy from here, since a light install lacks it.
"""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from geoschema.errors import MissingDependencyError

__all__ = ["ArrayLike", "DeferredModule", "Floats", "Integers", "Mask", "NDArray", "required"]
__all__ += ["np", "pa", "pq", "scipy"]


def required(name: str) -> ModuleType:
    """Import a package of the default install, or say in one line that it is absent."""
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:  # It is there but broken, and its own error says how.
            raise
        message = f"this needs {name}, which is not installed; run `pip install {name}`"
        raise MissingDependencyError(message, name=name) from None


class DeferredModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        vars(self)[attribute] = found = getattr(required(self._name), attribute)
        return found


if TYPE_CHECKING:
    import numpy as np
    import pyarrow as pa
    import pyarrow.parquet as pq
    import scipy
    from numpy.typing import ArrayLike, NDArray

    Floats = NDArray[np.float64]
    Integers = NDArray[np.int64]
    Mask = NDArray[np.bool_]
else:
    np, pa, pq, scipy = map(DeferredModule, ["numpy", "pyarrow", "pyarrow.parquet", "scipy"])

    class NDArray:
        """Stands for NumPy's type in annotations."""

        def __class_getitem__(cls, _: Any) -> type:
            return cls

    ArrayLike, Floats, Integers, Mask = Any, NDArray, NDArray, NDArray
