"""Handing files to GIS libraries, and putting their complaints into our words."""

from __future__ import annotations

import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from geoschema.errors import GeoschemaError, GeoschemaWarning, InputError, warn
from geoschema.storage import is_stand_in, whole


@contextmanager
def isolated(parts: Mapping[str, bytes | Path]) -> Iterator[Path]:
    """The first of `parts`, which go by their endings, in a folder that holds nothing else.

    The name is ours, so no library can take it for an address or for the member of an archive.
    """
    with tempfile.TemporaryDirectory(prefix="geoschema-", ignore_cleanup_errors=True) as folder:
        for ending, content in parts.items():
            path = Path(folder, f"samples{ending}")
            if isinstance(content, bytes) or is_stand_in(content):
                path.write_bytes(content if isinstance(content, bytes) else content.read_bytes())
                continue
            try:
                path.symlink_to(content.resolve())
            except OSError:  # Windows lets few users make links.
                shutil.copyfile(content, path)
        yield Path(folder, f"samples{next(iter(parts))}")


def companions(path: Path, *names: str) -> dict[str, Path]:
    """The files beside `path` that have these names in any case, by the name asked for."""
    wanted = {name.lower(): name for name in names}
    try:
        beside = sorted(path.parent.iterdir(), key=lambda other: other.stem == path.stem)
    except OSError:
        beside = [path.with_name(name) for name in names]
    found = {wanted[f.name.lower()]: f for f in beside if f.name.lower() in wanted and f.is_file()}
    return {name: whole(file) for name, file in found.items()}


@contextmanager
def explained(label: str, kind: str) -> Iterator[None]:
    """GDAL and netCDF raise many classes of error, which share no base."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except GeoschemaError:
        raise
    except Exception as error:
        cause = getattr(error, "strerror", None) or str(error.__cause__ or error)
        cause = cause.strip().partition("\n")[0].partition("; It might")[0]
        cause = re.sub(r"[^\s'\"]*geoschema-\w+[/\\]", "", cause)
        raise InputError(f"{label}: damaged or cut-off {kind} ({cause}); copy it again") from None
    for warning in caught:
        if warning.category is GeoschemaWarning:
            warn(str(warning.message))
