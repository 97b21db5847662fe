"""Notes, warnings and errors as lines on stderr, and errors as exit statuses."""

from __future__ import annotations

import errno
import io
import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import click

from geoschema.cli.printing.plain_text import IN_ASCII
from geoschema.errors import LOGGER, GeoschemaError, GeoschemaWarning, OptionError, printable


def say(kind: str, text: str) -> None:
    """Print `kind: text` on stderr, with further lines indented."""
    click.echo(f"{kind}: " + "\n  ".join(map(printable, text.split("\n"))), err=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say("note", record.getMessage())


@contextmanager
def reporting() -> Iterator[None]:
    """Run a command, so that whatever the library says or raises reaches stderr as plain lines."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=IN_ASCII)
    notes, level = _Notes(), LOGGER.level
    LOGGER.addHandler(notes)
    LOGGER.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", GeoschemaWarning)
            warnings.showwarning = lambda message, *_, **__: say("warning", str(message))
            yield
            sys.stdout.flush()  # A closed pipe must fail here, where click ends quietly.
    except GeoschemaError as error:
        say("error", str(error))
        raise SystemExit(2 if isinstance(error, OptionError) else 1) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.errno == errno.EINVAL and not error.filename and not sys.stdout.isatty():
            # This is how Windows reports a closed pipe.
            raise BrokenPipeError(errno.EPIPE, error.strerror) from None
        place = f"{error.filename}: " if error.filename else ""
        say("error", f"{place}{error.strerror or error}")
        raise SystemExit(1) from None
    except MemoryError:
        say("error", "out of memory; try fewer samples, lags or directions")
        raise SystemExit(1) from None
    finally:
        LOGGER.removeHandler(notes)
        LOGGER.setLevel(level)
