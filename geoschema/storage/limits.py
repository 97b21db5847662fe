"""Sizes past which a file is refused unread. All are far above real use."""

from __future__ import annotations

from typing import Any

from geoschema.errors import InputError

MB = 2**20

JSON_BYTES = 8 * MB
JSON_DEPTH = 64
JSON_VALUES = 500_000
JSON_CONTAINERS = 50_000
# Those outside `extensions`. The schema looks at each, which takes far longer.
SCHEMA_VALUES = 25_000
BLOB_ROWS = 5_000_000
DIRECTION_ROWS = 100_000
# For the blobs of one object together, both as files and decompressed.
BLOB_BYTES = 256 * MB
# Their Parquet footers together, which grow with row groups and columns.
FOOTER_BYTES = 8 * MB
ZIP_MEMBERS = 10_000
# In a zip that is only looked into, to tell whether it is of something else.
ZIP_MEMBERS_LISTED = 200_000
ZIP_BYTES = 512 * MB
ZIP_JSON_BYTES = 64 * MB


class LimitError(InputError):
    """A file that is larger than we agree to read."""


def check_size(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise LimitError(f"{what} is {size / MB:,.1f} MB; the limit is {limit // MB} MB")


def check_not_over(what: str, read: int, limit: int) -> None:
    """For a stream, whose whole size is never learnt."""
    if read > limit:
        raise LimitError(f"{what} is over {limit // MB} MB, which is the limit")


def read_within(file: Any, what: str, limit: int) -> bytes:
    """The rest of a file, in steps, so that an endless one is given up."""
    chunks, size = [], 0
    while chunk := file.read(min(MB, limit + 1 - size)):
        chunks.append(chunk)
        check_not_over(what, size := size + len(chunk), limit)
    return b"".join(chunks)


def check_count(what: str, count: int, unit: str, limit: int) -> None:
    if count > limit:
        raise LimitError(f"{what} has {count:,} {unit}; the limit is {limit:,}")
