"""Sizes past which a file is refused unread. All are far above real use."""

from __future__ import annotations

from geoschema.errors import InputError

MB = 2**20

JSON_BYTES = 8 * MB
JSON_DEPTH = 64
BLOB_ROWS = 5_000_000
# For the blobs of one object together, both as files and decompressed.
BLOB_BYTES = 256 * MB
ZIP_MEMBERS = 10_000
ZIP_BYTES = 512 * MB


class LimitError(InputError):
    """A file that is larger than we agree to read."""


def check_size(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise LimitError(f"{what} is {size / MB:,.1f} MB; the limit is {limit // MB} MB")
