"""How the kernel's functions are compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast-math: a pair must round as it does in the reference search. NumPy's error model drops
# the test for division by zero, which would keep loops from being vectorised.
OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def compiled(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    dispatcher: Function = numba.njit(function, no_cpython_wrapper=True, **OPTIONS)
    return dispatcher


def inlined(function: Function) -> Function:
    """Compile a function of numbers into the loops that call it."""
    dispatcher: Function = numba.njit(
        function, no_cpython_wrapper=True, forceinline=True, **OPTIONS
    )
    return dispatcher
