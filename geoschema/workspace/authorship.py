"""Whether the latest version of an object is one that a push may follow.

Two things tell. `pull` leaves a receipt beside its file, with the version that was seen. `push`
stamps what it sends with a hash of the content and the account, which any other edit spoils; so a
pipeline that starts from an empty folder still knows its own last version.
"""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from geoschema.storage.packing import json_bytes
from geoschema.workspace.contents import WorkspaceObject

STAMP_KEY = "geoschema_push"


def unstamped(document: dict[str, Any]) -> dict[str, Any]:
    extensions = document.get("extensions")
    if not isinstance(extensions, dict) or STAMP_KEY not in extensions:
        return document
    others = {key: value for key, value in extensions.items() if key != STAMP_KEY}
    kept = {**document, "extensions": others}
    return {key: value for key, value in kept.items() if key != "extensions" or others}


def content(document: dict[str, Any]) -> dict[str, Any]:
    """What counts when documents are compared: not the id or stamp, nor how a number is spelt."""
    kept = {key: value for key, value in unstamped(document).items() if key != "uuid"}
    if not kept.get("extensions"):
        kept.pop("extensions", None)
    plain: dict[str, Any] = json.loads(json.dumps(kept), parse_float=_number)
    return plain


def _number(text: str) -> float:
    return int(value) if (value := float(text)).is_integer() else value


def _digest(document: dict[str, Any], account: str) -> str:
    text = json.dumps([account, content(document)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def stamped(document: dict[str, Any], account: str, number: int) -> dict[str, Any]:
    """`number` counts the object's versions, this one included."""
    stamp = {"sha256": _digest(document, account), "number": number}
    return {**document, "extensions": {**document.get("extensions", {}), STAMP_KEY: stamp}}


def is_as_pushed(document: dict[str, Any], account: str, versions: int) -> bool:
    """An earlier version that someone has restored has a sound hash, but too low a number."""
    with suppress(LookupError, TypeError):
        stamp = document["extensions"][STAMP_KEY]
        return bool(stamp["sha256"] == _digest(document, account) and stamp["number"] >= versions)
    return False


def _receipt_of(file: Path) -> Path:
    return file.with_name(f".{file.name}.evo")


def receipt(file: Path, about: WorkspaceObject) -> dict[Path, bytes]:
    return {_receipt_of(file): json_bytes({"id": about.id, "version_id": about.version_id})}


def version_seen(file: Path | None, about: WorkspaceObject) -> str | None:
    """The version of this object that the file was pulled from, or last pushed as."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        if file and (fields := json.loads(_receipt_of(file).read_bytes()))["id"] == about.id:
            return str(fields["version_id"])
    return None
