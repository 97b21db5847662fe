"""Many files and folders to one folder. All are converted in memory before any is written."""

from __future__ import annotations

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from geoschema.errors import GeoschemaError, InputError, OptionError, note, silenced, warn
from geoschema.formats.conversion import other_inputs, read_for
from geoschema.formats.evo import with_blobs
from geoschema.formats.registry import can_write_with, formats, head_of, reader_for
from geoschema.formats.shared.file_format import UnknownFileError, UnusedOptionError, refuse_unused
from geoschema.formats.writing import files_of, given_options, is_blob, paths_for
from geoschema.geometry.conventions import convention
from geoschema.objects.experimental.variogram import ExperimentalVariogram
from geoschema.objects.plain import bare_document
from geoschema.storage import as_path, is_file, is_folder, is_stand_in, named, walk
from geoschema.storage.atomic import write_files
from geoschema.storage.containers import (
    NoObjectError,
    TooLargeJsonError,
    is_blob_name,
    open_sources,
)
from geoschema.storage.json_reader import parse_json
from geoschema.text import counted, flag_of
from geoschema.validation.lookalikes import describe
from geoschema.validation.paths import other_members
from geoschema.validation.rules.files import is_variogram, may_be_variogram

_ENDINGS = {
    **dict.fromkeys(["evo", "inline-json", "geostatspy"], ".json"),
    **dict.fromkeys(["csv", "datamine"], ".csv"),
    **{"parquet": ".parquet", "gslib": ".par", "gstat": ".R", "sgems": ".xml"},
    **{"pest": ".txt", "geostats-jl": ".jl"},
}
_A_BLOB = "a blob"
# By their first bytes, these would be taken for workbooks.
_DOCUMENTS = (".doc", ".docx", ".odt", ".ppt", ".pptx", ".odp", ".msg")


@dataclass
class Outcome:
    """What became of one input. It was converted unless it has an `error` or is `skipped`."""

    source: Path
    folder: Path  # Where its output goes.
    error: str = ""
    skipped: str = ""
    files: dict[Path, bytes] = field(default_factory=dict)
    said: list[tuple[str, str]] = field(default_factory=list)

    @property
    def outputs(self) -> list[Path]:
        return [path for path in self.files if not is_blob(path)]

    def about(self, text: object) -> str:
        """The text, with the input's name in front unless it starts with it."""
        return str(text) if str(text).startswith(str(self.source)) else f"{self.source}: {text}"


def _identity(path: Path) -> object:
    """The same for every name of one file, links included."""
    with suppress(OSError, ValueError, RuntimeError):
        path = path.resolve()
        if isinstance(path, Path) and (found := path.stat()).st_ino:
            return found.st_dev, found.st_ino
    return str(path)


def _walk(folder: Path, into: Path, output: object) -> Iterator[Outcome]:
    closed: list[OSError] = []
    _, folders, files = next(walk(folder, onerror=closed.append), (None, [], []))
    for error in closed:
        yield Outcome(folder, into, error=f"{folder}: {error.strerror}")
    for name in sorted(files) + sorted(folders):
        path = folder / name
        if name.startswith("."):
            yield Outcome(path, into, skipped="hidden")
        elif name not in folders:
            yield Outcome(path, into)
        elif _identity(path) == output:
            note(f"{path} is the output folder, so it is not read")
        elif path.is_symlink():
            yield Outcome(path, into, skipped="a link to a folder")
        else:
            yield from _walk(path, into / name, output)


def _inputs(sources: Sequence[str], output: Path) -> list[Outcome]:
    found: dict[object, Outcome] = {}
    for path in map(as_path, sources):
        inside = _walk(path, output, _identity(output)) if is_folder(path) else None
        for each in inside or [Outcome(path, output)]:
            found.setdefault((_identity(each.source), each.source.name, str(each.folder)), each)
    return list(found.values())


def _is_other_json(path: Path) -> bool:
    """Whether it is sound JSON or a zip, with no variogram in it."""

    def may_be_ours(data: bytes) -> bool:
        try:
            document = bare_document(parse_json(data))
        except InputError:
            return may_be_variogram(data, lenient=False)
        return is_variogram(document) or (isinstance(document, dict) and "schema_id" in document)

    try:
        with open_sources(path) as sources:
            return not any(may_be_ours(source.data) for source in sources)
    except TooLargeJsonError as error:
        return b"variogram" not in error.head
    except NoObjectError:
        return True


def _why_no_variogram(path: Path, error: Exception) -> str:
    """Of a file that could not be read. Empty if it may be a damaged variogram."""
    with suppress(GeoschemaError, OSError, ValueError):
        head = head_of(path)
        if not head.strip():  # It may be a variogram whose copy failed.
            endings = {".out", *(ending for entry in formats() for ending in entry.suffixes)}
            return "" if path.suffix.lower() in endings else "the file is empty"
        if isinstance(error, UnknownFileError):
            return describe(head) or "not a variogram in a known format"
        try:
            if reader_for(path, None) is with_blobs.FORMAT and _is_other_json(path):
                return "not a variogram in a known format"
        except UnknownFileError:  # Only --from made it a variogram.
            return describe(head) or ""
    return ""


def _render(each: Outcome, target: str, reading: dict[str, Any], options: dict[str, Any]) -> None:
    try:
        objects, writing = read_for(each.source, target, reading, options, spare=["select"])
    except (InputError, OSError) as error:
        each.skipped = _why_no_variogram(each.source, error)
        if each.skipped:
            return
        raise
    names, files = [obj.name for obj in objects], dict[Path, bytes]()
    base = each.folder / f"{each.source.stem}{_ENDINGS[target]}"
    for obj, path in zip(objects, paths_for(base, names) if names[1:] else [base], strict=True):
        own, name = dict(writing), path.name
        if isinstance(obj, ExperimentalVariogram):
            own.pop("schema_version", None)
            name = f"{path.stem}.out" if target == "gslib" else name
        files |= files_of(obj, path.with_name(name), target, given_options(own))
    each.files = files
    if each.source.suffix.lower() == ".zip":
        with suppress(InputError), open_sources(each.source) as sources:
            for member in other_members(str(each.source), sources):
                warn(f"{member} is not converted; of a zip, only the Evo objects are")


def _convert(each: Outcome, target: str, *given: Mapping[str, Any]) -> set[str]:
    """Fill in the outcome. Returns the options that this file has a use for."""
    reading, options = map(dict, given)
    if "data_variance" in reading and "for_kriging" not in options:
        # It is meant for the files that lack one, and must not replace the others' own.
        rest = {name: value for name, value in reading.items() if name != "data_variance"}
        used = _convert(each, target, rest, options)
        if not each.error:
            return used
        each.error = ""
    if is_blob_name(each.source.name) and _is_table(each.source):
        each.skipped = _A_BLOB
    elif each.source.suffix.lower() in _DOCUMENTS and is_file(each.source):
        each.skipped = "a document"
    elif not is_stand_in(each.source) and os.path.exists(each.source) and not is_file(each.source):  # noqa: PTH110
        each.skipped = "not an ordinary file"
    while not (each.skipped or each.error or each.files):
        try:
            with silenced() as each.said:
                _render(each, target, reading, options)
        except (GeoschemaError, OSError) as error:
            unused = error.names if isinstance(error, UnusedOptionError) else ()
            if not any(name in reading or name in options for name in unused):
                each.error = each.about(getattr(error, "strerror", None) or error)
            for name in unused:
                reading.pop(name, None)
                options.pop(name, None)
    return set() if each.skipped else {*reading, *options}


def _is_table(path: Path) -> bool:
    try:
        return not with_blobs.recognise(head_of(path))
    except OSError:
        return False


def _refuse_clashes(outcomes: list[Outcome], others: Sequence[str | Path]) -> None:
    inputs = {_identity(path) for path in [*(x.source for x in outcomes), *map(as_path, others)]}
    claims: dict[str, list[tuple[Outcome, Path]]] = defaultdict(list)
    for each in outcomes:
        for path in each.outputs:
            claims[unicodedata.normalize("NFC", str(path)).casefold()].append((each, path))
    for claim in claims.values():
        for each, path in claim:
            if _identity(path) in inputs:
                each.error = each.about(f"its output would replace {path}, which is an input")
            elif rivals := [other.source for other, _ in claim if other is not each]:
                each.error = each.about(
                    f"its output {path} has the same name as that of {rivals[0]}; rename one"
                )


def convert_all(
    sources: Sequence[str],
    output: str,
    *,
    to: str | None,
    reading: Mapping[str, Any],
    **options: object,
) -> Iterator[Outcome]:
    """Each input's outcome, once its files are written."""
    target, folder = to or "evo", as_path(output)
    reading, writing = given_options(reading), given_options(options)
    if "-" in sources:
        raise OptionError("stdin has no name to keep; convert it alone, with -o FILE")
    if is_file(output):
        raise OptionError(f"{folder} is a file; for several inputs, give a folder as -o DIR/")
    if not (named(output).endswith(("/", os.sep)) or is_folder(output)):
        raise OptionError(f"several files go into a folder, so end -o with /, as in {folder}/")
    convention(cast("str | None", writing.get("angles")))
    usable = [name for name in writing if can_write_with(target, name)]
    refuse_unused(writing, [*usable, "angles", "approximate"], f"writing {target}")
    outcomes, used = _inputs(sources, folder), set()
    for each in outcomes:
        if not (each.skipped or each.error):
            used |= _convert(each, target, reading, writing)
    _refuse_clashes(outcomes, other_inputs({**reading, "template": writing.get("template")}))
    for each in outcomes:
        if each.skipped and each.skipped != _A_BLOB:
            note(f"skipped {each.source}: {each.skipped}")
        elif each.files and not each.error:
            for kind, text in dict.fromkeys(each.said):
                (warn if kind == "warning" else note)(each.about(text))
            try:
                write_files(each.files)
            except (GeoschemaError, OSError) as error:
                each.error = each.about(error)
        yield each
    if blobs := sum(each.skipped == _A_BLOB for each in outcomes):
        note(f"skipped {counted(blobs, 'blob')}; a blob is read with the object that names it")
    for name in sorted({*reading, *writing} - used):
        warn(f"{flag_of(name)} applies to none of the files")
