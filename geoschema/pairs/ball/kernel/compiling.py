"""Compile the kernel once, and keep it on disk where that is possible."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from geoschema.errors import note
from geoschema.pairs import terms
from geoschema.pairs.ball import tree
from geoschema.pairs.ball.kernel.dialect import OPTIONS
from geoschema.pairs.ball.kernel.walk import sum_leaves


def compile_kernel(arguments: tuple[Any, ...]) -> Any:
    """`sum_leaves`, compiled for arguments like these."""
    # numba names its cache after the function, and notices changes to that one file only.
    sum_leaves.__qualname__ = f"sum_leaves_{_source_digest()}"
    with event.install_listener("numba:compile", _Announcement()):
        try:
            return _jit(arguments, cache=True)
        except MemoryError:
            raise
        except Exception as error:  # No writable folder, a full disk, or a damaged cache.
            cause = type(error).__name__
    # The cache is to blame only if the kernel compiles without it.
    kernel = _jit(arguments, cache=False)
    note(
        f"the pair kernel is compiled for this run only, as its cache cannot be used ({cause}); "
        "set NUMBA_CACHE_DIR to an empty folder to keep it"
    )
    return kernel


def _jit(arguments: tuple[Any, ...], *, cache: bool) -> Any:
    signature = tuple(map(numba.typeof, arguments))
    # The kernel allocates nothing, so it is quicker without numba's atomic reference counts. The
    # functions that it calls inherit the option, which is private and may go.
    try:
        kernel = numba.njit([signature], cache=cache, _nrt=False, **OPTIONS)(sum_leaves)
    except Exception:  # Any other fault is raised again.
        kernel = numba.njit([signature], cache=cache, **OPTIONS)(sum_leaves)
    kernel(*arguments)  # One that cannot be called must fail here, and not in a search.
    return kernel


def _source_digest() -> str:
    files = [
        *sorted(Path(__file__).parent.rglob("*.py")),
        Path(terms.__file__),
        Path(tree.__file__),
    ]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


class _Announcement(event.Listener):  # type: ignore[misc]
    """numba calls this only when the cache holds nothing that fits."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func is sum_leaves:
            note("compiling the pair kernel, which takes some seconds; later runs will reuse it")

    def on_end(self, ended: Any) -> None:
        pass
