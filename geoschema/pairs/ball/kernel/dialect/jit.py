"""How the kernel's functions are compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numba.extending

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast-math: NaN marks a pair that does not count. NumPy's error model drops the test for
# division by zero.
OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function, **options: Any) -> Function:
    """Compile a function that only compiled code calls."""
    dispatcher: Function = numba.njit(function, no_cpython_wrapper=True, **OPTIONS, **options)
    return dispatcher


def inlined(function: Function) -> Function:
    """For a function whose call would cost as much as its work."""
    return compiled(function, forceinline=True)


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """numba's decorator for a function that emits instructions, with a type for mypy."""
    defined: Callable[..., Any] = numba.extending.intrinsic(function)
    return defined
