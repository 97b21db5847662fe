"""GSLIB's gamv: its output both ways, and its jobs. The estimator loads only when one is met."""

from __future__ import annotations

import os
from pathlib import Path

from geoschema.formats.gamv.companion import KEEPS
from geoschema.formats.gamv.output import TITLE
from geoschema.formats.interface import Format
from geoschema.formats.model_text import decoded
from geoschema.formats.supplied import Numbers
from geoschema.objects.experimental import ExperimentalVariogram


def recognise(head: bytes) -> bool:
    lines = decoded(head).split("\n", 20)[:20]
    return not lines[0].lstrip().startswith("{") and any(map(TITLE.fullmatch, lines))


def read(
    path: Path, *, par: str | os.PathLike[str] | None = None, data_variance: Numbers | None = None
) -> list[ExperimentalVariogram]:
    from geoschema.formats.gamv.importing import read_output

    return read_output(path, par, data_variance)


def write(obj: ExperimentalVariogram, path: Path) -> dict[Path, bytes]:
    from geoschema.formats.gamv.exporting import output_files

    return output_files(obj, path)


FORMAT = Format(
    "gslib",
    (ExperimentalVariogram,),
    recognise=recognise,
    read=read,
    write=write,
    keeps=frozenset(KEEPS),
)
