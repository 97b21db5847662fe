"""Bytes to lines of text, whatever the encoding and the line ends."""

from __future__ import annotations

import codecs
import contextlib
import io
import re
from collections.abc import Iterator

from geoschema.errors import InputError, note, suggest, warn
from geoschema.samples.vocabulary import CODE_PAGES, speaks

MAX_LINE = 1_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")


def as_utf8(data: bytes, label: str, encoding: str | None = None) -> bytes:
    """The text as UTF-8, without a byte-order mark or DOS's end-of-file mark."""
    encoding = encoding or _marked_encoding(data)
    if encoding or not data.isascii():
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeError as error:
            if encoding:
                raise InputError(
                    f"{label}: not valid {encoding} ({getattr(error, 'reason', error)}); "
                    f"it may be cut off, or need another {suggest('--encoding', 'convert')}"
                ) from None
            _refuse_binary(data, label)
            text = _as_windows(data, label)
        data = text.lstrip("\ufeff").encode(errors="replace")
    _refuse_binary(data, label)
    return data.rstrip(b"\x1a")


def lines_of(data: bytes, label: str) -> Iterator[str]:
    """The lines of UTF-8 text, each ended by \\n unless the file's last is not."""
    stream = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace")
    for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE + 2), ""), start=1):
        if len(line.rstrip("\n")) > MAX_LINE:
            raise InputError(
                f"{label}, line {number}: over {MAX_LINE:,} characters long, the limit for a line; "
                "a table has one row a line"
            )
        yield line


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _as_windows(data: bytes, label: str) -> str:
    for language, page in CODE_PAGES.items():
        if speaks(data[:4096].decode(page, errors="replace"), language):
            with contextlib.suppress(UnicodeDecodeError):
                text = data.decode(page)
                note(
                    f"{label}: its names are {language}, "
                    f"so it is read as {suggest(f'--encoding {page}', 'convert')}"
                )
                return text
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(
            f"{label}: neither UTF-8 nor Windows-1252; "
            f"name its encoding with {suggest('--encoding', 'convert')}"
        ) from None
    if re.search(rb"[\xc2\xc3][\x80-\xbf]", data):
        warn(f"{label}: only partly UTF-8, so read as Windows-1252; check its accented names")
    else:
        note(
            f"{label}: not UTF-8, so read as Windows-1252; "
            f"if names look wrong add {suggest('--encoding', 'convert')}"
        )
    return text


def _refuse_binary(data: bytes, label: str) -> None:
    if found := _BINARY.search(data, 0, 4096):
        line = data.count(b"\n", 0, found.start()) + 1
        raise InputError(
            f"{label}, line {line}: byte 0x{found[0].hex()} is not text, nor is the format known; "
            "save it as CSV, GSLIB, Parquet, Arrow, a workbook, GeoPackage, GeoTIFF or NetCDF"
        )
