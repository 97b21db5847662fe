"""A client of the scheduler, and Dask's failures as our errors."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from pkgutil import resolve_name
from typing import Any

from geoschema import __version__
from geoschema.errors import GeoschemaError, MissingExtraError, OptionError, note

# Asked for through the standard library, which is there whether or not geoschema is.
_TASKS = "geoschema.estimation.cluster.tasks:__name__"
_VERSION = "geoschema:__version__"


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client that is closed afterwards, unless it is the caller's own."""
    try:
        import distributed
    except ImportError:
        raise MissingExtraError("a scheduler needs Dask: pip install 'geoschema[dask]'") from None
    if not isinstance(scheduler, str | distributed.Client) or scheduler == "":
        raise OptionError("scheduler must be an address such as tcp://host:8786, or a Client")
    with ExitStack() as stack:
        client: Any = scheduler
        if isinstance(scheduler, str):
            try:
                client = stack.enter_context(distributed.Client(scheduler, set_as_default=False))
            except (OSError, ValueError) as error:
                raise GeoschemaError(
                    f"cannot reach a Dask scheduler at {scheduler} ({error}); check the address"
                ) from None
        if client.status != "running":
            raise OptionError(f"the Dask client is {client.status}; pass one that is running")
        try:
            _check_scheduler(client)
            _check_workers(client)
            yield client
        except distributed.KilledWorker:
            raise GeoschemaError(
                "one task ended several workers in a row, probably for want of memory; "
                "shorten the lags, or give the workers more"
            ) from None
        except (CancelledError, distributed.comm.CommClosedError):
            raise GeoschemaError("the scheduler was lost, or the work was cancelled") from None


def _check_scheduler(client: Any) -> None:
    """It runs none of our tasks, but it unpickles them."""
    try:
        client.run_on_scheduler(resolve_name, _TASKS)
        theirs = client.run_on_scheduler(resolve_name, _VERSION)
    except (ImportError, AttributeError) as error:
        theirs = error
    _check_release("the scheduler", theirs)


def _check_workers(client: Any) -> None:
    imported = client.run(resolve_name, _TASKS, on_error="return")
    if not imported:
        note("the scheduler has no workers yet; waiting for some")
    for worker, theirs in client.run(resolve_name, _VERSION, on_error="return").items():
        error = imported.get(worker)
        _check_release(f"worker {worker}", error if isinstance(error, ImportError) else theirs)


def _check_release(who: str, found: object) -> None:
    """`found` is its version of geoschema, or the error that asking for it raised."""
    if isinstance(found, ImportError):
        fault = f"cannot import geoschema ({found})"
    elif isinstance(found, AttributeError):
        fault = "has geoschema 0.1.0"  # The only version with no `__version__`.
    elif isinstance(found, str) and found != __version__:
        fault = f"has geoschema {found}"
    else:
        return
    remedy = f"install geoschema {__version__} on the scheduler and every worker"
    raise GeoschemaError(f"{who} {fault}; {remedy}")
