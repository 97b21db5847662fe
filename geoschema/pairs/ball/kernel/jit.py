"""How the kernel's functions are compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# No fast-math: a pair must round as it does in the reference search. NumPy's error model drops
# the test for division by zero, which would keep loops from being vectorised. The kernel
# allocates nothing, so it does without numba's runtime and its atomic reference counts.
OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def compiled(function: Function, **options: Any) -> Function:
    """Compile a function that only compiled code calls."""
    dispatcher: Function = numba.njit(function, no_cpython_wrapper=True, **OPTIONS, **options)
    return dispatcher


def inlined(function: Function) -> Function:
    """For a small function inside a loop."""
    return compiled(function, forceinline=True)


def merged(function: Function) -> Function:
    """For a function that mostly calls others. Compiled apart, it would optimise them all again."""
    return compiled(function, inline="always")
