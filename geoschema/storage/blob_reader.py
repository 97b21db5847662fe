"""A Parquet blob, judged from its footer before any of it is decompressed."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager

from geoschema.deferred import pa, pq
from geoschema.errors import InputError
from geoschema.objects.evo.tables import type_name
from geoschema.storage import limits
from geoschema.storage.limits import check_count, check_size

MAGIC = b"PAR1"


class NotParquetError(InputError):
    """Bytes that are not a whole Parquet file."""


class ChangedBlobError(InputError):
    """A blob whose SHA-256 is not its reference."""


@contextmanager
def _parquet_faults() -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = str(error).strip().split("\n")[0][:120]
        raise NotParquetError(f"the blob is damaged Parquet ({cause})") from None


def check_hash(packed: bytes, reference: str) -> None:
    digest = hashlib.sha256(packed).hexdigest()
    if len(reference) == len(digest) and reference.lower() != digest:  # A UUID is no hash.
        fix = "get the original, or write the object again"
        raise ChangedBlobError(f"blob {reference} has changed: its SHA-256 is {digest}; {fix}")


def check_ends(packed: bytes) -> None:
    if packed.startswith(b"version https://git-lfs"):
        raise NotParquetError("the blob is a Git LFS pointer; fetch it with `git lfs pull`")
    if not packed.startswith(MAGIC):
        raise NotParquetError(f"the blob is not Parquet: it starts with {packed[:12]!r}")
    if not packed.endswith(MAGIC):
        raise NotParquetError(f"the blob is cut off after {len(packed):,} bytes; copy it again")


def footer_size(packed: bytes) -> int:
    """What the file's last bytes declare, or 0 where that cannot be true."""
    size = int.from_bytes(packed[-8:-4], "little")
    return size if size < len(packed) else 0


def _decoded_size(column: pa.ChunkedArray) -> int:
    import pyarrow.compute as pc

    lengths = (pc.binary_length(part.dictionary).take(part.indices) for part in column.chunks)
    return sum(pc.sum(part).as_py() or 0 for part in lengths)


class ParquetBlob:
    """`names`, `types`, `rows` and `size` come from the footer alone. `read` fills `codecs`."""

    def __init__(self, packed: bytes, earlier_footers: int = 0) -> None:
        check_ends(packed)
        footers = earlier_footers + footer_size(packed)
        check_size("the index of row groups and columns", footers, limits.FOOTER_BYTES)
        self._buffer = pa.py_buffer(packed)
        with _parquet_faults():
            self._file = pq.ParquetFile(pa.BufferReader(self._buffer), pre_buffer=False)
            footer, schema = self._file.metadata, self._file.schema_arrow
            self._schema = schema
            self.names: list[str] = schema.names
            self.types = [type_name(arrow_type) for arrow_type in schema.types]
            groups = [footer.row_group(index) for index in range(footer.num_row_groups)]
            self._filled = [group for group in groups if group.num_rows > 0]
            self.rows: int = max(footer.num_rows, sum(group.num_rows for group in self._filled))
            stated = sum(max(group.total_byte_size, 0) for group in groups)
            self.size: int = max(stated, 8 * self.rows * footer.num_columns)
            self.codecs: set[str] = set()

    def check_limits(self, allowance: int = limits.BLOB_BYTES) -> None:
        check_count("the blob", self.rows, "rows", limits.BLOB_ROWS)
        used = limits.BLOB_BYTES - allowance
        check_size("the object's decompressed data", used + self.size, limits.BLOB_BYTES)

    def read(self, allowance: int = limits.BLOB_BYTES) -> pa.Table:
        """The table, if it is within the limits and within what is left of the object's bytes."""
        self.check_limits(allowance)
        with _parquet_faults():
            file = self._file
            # A long text that a dictionary repeats is small in the footer, and huge in memory.
            texts = [column for column, kind in enumerate(self.types) if kind == "string"]
            repeated = texts if self.rows * self.size > limits.MB else []
            if repeated:
                file = pq.ParquetFile(
                    pa.BufferReader(self._buffer), read_dictionary=repeated, pre_buffer=False
                )
            # Batches stop at the rows that were counted, whatever a column claims to hold.
            batches = file.iter_batches(max(self.rows, 1), use_threads=self.size > limits.MB)
            table = pa.Table.from_batches(batches, file.schema_arrow if repeated else self._schema)
            table.validate(full=True)
            self.size += sum(_decoded_size(table.column(column)) for column in repeated)
        if table.num_rows != self.rows:
            raise NotParquetError("the blob is damaged Parquet (its footer miscounts its rows)")
        # Only now: pyarrow aborts the process if asked about a damaged column that it has not read.
        for group in self._filled[:1]:
            self.codecs = {group.column(index).compression for index in range(group.num_columns)}
        self.check_limits(allowance)
        return table
