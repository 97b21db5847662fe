"""A Parquet dataset as parts that workers read. The client reads only the files' footers."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import Any

import pyarrow as pa
import pyarrow.dataset
import pyarrow.fs

from geoschema.errors import InputError, OptionError, note, silenced, warn
from geoschema.options.reading import Reading
from geoschema.samples import Samples, read_table
from geoschema.samples.reading import read_part
from geoschema.samples.roles import conditions_in
from geoschema.samples.samples import SourceFile
from geoschema.samples.sources.frames import damaged
from geoschema.text import counted, listing, matching_labels, quoted

LabelsSeen = dict[str, set[str]]
"""For each column that selects rows, the labels that it holds."""
Messages = list[tuple[str, str]]
"""Notes and warnings, as `silenced` holds them."""

_COUNTS = re.compile(r"row [\d,]+|[\d,]+ (row|value)s?")
PART_ROWS = 1_000_000
_READING = {"value", "coords", "missing", "keep_sentinels"}
_READING |= {name for name, step in Reading.steps().items() if step.partwise}


@dataclass(frozen=True)
class DatasetPart:
    """Some row groups of one file, which a worker reads.

    It holds no Arrow fragment, since the scheduler would open the file to unpickle one.
    """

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
            read = read_table(table, label=self.label)
        matched = (column for column in self.reading.where or () if column in read.names)
        labels = {column: set(read.texts(column).tolist()) for column in matched}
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


@dataclass(frozen=True)
class Dataset:
    template: Samples
    """No rows, but the names and the source that the whole would have."""
    parts: list[DatasetPart]

    @classmethod
    def open(cls, path: object, reading: Mapping[str, Any]) -> Dataset:
        if not isinstance(path, str | os.PathLike):
            raise OptionError("with a scheduler, give the path of a Parquet dataset, not samples")
        for option in reading:
            if option not in _READING:
                raise OptionError(f"a scheduler cannot read with {option}; leave one of them out")
        label = os.fspath(path)
        fragments, schema = _files(label)
        options = Reading.of(reading)
        template = read_part(schema.empty_table(), options, label)
        with silenced():
            header = read_table(schema.empty_table(), label=label)
        find, conditions = header.find, conditions_in(header, options.where)
        # By their exact names, which still hold once the other columns are left unread.
        where = {
            header.names[one.column] + ("" if one.operator == "=" else one.operator): one.wanted
            for one in conditions
        }
        resolved = replace(options, value=template.names, coords=template.coord_names, where=where)
        used = {
            *map(find, (*template.names, *template.coord_names)),
            *(x.column for x in conditions),
        }
        columns = [schema.names[index] for index in sorted(used)]
        parts = [
            DatasetPart(*piece, schema, columns, resolved)
            for file in fragments
            for piece in _split(file)
        ]
        return cls(
            template._with(source=SourceFile(PurePath(label).name, None, options.recorded)), parts
        )

    def check_selection(self, seen: list[LabelsSeen], place: str) -> None:
        """A label that no part holds is a mistake, though any one part may lack it."""
        for column in seen[0]:
            labels = sorted(set().union(*(part[column] for part in seen)))
            for wanted in (self.parts[0].reading.where or {})[column]:
                if not matching_labels(wanted, labels):
                    raise InputError(
                        f"{place}column {quoted(column)} is never {quoted(wanted)}; "
                        f"it has {listing(labels)}"
                    )


def _files(label: str) -> tuple[list[Any], pa.Schema]:
    if url := re.match(r"([a-zA-Z][\w+.-]+):/", label):
        raise InputError(
            f"a scheduler reads no {url[1]}:// address; copy or mount the dataset at a path that "
            "the client and every worker can open"
        )
    if not Path(label).exists():
        raise InputError(f"{label}: no such file or folder; check the path of the dataset")
    try:
        # Absolute, because the workers have working folders of their own.
        dataset = _with_folders_as_text(Path(label).resolve())
        fragments = sorted(dataset.get_fragments(), key=lambda fragment: fragment.path)
        schemas = [dataset.schema, *(fragment.physical_schema for fragment in fragments)]
        schema = pa.unify_schemas(schemas, promote_options="permissive")
    except (pa.ArrowException, OSError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(
            f"{label}: a scheduler needs a Parquet file, or a folder of nothing else\n{cause}"
        ) from None
    if not any(fragment.num_row_groups for fragment in fragments):
        raise InputError(f"{label}: there are no rows of data")
    return fragments, schema


def _with_folders_as_text(path: Path) -> Any:
    """Left to itself, Arrow takes the folders zone=01 and zone=1 for the same number."""
    dataset = pyarrow.dataset.dataset(path, partitioning="hive")
    first = next(dataset.get_fragments(), None)
    if first is None or dataset.schema.names == first.physical_schema.names:
        return dataset
    stored = first.physical_schema.names
    fields = [
        field if field.name in stored else field.with_type(pa.string())
        for field in dataset.partitioning.schema
    ]
    folders = pyarrow.dataset.HivePartitioning(pa.schema(fields))
    return pyarrow.dataset.dataset(path, partitioning=folders)


def _split(file: Any) -> Iterator[tuple[str, int, list[int], int, Any]]:
    size = Path(file.path).stat().st_size
    groups: list[int] = []
    before = rows = 0
    for group in file.row_groups:
        groups.append(group.id)
        rows += group.num_rows
        if rows >= PART_ROWS or group.id == file.num_row_groups - 1:
            yield file.path, size, groups, before, file.partition_expression
            groups, before, rows = [], before + rows, 0
