"""Notes, warnings and errors as lines on stderr, and errors as exit statuses."""

from __future__ import annotations

import codecs
import errno
import io
import logging
import sys
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import click

from geoschema.errors import LOGGER, GeoschemaError, GeoschemaWarning, OptionError, printable

# The name of the error handler, for a stream's `errors`.
_IN_ASCII = "geoschema-ascii"
_SIGNS = {
    **dict.fromkeys("−–—‐", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    **{"→": "->", "←": "<-", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x"},
    **{"÷": "/", "⁄": "/", "·": "*", "√": "sqrt", "∞": "inf", "°": " deg", "µ": "u", "μ": "u"},
}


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
            stream.reconfigure(errors=_IN_ASCII)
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


def _spelt(sign: str) -> str:
    """Readable ASCII for a sign that an output's encoding lacks, as in a redirect on Windows."""
    if sign.isascii() or sign in _SIGNS:
        return _SIGNS.get(sign, sign)
    name = unicodedata.name(sign, "")
    parts = unicodedata.normalize("NFKD", sign)
    if parts != sign:
        raised = "^" if unicodedata.decomposition(sign).startswith("<super>") else ""
        return raised + "".join(_spelt(part) for part in parts if not unicodedata.combining(part))
    if name.startswith("GREEK") and "LETTER" in name:
        return name.split()[-1].lower() if sign.islower() else name.split()[-1].title()
    # Other scripts keep their code, so that two names never print alike.
    return sign.encode("ascii", "backslashreplace").decode()


def _replace(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


codecs.register_error(_IN_ASCII, _replace)
