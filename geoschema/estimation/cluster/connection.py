"""A client of the scheduler, and Dask's failures as our errors."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from typing import Any

from geoschema.errors import GeoschemaError, MissingExtraError, OptionError, note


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
            _check_workers(client)
            yield client
        except distributed.KilledWorker:
            raise GeoschemaError(
                "one task ended several workers in a row, probably for want of memory; "
                "shorten the lags, or give the workers more"
            ) from None
        except (CancelledError, distributed.comm.CommClosedError):
            raise GeoschemaError("the scheduler was lost, or the work was cancelled") from None


def _check_workers(client: Any) -> None:
    ours = version("geoschema")
    installed = client.run(version, "geoschema", on_error="return")
    if not installed:
        note("the scheduler has no workers yet; waiting for some")
    for worker, theirs in installed.items():
        if theirs != ours and not isinstance(theirs, OSError):
            found = f"geoschema {theirs}" if isinstance(theirs, str) else "no geoschema"
            raise GeoschemaError(f"worker {worker} has {found}; install {ours} on every worker")
