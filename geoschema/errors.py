"""The exception tree, and the two ways in which the library speaks without failing."""

from __future__ import annotations

import logging
import sys
import warnings
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

LOGGER = logging.getLogger("geoschema")
_HELD: ContextVar[list[tuple[str, str]] | None] = ContextVar("held", default=None)
_FLAGS: ContextVar[Collection[str] | None] = ContextVar("flags", default=None)


class GeoschemaError(Exception):
    """Base of every error that geoschema raises. Its text names the place and the cause."""


class OptionError(GeoschemaError, ValueError):
    """A wrong call: an option that makes no sense, alone or with the others."""


class InputError(GeoschemaError):
    """A file or array that cannot be used."""


class InvalidObjectError(InputError):
    """An object that breaks a validation rule. `findings` holds what `validate` reports."""

    def __init__(self, message: str, findings: Sequence[Any] = ()) -> None:
        super().__init__(message)
        self.findings = tuple(findings)


class FitError(GeoschemaError):
    """An experimental variogram from which no true model follows."""


class ConversionError(GeoschemaError):
    """An object that the target format cannot hold without changing its curve."""


class OutputError(GeoschemaError):
    """A file that could not be written. Earlier output is left whole."""


class WorkspaceError(GeoschemaError):
    """An Evo workspace that cannot be reached, or that refuses a request."""


class ConflictError(WorkspaceError):
    """An object in Evo that someone else has changed. It is left as it is."""


class MissingExtraError(GeoschemaError, ImportError):
    """An optional package that is not installed."""


class MissingDependencyError(MissingExtraError):
    """A package that a light install leaves out. That is never a finding about the data."""


class GeoschemaWarning(UserWarning):
    """A result that is probably not what was meant."""


def note(text: str) -> None:
    """Say what was done or chosen: an INFO record of the `geoschema` logger."""
    if (held := _HELD.get()) is not None:
        held.append(("note", text))
    else:
        LOGGER.info("%s", text)


def warn(text: str) -> None:
    """Issue a `GeoschemaWarning` that points at the caller's code, not at ours."""
    if (held := _HELD.get()) is not None:
        held.append(("warning", text))
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("geoschema."):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, GeoschemaWarning, stacklevel=level)


@contextmanager
def silenced() -> Iterator[list[tuple[str, str]]]:
    """Hold back the notes and warnings of an inner step, in this thread only, as (kind, text)."""
    held: list[tuple[str, str]] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


@contextmanager
def offering(flags: Collection[str]) -> Iterator[None]:
    """Tell messages which flags the running command has."""
    token = _FLAGS.set(flags)
    try:
        yield
    finally:
        _FLAGS.reset(token)


def suggest(usage: str, command: str) -> str:
    """A flag and its value, for a message; with `command` named if the running one lacks the flag.

    Not for a `Diagnostic`, which is stored and so must read the same in every command.
    """
    flags = _FLAGS.get()
    here = flags is None or usage.split()[0] in flags
    return usage if here else f"{usage} (in `geoschema {command}`)"


def printable(text: str) -> str:
    """Spell out control characters, so that users' text cannot drive a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
