"""The only way to numba: the kernel, or the reason why this process cannot have it."""

from __future__ import annotations

import contextvars
import math
import os
import re
import threading
from concurrent.futures import Future
from typing import Any

import numpy as np

from geoschema.deferred import required
from geoschema.errors import GeoschemaError, MissingDependencyError, OptionError, OutputError, note
from geoschema.geometry.distances import Distance
from geoschema.pairs.ball.kernel.packing import new_scratch, new_totals, pack_cloud, pack_query
from geoschema.pairs.ball.neighbourhood import Neighbourhood
from geoschema.pairs.sums import PairJob
from geoschema.pairs.terms import PairTerm
from geoschema.pairs.threads import result_of
from geoschema.pairs.windows import Window

_outcome: Any = None
"""The kernel, or the error that says why there is none. A process tries only once."""
_lock = threading.Lock()
_noted = threading.Lock()  # Never released, so that one thread alone gives the note.
if hasattr(os, "register_at_fork"):
    # A child that was forked in the middle of a compilation would wait for it for ever.
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


def can_compile() -> bool:
    """Whether `load_kernel` works. The first time that it does not, a note says why."""
    if not isinstance(failure := _load_once(), GeoschemaError):
        return True
    if _noted.acquire(blocking=False):
        # In an empty context, or a silenced inner step would swallow the only note.
        contextvars.Context().run(note, f"pairs are summed in NumPy, which is slower: {failure}")
    return False


def load_kernel() -> Any:
    """numba's dispatcher of `sum_leaves`."""
    if isinstance(outcome := _load_once(), GeoschemaError):
        raise outcome
    return outcome


def compile_ahead() -> str:
    """Returns the folder that keeps the kernel."""
    if (folder := load_kernel().stats.cache_path) is None:
        raise OutputError("the pair kernel cannot be kept; set NUMBA_CACHE_DIR to an empty folder")
    return str(folder)


def _load_once() -> Any:
    loaded: Future[None] = Future()

    def load(arguments: tuple[Any, ...]) -> None:
        global _outcome
        try:
            with _lock:
                _outcome = _outcome or _kernel_or_error(arguments)
            loaded.set_result(None)
        except BaseException as error:
            loaded.set_exception(error)

    if _outcome is None:
        # In the calling thread, LLVM would hold up Ctrl-C for seconds, or swallow it in a callback.
        run = contextvars.copy_context().run
        threading.Thread(target=run, args=[load, _example_arguments()], daemon=True).start()
        result_of(loaded)
    return _outcome


def _kernel_or_error(arguments: tuple[Any, ...]) -> Any:
    try:
        if required("numba").config.DISABLE_JIT:
            return OptionError("NUMBA_DISABLE_JIT is set, so nothing can be compiled; unset it")
        from geoschema.pairs.ball.kernel.compiling import compile_kernel

        return compile_kernel(arguments)
    except MemoryError:
        raise
    except MissingDependencyError as error:
        return error
    except Exception as error:  # The dialect rests on numba's insides, which can fail in any way.
        # numba's reports run to pages, and are in bold where colorama is installed.
        summary = re.sub(r"\x1b\[[\d;]*m", "", str(error)).strip().partition("\n")[0][:200]
        cause = f"{type(error).__name__}: {summary}" if summary else type(error).__name__
        return GeoschemaError(
            f"the pair kernel cannot be compiled ({cause}); install another version of numba"
        )


def _example_arguments() -> tuple[Any, ...]:
    """Every job's arguments have the same types, so any job will do."""
    window = Window(np.eye(3), 90, 90, math.inf, math.inf, np.array([0.0, 2.0]), 0.0)
    values = np.arange(3.0)
    job = PairJob(np.eye(3), 3, values, values, PairTerm.PRODUCT, (window,), Distance(), 0.0)
    around = Neighbourhood(job)
    cloud, query = pack_cloud([job], around, threads=1), pack_query([job], around)
    return cloud, query, (0, 1), new_scratch(query), new_totals(query, 1), np.zeros(1, bool)
