"""GSLIB's gamv and gam: their output and their jobs. The estimator loads only when needed."""

from __future__ import annotations

import os
from pathlib import Path

from geoschema.formats.gslib.gamv.companion import KEEPS
from geoschema.formats.gslib.gamv.output import TITLE
from geoschema.formats.shared.file_format import Format
from geoschema.formats.shared.import_options import Numbers
from geoschema.formats.shared.text_files import decoded
from geoschema.objects.experimental.variogram import ExperimentalVariogram


def recognise(head: bytes) -> bool:
    lines = decoded(head).split("\n", 20)[:20]
    return not lines[0].lstrip().startswith("{") and any(map(TITLE.fullmatch, lines))


def read(
    path: Path, *, par: str | os.PathLike[str] | None = None, data_variance: Numbers | None = None
) -> list[ExperimentalVariogram]:
    from geoschema.formats.gslib.gamv.importing import read_output

    return read_output(path, par, data_variance)


def write(obj: ExperimentalVariogram, path: Path) -> dict[Path, bytes]:
    from geoschema.formats.gslib.gamv.exporting import output_files

    return output_files(obj, path)


FORMAT = Format(
    "gslib",
    (ExperimentalVariogram,),
    recognise=recognise,
    read=read,
    write=write,
    keeps=frozenset(KEEPS),
)
