"""Which formats there are, and which one a file or a name means."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from pathlib import Path

from geoschema.errors import ConversionError, OptionError, suggest
from geoschema.formats.evo.with_blobs import starts_as_json
from geoschema.formats.shared.file_format import Format, UnknownFileError, Variogram, accepted
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.storage import is_stand_in, is_url
from geoschema.text import did_you_mean
from geoschema.validation.lookalikes import describe

# In the order in which they are asked to recognise a file: the least particular comes last.
# Each is loaded only when its turn comes.
MODULES = [
    "evo.with_blobs",
    "evo.inline_json",
    "tables.parquet_table",
    "leapfrog",
    "geostatspy",
    "sgems.model",
    "sgems.experimental",
    "pest",
    "varcalc",
    "gslib.model",
    "gstat.model",
    "geostats_jl",
    "gslib.gamv",
    "gstat.experimental",
    "datamine",
    "tables.csv_table",
]
_BY_ENDING = {".json": "evo", ".zip": "evo", ".lfv": "leapfrog"}
HEAD_BYTES = 2**16


def formats() -> Iterator[Format]:
    for module in MODULES:
        yield importlib.import_module(f"geoschema.formats.{module}").FORMAT


def _named(name: str) -> Iterator[Format]:
    if not any(entry.name == name for entry in formats()):
        names = list(dict.fromkeys(entry.name for entry in formats()))
        hint = did_you_mean(name, names) or f"use one of {', '.join(names)}"
        raise OptionError(f"there is no format {name!r}; {hint}")
    return (entry for entry in formats() if entry.name == name)


def head_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def recognised(head: bytes, name: str | None = None) -> Format | None:
    entries = formats() if name is None else _named(name)
    return next((entry for entry in entries if entry.recognise and entry.recognise(head)), None)


def reader_for(path: Path, name: str | None) -> Format:
    """The format of a file, from its content and, where given, the format's name."""
    if name is not None and not any(entry.read for entry in _named(name)):
        raise OptionError(f"{name} can be written but not read")
    head = head_of(path)
    if entry := recognised(head, name):
        return entry
    name = name or _BY_ENDING.get(path.suffix.lower())
    # Bytes have no ending to say that JSON was meant, where a comment or a fence comes first.
    nameless = is_stand_in(path) and not is_url(path)
    if name or starts_as_json(head) or (nameless and b'"schema"' in head):
        # Its reader can say which line is wrong, and what it expected there.
        return next(_named(name or "evo"))
    looks = describe(head) if head.strip() else "the file is empty"
    way = f"if it is one, name it with {suggest('--from', 'convert')}"
    raise UnknownFileError(f"{path}: {looks or f'{unknown()}; {way}'}")


def unknown() -> str:
    names = sorted({entry.name for entry in formats() if entry.read})
    return f"its format is unknown; geoschema reads {', '.join(names)}"


def format_of_suffix(path: Path) -> str:
    for entry in formats():
        if path.suffix.lower() in entry.suffixes:
            return entry.name
    raise OptionError(
        f"{path}: its ending does not say which format to write; "
        "end it in .json or .zip for Evo, or name the format with --to"
    )


def can_write_with(name: str, option: str) -> bool:
    return any(entry.write and accepted(entry.write, {option: None}) for entry in _named(name))


def writer_for(obj: Variogram, path: Path, name: str | None) -> Format:
    name = name or format_of_suffix(path)
    for entry in _named(name):
        if entry.write is not None and isinstance(obj, entry.kinds):
            return entry
    if any(isinstance(obj, entry.kinds) for entry in _named(name)):
        raise ConversionError(f"this kind of {name} file can be read but not written")
    if isinstance(obj, ExperimentalVariogram):
        raise ConversionError(f"{name} holds only models; make one first with `geoschema fit`")
    raise ConversionError(f"{name} holds only experimental variograms")
