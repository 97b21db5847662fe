"""Some row groups of one Parquet file, which a worker reads, and what reading them had to say."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.dataset
import pyarrow.fs

from geoschema.errors import InputError, note, silenced, warn
from geoschema.options.reading import Reading
from geoschema.samples import Samples, read_table
from geoschema.samples.reading import read_part
from geoschema.samples.sources.frames import damaged
from geoschema.text import counted

LabelsSeen = dict[str, set[str]]
"""For each column that selects rows, the labels that it holds."""
Messages = list[tuple[str, str]]
"""Notes and warnings, as `silenced` holds them."""

_COUNTS = re.compile(r"row [\d,]+|[\d,]+ (row|value)s?")


@dataclass(frozen=True)
class DatasetPart:
    """It holds no Arrow fragment, since the scheduler would open the file to unpickle one."""

    path: str
    size: int
    row_groups: list[int]
    rows_before: int
    folders: Any
    """The expression that gives the columns of its `column=value` folders."""
    schema: pa.Schema
    columns: list[str]
    reading: Reading

    @property
    def label(self) -> str:
        return f"{self.path} (after row {self.rows_before:,})" if self.rows_before else self.path

    def read(self) -> tuple[Samples, LabelsSeen, Messages]:
        self._check_in_sight()
        with damaged(self.path, "Parquet"):
            fragment = pyarrow.dataset.ParquetFileFormat().make_fragment(
                self.path, pyarrow.fs.LocalFileSystem(), self.folders, self.row_groups
            )
            table = fragment.to_table(schema=self.schema, columns=self.columns)
        with silenced() as of_the_header:  # The client has said these.
            read_part(table.slice(0, 0), self.reading, self.label)
            texts = read_table(table, label=self.label).texts
        labels = {column: set(texts(column).tolist()) for column in self.reading.where or ()}
        with silenced() as said:
            samples = read_part(table, self.reading, self.label)
        return samples, labels, [each for each in said if each not in of_the_header]

    def _check_in_sight(self) -> None:
        remedy = "every worker needs the dataset at the client's path, as on a shared drive"
        try:
            with Path(self.path).open("rb") as file:
                size = file.seek(0, 2)
        except OSError as error:
            cause = f"a worker cannot open {self.path} ({error.strerror})"
            raise InputError(f"{cause}; {remedy}") from None
        if size != self.size:
            raise InputError(f"a worker sees another file than the client at {self.path}; {remedy}")


def relay(parts: Sequence[DatasetPart], messages: Sequence[Messages]) -> None:
    """Say what the workers held back, once for all the parts that differ only in their counts."""
    alike = defaultdict(list)
    for part, said in zip(parts, messages, strict=True):
        for kind, text in said:
            placed = text if part.label in text else f"{part.label}: {text}"
            alike[kind, _COUNTS.sub("", placed.replace(part.label, ""))].append(placed)
    for (kind, _), (first, *others) in alike.items():
        more = f"\nlikewise in {counted(len(others), 'other part')}" if others else ""
        (warn if kind == "warning" else note)(first + more)
