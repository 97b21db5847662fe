"""A zip with some members replaced or added, and the others copied without being opened.

`zipfile` would recompress them, respell their names, and fail on those that are encrypted.
The offsets are those of a central directory record in PKWARE's APPNOTE.
"""

from __future__ import annotations

import io
import struct
import zipfile
import zlib
from collections.abc import Mapping
from itertools import pairwise

_UTF8_NAME, _SIZES_FOLLOW = 0x800, 0x8


def _entry(record: bytearray, content: bytes) -> bytes:
    """The local header and data of a member, whose `record` is brought up to date."""
    flags, method = struct.unpack_from("<2H", record, 8)
    packed = zlib.compress(content, wbits=-15) if method == zipfile.ZIP_DEFLATED else content
    struct.pack_into("<H", record, 8, flags & ~_SIZES_FOLLOW)
    struct.pack_into("<3I", record, 16, zlib.crc32(content), len(packed), len(content))
    name_and_extra = record[46 : 46 + sum(struct.unpack_from("<2H", record, 28))]
    return b"PK\x03\x04" + record[6:32] + name_and_extra + packed


def _sibling(record: bytearray, member: zipfile.ZipInfo, base_name: str) -> bytearray:
    """The record of a new member, with the folder, date and permissions of an old one."""
    folder = member.filename[: member.filename.replace("\\", "/").rfind("/") + 1]
    is_utf8 = member.flag_bits & _UTF8_NAME or member.filename != member.orig_filename
    name = (folder + base_name).encode("utf-8" if is_utf8 else "cp437")
    new = record[:46] + name
    struct.pack_into("<2H", new, 8, _UTF8_NAME if is_utf8 else 0, zipfile.ZIP_STORED)
    struct.pack_into("<3H", new, 28, len(name), 0, 0)
    return new


def edited_zip(
    data: bytes, replaced: Mapping[str, bytes], added: Mapping[str, Mapping[str, bytes]]
) -> bytes:
    """`added` holds, by the name of a member, the files that go into its folder."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members, at, comment = archive.infolist(), archive.start_dir, archive.comment
    ends = dict(pairwise([*sorted(member.header_offset for member in members), at]))
    entries: dict[str, tuple[bytearray, bytes]] = {}
    additions = {}
    for member in members:
        size = 46 + sum(struct.unpack_from("<3H", data, at + 28))
        record, at = bytearray(data[at : at + size]), at + size
        name, start = member.filename.replace("\\", "/"), member.header_offset
        entry = _entry(record, replaced[name]) if name in replaced else data[start : ends[start]]
        entries[name] = record, entry
        for base_name, content in added.get(name, {}).items():
            new = _sibling(record, member, base_name)
            additions[name[: name.rfind("/") + 1] + base_name] = new, _entry(new, content)
    entries |= additions
    body, index = bytearray(), bytearray()
    for record, entry in entries.values():
        struct.pack_into("<I", record, 42, len(body))
        body += entry
        index += record
    sizes = (len(entries), len(entries), len(index), len(body), len(comment))
    return b"".join([body, index, struct.pack("<4s4x2H2IH", b"PK\x05\x06", *sizes), comment])
