"""What a workspace holds, and the paths by which it is known there."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, Literal

from geoschema.errors import OptionError

Action = Literal["created", "updated", "unchanged", "conflict", "pulled"]


@dataclass(frozen=True, kw_only=True)
class WorkspaceObject:
    """One version of an object in an Evo workspace.

    `kind` is its schema's name, such as "variogram". After `push` or `pull`, `file` is the local
    file and `action` is what was done, or in a dry run what would be. An object that is yet to be
    created has only its `path` and `kind`.
    """

    path: str
    kind: str
    id: str | None = None
    version_id: str | None = None
    modified_at: str | None = None
    modified_by: str | None = None
    file: str | None = None
    action: Action | None = None

    def to_document(self) -> dict[str, Any]:
        """What `--json` prints for it."""
        return {key: value for key, value in asdict(self).items() if value is not None}


def workspace_path(text: str, advice: str) -> str:
    """A path with single forward slashes and none in front."""
    parts = [part for part in text.replace("\\", "/").split("/") if part]
    # The SDK cuts a path at these signs, and would then fetch another object.
    if not parts or {".", ".."} & set(parts) or set("#?;") & set(text) or not text.isprintable():
        raise OptionError(
            f"{text!r} cannot be sent as a path in Evo, which takes names without #, ? or ; "
            f"and no . or .. for a folder; {advice}"
        )
    return "/".join(parts)
