"""A file format: what its module offers, which options it takes, and what it has no place for."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geoschema.errors import InputError, OptionError, note, warn
from geoschema.numerals import plain_number
from geoschema.objects.catalogue import Variogram as Variogram
from geoschema.objects.experimental.variogram import ExperimentalVariogram

METADATA = (
    *("name", "uuid", "description", "domain", "attribute", "data_variance", "distance_unit"),
    *("attribute_unit", "modelling_space", "tags", "lineage", "extensions", "attributes"),
)
_NUMBERED = re.compile(r".*\b(threshold|category|variable|VREFNUM) ")


class UnknownFileError(InputError):
    """A file that holds no variogram, or none in a format that geoschema reads."""


class UnusedOptionError(OptionError):
    """Options, by `names`, that this file has no use for. Another file of the run may have."""

    def __init__(self, message: str, *names: str) -> None:
        super().__init__(message)
        self.names = names


@dataclass(frozen=True)
class Format:
    """The `FORMAT` of a module. Two modules may share a name, one for each kind of object.

    A format's options are the keyword-only parameters of its `read` and `write`.
    """

    name: str
    kinds: tuple[type[Variogram], ...]
    # Output endings, in lower case, that name this format and no other.
    suffixes: tuple[str, ...] = ()
    # recognise(head): whether a file that starts with these bytes is this format.
    recognise: Callable[[bytes], bool] | None = None
    # read(path, **options): every object in the file.
    read: Callable[..., Sequence[Variogram]] | None = None
    # write(obj, path, **options): the bytes of each file to write. It touches no file itself.
    write: Callable[..., dict[Path, bytes]] | None = None
    # The fields of METADATA that the written file holds. None means all of them.
    keeps: frozenset[str] | None = frozenset()


def accepted(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return dict(options)
    named = {name for name, item in parameters.items() if item.kind is item.KEYWORD_ONLY}
    return {name: value for name, value in options.items() if name in named}


def refuse_unused(options: Mapping[str, Any], used: Collection[str], doing: str) -> None:
    """An option that had no effect must not pass for one that did."""
    for name in options:
        if name not in used:
            raise UnusedOptionError(f"--{name.replace('_', '-')} does not apply to {doing}", name)


def choices(names: Sequence[str]) -> str:
    shown = [f"{number} {name!r:.50}" for number, name in enumerate(names[:12], start=1)]
    return ", ".join(shown) + (", ..." if len(names) > 12 else "")


def selected(
    label: object, names: Sequence[str], select: int | str, *, replacing: bool = False
) -> int:
    """The index that `--select` means: a place from 1, a name, or a number such as a threshold.

    A number can mean two objects. A wrong one that is read has its name on it, but a wrong one
    that is replaced shows nowhere, so that is refused.
    """
    wanted = plain_number(str(select))
    numbers = (plain_number(_NUMBERED.sub("", name)) for name in names)
    numbered = [k for k, number in enumerate(numbers) if wanted is not None and number == wanted]
    for index, name in enumerate(names):
        if str(select) in (str(index + 1), name):
            if numbered and index not in numbered:
                placed, other = f"{name!r:.50}", f"{names[numbered[0]]!r:.50}"
                if replacing:
                    raise OptionError(
                        f"{label}: --select {select} could be {placed}, by its place, or {other}; "
                        "give the whole name of the one to replace"
                    )
                warn(f"--select {select} is {placed}, by its place; for {other}, give that name")
            return index
    if len(numbered) == 1:
        return numbered[0]
    raise OptionError(f"{label} has no object {select!r}; it holds {choices(names)}")


def _has(obj: Variogram, field: str, target: str) -> bool:
    if field == "tags":  # One that is named for the target is written as its own setting.
        return any(not key.startswith(f"{target}_") for key in obj.tags or ())
    if field == "attributes" and isinstance(obj, ExperimentalVariogram):
        return bool(obj.directions_table.attributes or obj.lags_table.attributes)
    return getattr(obj, field, None) not in (None, "", {})


def report_dropped(obj: Variogram, target: str, keeps: Collection[str]) -> None:
    dropped = [field for field in METADATA if field not in keeps and _has(obj, field, target)]
    if dropped:
        warn(f"{target} has no place for {', '.join(dropped)}; left out")
    if "extensions" in dropped:
        report_steps(obj, target)


def report_steps(obj: Variogram, target: str) -> None:
    """For an export that goes without the object's record."""
    if steps := obj._provenance.describe():
        note(f"{target} does not record how the samples were prepared: {'; '.join(steps)}")
