"""Whether the latest version of an object is one that a push may follow.

Two things tell. `pull` leaves a receipt beside its file, with the version that was seen. `push`
stamps what it sends with a hash of the content and the account, which any other edit spoils; so a
pipeline that starts from an empty folder still knows its own last version.
"""

from __future__ import annotations

import hashlib
import json
import secrets
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from geoschema.storage.packing import json_bytes
from geoschema.workspace.contents import WorkspaceObject

STAMP_KEY = "geoschema_push"
NEVER_PULLED, NO_RECEIPT = "new", "downloaded"
"""The `copy` of a file without a receipt: one made here, and one that has the object's id."""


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


@dataclass(frozen=True)
class Receipt:
    """The version that a file was pulled from, or last pushed as.

    `copy` is drawn at random by each pull, and stamped on what is pushed from it. So it tells a
    new checkout of the same file, whose receipt may be out of date, from a second pull.
    """

    id: str | None
    version_id: str | None
    copy: str

    @classmethod
    def beside(cls, file: Path | None, about: WorkspaceObject) -> Receipt | None:
        with suppress(OSError, ValueError, LookupError, TypeError):
            if file and (fields := json.loads(_receipt_of(file).read_bytes()))["id"] == about.id:
                return cls(about.id, fields["version_id"], str(fields["copy"]))
        return None

    @classmethod
    def of_pull(cls, file: Path, about: WorkspaceObject) -> Receipt:
        earlier = cls.beside(file, about)
        if earlier and earlier.version_id == about.version_id:
            return earlier
        return cls(about.id, about.version_id, secrets.token_hex(8))

    def files(self, file: Path) -> dict[Path, bytes]:
        return {_receipt_of(file): json_bytes(asdict(self))}


def _receipt_of(file: Path) -> Path:
    return file.with_name(f".{file.name}.evo")


def stamped(document: dict[str, Any], account: str, number: int, copy: str) -> dict[str, Any]:
    """`number` counts the object's versions, this one included."""
    stamp = {"sha256": _digest(document, account), "number": number, "copy": copy}
    return {**document, "extensions": {**document.get("extensions", {}), STAMP_KEY: stamp}}


def pushed_from(document: dict[str, Any], account: str, versions: int) -> str | None:
    """The `copy` in this account's stamp, or None if the version is not as the account pushed it.

    An earlier version that someone has restored has a sound hash, but too low a number.
    """
    with suppress(LookupError, TypeError):
        stamp = document["extensions"][STAMP_KEY]
        if stamp["sha256"] == _digest(document, account) and stamp["number"] >= versions:
            return str(stamp["copy"])
    return None
