"""The faults that have exactly one right answer, and that answer, for one object in memory."""

from __future__ import annotations

import codecs
import hashlib
import json
import math
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from geoschema.deferred import pa, pq
from geoschema.errors import warn
from geoschema.objects.plain import EVO_MODEL_SCHEMAS, bare_document
from geoschema.storage.containers import ObjectSource
from geoschema.storage.json_editing import JsonText
from geoschema.storage.json_reader import WithDuplicates, at_pointer, parse_json
from geoschema.validation.checker import check_source_file
from geoschema.validation.findings import Finding
from geoschema.validation.rules.files import ENCODING, is_variogram
from geoschema.validation.rules.models import RANGE_ORDER, ROTATION
from geoschema.validation.rules.objects import can_wrap
from geoschema.validation.rules.schema import RANGE, REQUIRED

# By name, since their modules load Pydantic.
_AZIMUTH, _COMPRESSION = "directions.azimuth", "blob.compression"
_COLUMN_ORDER = "blob.column-order"

_AXES, _ANGLES = ("major", "semi_major", "minor"), ("dip_azimuth", "dip", "pitch")
_DIP_AZIMUTH = re.compile(r"/structures/\d+/anisotropy/rotation/dip_azimuth")


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and math.isfinite(value)


def _wrapped(azimuth: float) -> float:
    # In decimal, so that 370.1 becomes 10.1.
    return type(azimuth)((Decimal(repr(azimuth)) % 360 + 360) % 360)


def _has_duplicates(document: Any) -> bool:
    parts = [document]
    while parts:
        if isinstance(part := parts.pop(), WithDuplicates):
            return True
        if isinstance(part, dict | list):
            parts += part.values() if isinstance(part, dict) else part
    return False


def _has_legal_rotation(document: Any, ranges: str) -> bool:
    """A dip of -30 may be another program's, and new angles would hide that error."""
    rotation = at_pointer(document, ranges.rpartition("/")[0]).get("rotation")
    if not isinstance(rotation, dict) or not all(_is_number(rotation.get(x)) for x in _ANGLES):
        return False
    azimuth, dip, pitch = (rotation[name] for name in _ANGLES)
    max_dip = 90 if document["schema"] == EVO_MODEL_SCHEMAS["1.0.1"] else 180
    is_angle = 0 <= azimuth <= 360 or can_wrap(azimuth)
    return is_angle and 0 <= dip <= max_dip and 0 <= pitch <= 2 * max_dip


def _has_one_answer(finding: Finding, document: Any, found: Iterable[Finding]) -> bool:
    rule, pointer = finding.rule, finding.pointer
    if rule == REQUIRED.name:
        return pointer == "/uuid"
    if rule == RANGE.name:
        return bool(_DIP_AZIMUTH.fullmatch(pointer)) and can_wrap(at_pointer(document, pointer))
    if rule == RANGE_ORDER.name:
        return _has_legal_rotation(document, pointer)
    if rule == _AZIMUTH:
        # Where the names are out of order, that column may hold the dips.
        if any((other.rule, other.pointer) == (_COLUMN_ORDER, pointer) for other in found):
            return False
        return finding.fixable  # Only the rule has seen the cells.
    return rule in (ENCODING.name, ROTATION.name, _COMPRESSION)


def is_fixable(finding: Finding, document: Any, found: Iterable[Finding] = ()) -> bool:
    """Whether `mend` would mend a finding. `found` are all the findings of that document."""
    return (
        is_variogram(document)
        and _has_one_answer(finding, document, found)
        and not _has_duplicates(document)
    )


def _read_table(packed: bytes) -> pa.Table:
    """With the types as they were written, which the checker's reader does not promise."""
    table = pq.ParquetFile(pa.BufferReader(packed)).read()
    # Spark's old timestamps are read as nanoseconds, which overflow past the year 2262.
    coarse = pq.ParquetFile(pa.BufferReader(packed), coerce_int96_timestamp_unit="us").read()
    for index, (field, column) in enumerate(zip(coarse.schema, coarse.columns, strict=True)):
        fine = table.column(index)
        if fine.type != field.type and not fine.cast(field.type, safe=False).equals(column):
            table = table.set_column(index, field, column)
    return table


class Mending:
    """One object's mended `data`, its new `blobs`, and sentences on what was `done`.

    `blobs` holds the bytes of each new blob by its reference, under that of the old one.
    """

    def __init__(self, source: ObjectSource, ignored: Collection[str]) -> None:
        self.data = source.data
        self.blobs: dict[str, dict[str, bytes]] = {}
        self.done: list[str] = []
        self._source, self._ignored = source, set(ignored)
        self._check()
        if not is_variogram(self._document) or _has_duplicates(self._document):
            return
        whole = parse_json(self.data)
        if _has_duplicates(whole):
            warn(f"{source.name} is not mended: the reply around the object has a key twice")
            return
        self._encoding: str = json.detect_encoding(self.data)
        self._mark = b""
        if self._encoding in ("utf-16", "utf-32"):  # Python would write its own byte order.
            self._mark = self.data[: 2 if self._encoding == "utf-16" else 4]
            self._encoding += "-le" if self._mark.startswith(codecs.BOM_LE) else "-be"
        text = self.data[len(self._mark) :].decode(self._encoding)
        self._json = JsonText(text, "" if bare_document(whole) is whole else "/object")
        # In this order, since one fault can hide the next.
        self._recode()
        self._add_uuid()
        self._wrap_dip_azimuths()
        self._order_ranges()
        self._free_rotation()
        self._rewrite_blobs()

    def _check(self, *, no_blobs: bool = True) -> None:
        source = replace(self._source, data=self.data)
        findings = check_source_file(source, no_blobs=no_blobs).findings
        self._document, self._found = findings.document, findings.found

    def _pointers(self, rule: str) -> list[str]:
        """Where a rule is broken and can be mended."""
        broken = (x for x in self._found if x.rule == rule and rule not in self._ignored)
        return [x.pointer for x in broken if _has_one_answer(x, self._document, self._found)]

    def _save(self) -> None:
        self.data = self._mark + self._json.text.encode(self._encoding)
        self._check()

    def _put(self, literals: dict[str, str]) -> None:
        if literals:
            self._json.replace(literals)
            self._save()

    def _recode(self) -> None:
        if self._pointers(ENCODING.name):
            old = self._encoding[:6].upper()
            self.done.append(f"changed the encoding from {old} to UTF-8")
            self._mark, self._encoding = b"", "utf-8"
            self._save()

    def _add_uuid(self) -> None:
        if self._pointers(REQUIRED.name):
            self._json.insert_after("/schema", "uuid", "null")
            self.done.append("added the missing uuid, as null")
            self._save()

    def _wrap_dip_azimuths(self) -> None:
        literals = {}
        for pointer in self._pointers(RANGE.name):
            old = at_pointer(self._document, pointer)
            literals[pointer] = repr(_wrapped(old))
            self.done.append(f"changed {pointer} from {old} to {literals[pointer]}")
        self._put(literals)

    def _order_ranges(self) -> None:
        if not (pointers := self._pointers(RANGE_ORDER.name)):
            return
        from geoschema.geometry.ellipsoid import Ellipsoid, longest_first

        # Moved as they are spelt, so that no digit changes.
        spelt = self._json.literals([f"{pointer}/{axis}" for pointer in pointers for axis in _AXES])
        literals: dict[str, str] = {}
        for pointer in pointers:
            parent, places = pointer.rpartition("/")[0], [f"{pointer}/{axis}" for axis in _AXES]
            rotation = at_pointer(self._document, f"{parent}/rotation")
            ranges = [spelt[place] for place in places]
            old = Ellipsoid(list(map(float, ranges)), **{name: rotation[name] for name in _ANGLES})
            angles = dict(zip(_ANGLES, longest_first(old).angles, strict=True))
            ranges.sort(key=Decimal, reverse=True)
            literals |= dict(zip(places, ranges, strict=True))
            for name, angle in angles.items():
                if angle != rotation[name]:
                    literals[f"{parent}/rotation/{name}"] = repr(angle)
            turn = ", ".join(f"{name} {angle:g}" for name, angle in angles.items())
            self.done.append(
                f"put the ranges of {parent} in order ({', '.join(ranges)}), "
                f"with the angles of the same ellipsoid ({turn})"
            )
        if all(finding.rule != ROTATION.name for finding in self._found):
            self._ignored.discard(ROTATION.name)  # If the flag is now wrong, that is our doing.
        self._put(literals)

    def _free_rotation(self) -> None:
        for pointer in self._pointers(ROTATION.name):
            self.done.append("set is_rotation_fixed to false, since the rotations differ")
            self._put({pointer: "false"})

    def _wrap_azimuths(self, table: pa.Table) -> pa.Table:
        from geoschema.objects.evo.tables import DIRECTIONS

        index = DIRECTIONS.names.index("azimuth")
        cells = table.column(index).to_pylist()
        rows = [row for row, cell in enumerate(cells) if can_wrap(cell)]
        first, others = cells[rows[0]], f" (and {len(rows) - 1:,} more)" if rows[1:] else ""
        self.done.append(
            f"changed the azimuth in row {rows[0]} of directions "
            f"from {first:.10g} to {_wrapped(first):.10g}{others}"
        )
        for row in rows:
            cells[row] = _wrapped(cells[row])
        return table.set_column(index, table.field(index), pa.array(cells, pa.float64()))

    def _rewrite_blobs(self) -> None:
        if "directions" not in self._document and "lags" not in self._document:
            return
        from geoschema.storage.packing import pack_table

        self._check(no_blobs=False)
        to_wrap, to_compress = self._pointers(_AZIMUTH), self._pointers(_COMPRESSION)
        literals = {}
        for pointer in dict.fromkeys([*to_wrap, *to_compress]):
            old = at_pointer(self._document, pointer)
            table = _read_table(self._source.read_blob(old))
            packed = pack_table(self._wrap_azimuths(table) if pointer in to_wrap else table)
            new = hashlib.sha256(packed).hexdigest()
            self.blobs.setdefault(old, {})[new] = packed
            literals[pointer] = f'"{new}"'
            if pointer in to_compress:
                self.done.append(f"compressed the blob of {pointer.rpartition('/')[0]} with gzip")
        self._put(literals)
