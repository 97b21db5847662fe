"""Rules about a blob as a file: there, unchanged, Parquet, and of the declared shape."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from geoschema.errors import InputError
from geoschema.objects.evo.blob import Blob
from geoschema.objects.evo.tables import LAYOUTS, type_name
from geoschema.storage import blob_reader
from geoschema.storage.blob_reader import ChangedBlobError, NotParquetError, ParquetBlob
from geoschema.storage.containers import MissingBlobError, ObjectSource
from geoschema.storage.limits import BLOB_BYTES, DIRECTION_ROWS, LimitError, check_count
from geoschema.validation.findings import Findings, TablePlace, rule
from geoschema.validation.rules.files import LIMIT, UNREADABLE

MISSING = rule("blob.missing", "error", "The blob is in none of the places where readers look.")
HASH = rule("blob.hash", "error", "The blob's SHA-256 is not its reference.")
NOT_PARQUET = rule("blob.not-parquet", "error", "The blob is not Parquet, or is cut off.")
COLUMNS = rule("blob.columns", "error", "The blob has the wrong number or types of columns.")
LENGTH = rule("blob.length", "error", "The blob's row count is not the declared `length`.")
NULL_REFERENCE = rule("blob.null-reference", "warning", "`data` is null, so there is no table.")
COMPRESSION = rule("blob.compression", "warning", "The blob is not compressed with gzip.")
COLUMN_ORDER = rule("blob.column-order", "warning", "The standard column names are out of order.")

_RULE_OF = {MissingBlobError: MISSING, NotParquetError: NOT_PARQUET, LimitError: LIMIT}
_RULE_OF[ChangedBlobError] = HASH

# Objects of one delivery often share their directions. This holds the last small, faultless such
# blob by its bytes, with its size when decoded.
_last_directions: dict[bytes, tuple[Blob, int]] = {}
_SMALL = 2**14


class BlobChecker:
    """Loads one object's blobs within one size allowance. `loaded` holds the usable ones."""

    def __init__(
        self, source: ObjectSource, findings: Findings, in_memory: Mapping[str, Blob]
    ) -> None:
        self.loaded: dict[str, Blob] = {}
        self._source, self._findings, self._in_memory = source, findings, in_memory
        self._allowance, self._footers, self._past_limit = BLOB_BYTES, 0, False

    def load(self, pointer: str, types: Sequence[str], names: Sequence[str] = ()) -> Blob | None:
        """Check the blob of the descriptor at `pointer`, and return it if its cells can be used."""
        if self._past_limit or not self._findings.sound(f"{pointer}/data"):
            return None
        blob = self._in_memory.get(pointer)
        try:
            if blob is None:
                blob = self._read(pointer, types, names)
            elif not self._has_types(pointer, list(map(type_name, blob.table.schema.types)), types):
                return None
        except InputError as error:
            self._past_limit = isinstance(error, LimitError)
            self._findings.add(_RULE_OF.get(type(error), UNREADABLE), f"{pointer}/data", str(error))
        except OSError as error:
            cause = f"{error.filename or 'cannot get the blob'}: {error.strerror or error}"
            self._findings.add(UNREADABLE, f"{pointer}/data", cause)
        if blob is not None:
            self._check_length(pointer, blob.table.num_rows)
            self.loaded[pointer] = blob
        return blob

    def _read(self, pointer: str, types: Sequence[str], names: Sequence[str]) -> Blob | None:
        findings, at = self._findings, f"{pointer}/data"
        reference = findings.value(at)
        if reference is None:
            findings.add(NULL_REFERENCE, at, "the reference is null, so the table is not checked")
            return None
        packed = self._source.read_blob(reference, self._allowance)
        self._allowance -= len(packed)
        if not packed.endswith(blob_reader.MAGIC):  # Says more than a wrong hash would.
            blob_reader.check_ends(packed)
        blob_reader.check_hash(packed, reference)
        if pointer == "/directions" and (known := _last_directions.get(packed)):
            self._footers += blob_reader.footer_size(packed)
            self._allowance -= max(known[1] - len(packed), 0)
            return known[0]
        parquet = ParquetBlob(packed, self._footers)
        self._footers += blob_reader.footer_size(packed)
        if pointer == "/directions":
            check_count("the directions table", parquet.rows, "rows", DIRECTION_ROWS)
        reordered = parquet.names != list(names) and sorted(parquet.names) == sorted(names)
        order = f"columns count by position: {', '.join(names)}" if reordered else ""
        if not self._has_types(pointer, parquet.types, types, order):
            return None
        table = parquet.read(self._allowance + len(packed))
        self._allowance -= max(parquet.size - len(packed), 0)
        if reordered:
            findings.add(COLUMN_ORDER, at, f"found {', '.join(parquet.names)}, but {order}")
        if others := parquet.codecs - {"GZIP"}:
            found = ", ".join(sorted(others)).lower()
            findings.add(COMPRESSION, at, f"the compression is {found}; Evo expects gzip")
        blob = Blob(table, packed)
        if (
            pointer == "/directions"
            and max(parquet.size, len(packed)) < _SMALL
            and not (reordered or others)
        ):
            _last_directions.clear()
            _last_directions[packed] = blob, parquet.size
        return blob

    def _has_types(
        self, pointer: str, found: Sequence[str], wanted: Sequence[str], hint: str = ""
    ) -> bool:
        if list(found) == list(wanted):
            return True
        if len(found) != len(wanted):
            message = f"the blob has {len(found)} columns; expected {len(wanted)}"
            place = TablePlace()
        else:
            index = next(
                i for i, pair in enumerate(zip(found, wanted, strict=True)) if len(set(pair)) > 1
            )
            message = (
                f"column {index + 1} of the blob is {found[index]:.60}; expected {wanted[index]}"
            )
            layout = LAYOUTS.get(pointer[1:])
            if layout:
                place = TablePlace(table=pointer[1:], column=layout.names[index])
        # A wrong `data_type` or `width` that describes this very blob has been reported.
        if all(self._findings.sound(f"{pointer}/{key}") for key in ("data_type", "width")):
            fix = hint or f"write it as {'/'.join(wanted[:12])}"
            self._findings.add(COLUMNS, f"{pointer}/data", f"{message}; {fix}", **place)
        return False

    def _check_length(self, pointer: str, rows: int) -> None:
        declared = self._findings.value(f"{pointer}/length")
        if declared is not None and declared != rows:
            message = f"found {declared}, but the blob has {rows} rows; correct whichever is wrong"
            self._findings.reject(LENGTH, f"{pointer}/length", message)
