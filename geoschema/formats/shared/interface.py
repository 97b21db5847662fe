"""What a module must offer to be a file format."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from geoschema.objects.catalogue import Variogram as Variogram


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
    # The fields of losses.METADATA that the written file holds. None means all of them.
    keeps: frozenset[str] | None = frozenset()
