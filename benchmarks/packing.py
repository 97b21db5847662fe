"""An object to bytes and back, beside bare pyarrow on the same two tables."""

from __future__ import annotations

import io
import itertools
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import geoschema
from benchmarks.timing import Contest
from benchmarks.validation import experimental

TURNS, CALLS = 30, 10


def _in_turn(job: str, ours: Callable[[], object], peer: str, bare: Callable[[], None]) -> Contest:
    """The best of many short turns each, after one to warm up."""
    turns = [[timeit.timeit(work, number=CALLS) for work in (ours, bare)] for _ in range(TURNS + 1)]
    mine, theirs = (min(times) / CALLS for times in zip(*turns[1:], strict=True))
    return Contest(f"{job}: 4 directions of 20 lags", mine, peer, theirs)


def round_trips(folder: Path) -> Iterator[Contest]:
    # Made in memory, so it holds no packed bytes, and each turn compresses its tables again.
    obj = experimental(0, 4, 20)
    tables = [obj.to_arrow("directions"), obj.to_arrow("lags")]
    if geoschema.unpack(*geoschema.pack(obj)) != obj:
        raise SystemExit("the object does not come back as it was")
    # A new folder each time, since a blob that is there already is not written again.
    folders = (folder / f"packing-{number}" for number in itertools.count())

    def bare_in_memory(read: Callable[[object], object]) -> None:
        for table in tables:
            pq.write_table(table, sink := io.BytesIO(), version="2.4", compression="gzip")
            read(pa.BufferReader(sink.getvalue()))

    def bare_on_disk() -> None:
        (place := next(folders)).mkdir()
        for number, table in enumerate(tables):
            pq.write_table(table, place / str(number), version="2.4", compression="gzip")
            pq.read_table(place / str(number))

    def in_memory() -> object:
        return geoschema.unpack(*geoschema.pack(obj))

    def on_disk() -> object:
        geoschema.write(obj, path := next(folders) / "cu.json")
        return geoschema.read(path)

    # ParquetFile is pyarrow's quickest way, since it skips the machinery of datasets.
    readers = {"read_table": pq.read_table, "ParquetFile": lambda file: pq.ParquetFile(file).read()}
    for name, read in readers.items():
        peer = f"pyarrow's `write_table` and `{name}`"
        yield _in_turn("`pack` then `unpack`", in_memory, peer, partial(bare_in_memory, read))
    yield _in_turn(
        "`write` then `read`", on_disk, "`write_table` and `read_table` on disk", bare_on_disk
    )
