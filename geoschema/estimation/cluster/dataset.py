"""A Parquet dataset as parts that workers read. The client reads only the files' footers."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from typing import Any

import pyarrow as pa
import pyarrow.dataset

from geoschema.errors import InputError, OptionError, silenced
from geoschema.estimation.cluster.parts import DatasetPart, LabelsSeen
from geoschema.options.reading import Reading
from geoschema.samples import Samples, read_table
from geoschema.samples.reading import read_part
from geoschema.samples.samples import SourceFile
from geoschema.text import listing, matching_labels, quoted

PART_ROWS = 1_000_000
_READING = {"value", "coords", "missing", "keep_sentinels"}
_READING |= {name for name, step in Reading.steps().items() if step.partwise}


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
            find = read_table(schema.empty_table(), label=label).find
        # By their exact names, which still hold once the other columns are left unread.
        where = {schema.names[find(key)]: wanted for key, wanted in (options.where or {}).items()}
        resolved = replace(options, value=template.names, coords=template.coord_names, where=where)
        used = (*template.names, *template.coord_names, *where)
        columns = [schema.names[index] for index in sorted({find(name) for name in used})]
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
        for column, choices in (self.parts[0].reading.where or {}).items():
            labels = sorted(set().union(*(part[column] for part in seen)))
            for wanted in choices:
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
