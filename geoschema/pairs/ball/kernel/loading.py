"""Compile the kernel once, and keep it on disk where that is possible."""

from __future__ import annotations

import hashlib
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from geoschema.errors import note
from geoschema.pairs import terms
from geoschema.pairs.ball import tree
from geoschema.pairs.ball.kernel.dialect.jit import OPTIONS
from geoschema.pairs.ball.kernel.walk import sum_leaves
from geoschema.pairs.threads import result_of

_kernel: Any = None
_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    # A child that was forked in the middle of a compilation would wait for it for ever.
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def load_kernel(*arguments: Any) -> Callable[..., int]:
    """`sum_leaves`, compiled for arguments like these."""
    loaded: Future[Callable[..., int]] = Future()

    def load() -> None:
        global _kernel
        try:
            with _lock:
                _kernel = _kernel or _compile(tuple(map(numba.typeof, arguments)))
            loaded.set_result(_kernel)
        except BaseException as error:
            loaded.set_exception(error)

    # In the calling thread, LLVM would hold up Ctrl-C for seconds, or swallow it in a callback.
    threading.Thread(target=copy_context().run, args=[load], daemon=True).start()
    return result_of(loaded)


def cache_folder() -> str | None:
    """Where the loaded kernel is kept, if it is."""
    folder: str | None = _kernel and _kernel.stats.cache_path
    return folder


def _compile(signature: tuple[Any, ...]) -> Any:
    # numba names its cache after the function, and notices changes to that one file only.
    sum_leaves.__qualname__ = f"sum_leaves_{_source_digest()}"
    try:
        with event.install_listener("numba:compile", _Announcement()):
            return _jit(signature, cache=True)
    except Exception as error:  # No folder is writable, the disk is full or the cache is damaged.
        note(
            f"compiling the pair kernel for this run only, as its cache cannot be used "
            f"({type(error).__name__}); set NUMBA_CACHE_DIR to an empty folder to keep it"
        )
        return _jit(signature, cache=False)


def _jit(signature: tuple[Any, ...], *, cache: bool) -> Any:
    # The kernel allocates nothing, so it is quicker without numba's atomic reference counts. The
    # functions that it calls inherit the option, which is private and may go.
    try:
        return numba.njit([signature], cache=cache, _nrt=False, **OPTIONS)(sum_leaves)
    except Exception as error:
        if "_nrt" not in str(error):
            raise
    return numba.njit([signature], cache=cache, **OPTIONS)(sum_leaves)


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
