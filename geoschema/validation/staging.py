"""What a Git commit would do to objects and their blobs, for the pre-commit hook."""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path

from geoschema.errors import OptionError
from geoschema.storage.atomic import PathLike
from geoschema.storage.containers import blob_file, blob_folders, blob_references
from geoschema.validation.findings import Findings
from geoschema.validation.rules.blobs import MISSING

_BLOB_NAME = re.compile(r"([0-9a-f]{64}|[0-9a-f-]{36})(\.parquet)?", re.IGNORECASE)


def _git(*words: str, given: str = "") -> list[str]:
    try:
        run = subprocess.run(["git", *words], input=given.encode(), capture_output=True)
    except OSError as error:
        raise OptionError(f"--staged needs Git ({error.strerror})") from None
    if run.returncode > (words[0] == "grep"):  # grep exits with 1 when nothing matches.
        cause = os.fsdecode(run.stderr).strip().partition("\n")[0]
        raise OptionError(f"--staged needs a Git repository, and Git says: {cause}")
    return [name for name in os.fsdecode(run.stdout).split("\0") if name]


class Staging:
    """The index of the repository that holds the working folder."""

    def __init__(self, blobs: PathLike | None) -> None:
        self._blobs = blobs
        self._top = Path(_git("rev-parse", "--show-toplevel")[0].rstrip("\r\n")).resolve()

    def affected(self, named: list[PathLike]) -> list[str]:
        """Other objects, one of whose blobs the commit deletes or changes."""
        # In CI, pre-commit is given a range of commits, and nothing is staged.
        ends = [os.environ.get(f"PRE_COMMIT_{end}_REF", "") for end in ("FROM", "TO")]
        span = ["--end-of-options", "...".join(ends)] if all(ends) else ["--cached"]
        changed = _git("diff", "-z", "--name-only", "--no-renames", "--diff-filter=DMT", *span)
        names = [found[1] for path in changed if (found := _BLOB_NAME.fullmatch(Path(path).name))]
        if not names:
            return []
        search = ("grep", "--cached", "-zliF", "-f", "-", "--", ":(top,icase)*.json")
        known = {Path(path).resolve() for path in named}
        users = _git(*search, given="\n".join(names))
        return [path for path in users if Path(path).resolve() not in known]

    def check(self, name: str, findings: Findings) -> None:
        """Report the blobs that are beside an object, but would be left out of the commit."""
        if findings.has_errors or not Path(name).is_file() or name.lower().endswith(".zip"):
            return
        folders = blob_folders(Path(name).parent, self._blobs)
        files = {
            pointer: file
            for pointer, reference in blob_references(findings.document)
            if (file := blob_file(folders, reference)) and file.resolve().is_relative_to(self._top)
        }
        paths = [f":(literal){file.resolve()}" for file in files.values()]
        untracked = _git("ls-files", "-z", "--others", "--", *paths) if paths else []
        left_out = {Path(path).resolve() for path in untracked}
        for pointer, file in files.items():
            if file.resolve() in left_out:
                message = f"the blob is not staged, so the commit would lack it; git add {file}"
                findings.add(MISSING, f"{pointer}/data", message)
